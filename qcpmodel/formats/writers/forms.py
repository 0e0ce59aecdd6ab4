"""Writes a problem or a completion in any format."""

import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from pkgutil import resolve_name
from typing import BinaryIO

import numpy as np

from qcpmodel.base.errors import InputError, option, quoted
from qcpmodel.formats.source import PathLike
from qcpmodel.formats.syntax.line import NO_BOXES
from qcpmodel.formats.tables.cells import as_symbols
from qcpmodel.formats.writers.output import open_output
from qcpmodel.formats.writers.plain import own_characters
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import LabelRows, rows_of, spelt
from qcpmodel.model.rule import Rule, line_of
from qcpmodel.model.shape import Side
from qcpmodel.model.symbols import Inference, infer_symbols

# From labels and one square. Each is imported when it is needed.
SQUARE_WRITERS = {
    "pls": "plain:write_pls",
    "grid": "plain:write_grid",
    "csv": "spreadsheet:write_csv",
    "tsv": "spreadsheet:write_tsv",
    "xlsx": "spreadsheet:write_csv",
    "markdown": "typeset:write_markdown",
    "latex": "typeset:write_latex",
    "line": "plain:write_line",
}
# From an instance.
PROBLEM_WRITERS = {
    "json": "formats.writers.problems:write_json",
    "spec": "formats.writers.problems:write_spec",
    "dzn": "encode.minizinc:minizinc_data",
    "triples": "formats.writers.problems:write_triples",
    "col": "formats.writers.problems:write_colouring",
}
WITH_LAYERS = (*SQUARE_WRITERS, "long", "svg")
FORMS = (*WITH_LAYERS, *PROBLEM_WRITERS)
# These keep no labels.
NUMBERED = ("pls", "line", "dzn", "triples", "col")
ONE_A_FILE = ("svg", "spec", "col")

Sheet = tuple[str, str]  # a title, and CSV text


@contextmanager
def open_form(path: PathLike | None, to: str | None, *further_sheets: Sheet) -> Iterator[BinaryIO]:
    """Like `open_output`, but the CSV text that stands for a workbook becomes one at the end."""
    with open_output(path) as out:
        if to != "xlsx":
            yield out
            return
        if out.isatty():
            raise InputError("a workbook needs a file: name it with -o")
        yield (text := io.BytesIO())
        if text.tell():
            out.write(form_bytes(text.getvalue().decode(), to, *further_sheets))


def form_bytes(text: str, to: str | None, *further_sheets: Sheet) -> bytes:
    """A file's content."""
    if to != "xlsx":
        return text.encode()
    from qcpmodel.formats.writers.spreadsheet import csv_as_workbook

    return csv_as_workbook(("Sheet1", text), *further_sheets)


def comment(text: str, to: str | None) -> str:
    """Nothing in it may end the comment, or start a field in which a spreadsheet could find a formula."""
    for sign in ",;>":
        text = text.replace(sign, f"\\u{ord(sign):04x}")
    return f"<!-- {text} -->\n" if to == "markdown" else f"{'%' if to in ('latex', 'dzn') else '#'} {text}\n"


def problem_pieces(instance: Instance, to: str) -> Iterable[str]:
    if to not in FORMS:
        raise InputError(f"cannot convert to {quoted(to)}; choose from {', '.join(FORMS)}")
    refuse_lost_rules(instance, to)
    if to in PROBLEM_WRITERS:
        written = resolve_name(f"qcpmodel.{PROBLEM_WRITERS[to]}")(instance)
        return [written] if isinstance(written, str) else written
    remarks = [comment(text, to) for text in _remarks(instance, to)]
    return [*remarks, displayed(instance, [instance.grid], to, ruled=True)]


def holds_all_rules(instance: Instance, to: str) -> bool:
    return all(_holds(to, rule, instance) for rule in instance.rules)


def refuse_lost_rules(instance: Instance, to: str) -> None:
    for rule in instance.rules:
        if not _holds(to, rule, instance):
            cause = f"{to} cannot hold `{rule.constraint}`, but a spec can ({option('to', 'spec')})"
            if rule.box and line_of(rule.constraint) is None:
                cause += f"; {option('boxes', False)} drops boxes that a form brought"
            raise InputError(cause)


