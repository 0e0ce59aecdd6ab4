"""Writes a problem or a completion in any format."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import LabelRows, spelt
from qcpmodel.model.legend import Legend
from qcpmodel.model.shape import Side
from qcpmodel.model.symbols import Inference, infer_symbols

# For completions, and as pictures of problems.
DISPLAYS = ("pls", "grid", "csv", "tsv", "long", "svg")
CONVERSIONS = (*DISPLAYS, "json", "dzn", "triples", "col")


def problem_pieces(instance: Instance, to: str) -> Iterable[str]:
    if to not in CONVERSIONS:
        raise InputError(f"cannot convert to {quoted(to)}; choose from {', '.join(CONVERSIONS)}")
    for rule in instance.rules:
        if isinstance(rule.constraint, Side):
            holds = to not in ("pls", "dzn", "triples", "col")
        else:
            holds = to == "svg" or (to == "col" and rule.cell_level and rule.charges is None)
        if not holds:
            raise InputError(f"{to} cannot hold `{rule.constraint}`; an export to mzn or cnf can")
    if to == "col":
        from qcpmodel.formats.colouring import write_colouring

        return write_colouring(instance)
    if to == "dzn":
        from qcpmodel.encode.minizinc import minizinc_data

        return [minizinc_data(instance)]
    if to == "triples":
        from qcpmodel.formats.triples import write_triples

        return [write_triples(instance.givens)]
    if to == "json":
        from qcpmodel.formats.json_object import write_json

        return [write_json(instance, instance.grid)]
    return [
        *(
            []
            if to in ("pls", "svg")
            else [
                *(f"# {rule.constraint.statement()}\n" for rule in instance.rules),
                _symbols_comment(instance),
            ]
        ),
        displayed(instance, [instance.grid], to),
    ]


def displayed(instance: Instance, squares: list[LabelRows], to: str | None) -> str:
    """A square and its mates. Without `to`: PLS where that loses no label, and else a grid."""
    if to == "svg":
        from qcpmodel.model.picture import svg

        return svg(instance, squares)
    if to == "long":
        from qcpmodel.formats.delimited import csv_text

        return csv_text([instance.long_header, *instance.long_rows(squares)])
    if to == "pls":
        instance.require_square("pls")
    is_pls = all(legend.symbols == tuple(range(instance.order)) for legend in instance.legends)
    to = to or ("pls" if is_pls and instance.is_square and not instance.is_labelled else "grid")
    return with_mates([_square_text(*layer, to) for layer in zip(instance.legends, squares, strict=False)])


def with_mates(texts: list[str]) -> str:
    return "".join(f"# mate {number}\n{text}" if number else text for number, text in enumerate(texts))


def _square_text(legend: Legend, square: LabelRows, to: str) -> str:
    if to == "pls":
        from qcpmodel.formats.pls import write_pls

        return write_pls(np.array(legend.positions(square)))
    if to in ("csv", "tsv"):
        from qcpmodel.formats.delimited import write_csv

        return write_csv(legend, square, "," if to == "csv" else "\t")
    from qcpmodel.formats.grid import write_grid

    return write_grid(legend, square)


def _symbols_comment(instance: Instance) -> str:
    """Only where a reader could not work the symbols out."""
    with suppress(InputError):
        inference = infer_symbols(instance.grid, instance.headings)
        plain = all(str(symbol).isprintable() for symbol in instance.symbols) and instance.order > 1
        if (plain and inference == Inference(instance.symbols, ())) or instance.symbols == (1,):
            return ""
    # Nothing in it may start a new field, or a spreadsheet could find a formula there.
    names = " ".join(map(spelt, instance.symbols)).replace(",", "\\u002c").replace(";", "\\u003b")
    return f"# symbols: {names}\n"
