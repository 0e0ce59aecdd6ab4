"""Which triples the givens and the cell-level constraints leave. No search is involved."""

import numpy as np

from qcpmodel.boolean.boolean_model import filled_triples
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Mask
from qcpmodel.model.quotas import counts_in


def permitted_by_rules(instance: Instance) -> Mask:
    mask = np.ones((*instance.shape, instance.order), dtype=bool)
    for rule in instance.rules:
        rule.restrict(mask)
    return mask


def stated_choices(instance: Instance) -> Mask:
    """What each cell is told to hold, without any inference."""
    givens = instance.givens[..., np.newaxis]
    mask: Mask = permitted_by_rules(instance) & ((givens == HOLE) | (givens == np.arange(instance.order)))
    return mask


def permitted(instance: Instance) -> Mask:
    """A given's cell keeps its own symbol, unless a cell-level constraint forbids it."""
    _, row, column, symbol = filled_triples(instance.givens[np.newaxis]).T
    mask = permitted_by_rules(instance)
    given_is_permitted = mask[row, column, symbol]
    has_room, height = counts_in(instance.givens, instance.order) < instance.quotas.high, len(mask)
    mask &= has_room[:height, np.newaxis]
    mask &= has_room[height:]
    mask[row, column] = False
    for rule in instance.rules:
        for places in rule.areas.values():
            rows, columns = np.array(places, dtype=np.intp).reshape(-1, 2).T
            taken = instance.givens[rows, columns]
            mask[rows[:, np.newaxis], columns[:, np.newaxis], taken[taken != HOLE]] = False
    mask[row, column, symbol] = given_is_permitted
    return mask
