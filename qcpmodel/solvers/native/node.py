"""The problem that is left at a node of the search tree."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.kernel import Tree
from qcpmodel.model.legend import Square
from qcpmodel.model.lists import Lists


def remaining_model(model: BooleanModel, tree: Tree) -> BooleanModel:
    """The model without what the node has decided. Pre: the node has not failed.

    Auxiliaries all count as open, so with them this is only a relaxation.
    """
    fixed = tree.symbols().reshape(model.fixed.shape)
    if model.has_only_lines:
        return BooleanModel(fixed, tree.open_triples())

    alive = np.zeros((*fixed.shape, model.order), dtype=bool)
    alive[tuple(tree.open_triples().T)] = True
    return restricted(model, alive[tuple(model.triples.T)], fixed)


def restricted(model: BooleanModel, stays: NDArray[np.bool_], fixed: Square) -> BooleanModel:
    """With only these triples open. Others are true if `fixed` holds them. Pre: twins stay alike."""
    auxiliaries = np.ones(model.auxiliaries, dtype=bool)
    # Indexed by variable, from 1.
    is_open = np.concatenate([[False], stays, auxiliaries])
    is_true = np.concatenate([[False], model.held_by(fixed), ~auxiliaries])
    numbers = (np.cumsum(is_open) * is_open).astype(np.int32)

    def simplified(lists: Lists) -> Lists:
        variables = np.abs(lists.items)
        satisfied = ~is_open[variables] & (is_true[variables] == (lists.items > 0))
        unsettled = np.bincount(lists.owners[satisfied], minlength=len(lists)) == 0
        kept = Lists.from_sizes(lists.sizes, np.sign(lists.items) * numbers[variables])
        return kept.keeping_items(is_open[variables]).keeping_lists(unsettled)

    return replace(
        model,
        fixed=fixed,
        triples=model.triples[stays],
        exactly_one=simplified(model.exactly_one),
        at_most_one=simplified(model.at_most_one),
        clauses=simplified(model.clauses),
        knapsacks=model.knapsacks.renumbered(numbers, is_true),
        tables=(),
        twins=numbers[model.twins[is_open[model.twins[:, 0]]]],
    )
