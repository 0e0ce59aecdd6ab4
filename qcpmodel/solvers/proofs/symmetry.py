"""Justifies `break_symmetry` by steps of substitution redundancy.

Each step denies one triple. Its witness swaps two points, which turns any completion with that triple into
one without it, and keeps the steps before.
"""

from collections.abc import Iterator
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.lists import Lists
from qcpmodel.boolean.builder import FALSE, TRUE
from qcpmodel.encode.lower import literals_of
from qcpmodel.encode.symmetry import broken_symmetry
from qcpmodel.kernel import dimacs_clauses
from qcpmodel.model.instance import Instance
from qcpmodel.model.rule import Symmetry
from qcpmodel.solvers.proofs.formula import Formula

Permutation = NDArray[np.intp]  # of the variables, with 0 in front
Colours = NDArray[np.uint64]


class Swap(NamedTuple):
    denied: tuple[int, int, int, int]  # the layer, row, column and symbol
    axes: str  # that it moves, of "rcs"; the symbols are those of that layer
    low: int
    high: int


def symmetry_lemmas(formula: Formula, known: list[int]) -> Iterator[bytes]:
    """Yields the steps, and adds what they prove to `known`. It ends at one that the formula lacks."""
    literals, clauses = literals_of(formula.exported.model), Lists.joined(formula.blocks())

    @cache
    def generators(layer: int, axes: str) -> list[Permutation | None]:
        points = np.arange(formula.instance.order)
        moves = np.r_[1, 0, points[2:]], np.roll(points, -1)
        return [_automorphism(clauses, literals, _moved(literals, layer, axes, each)) for each in moves]

    for swap in _swaps(formula.instance):
        checkpoint()
        if (denied := int(literals[swap.denied])) == FALSE:
            continue
        first_swap, cycle = generators(swap.denied[0], swap.axes)
        if first_swap is None or cycle is None:
            return
        images = _transposition(first_swap, cycle, swap.low, swap.high)
        others = np.setdiff1d(np.flatnonzero(images != np.arange(len(images))), [denied, images[denied]])
        # The first literal stands again before the values that the witness sets, and before its pairs.
        pairs = np.column_stack([others, images[others]]).ravel()
        yield dimacs_clauses(Lists.of([[-denied, -denied, images[denied], -denied, *pairs.tolist()]]))
        known.append(-denied)


def _swaps(instance: Instance) -> Iterator[Swap]:
    symmetry, order, (height, width) = broken_symmetry(instance), instance.order, instance.shape
    pairs = list(combinations(range(order), 2))
    if Symmetry.COLUMNS in symmetry and width == order:
        yield from (Swap((0, low, 0, high), "s", low, high) for low, high in pairs if low < height)
        yield from (Swap((0, 0, high, low), "c", low, high) for low, high in pairs if low)
    elif Symmetry.SYMBOLS in symmetry:
        yield from (Swap((0, 0, low, high), "s", low, high) for low, high in pairs if low < width)
        if Symmetry.ROWS in symmetry and height == order:
            yield from (Swap((0, high, 0, low), "r", low, high) for low, high in pairs if low)
    elif symmetry is Symmetry.ELEMENTS:
        for row in reversed(range(order)):
            yield from (Swap((0, row, order - 1, low), "rcs", low, row - 1) for low in range(row - 1))
    for layer in range(1, len(instance.layers)):
        yield from (Swap((layer, 0, low, high), "s", low, high) for low, high in pairs if low < width)


def _moved(literals: NDArray[np.int32], layer: int, axes: str, points: Permutation) -> NDArray[np.int32]:
    moved = literals[:, points] if "r" in axes else literals.copy()
    moved = moved[:, :, points] if "c" in axes else moved
    if "s" in axes:
        moved[layer] = moved[layer][..., points]
    return moved


def _transposition(first_swap: Permutation, cycle: Permutation, low: int, high: int) -> Permutation:
    """Conjugates the swap of 0 and 1 with a permutation that takes those to `low` and `high`."""
    carrier = np.arange(len(cycle))
    for step in [first_swap[cycle]] * (high - low - 1) + [cycle] * low:
        carrier = step[carrier]
    images = np.empty_like(carrier)
    images[carrier] = carrier[first_swap]
    return images


def _automorphism(
    clauses: Lists, triples: NDArray[np.int32], images: NDArray[np.int32]
) -> Permutation | None:
    """Extends a permutation of the triples to the auxiliaries, if some extension keeps the clauses.

    Colour refinement tells the auxiliaries apart by the triples that they are tied to.
    """
    is_variable = abs(triples) != TRUE
    if (triples != images)[~is_variable].any():
        return None
    before = np.zeros(abs(clauses.items).max() + 1, dtype=np.uint64)
    after = before.copy()
    before[triples[is_variable]] = after[images[is_variable]] = triples[is_variable]
    fewer_classes, classes = 0, len(np.unique(before))
    while fewer_classes < classes < len(before):
        before, after = _refined(clauses, before), _refined(clauses, after)
        fewer_classes, classes = classes, len(np.unique(before))
    permutation = np.empty(len(before), dtype=np.intp)
    permutation[np.argsort(before, kind="stable")] = np.argsort(after, kind="stable")
    numberings = np.array([np.sort(permutation), permutation], dtype=np.uint64)
    stated, moved = (np.sort(_hashes(clauses, each)) for each in numberings)
    return permutation if np.array_equal(stated, moved) else None


def _refined(clauses: Lists, colours: Colours) -> Colours:
    checkpoint()
    refined = _mixed(colours)
    occurrences = np.repeat(_hashes(clauses, colours), clauses.sizes) + (clauses.items < 0)
    np.add.at(refined, abs(clauses.items), _mixed(occurrences))
    return refined


def _hashes(clauses: Lists, colours: Colours) -> Colours:
    of_literals = _mixed(2 * colours[abs(clauses.items)] + (clauses.items < 0))
    return np.add.reduceat(of_literals, clauses.starts[:-1])


def _mixed(numbers: Colours) -> Colours:
    """The hash function of SplitMix64."""
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
        numbers = (numbers ^ numbers >> np.uint64(shift)) * np.uint64(factor)
    return numbers
