"""The problem that is left at a node of the search tree."""

from dataclasses import replace

import numpy as np

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.kernel import Tree
from qcpmodel.model.legend import HOLE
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
    still_open = alive[tuple(model.triples.T)]
    cell_symbols = fixed[tuple(model.triples[:, :3].T)]
    auxiliaries = np.ones(model.auxiliaries, dtype=bool)
    # Indexed by variable, from 1.
    is_open = np.concatenate([[False], still_open, auxiliaries])
    is_true = np.concatenate(
        [[False], (cell_symbols != HOLE) & (cell_symbols == model.triples[:, 3]), ~auxiliaries]
    )
    renumbered = np.cumsum(is_open)

    def simplified(lists: Lists) -> Lists:
        variables = np.abs(lists.items)
        satisfied = ~is_open[variables] & (is_true[variables] == (lists.items > 0))
        unsettled = np.bincount(lists.owners[satisfied], minlength=len(lists)) == 0
        kept = Lists.from_sizes(lists.sizes, np.sign(lists.items) * renumbered[variables])
        return kept.keeping_items(is_open[variables]).keeping_lists(unsettled)

    return replace(
        model,
        fixed=fixed,
        triples=model.triples[still_open],
        exactly_one=simplified(model.exactly_one),
        at_most_one=simplified(model.at_most_one),
        clauses=simplified(model.clauses),
    )
