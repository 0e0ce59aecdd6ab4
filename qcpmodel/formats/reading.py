"""Reads a file in any format as a Problem."""

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name

from qcpmodel.formats.cells import labels_in
from qcpmodel.formats.detection import COLOURING, ORDER_LINE, detect
from qcpmodel.formats.hints import LAYOUTS, Hints
from qcpmodel.formats.rows import skipped
from qcpmodel.formats.source import PathLike, decode_text, read_bytes, source_name, too_large
from qcpmodel.formats.table import Table
from qcpmodel.model.errors import InputError, option, quoted
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Label, required_label
from qcpmodel.model.limits import MAX_MATES, MAX_TEXT_BYTES
from qcpmodel.model.problem import Problem

# Each is imported when a file needs it.
READERS = {
    "pls": "pls:read_pls",
    "grid": "grid:read_grid",
    "csv": "delimited:read_csv",
    "triples": "grid:read_triples",
    "dzn": "bracketed:read_dzn",
    "essence": "bracketed:read_essence",
    "list": "bracketed:read_nested_list",
    "json": "json_object:read_json",
    "col": "colouring:read_colouring",
    "xcsp3": "xcsp3:read_xcsp3",
}
FORMATS = (*READERS, "spec", "xlsx", *LAYOUTS)

ZIP_MARK = b"PK\x03\x04"
SYMBOLS_COMMENT = re.compile(r'^[#%] symbols: ((?>(?:"(?>(?:[^"\\\n]++|\\.)*)"|[^\n,;])*))[,;]*+$', re.M)
MATE_COMMENT = re.compile(r"^# mate [0-9]+$", re.M)
# A square of order 1 in brackets, or as our CSV has it. Anywhere else one cell is just a word.
ONE_CELL = re.compile(r"[^,\n]++,\s*+|[^\[]*+\[[|\[\s].*", re.S)
MINIZINC_ENDING = re.compile(r"^-{10}\n(?:={10}\n)?\s*+\Z", re.M)


def read(
    path: PathLike,
    *,
    format: str | None = None,
    hole: Label | None = None,
    symbols: Iterable[Label] | None = None,
    charset: str | None = None,
    rules: Iterable[str] = (),
) -> Problem:
    """Read a problem from a file in any format, told by its content. "-" is standard input.

    `rules` are further statements of the spec language.
    """
    problem, table = read_stated(
        path, Hints(format, hole, symbols, charset, [rules] if isinstance(rules, str) else list(rules))
    )
    for doubt in table.doubts:
        warnings.warn(f"{source_name(path)}: {doubt}", stacklevel=2)
    return problem


def read_stated(path: PathLike, hints: Hints) -> tuple[Problem, Table]:
    """The table tells what was inferred."""
    with blaming(path):
        hints = hints.with_sides_in("\n".join(hints.rules))
        table = read_table(path, hints)
        if hints.rules:
            table = _reader("spec:with_rules", table, hints.rules, _files(Path(), hints))
        table = table.settled()
        if table.mates:
            raise InputError("this is a square with its mates, which only `verify` takes")
        return table.problem(), table


def read_claim(path: PathLike, instance: Instance, charset: str | None = None) -> Table:
    """A supposed completion and its mates, in the problem's symbols and order, however wrong they are."""
    sides = {} if instance.is_square else dict(zip(("height", "width"), instance.shape, strict=True))
    symbols, *others = (legend.symbols for legend in instance.legends)
    table = read_table(path, Hints(symbols=symbols, charset=charset, sides=sides, mate_symbols=others))
    return table.with_labels(instance.rows, instance.columns) if instance.is_labelled else table


def read_table(path: PathLike, hints: Hints, *, inside_spec: bool = False) -> Table:
    with blaming(path):
        return table_from(read_bytes(path), path, hints, inside_spec=inside_spec)


