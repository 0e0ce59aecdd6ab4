"""A plan for an experiment, with a line for each plot."""

import warnings

from qcpmodel.base.errors import quoted
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Label, LabelRows

# What R or pandas loads as a missing value.
MISSING = {"NA", "N/A", "n/a", "NaN", "nan", "None", "NULL", "null", "<NA>", "#N/A"}


def field_book_header(instance: Instance) -> list[Label | None]:
    for name in MISSING.intersection(name for labels in instance.layers for name in labels.symbols):
        warnings.warn(f"R or pandas will load the treatment {quoted(name)} as a missing value", stacklevel=4)
    others = (layer.name or f"treatment{number}" for number, layer in enumerate(instance.further, 2))
    return ["plot", "replicate", "row", "column", "treatment", *others]


def replicate_lines(instance: Instance, squares: list[LabelRows], number: int) -> LabelRows:
    """Of one of several, from 1. Plots are numbered through them all, and so are rows without names."""
    (height, width), lines = instance.shape, instance.long_rows(squares)
    is_numbered = instance.rows == tuple(range(1, height + 1))
    for plot, line in enumerate(lines, (number - 1) * height * width):
        line[:1] = plot + 1, number, plot // width + 1 if is_numbered else line[0]
    return lines


def field_book_text(lines: LabelRows, form: str | None) -> str:
    from qcpmodel.formats.writers.spreadsheet import csv_text

    return csv_text(lines, "\t" if form == "tsv" else ",")
