"""Writes a problem or a completion in any format."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import LabelRows, spelt
from qcpmodel.model.symbols import Inference, infer_symbols

# For completions, and as pictures of problems.
DISPLAYS = ("pls", "grid", "csv", "tsv", "long", "svg")
CONVERSIONS = (*DISPLAYS, "json", "dzn", "triples", "col")


def problem_pieces(instance: Instance, to: str) -> Iterable[str]:
    if to not in CONVERSIONS:
        raise InputError(f"cannot convert to {quoted(to)}; choose from {', '.join(CONVERSIONS)}")
    for rule in instance.rules:
        if to != "svg" and not (to == "col" and rule.cell_level and rule.charges is None):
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
        _symbols_comment(instance) if to in ("grid", "csv", "tsv", "long") else "",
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
    is_pls = instance.symbols == tuple(range(instance.order)) and not instance.is_labelled
    return with_mates(
        [_square_text(instance, square, to or ("pls" if is_pls else "grid")) for square in squares]
    )


def with_mates(texts: list[str]) -> str:
    return "".join(f"# mate {number}\n{text}" if number else text for number, text in enumerate(texts))


def _square_text(instance: Instance, square: LabelRows, to: str) -> str:
    if to == "pls":
        from qcpmodel.formats.pls import write_pls

        return write_pls(np.array(instance.positions(square)))
    if to in ("csv", "tsv"):
        from qcpmodel.formats.delimited import write_csv

        return write_csv(instance, square, "," if to == "csv" else "\t")
    from qcpmodel.formats.grid import write_grid

    return write_grid(instance, square)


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