def table_from(data: bytes, path: PathLike, hints: Hints, *, inside_spec: bool = False) -> Table:
    if hints.format not in (None, *FORMATS):
        raise InputError(f"no format is called {quoted(hints.format)}; choose from {', '.join(FORMATS)}")
    if hints.format == "xlsx" or data.startswith(ZIP_MARK):
        table, loose = _reader("xlsx:read_xlsx", data, hints), True
    else:
        text, code_page_assumed = decode_text(data, hints.charset)
        table = _text_table(text, path, hints, inside_spec)
        loose = hints.format is None and not ONE_CELL.fullmatch(text)
        labels = [*(table.rows or ()), *(table.columns or ()), *(table.symbols or ())]
        if code_page_assumed and not str([labels, table.cells]).isascii():
            table = table.doubting(f"not UTF-8, so it was read as Windows-1252; see {option('charset')}")
    if hints.hole is not None:
        table = table.with_hole(hints.hole)
    if hints.sides:
        table = table.with_sides(hints.sides)
    if hints.symbols is not None:
        mates = [
            replace(table, cells=mate, mates=()).with_symbols(symbols).cells
            for mate, symbols in zip(table.mates, hints.mate_symbols, strict=False)
        ]
        table = table.with_symbols(list(map(required_label, hints.symbols)))
        return replace(table, mates=[*mates, *table.mates[len(mates) :]])
    if loose and len(table.cells) == 1 and not (table.symbols or table.rows) and table.used - {0, 1}:
        raise InputError(
            f"there is no square in it, only {quoted(table.cells[0][0])}: write each row on a line "
            f"of its own, or name the symbol of a square of order 1 ({option('symbols')})"
        )
    return table


def _text_table(text: str, path: PathLike, hints: Hints, inside_spec: bool) -> Table:
    if len(text) > MAX_TEXT_BYTES and not COLOURING.search(text[:MAX_TEXT_BYTES]):
        raise too_large(MAX_TEXT_BYTES)
    name = hints.format or ("col" if len(text) > MAX_TEXT_BYTES else detect(MATE_COMMENT.split(text, 1)[0]))
    if name == "spec":
        if inside_spec:
            raise InputError("a spec can name files that hold a square, but not another spec")
        return _reader("spec:read_spec", text, _files(Path(path).parent, hints))
    if name not in ("pls", "grid", "csv", "text", *LAYOUTS):
        return _reader(READERS[name], text)

    hints = hints.with_sides_in(text, "[#%] ")
    own, *mates = (
        _pls_table(part) if name == "pls" else _rows_table(part, name, hints)
        for part in MATE_COMMENT.split(MINIZINC_ENDING.sub("", text), maxsplit=MAX_MATES)
    )
    table = replace(own, mates=[*own.mates, *(mate.cells for mate in mates)])
    table = table.with_sides(hints.sides)
    stated = SYMBOLS_COMMENT.search(text)
    return table.with_symbols(labels_in(stated[1])) if stated else table


def _files(folder: Path, hints: Hints) -> object:
    from qcpmodel.formats.spec import Files

    def square(name: str, sides: Mapping[str, int]) -> Table:
        return read_table(
            folder / name, Hints(hole=hints.hole, charset=hints.charset, sides=sides), inside_spec=True
        )

    return Files(square, folder, hints)


def _pls_table(text: str) -> Table:
    """Whatever words stand above the header are a title."""
    header = ORDER_LINE.search(text)
    if not header or re.search(r"^[^\S\n]*[-0-9]", above := text[: header.start()], re.M):
        return _reader(READERS["pls"], text)
    titles = [number for number, line in enumerate(above.split("\n"), 1) if line.strip()[:1] not in "#%"]
    table = _reader(READERS["pls"], "\n" * above.count("\n") + text[header.start() :])
    return table.noting(*skipped(titles, "a title"))


def _rows_table(text: str, name: str, hints: Hints) -> Table:
    from qcpmodel.formats.comments import read_past_comments

    return read_past_comments(text, lambda text: _grid_or_csv(text, name, hints))


def _grid_or_csv(text: str, name: str, hints: Hints) -> Table:
    if name in READERS:
        return _reader(READERS[name], text, hints)
    from qcpmodel.formats.delimited import find_delimiter

    delimiter = find_delimiter(text)
    if name in LAYOUTS:
        return _reader(READERS["csv" if delimiter else "grid"], text, hints)
    if delimiter == "\t":
        # Tabs may part fields that can be empty, or just line up a plain grid.
        try:
            return _reader(READERS["csv"], text, hints)
        except InputError as error:
            if option("format", "labelled") in error.cause:
                raise
            with suppress(InputError):
                return _reader("grid:read_grid_or_triples", text, hints)
            raise
    return _reader(READERS["csv"] if delimiter else "grid:read_grid_or_triples", text, hints)


def _reader(entry: str, *arguments: object) -> Table:
    table: Table = resolve_name(f"qcpmodel.formats.{entry}")(*arguments)
    return table


@contextmanager
def blaming(path: PathLike) -> Iterator[None]:
    """Names the file in input errors that name none yet."""
    try:
        yield
    except InputError as error:
        error.source = error.source or source_name(path)
        raise
