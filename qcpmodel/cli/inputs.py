"""The flags that say how to read a file, and reading with them."""

import re
from typing import Any

import click

from qcpmodel.cli.exits import say
from qcpmodel.cli.options import together
from qcpmodel.formats.cells import PUNCTUATED_CELL, label_of, labels_in
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.reading import FORMATS, read_claim, read_stated
from qcpmodel.formats.source import source_name
from qcpmodel.formats.table import Table
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Label, LabelRows, listed
from qcpmodel.model.legend import size_text
from qcpmodel.model.limits import MAX_ORDER
from qcpmodel.model.problem import instance_of

HINTS, INFERRED = "qcpmodel.hints", "qcpmodel.inferred"


def label_list(text: str) -> list[Label]:
    if span := re.fullmatch(r"(-?[0-9]{1,9})\.\.(-?[0-9]{1,9})", text):
        return list(range(int(span[1]), int(span[2]) + 1)[: MAX_ORDER + 1])
    if "," in text and '"' not in text:
        return [label_of(part.strip()) for part in text.split(",")]
    return labels_in(text, PUNCTUATED_CELL)


def _hint(name: str, *keyword: str, **details: Any) -> Any:
    def remember(context: click.Context, parameter: click.Parameter, value: object) -> None:
        context.meta.setdefault(HINTS, {})[parameter.name] = value

    return click.option(f"--{name}", *keyword, expose_value=False, callback=remember, **details)


reading_options = together(
    _hint(
        "format", type=click.Choice(FORMATS), metavar="NAME", help=f"Read the file as {', '.join(FORMATS)}."
    ),
    _hint("hole", type=label_of, metavar="MARK", help="What marks a hole in the file."),
    _hint("symbols", type=label_list, metavar="LIST", help="The symbols in order: A,B,C or 0..8."),
    _hint("charset", metavar="NAME", help="The file's character set, such as cp1250."),
    _hint(
        "rule", "rules", multiple=True, metavar="STATEMENT", help="Add a statement, such as 'boxes 3 x 3'."
    ),
)


def read_instance(path: str) -> Instance:
    meta = click.get_current_context().meta
    stated, table = read_stated(path, Hints(**meta[HINTS]))
    instance = instance_of(stated)
    meta.setdefault(INFERRED, {})[path] = table.symbols_inferred
    _tell(path, table, f"{size_text(*instance.shape)} with {instance.givens.size - instance.holes} givens")
    return instance


def read_squares(path: str, instance: Instance) -> list[LabelRows]:
    table = read_claim(path, instance, click.get_current_context().meta[HINTS]["charset"])
    _tell(path, table, size_text(len(table.cells), max(map(len, table.cells), default=0)))
    return [table.cells, *table.mates]


def recall_inferred_symbols(path: str, instance: Instance) -> None:
    """For a verdict of "no completion", which a wrong guess would explain."""
    if click.get_current_context().meta[INFERRED][path]:
        say(f"that holds for the inferred symbols {listed(instance.symbols)}; --symbols names others")


def _tell(path: str, table: Table, size: str) -> None:
    if table.notes:
        say(f"{source_name(path)}: read as {'; '.join([size, *table.notes])}")
    for doubt in table.doubts:
        say(f"qcpmodel: warning: {source_name(path)}: {doubt}")