def displayed(instance: Instance, squares: list[LabelRows], to: str | None, ruled: bool = False) -> str:
    """A square and its further layers. Without `to`: PLS where that loses no label, and else a grid."""
    if to in PROBLEM_WRITERS:
        if len(squares) > 1:
            raise InputError(f"{to} cannot hold mates or layers; {', '.join(WITH_LAYERS)} can")
        rules = tuple(rule for rule in instance.rules if to == "spec" or isinstance(rule.constraint, Side))
        givens = np.array(instance.positions(squares[0]), dtype=np.int16)
        return "".join(problem_pieces(replace(instance, givens=givens, rules=rules), to))
    if to == "svg":
        from qcpmodel.display.picture import svg

        return svg(instance, squares)
    if to == "long":
        from qcpmodel.formats.writers.spreadsheet import csv_text

        return csv_text([instance.long_header, *instance.long_rows(squares)]) + _footnote(instance, to)
    if not to:
        is_pls = all(labels.symbols == tuple(range(instance.order)) for labels in instance.layers)
        is_plain = instance.is_square and not (instance.is_labelled or instance.has_table)
        to = "pls" if is_pls and is_plain else "grid"
    write = _square_writer(to)
    boxes = [rule.box for rule in instance.rules if (ruled or to == "latex") and _draws(to, rule, instance)]
    if to in NUMBERED and instance.further and instance.has_table:
        raise InputError(f"{to} cannot hold a layer that is a table; grid and csv can")
    layers = zip(instance.layers, squares, strict=False)
    texts = [write(labels, square, *boxes[:1]) for labels, square in layers]
    return with_layers(instance, texts, to) + _footnote(instance, to)


def _footnote(instance: Instance, to: str) -> str:
    """It stands last, so that other programs still find their header at the top."""
    return _gap(to) + comment(f"table: {rows_of(*instance.shape)}", to) if instance.is_table else ""


@cache
def _square_writer(to: str) -> Callable[..., str]:
    writer: Callable[..., str] = resolve_name(f"qcpmodel.formats.writers.{SQUARE_WRITERS[to]}")
    return writer


def with_layers(instance: Instance, texts: list[str], to: str | None = None) -> str:
    further = zip(instance.titles, texts[1:], strict=False)
    return texts[0] + "".join(_gap(to) + comment(title, to) + text for title, text in further)


def heading(text: str, to: str | None, *, is_first: bool, is_problem: bool) -> str:
    """Above one of several squares. A problem's grid may be ruled, and then needs an empty line."""
    if to in ("line", "json"):
        return ""
    return ("" if is_first else "\n" if is_problem and to == "grid" else _gap(to)) + comment(text, to)


def _gap(to: str | None) -> str:
    """Between two squares."""
    return "\n" if to in ("markdown", "latex", "dzn", "triples") else ""


def _draws(to: str, rule: Rule, instance: Instance) -> bool:
    has_one_box = len({each.box for each in instance.rules}) == 1
    is_plain = instance.is_square and not instance.is_labelled and has_one_box
    return to in ("grid", "latex") and is_plain and min(rule.box or [0]) > 1


def _holds(to: str, rule: Rule, instance: Instance) -> bool:
    if to in ("svg", "spec") or _draws(to, rule, instance):
        return True
    if isinstance(rule.constraint, Side):
        return to not in NUMBERED
    if to == "line":
        return rule.box is not None and rule.box[0] == rule.box[1] > 1
    return to == "col" and rule.only_restricts_cells


def _remarks(instance: Instance, to: str) -> Iterator[str]:
    """What a reader could not work out."""
    if to in ("pls", "svg"):
        return
    sides = (rule.constraint for rule in instance.rules if isinstance(rule.constraint, Side))
    yield from (f"rectangle: {side.statement()}" for side in sides if not instance.is_table)
    if not _symbols_show(instance) and (to != "line" or own_characters(instance.symbols)):
        yield f"symbols: {' '.join(map(spelt, instance.symbols))}"
    if to == "line" and not instance.rules and (instance.order < 4 or (instance.order**0.5).is_integer()):
        yield NO_BOXES.removeprefix("# ")


def _symbols_show(instance: Instance) -> bool:
    with suppress(InputError):
        inference = infer_symbols(instance.grid, instance.headings, is_table=instance.is_table)
        plain = all(str(symbol).isprintable() for symbol in instance.symbols) and instance.order > 1
        [read] = as_symbols([list(instance.symbols)])
        plain &= list(map(str, read)) == list(map(str, instance.symbols))
        return (plain and inference == Inference(instance.symbols, ())) or instance.symbols == (1,)
    return False
