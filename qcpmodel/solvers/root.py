"""The problem that is left at a node of the search tree."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.kernel import Strength, Tree, new_tree
from qcpmodel.model.labels import Square
from qcpmodel.model.lists import Lists

# Near the leaves nearly every branch is a completion, and filtering costs more than it saves.
FEWEST_HOLES_TO_FILTER = 50


def enumerating_tree(model: BooleanModel, seed: int) -> Tree:
    tree = new_tree(model, Strength.ALLDIFFERENT, seed)
    tree.filter_only_above(FEWEST_HOLES_TO_FILTER)
    return tree


def propagated(model: BooleanModel) -> BooleanModel | None:
    """It has the same completions. None if the root fails."""
    tree = new_tree(model, Strength.SYMBOL_VIEW, 0)
    return None if tree.failed else model if model.auxiliaries else remaining_model(model, tree)


def remaining_model(model: BooleanModel, tree: Tree) -> BooleanModel:
    """The model without what the node has decided. Pre: the node has not failed.

    Auxiliaries all count as open, so with them this is only a relaxation.
    """
    fixed = tree.symbols().reshape(model.fixed.shape)
    if model.has_only_lines:
        return BooleanModel(fixed, tree.open_triples())
    return restricted(model, living(model, tree), fixed)


def living(model: BooleanModel, tree: Tree) -> NDArray[np.bool_]:
    """Which of the triples are open at the node."""
    alive = np.zeros((*model.fixed.shape, model.order), dtype=bool)
    alive[tuple(tree.open_triples().T)] = True
    return np.asarray(alive[tuple(model.triples.T)])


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
