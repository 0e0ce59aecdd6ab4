"""Costs as a network of terms, which the kernel evaluates on whole squares. It takes what fits no table."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.lists import Lists
from qcpmodel.boolean.cost_functions import line_number
from qcpmodel.terms.terms import Addend, Line, Term

# In the kernel's order.
OPERATIONS = [
    "constant",
    "line",
    "sum",
    "*",
    "//",
    "%",
    "abs",
    "min",
    "max",
    "lookup",
    "pick",
    "within",
    "different",
]
WIDEST_RANGE = 2**20  # of the values that `different` counts


class Network(NamedTuple):
    """The numbers of each operation:

    constant    its value                           pick        the index of the first option
    line        its number, and its length          within      the bounds of the one part
    sum         the constant, and the factors       different   the bounds of the values that count
    lookup      the value for other keys, the keys in order, and their values
    """

    operations: NDArray[np.int32]
    parts: Lists
    number_starts: NDArray[np.int64]
    numbers: NDArray[np.int64]
    weights: NDArray[np.float64]  # what each unit of a term's value costs


class Unfit(Exception):
    """It reads a mate, or has too many values."""


def network_of(addends: Iterable[Addend], order: int) -> tuple[Network, list[Addend]]:
    """And the addends that it has no place for."""
    maker, weights, unfit = _Maker(order), Counter[int](), []
    for factor, term in addends:
        try:
            weights[maker.index_of(term)] += factor
        except Unfit:
            unfit.append((factor, term))
    network = Network(
        np.array(maker.operations, dtype=np.int32),
        Lists.of(maker.parts),
        np.cumsum([0, *map(len, maker.numbers)], dtype=np.int64),
        np.fromiter(chain.from_iterable(maker.numbers), dtype=np.int64),
        np.array([weights[index] for index in range(len(maker.parts))], dtype=np.float64),
    )
    return network, unfit


class _Maker:
    def __init__(self, order: int) -> None:
        self.order, self.indices = order, dict[Term | Line, int]()
        self.operations, self.parts, self.numbers = list[int](), list[Sequence[int]](), list[Sequence[int]]()

    def index_of(self, term: Term) -> int:
        # Each statement has terms of its own for the lines, and the kernel needs one.
        if (key := term.data if term.op == "line" else term) not in self.indices:
            checkpoint()
            self.indices[key] = self._made(term, list(map(self.index_of, term.parts)))
        return self.indices[key]

    def _add(self, operation: str, parts: Sequence[int], *numbers: int) -> int:
        self.operations.append(OPERATIONS.index(operation))
        self.parts.append(parts)
        self.numbers.append(numbers)
        return len(self.parts) - 1

    def _made(self, term: Term, parts: list[int]) -> int:
        match term.op:
            case "line" if term.data[0]:
                raise Unfit
            case "line":
                return self._add("line", [], line_number(term.data, self.order), term.high)
            case "constant" | "pick":
                return self._add(term.op, parts, (term.parts[0] if parts else term).low)
            case "sum":
                return self._add("sum", parts, term.data[0], *term.data[1])
            case "not":
                return self._add("sum", parts, 1, -1)
            case "all" | "any":
                least = len(parts) if term.op == "all" else 1
                return self._add("within", [self._count(parts)], least, len(parts))
            case "lookup":
                return self._add("lookup", parts, term.data[1][0], *chain(*term.data))
            case "in" if isinstance(term.data, range):
                return self._add("within", parts, term.data.start, term.data.stop - 1)
            case "in":
                return self._among(parts[0], term.data)
            case "table":
                return self._in_table(term, parts)
            case "distinct" | "different":
                return self._different(term, parts)
        return self._add(term.op, parts)

    def _count(self, conditions: list[int]) -> int:
        return self._add("sum", conditions, 0, *[1] * len(conditions))

    def _among(self, part: int, values: Iterable[int]) -> int:
        keys = sorted(values)
        return self._add("lookup", [part], 0, *keys, *[1] * len(keys))

    def _in_table(self, term: Term, parts: list[int]) -> int:
        """A tuple is the digits of one number."""
        base = 1 + 2 * max(max(-part.low, part.high) for part in term.parts)
        factors = [base**place for place in range(len(parts))]
        if base * factors[-1] >= 2**62:
            raise Unfit
        possible = (each for each in term.data if 2 * max(map(abs, each)) < base)
        codes = {
            sum(factor * digit for factor, digit in zip(factors, each, strict=True)) for each in possible
        }
        return self._among(self._add("sum", parts, 0, *factors), codes)

    def _different(self, term: Term, parts: list[int]) -> int:
        low = min(part.low for part in term.parts) if term.data is None else term.data + 1
        high = max(low, *(part.high for part in term.parts))
        if high - low > WIDEST_RANGE:
            raise Unfit
        different = self._add("different", parts, low, high)
        if term.op == "different":
            return different
        counted = self._count([self._add("within", [part], low, high) for part in parts])
        return self._add("within", [self._add("sum", [counted, different], 0, 1, -1)], 0, 0)
