"""How results are printed."""

import json
import os
from typing import BinaryIO

import click

from qcpmodel.cli.progress import describe
from qcpmodel.formats.names import format_for, named_format
from qcpmodel.formats.writing import DISPLAYS, displayed, with_mates
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Label, LabelRows
from qcpmodel.model.problem import instance_of
from qcpmodel.model.result import Result
from qcpmodel.model.status import Status

VERDICTS = {Status.SAT: "completed", Status.UNSAT: "no completion exists", Status.UNKNOWN: "undecided"}

display_option = click.option(
    "--to",
    type=click.Choice(DISPLAYS),
    help="Form of the output.  [default: by -o's extension, else pls or grid]",
)


def chosen_display(to: str | None, as_json: bool, output: str | None) -> str | None:
    if to and as_json:
        raise click.UsageError("choose --json or --to, not both")
    return format_for(output, "json" if as_json else to, [*DISPLAYS, "json"])


def wants_json(as_json: bool, output: str | None) -> bool:
    """For commands that otherwise print plain text."""
    wanted = "json" if as_json or named_format(output) == "json" else "text"
    return format_for(output, wanted, ["text", "json"]) == "json"


class Printer:
    """Writes squares one after another, under the keys that tell them apart, such as file and completion."""

    def __init__(self, out: BinaryIO, display: str | None) -> None:
        self.out, self.display, self.printed = out, display, 0

    def result(self, name: str, result: Result, keys: dict[str, Label]) -> None:
        if self.display == "json":
            self.out.write(json.dumps({"file": name, **result.to_dict()}).encode() + b"\n")
        elif result.square is not None:
            self.squares(instance_of(result.problem), [result.square, *result.mates], keys)

    def squares(self, instance: Instance, squares: list[LabelRows], keys: dict[str, Label]) -> None:
        if self.display == "long":
            from qcpmodel.formats.delimited import csv_text

            header = [] if self.printed else [[*instance.long_header, *keys]]
            text = csv_text([*header, *([*row, *keys.values()] for row in instance.long_rows(squares))])
        else:
            # Without commas, which would let a file's name start a spreadsheet cell of its own.
            heading = " ".join(f"{key} {json.dumps(value)}" for key, value in keys.items())
            heading = heading.replace(",", "\\u002c").replace(";", "\\u003b")
            text = (f"# {heading}\n" if keys else "") + self._text(instance, squares)
        self.out.write(text.encode())
        self.printed += 1

    def _text(self, instance: Instance, squares: list[LabelRows]) -> str:
        if self.display or not self.out.isatty():
            return displayed(instance, squares, self.display)
        from qcpmodel.cli.terminal import aligned, with_givens_set_off

        mates = [aligned(instance, mate, lambda row, column, text: text) for mate in squares[1:]]
        text = with_mates([with_givens_set_off(instance, squares[0]), *mates])
        return click.unstyle(text) if os.environ.get("NO_COLOR") else text


def summary(result: Result) -> str:
    details = [f"{result.solver}, seed {result.seed}, {result.seconds:.3f} s", describe(result.stats)]
    costs = [f"cost {result.cost}"] * (result.cost is not None) + [f"bound {result.bound}"] * (
        result.bound is not None
    )
    costs += ["optimal" if result.optimal else "not proved optimal"] * (len(costs) == 2)
    how = f": {result.how}" if result.how else ""
    return f"{', '.join([VERDICTS[result.status], *costs])}{how} ({', '.join(filter(None, details))})"
