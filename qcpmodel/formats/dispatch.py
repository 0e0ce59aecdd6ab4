"""Hands the text of one square to the reader of its format."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from qcpmodel.base.errors import InputError, PastLimit, option, quoted
from qcpmodel.base.limits import MAX_MATES, MAX_TEXT_BYTES
from qcpmodel.formats.detection import COLOURING, ORDER_LINE, PASTED, detect, minizinc_form
from qcpmodel.formats.hints import LAYOUTS, Hints
from qcpmodel.formats.source import PathLike, blaming, decode_text, read_bytes, refuse_out_of_reach, too_large
from qcpmodel.formats.syntax import stray_statements
from qcpmodel.formats.syntax.line import read_line
from qcpmodel.formats.tables.cells import as_symbol, labels_in
from qcpmodel.formats.tables.rows import HEADER_WITHIN, LAYER_COMMENT, skipped
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.labels import required_label
from qcpmodel.model.rule import Constraint

# Each is imported when a file needs it.
READERS = {
    "pls": "syntax.pls:read_pls",
    "grid": "syntax.grid:read_grid",
    "csv": "syntax.delimited:read_csv",
    "triples": "syntax.grid:read_triples",
    "dzn": "syntax.bracketed:read_dzn",
    "essence": "syntax.bracketed:read_essence",
    "list": "syntax.bracketed:read_nested_list",
    "json": "syntax.json_object:read_json",
    "col": "syntax.colouring:read_colouring",
    "xcsp3": "syntax.xcsp3:read_xcsp3",
}
FORMATS = (*READERS, "mzn", "fzn", "line", "spec", "xlsx", *LAYOUTS)
# Text that passes for one of these may turn out to be a pasted table.
LOOSE = ("pasted", "text", "grid", "csv", "list", "json", "dzn", "xcsp3", *LAYOUTS)

SMALL_TEXT = 2**17  # characters, which are soon read whatever they hold
ZIP_MARK = b"PK\x03\x04"
SYMBOLS_COMMENT = re.compile(r'^[#%] symbols: ((?>(?:"(?>(?:[^"\\\n]++|\\.)*)"|[^\n,;])*))[,;]*+$', re.M)
# A square of order 1 in brackets, or as our CSV has it. Anywhere else one cell is just a word.
ONE_CELL = re.compile(r"[^,\n]++,\s*+|[^\[]*+\[[|\[\s].*", re.S)
MINIZINC_ENDING = re.compile(r"^-{10}\n(?:={10}\n)?\s*+\Z", re.M)
# How knitr and reprex show what R printed, and the code that may stand beside it.
R_OUTPUT, R_CODE = re.compile(r"^#[#>](?: |$)", re.M), re.compile(r"<-|\w\(|^#")
QUOTED_OTHERWISE = re.compile(".++(?<=['\u2019\u201d\u201c\xbb])")
HTML_COMMENT = re.compile(r"^<!-- (.*) -->$", re.M)


@dataclass(frozen=True)
class Reader:
    """What holds for every square in a file."""

    path: PathLike
    hints: Hints
    inside_spec: bool = False
    code_page_assumed: bool = False
    sheet: Table | None = None  # without cells: its notes and its first column
    is_split: bool = False  # then the file is known to be no spec

    def table(self, text: str) -> Table:
        table, hints = self._stated(text), self.hints
        if self.sheet:
            first = table.first_column + self.sheet.first_column
            table = replace(table, in_sheet=True, first_column=first).noting(*self.sheet.notes)
        labels = [table.rows, table.columns, table.symbols, table.cells]
        if self.code_page_assumed and not str(labels).isascii():
            table = table.doubting(f"not UTF-8, so it was read as Windows-1252; see {option('charset')}")
        is_untold = hints.format is None and hints.symbols is None
        is_word = is_untold and table.order == 1 and (self.sheet or not ONE_CELL.fullmatch(text))
        if is_word and not (table.symbols or table.rows) and table.used - {0, 1, hints.hole}:
            raise InputError(
                f"there is no square in it, only {quoted(table.cells[0][0])}: write each row on a line "
                "of its own, or a character for each cell on one line, "
                f"or name the symbol of a square of order 1 ({option('symbols')})"
            )
        table = replace(self._as_told(table), more=list(map(self._as_told, table.more)))
        is_model = table.spec or table.original or len(text) > MAX_TEXT_BYTES
        return table if is_model else stray_statements.checked(table, text, hints)

    def _as_told(self, table: Table) -> Table:
        hints = self.hints
        table = (table if hints.hole is None else table.with_hole(hints.hole)).with_sides(hints.sides)
        if hints.symbols is None:
            return table
        layers = {}
        for title, cells in table.layers.items():
            symbols = list(hints.layers.get(title, hints).symbols or ())
            layers[title] = replace(table, cells=cells).with_symbols(symbols).cells
        return replace(table.with_symbols(list(map(required_label, hints.symbols))), layers=layers)

    def kind(self, text: str) -> str:
        """Returns the name of the text's format, as told or as detected."""
        if self.sheet:
            return "csv"
        told = self.hints.format
        if told and told not in LAYOUTS:
            return told
        if not told and (form := minizinc_form(text, self.path)):
            return form
        detected = detect(_without_marks(text))
        # A spec has no layout of its own, so that hint is for the file that it names.
        return told if told and detected != "spec" else detected

    def _stated(self, text: str) -> Table:
        if (kind := self.kind(text)) in ("mzn", "fzn"):
            entry = "syntax.minizinc_model:read_minizinc_model"
            return _reader(entry, text, self.path, self.hints, kind == "fzn")
        if len(text) > MAX_TEXT_BYTES:
            if not COLOURING.search(text[:MAX_TEXT_BYTES]):
                raise too_large(MAX_TEXT_BYTES)
            return _reader(READERS["col"], text)
        if kind == "spec":
            return self._spec(_without_marks(text))
        with stray_statements.blaming(text):
            table = self._square(_without_marks(text), kind)
            if table.is_mostly_dropped:
                cause = "most of it is no part of a square, so remove what is not"
                raise InputError(f"{cause}: {table.dropped[0]}")
        return table

    def _square(self, text: str, kind: str) -> Table:
        hints = self.hints.with_remarks_in(text)
        most_layers = MAX_MATES + len(hints.layers)
        first, *rest = LAYER_COMMENT.split(MINIZINC_ENDING.sub("", text), maxsplit=most_layers)
        titles, others = [title.lower() for title in rest[::2]], rest[1::2]
        if len(set(titles)) < len(titles):
            raise InputError(f"{max(titles, key=titles.count)} stands twice below one square")
        if own := hints.format in (None, "line") and read_line(first, hints):
            layers = [read_line(part, replace(hints, format="line")) or own for part in others]
        else:
            # Layers and MiniZinc's last lines may have other signs than the square itself.
            name = self.kind(first) if first != text and kind in ("pls", "text") else kind
            name = kind if name == "spec" else name
            if name in (*LOOSE, "pls", "triples") and name != "json" and len(text) > SMALL_TEXT:
                from qcpmodel.formats.syntax.oversize import refuse_oversize

                for part in [first, *others]:
                    refuse_oversize(part, hints)
            if name not in ("pls", "grid", "csv", "text", *LAYOUTS):
                return _or_pasted(text, name, hints)
            own = _or_pasted(first, name, hints)
            parts = zip(titles, others, strict=True)
            layers = [_or_pasted(part, name, hints.layers.get(title, hints)) for title, part in parts]
        further = {title: layer.cells for title, layer in zip(titles, layers, strict=True)}
        table = replace(own, layers={**own.layers, **further}).with_sides(hints.sides)
        if not (stated := SYMBOLS_COMMENT.search(text)):
            return table.doubting(*_stray_quotes(table))
        symbols = list(map(as_symbol, labels_in(stated[1])))
        return replace(table, numbered=table.numbered and not table.as_line).with_symbols(symbols)

    def _spec(self, text: str) -> Table:
        if self.is_split:
            with stray_statements.blaming(text):
                raise InputError("this part reads as a spec, which needs a file of its own")
        if self.inside_spec:
            raise InputError("a spec can name files that hold a square, but not another spec")
        return _reader("syntax.spec:read_spec", text, _files(Path(self.path).parent, self.hints))

    def with_rules(self, table: Table) -> Table:
        rules = self.hints.rules
        if not rules:
            return table
        return _reader("syntax.spec:with_rules", table, rules, _files(Path(), self.hints), option("rules"))


