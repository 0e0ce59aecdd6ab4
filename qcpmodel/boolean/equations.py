"""Clauses for an equation between two words, or for its negation."""

import math
from typing import Any

import numpy as np

from qcpmodel.base.lists import Lists
from qcpmodel.boolean.builder import FALSE, TRUE, Builder, Literals
from qcpmodel.model.patterns import Letter, Pattern, Product, Word, parts_of

Value = Letter | int | Literals


def add_equation(builder: Builder, square: Literals, pattern: Pattern) -> None:
    """Pre: the pattern is an equation, and the rows and columns are in the order of the symbols."""
    [(left, _, right)] = pattern.tests
    simpler, other = sorted((left, right), key=lambda side: len(list(parts_of(side))))
    lowering = _Lowering(builder, square, pattern)
    if pattern.is_required:
        builder.add_clause_family(*(-lowering.literals(lowering.value(side)) for side in (left, right)))
    elif isinstance(other, Product):
        lowering.require(other, lowering.value(simpler))
    elif other != simpler and len(square) > 1:
        builder.contradict()


class _Lowering:
    """Arrays here have one axis for each letter, and three more for the row, column and symbol of a product.

    A value is a letter, an element, or an array of literals whose last axis is the value. Any two of a
    product's row, column and symbol decide the third, so all its clauses hold in every direction.
    The letters of a negation have no axis: they are unknowns, which must show the difference.
    """

    def __init__(self, builder: Builder, square: Literals, pattern: Pattern) -> None:
        self.builder, self.square, self.witnesses = builder, square, dict[Word, Value]()
        self.letters = () if pattern.is_required else pattern.letters
        self.axes = np.indices([len(square)] * (len(self.letters) + 3), sparse=True)
        for letter in pattern.letters if pattern.is_required else ():
            self.witnesses[letter] = choices = builder.new_variables([1, 1, len(square)])
            builder.exactly_one.append(Lists.of_rows(choices[0]))

    def value(self, word: Word) -> Value:
        if not isinstance(word, Product):
            return self.witnesses.get(word, word)
        if not any(isinstance(part, Product) or part in self.witnesses for part in word):
            return self._entry(*word.triple(None))
        shape = [len(self.square) if letter in parts_of(word) else 1 for letter in self.letters]
        result = self.builder.new_variables([*shape, 1, 1, len(self.square)])
        if not self.witnesses:
            self.builder.describe(result, "".join("s" if size > 1 else "-" for size in result.shape))
        self._relate(word, result)
        return result

    def literals(self, value: Value) -> Literals:
        return np.where(self.axes[-1] == value, TRUE, FALSE) if isinstance(value, int) else np.asarray(value)

    def require(self, product: Product, result: Value) -> None:
        # Dividing by a letter moves one product to the other side, and saves its auxiliary variables.
        triple = product.triple(result)
        inner = [part for part in triple if isinstance(part, Product)]
        if len(inner) == 1 and not isinstance(result, np.ndarray):
            self.require(inner[0], self._entry(*(None if part is inner[0] else part for part in triple)))
        else:
            self._relate(product, result)

    def _entry(self, *triple: Any) -> Literals:
        """The square's own literals, with the coordinate given as None for the value."""
        return self._gather([self.axes[-1] if part is None else self._index(part) for part in triple])

    def _relate(self, product: Product, result: Value) -> None:
        index, literals = [], []
        for axis, part in zip((-3, -2, -1), product.triple(None), strict=True):
            if isinstance(value := result if part is None else self.value(part), np.ndarray):
                index.append(self.axes[axis])
                literals.append(value.swapaxes(-1, axis))
            else:
                index.append(self._index(value))
        self.builder.add_mutual_implications(self._gather(index), *literals)

    def _index(self, value: Letter | int) -> Any:
        is_letter = isinstance(value, Letter)
        return self.axes[self.letters.index(value)] if is_letter else np.full([1] * len(self.axes), value)

    def _gather(self, index: list[Any]) -> Literals:
        self.builder.reserve(math.prod(np.broadcast_shapes(*(axis.shape for axis in index))))
        literals: Literals = self.square[tuple(index)]
        return literals
