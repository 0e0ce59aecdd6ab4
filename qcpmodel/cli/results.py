"""How results are printed."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import BinaryIO

import click

from qcpmodel.base.errors import InputError
from qcpmodel.base.system import shows_colours
from qcpmodel.cli.exits import printable
from qcpmodel.cli.inputs import Stated
from qcpmodel.cli.progress import describe
from qcpmodel.formats.syntax.line import NO_ANSWER
from qcpmodel.formats.writers.forms import FORMS, ONE_A_FILE, displayed, heading, problem_pieces, with_layers
from qcpmodel.formats.writers.names import format_for, named_format
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Label, LabelRows, spelt, where_clause
from qcpmodel.model.result import Result, Status, squares_of
from qcpmodel.model.rule import Broken, Change

VERDICTS = {Status.SAT: "completed", Status.UNSAT: "no completion exists", Status.UNKNOWN: "undecided"}
WISHES_SHOWN = 50
SHEETS = ("csv", "tsv", "xlsx")

display_option = click.option(
    "--to",
    type=click.Choice(FORMS, case_sensitive=False),
    metavar="FORM",
    help=f"One of {', '.join(FORMS)}.  [default: by -o's extension]",
)


def chosen_display(
    to: str | None, as_json: bool, output: str | None, forms: Sequence[str] = FORMS
) -> str | None:
    if as_json and to not in (None, "json"):
        raise click.UsageError("choose --json or --to, not both")
    return format_for(output, "json" if as_json else to, forms)


def chosen_plan_display(to: str | None, as_json: bool, output: str | None) -> tuple[str | None, bool]:
    """With whether it is a field book. A sheet is one, unless its wide form is asked for as a grid."""
    is_wide = to == "grid" and named_format(output) in SHEETS and not as_json
    form = chosen_display(None if is_wide else to, as_json, output)
    return form, form in (*SHEETS, "long") and not is_wide


def wants_json(as_json: bool, output: str | None) -> bool:
    """For commands that otherwise print plain text."""
    wanted = "json" if as_json or named_format(output) == "json" else "text"
    return format_for(output, wanted, ["text", "json"]) == "json"


def write_line(out: BinaryIO, line: str | Mapping[str, object]) -> None:
    """Text, or else an object as JSON."""
    out.write((printable(line) if isinstance(line, str) else json.dumps(line)).encode() + b"\n")
    out.flush()


class Printer:
    """Writes squares one after another, under the keys that tell them apart, such as file and completion."""

    def __init__(self, out: BinaryIO, display: str | None, several_files: bool = False) -> None:
        self.out, self.display, self.several_files, self.printed = out, display, several_files, 0

    def result(self, stated: Stated, result: Result, **keys: Label) -> None:
        if self.display == "json":
            self.out.write(json.dumps({"file": stated.name, **result.to_dict()}).encode() + b"\n")
        elif result.square is not None:
            self.squares(stated, squares_of(result), **keys)
        elif self._form(stated) == "line" and stated.piece.number:
            self.out.write(f"{NO_ANSWER}{VERDICTS[result.status]}\n".encode())

    def squares(self, stated: Stated, squares: list[LabelRows], **keys: Label) -> None:
        instance, form = stated.instance, self._form(stated)
        if form == "long":
            from qcpmodel.formats.writers.spreadsheet import csv_text

            keys = self._keys(stated) | keys
            header = [] if self.printed else [[*instance.long_header, *keys]]
            rows = ([*row, *keys.values()] for row in instance.long_rows(squares))
            self._write([csv_text([*header, *rows])], form, {})
        else:
            self._write([self._text(instance, squares, form)], form, self._keys(stated) | keys)

    def replicate(self, stated: Stated, squares: list[LabelRows], number: int) -> None:
        """Its lines of a field book."""
        from qcpmodel.formats.writers.field_book import field_book_header, field_book_text, replicate_lines

        keys = self._keys(stated)
        header = [] if self.printed else [[*field_book_header(stated.instance), *keys]]
        lines = ([*line, *keys.values()] for line in replicate_lines(stated.instance, squares, number))
        self._write([field_book_text([*header, *lines], self.display)], self.display, {})

    def problem(self, stated: Stated) -> None:
        form = self.display or "spec"
        self._write(problem_pieces(stated.instance, form), form, self._keys(stated), is_problem=True)

    def _form(self, stated: Stated) -> str | None:
        return self.display or ("line" if stated.table.as_line else None)

    def _keys(self, stated: Stated) -> dict[str, Label]:
        return {"file": stated.name} if self.several_files or stated.is_among_others else {}

    def _write(
        self, texts: Iterable[str], form: str | None, keys: dict[str, Label], is_problem: bool = False
    ) -> None:
        if keys and form in ONE_A_FILE:
            raise InputError(f"{form} holds one square: choose it with --pick, or write another form")
        if keys and form != "line":
            text = " ".join(f"{key} {json.dumps(value)}" for key, value in keys.items())
            self.out.write(heading(text, form, is_first=not self.printed, is_problem=is_problem).encode())
        self.out.writelines(text.encode() for text in texts)
        self.printed += 1

    def _text(self, instance: Instance, squares: list[LabelRows], form: str | None) -> str:
        if form or not self.out.isatty():
            return displayed(instance, squares, form)
        from qcpmodel.cli.terminal import with_givens_set_off

        text = with_layers(instance, list(map(with_givens_set_off, instance.layers, squares)))
        return text if shows_colours() and not os.environ.get("NO_COLOR") else click.unstyle(text)


def wish_lines(broken: list[Broken]) -> Iterator[str]:
    for wish in broken[:WISHES_SHOWN]:
        place = f" in line {wish['line']}" if wish["line"] else ""
        where = where_clause(wish["where"])
        yield f"broken{place}, at a cost of {wish['cost']}: `{wish['statement']}`{where}"
    if len(broken) > WISHES_SHOWN:
        yield f"and {len(broken) - WISHES_SHOWN:,} more, which --json lists"


def change_lines(changes: list[Change]) -> Iterator[str]:
    for change in changes[:WISHES_SHOWN]:
        row, column, old, new = map(spelt, (change["row"], change["column"], change["from"], change["to"]))
        yield f"changed {change.get('layer', '')}({row}, {column}) from {old} to {new}"
    if len(changes) > WISHES_SHOWN:
        yield f"and {len(changes) - WISHES_SHOWN:,} more changes, which --json lists"


def summary(result: Result) -> str:
    details = [f"{result.solver}, seed {result.seed}, {result.seconds:.3f} s", describe(result.stats)]
    costs = [f"{name} {value}" for name in ("cost", "bound") if (value := getattr(result, name)) is not None]
    if len(costs) == 2:
        costs.append("optimal" if result.optimal else "not proved optimal")
    how = f": {result.how}" if result.how else ""
    return f"{', '.join([VERDICTS[result.status], *costs])}{how} ({', '.join(filter(None, details))})"