def reader_for(
    data: bytes, path: PathLike, hints: Hints, inside_spec: bool = False, headers: Collection[str] = ()
) -> tuple[Reader, str]:
    """And the file's text. That of a sheet is CSV; one with any of the `headers` goes before the others."""
    if hints.format == "xlsx" or data.startswith(ZIP_MARK):
        from qcpmodel.formats.syntax.xlsx import sheet_as_csv

        text, sheet = sheet_as_csv(data, hints, headers)
        return Reader(path, hints, inside_spec, sheet=sheet), text
    text, assumed = decode_text(data, hints.charset)
    reader = Reader(path, hints, inside_spec, assumed)
    if not (hints.sheet or hints.range) or detect(text) == "spec":
        return reader, text
    from qcpmodel.formats.syntax.delimited import csv_range, find_delimiter

    if hints.sheet and not inside_spec:
        raise InputError(f"this is no workbook, so leave out {option('sheet')}")
    if hints.range and detect(text) == "text" and (delimiter := find_delimiter(text)):
        text, sheet = csv_range(text, delimiter, hints.range)
        return replace(reader, sheet=sheet), text
    if not inside_spec:
        raise InputError(f"this is no workbook or CSV file, so leave out {option('range')}")
    return reader, text


def with_typed_rules(table: Table, text: str) -> Table:
    """For the page. The statements and their errors keep their lines, as in a spec."""
    return _reader("syntax.spec:with_rules", table, [text], _files(Path(), Hints()), None)


