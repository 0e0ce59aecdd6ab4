"""Where a pattern occurs in a whole square, by trying all the values of its letters at once."""

import operator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcpmodel.model.patterns import Letter, Pattern, Word

RELATIONS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}


def matches(pattern: Pattern, square: NDArray[Any], values: Any = None) -> NDArray[np.bool_]:
    """The result has an axis for each letter, unless `values` has other arrays for them."""
    values = np.indices([len(square)] * len(pattern.letters), sparse=True) if values is None else values
    by_letter, tables = dict(zip(pattern.letters, values, strict=True)), {"*": square.astype(np.uint8)}

    def value(word: Word) -> Any:
        if isinstance(word, Letter | int):
            return by_letter[word] if isinstance(word, Letter) else word
        if word.operator not in tables:
            tables[word.operator] = np.argsort(square, axis=int(word.operator == "\\")).astype(np.uint8)
        return tables[word.operator][value(word.left), value(word.right)]

    found = np.ones(np.broadcast_shapes(*map(np.shape, values)), dtype=bool)
    for left, relation, right in pattern.tests:
        found &= RELATIONS[relation](value(left), value(right))
    return found
