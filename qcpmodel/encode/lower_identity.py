"""A quasigroup identity as clauses.

Arrays here have one axis for each letter, and three more for the row, column and symbol of a product.
A term is a letter, or an array of literals whose last axis is the term's value. Any two of a
product's row, column and symbol decide the third, so all its clauses hold in every direction.
"""

import math
from typing import Any

import numpy as np

from qcpmodel.model.builder import Builder, Literals
from qcpmodel.model.constraints import Equation, Term, letters_in

Value = str | Literals


def lower_identity(builder: Builder, equation: Equation, square: Literals) -> None:
    simpler, other = sorted([equation.left, equation.right], key=_products)
    if isinstance(other, str):
        if other != simpler and len(square) > 1:
            builder.contradict()
        return
    lowering = _Lowering(builder, square, equation._letters)
    lowering.require(other, lowering.value(simpler))


def _products(term: Term) -> int:
    return 0 if isinstance(term, str) else 1 + _products(term[0]) + _products(term[1])


class _Lowering:
    def __init__(self, builder: Builder, square: Literals, letters: list[str]) -> None:
        self.builder, self.square, self.letters = builder, square, letters
        self.axes = np.indices([len(square)] * (len(letters) + 3), sparse=True)

    def value(self, term: Term) -> Value:
        if isinstance(term, str):
            return term
        row, column = term
        if isinstance(row, str) and isinstance(column, str):
            return self._entry(row, column, None)
        shape = [len(self.square) if letter in letters_in(term) else 1 for letter in self.letters]
        result = self.builder.new_variables([*shape, 1, 1, len(self.square)])
        self._relate(self.value(row), self.value(column), result)
        return result

    def require(self, product: tuple[Term, Term], result: Value) -> None:
        row, column = product
        # Dividing by a letter moves one product to the other side, and saves its auxiliary variables.
        if isinstance(result, str) and isinstance(column, str) and not isinstance(row, str):
            self.require(row, self._entry(None, column, result))
        elif isinstance(result, str) and isinstance(row, str) and not isinstance(column, str):
            self.require(column, self._entry(row, None, result))
        else:
            self._relate(self.value(row), self.value(column), result)

    def _entry(self, *letters: str | None) -> Literals:
        """The square's own literals, with the coordinate given as None for the value."""
        index = tuple(self.axes[-1] if letter is None else self._axis(letter) for letter in letters)
        return self._gather(index)

    def _relate(self, *row_column_symbol: Value) -> None:
        index, literals = [], []
        for axis, value in zip((-3, -2, -1), row_column_symbol, strict=True):
            if isinstance(value, str):
                index.append(self._axis(value))
            else:
                index.append(self.axes[axis])
                literals.append(value.swapaxes(-1, axis))
        self.builder.add_mutual_implications(self._gather(tuple(index)), *literals)

    def _axis(self, letter: str) -> Any:
        return self.axes[self.letters.index(letter)]

    def _gather(self, index: tuple[Any, ...]) -> Literals:
        self.builder.reserve(math.prod(np.broadcast_shapes(*(axis.shape for axis in index))))
        literals: Literals = self.square[index]
        return literals
