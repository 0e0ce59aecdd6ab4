"""Finds interchangeable symbols, rows or columns. One choice among them stands for all."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.boolean.boolean_model import BooleanModel, filled_triples
from qcpmodel.encode.permitted import permitted
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Mask
from qcpmodel.model.quotas import Quotas
from qcpmodel.model.rule import Symmetry, common_symmetry

AXES = {Symmetry.SYMBOLS: 3, Symmetry.ROWS: 1, Symmetry.COLUMNS: 2}


def free_to_permute(instance: Instance) -> Symmetry:
    """The triples say all that a cell-level rule does, and distinct cells stay so under other symbols."""
    symmetry = common_symmetry(rule for rule in instance.rules if not (rule.cell_level or rule.allows_holes))
    if instance.further and instance.has_table:
        # The triples do not show the quotas of such a model.
        return Symmetry.NONE
    if any(rule.areas for rule in instance.rules):
        symmetry &= Symmetry.SYMBOLS
    return symmetry & ~Symmetry.MATE_SYMBOLS if instance.binds_layers else symmetry | Symmetry.MATE_SYMBOLS


def line_groups(instance: Instance) -> NDArray[np.int32]:
    """For each row, each column and each symbol: the first that it can be swapped with."""
    mask, symmetry = permitted(instance)[np.newaxis], free_to_permute(instance)
    groups = np.tile(np.arange(instance.side, dtype=np.int32), (3, 1))
    for axis, _, members in _classes(mask, symmetry, instance.quotas if instance.is_table else None):
        groups[axis - 1, members] = members[0]
    return groups


def element_groups(instance: Instance) -> NDArray[np.int32]:
    """The same for elements, which are swapped as rows, columns and symbols at once. Pre: it is a square."""
    groups = np.arange(instance.order, dtype=np.int32)
    lines = Symmetry.ROWS | Symmetry.COLUMNS | Symmetry.SYMBOLS
    named = set[int]()
    for rule in instance.rules:
        if rule.cell_level or Symmetry.ELEMENTS in rule.symmetry or lines in rule.symmetry:
            continue
        if not rule.patterns or any("<" in test[1] for pattern in rule.patterns for test in pattern.tests):
            return groups
        named.update(*(pattern.constants for pattern in rule.patterns))
    mask, firsts = permitted(instance), defaultdict[object, list[int]](list)
    sizes = zip(*(mask.sum(axis=others).tolist() for others in ((1, 2), (0, 2), (0, 1))), strict=True)
    for element, size in enumerate(sizes):
        checkpoint()
        if element in named:
            continue
        groups[element] = next((each for each in firsts[size] if _can_swap(mask, each, element)), element)
        if groups[element] == element:
            firsts[size].append(element)
    return groups


def _can_swap(mask: Mask, one: int, other: int) -> bool:
    swapped = np.arange(len(mask))
    swapped[one], swapped[other] = other, one
    planes = (mask, mask.swapaxes(0, 1), mask.swapaxes(0, 2))
    return all(
        each[one].take(swapped, 0).take(swapped, 1).tobytes() == each[other].tobytes() for each in planes
    )


def interchangeable_triples(
    model: BooleanModel, alive: NDArray[np.bool_], symmetry: Symmetry
) -> NDArray[np.intp]:
    """Indices of two or more triples in one line that are in equally many completions; or none.

    It takes the line with the fewest other triples. Pre: what is forced has been placed.
    """
    mask = np.zeros((*model.fixed.shape, model.order), dtype=bool)
    mask[tuple(filled_triples(model.fixed).T)] = True
    living = np.flatnonzero(alive)
    triples = model.triples[living]
    mask[tuple(triples.T)] = True
    is_open = mask.sum(axis=3)[tuple(triples.T[:3])] > 1
    living, triples = living[is_open], triples[is_open]
    best, fewest = living[:0], max(mask.shape[1:])
    for axis, layer, members in _classes(mask, symmetry, model.quotas):
        places = np.delete(triples, axis, axis=1)
        first = places[(triples[:, axis] == members[0]) & (triples[:, 0] == layer)]
        others = np.moveaxis(mask, axis, 3)[tuple(first.T)].sum(axis=1) - len(members)
        if others.min(initial=fewest) < fewest:
            in_line = (places == first[others.argmin()]).all(axis=1)
            best, fewest = living[in_line & np.isin(triples[:, axis], members)], others.min()
        if not fewest:
            break
    return np.asarray(best)


def _classes(
    mask: NDArray[np.bool_], symmetry: Symmetry, quotas: Quotas | None
) -> Iterator[tuple[int, int, list[int]]]:
    """An axis, a layer, and the planes along that axis which are equal, also in their quotas."""
    bounds = np.stack(quotas, axis=-1) if quotas else np.zeros((sum(mask.shape[1:3]), mask.shape[3], 0))
    by_axis = {1: bounds, 2: bounds[mask.shape[1] :], 3: bounds.swapaxes(0, 1)}
    for kind, axis in AXES.items():
        for layer in range(len(mask)):
            if (Symmetry.MATE_SYMBOLS if layer and kind is Symmetry.SYMBOLS else kind) in symmetry:
                moved = mask[layer : layer + 1] if kind is Symmetry.SYMBOLS else mask
                equal = defaultdict(list)
                for index, plane in enumerate(np.moveaxis(moved, axis, 0)):
                    equal[plane.tobytes(), by_axis[axis][index].tobytes()].append(index)
                yield from ((axis, layer, members) for members in equal.values() if len(members) > 1)