def constraints_in_texts(texts: dict[int, str], earlier: list[Constraint]) -> list[tuple[int, Constraint]]:
    """For `Problem`, which takes statements as text. Texts and constraints have their index in its list."""
    from qcpmodel.formats.syntax.spec import constraints_in

    return constraints_in(texts, earlier, _files(Path(), Hints()))


def _files(folder: Path, hints: Hints) -> Any:
    from qcpmodel.formats.syntax.spec_statements import Files

    def square(name: str, **told: Any) -> Table:
        layout = hints.format if hints.format in LAYOUTS else None
        inner = replace(replace(hints, format=layout, symbols=None, rules=()), **told)
        refuse_out_of_reach(path := folder / name)
        with blaming(path):
            reader, text = reader_for(read_bytes(path), path, inner, inside_spec=True)
            # The columns may have been named for another of the spec's files.
            columns = list(hints.columns or ())[:3]
            are_here = all(column.lower() in text[:HEADER_WITHIN].lower() for column in columns)
            reader = replace(reader, hints=replace(inner, columns=columns if are_here else None))
            if (table := reader.table(text)).more:
                raise InputError("it holds several squares, and a spec can name only one")
            return table

    def costs(name: str) -> Any:
        from qcpmodel.formats.syntax import cost_table

        refuse_out_of_reach(path := folder / name)
        with blaming(path):
            if not (data := read_bytes(path)).startswith(ZIP_MARK):
                cost_table.refuse_too_many_costs(data)
            inner = replace(hints, format=None, range=None)
            headers = [*cost_table.COST_NAMES, *(hints.columns or ())[3:]]
            reader, text = reader_for(data, path, inner, True, list(map(str.lower, headers)))
            table = cost_table.read_cost_table(text, inner)
        if reader.code_page_assumed:
            table.notes.append("Windows-1252 assumed")
        return table

    return Files(square, costs, folder, hints)


