"""A square as plain text: PLS, a grid, or one line."""

from functools import lru_cache
from itertools import chain

import numpy as np

from qcpmodel.base.errors import InputError
from qcpmodel.formats.syntax.line import ALPHABET, LABELS
from qcpmodel.formats.tables.rows import corner_label
from qcpmodel.model.labels import Label, LabelRows, Labels, spelt


def write_pls(labels: Labels, cells: LabelRows) -> str:
    labels.require_square("pls")
    square = np.array(labels.positions(cells))
    width = max(len(str(square.min())), len(str(len(square) - 1)))
    rows = (" ".join(f"{symbol:>{width}}" for symbol in row) for row in square.tolist())
    return "\n".join([f"order {len(square)}", *rows, ""])


def grid_cells(labels: Labels, square: LabelRows) -> list[list[str]]:
    """The text of every cell, behind a row and a column of labels if the problem has any."""
    cells = [["." if label is None else spelt(label) for label in row] for row in square]
    if not labels.is_labelled:
        return cells
    body = ([spelt(name), *row] for name, row in zip(labels.rows, cells, strict=True))
    return [[corner_label(labels), *map(spelt, labels.columns)], *body]


def write_grid(labels: Labels, square: LabelRows, box: tuple[int, int] | None = None) -> str:
    """With a `box`, it is ruled like a Sudoku."""
    cells = grid_cells(labels, square)
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    height, width = box or (0, len(cells[0]))
    lines = []
    for number, row in enumerate(cells):
        texts = list(map(str.rjust, row, widths))
        groups = [" ".join(texts[start : start + width]) for start in range(0, len(texts), width)]
        if number and height and number % height == 0:
            lines.append("-+-".join("-" * len(group) for group in groups))
        lines.append(" | ".join(groups))
    return "\n".join([*lines, ""])


def own_characters(symbols: tuple[Label, ...]) -> bool:
    """Or else the symbols are numbered 1 to 9, and on with letters."""
    return all(str(each).isalnum() and LABELS.get(str(each)) == each for each in symbols)


@lru_cache(maxsize=1)
def _character_of(symbols: tuple[Label, ...]) -> dict[Label | None, str]:
    if not own_characters(symbols) and len(symbols) > len(ALPHABET):
        raise InputError(f"a line has characters for {len(ALPHABET)} symbols; write a grid instead")
    characters = map(str, symbols) if own_characters(symbols) else ALPHABET
    return {None: ".", **dict(zip(symbols, characters, strict=False))}


def write_line(labels: Labels, square: LabelRows) -> str:
    labels.require_square("line")
    return "".join(map(_character_of(labels.symbols).__getitem__, chain(*square))) + "\n"
