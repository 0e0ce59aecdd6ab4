"""Random givens that do not clash, with no promise that they can be completed."""

from random import Random

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.watching import finish_or_give_up
from qcpmodel.model.labels import HOLE, Square


def random_givens(mask: NDArray[np.bool_], random: Random) -> Square:
    """Fills the masked cells in random order, each with a random symbol that its row and column lack."""
    order = len(mask)
    square = _PartialSquare(order)
    waiting = np.argwhere(mask).tolist()
    random.shuffle(waiting)
    while waiting:
        finish_or_give_up()
        row, column = waiting.pop()
        in_row, in_column = square.column_of[row] != HOLE, square.row_of[column] != HOLE
        choices = np.flatnonzero(~in_row & ~in_column)
        if not len(choices):
            # A dead end: take a symbol from one other cell, which is then filled anew.
            choices = np.flatnonzero(in_row ^ in_column)
        symbol = int(choices[random.randrange(len(choices))])
        if in_row[symbol]:
            waiting.append(square.clear(row, square.column_of[row, symbol]))
        elif in_column[symbol]:
            waiting.append(square.clear(square.row_of[column, symbol], column))
        square.fill(row, column, symbol)
    return square.symbol_at


class _PartialSquare:
    def __init__(self, order: int) -> None:
        self.symbol_at, self.column_of, self.row_of = np.full((3, order, order), HOLE, dtype=np.int16)

    def fill(self, row: int, column: int, symbol: int) -> None:
        self.symbol_at[row, column] = symbol
        self.column_of[row, symbol] = column
        self.row_of[column, symbol] = row

    def clear(self, row: int, column: int) -> list[int]:
        symbol = self.symbol_at[row, column]
        self.symbol_at[row, column] = self.column_of[row, symbol] = self.row_of[column, symbol] = HOLE
        return [row, column]