def _without_marks(text: str) -> str:
    """HTML's comments become ours. If all but R's code is marked as its output, those marks start none."""
    text = HTML_COMMENT.sub(r"# \1", text) if "<!--" in text else text
    if not (first := R_OUTPUT.search(text)):
        return text
    lines = text.split("\n")
    others = [line.strip() for line in lines if line.strip() and not R_OUTPUT.match(line)]
    # Just above its output may stand the name of what is printed.
    if others and others[-1].isidentifier() and text[: first.start()].rstrip().endswith(others[-1]):
        others.pop()
    if not all(map(R_CODE.search, others)):
        return text
    return "\n".join(line[3:] if R_OUTPUT.match(line) else "" for line in lines)


def _stray_quotes(table: Table) -> list[str]:
    labels = {*(table.rows or ()), *(table.columns or ()), *table.used}
    odd = sorted(label for label in labels if isinstance(label, str) and QUOTED_OTHERWISE.fullmatch(label))
    if len(odd) < 2:
        return []
    return [f"the quote in {quoted(odd[0])} is part of the label: only straight double quotes enclose one"]


def _or_pasted(text: str, name: str, hints: Hints) -> Table:
    """The plain reading goes first, as any sign could be a symbol. Borders that it took for cells undo it."""
    try:
        table = _plain(text, name, hints)
        if name not in LOOSE or not PASTED.search(text) or (table.fits and not _has_borders(table)):
            return table
        outcome: Table | InputError = table
    except PastLimit:
        raise
    except InputError as error:
        outcome = error
    if name in LOOSE:
        from qcpmodel.formats.syntax.pasted import read_pasted

        outcome = read_pasted(text, hints) or outcome
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def _has_borders(table: Table) -> bool:
    """Signs that run down a column, or that it had to leave aside."""
    has_signs = any(PASTED.search(label) for label in table.used if isinstance(label, str))
    return (has_signs and table.repeated is not None) or any(map(PASTED.search, table.dropped))


def _plain(text: str, name: str, hints: Hints) -> Table:
    if name == "pasted":
        raise InputError("this Mace4 model is cut short; paste all of it")
    if name == "pls":
        return _pls_table(text)
    if name in ("grid", "csv", "text", *LAYOUTS):
        return _rows_table(text, name, hints)
    return _reader(READERS[name], text, hints) if name == "json" else _reader(READERS[name], text)


def _pls_table(text: str) -> Table:
    """Whatever words stand above the header are a title."""
    header = ORDER_LINE.search(text)
    if not header or re.search(r"^[^\S\n]*[-0-9]", above := text[: header.start()], re.M):
        return _reader(READERS["pls"], text)
    titles = [number for number, line in enumerate(above.split("\n"), 1) if line.strip()[:1] not in "#%"]
    table = _reader(READERS["pls"], "\n" * above.count("\n") + text[header.start() :])
    return table.noting(*skipped(titles, "a title"))


def _rows_table(text: str, name: str, hints: Hints) -> Table:
    from qcpmodel.formats.syntax.comments import read_past_comments

    return read_past_comments(text, lambda text: _grid_or_csv(text, name, hints))


def _grid_or_csv(text: str, name: str, hints: Hints) -> Table:
    if name in READERS:
        return _reader(READERS[name], text, hints)
    from qcpmodel.formats.syntax.delimited import find_delimiter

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
                return _reader("syntax.grid:read_grid_or_triples", text, hints)
            raise
    return _reader(READERS["csv"] if delimiter else "syntax.grid:read_grid_or_triples", text, hints)


def _reader(entry: str, *arguments: object) -> Table:
    table: Table = resolve_name(f"qcpmodel.formats.{entry}")(*arguments)
    return table
