"""The flags that say how to read a file, and reading with them."""

import re
from typing import Any

import click

from qcpmodel.cli.options import together
from qcpmodel.formats.cells import PUNCTUATED_CELL, label_of, labels_in
from qcpmodel.formats.reading import FORMATS, read, read_claim
from qcpmodel.model.labels import Label, LabelRows
from qcpmodel.model.limits import MAX_ORDER
from qcpmodel.model.problem import Problem

HINTS = "qcpmodel.hints"


def _symbols(text: str) -> list[Label]:
    if span := re.fullmatch(r"(-?[0-9]{1,9})\.\.(-?[0-9]{1,9})", text):
        return list(range(int(span[1]), int(span[2]) + 1)[: MAX_ORDER + 1])
    if "," in text and '"' not in text:
        return [label_of(part.strip()) for part in text.split(",")]
    return labels_in(text, PUNCTUATED_CELL)


def _hint(name: str, **details: Any) -> Any:
    def remember(context: click.Context, _: click.Parameter, value: object) -> None:
        context.meta.setdefault(HINTS, {})[name] = value

    return click.option(f"--{name}", expose_value=False, callback=remember, **details)


reading_options = together(
    _hint(
        "format", type=click.Choice(FORMATS), metavar="NAME", help=f"Read the file as {', '.join(FORMATS)}."
    ),
    _hint("hole", type=label_of, metavar="MARK", help="What marks a hole in the file."),
    _hint("symbols", type=_symbols, metavar="LIST", help="The symbols in order: A,B,C or 0..8."),
    _hint("charset", metavar="NAME", help="The file's character set, such as cp1250."),
)


def read_problem(path: str) -> Problem:
    return read(path, **click.get_current_context().meta[HINTS])


def read_squares(path: str, problem: Problem) -> list[LabelRows]:
    return read_claim(path, problem, click.get_current_context().meta[HINTS]["charset"])
