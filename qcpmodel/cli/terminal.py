"""A square for human eyes: aligned, with its labels, and some cells set off."""

from collections.abc import Callable

import click
from rich.cells import cell_len

from qcpmodel.formats.writers.plain import grid_cells
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, LabelRows


def aligned(instance: Instance, square: LabelRows, decorate: Callable[[int, int, str], str]) -> str:
    """`decorate(row, column, text)` may add colours or brackets to a cell."""
    cells, offset = grid_cells(instance, square), int(instance.is_labelled)
    for i, row in enumerate(cells[offset:]):
        row[offset:] = [decorate(i, j, text) for j, text in enumerate(row[offset:])]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    boxes = (rule.box for rule in instance.rules if rule.box and rule.box[1] > 1)
    height, width = next(boxes, instance.shape)
    lines = []
    for i, row in enumerate(cells, -offset):
        if i > 0 and i % height == 0:
            lines.append("")
        padded = [
            " " * (size - _width(text) + (j > 0 and j % width == 0)) + text
            for j, (text, size) in enumerate(zip(row, widths, strict=True), -offset)
        ]
        lines.append(" ".join(padded))
    return "\n".join([*lines, ""])


def with_givens_set_off(instance: Instance, square: LabelRows) -> str:
    def decorate(row: int, column: int, text: str) -> str:
        return text if instance.givens[row, column] == HOLE else click.style(text, bold=True, fg="cyan")

    return aligned(instance, square, decorate)


def _width(text: str) -> int:
    return cell_len(click.unstyle(text))
