"""A model as an exact cover, if it has groups and short clauses only."""

from typing import NamedTuple

import numpy as np

from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel

LONGEST_LINE = 256


class ExactCover(NamedTuple):
    """Each line takes exactly one variable. The model's triples come first, and decide the others."""

    lines: Lists
    variables: int


def exact_cover(model: BooleanModel) -> ExactCover | None:
    """Its first lines are those of the holes."""
    if model.is_plain:
        return ExactCover(model.all_exactly_one(), model.variables)
    if model.is_table or model.auxiliaries or len(model.knapsacks) or (model.clauses.sizes > 2).any():
        return None
    clauses = model.clauses.simplified()
    pairs = clauses.keeping_lists(clauses.sizes == 2)
    at_most_one = Lists.joined([model.all_at_most_one(), Lists(pairs.starts, -pairs.items)])
    at_most_one = at_most_one.keeping_lists(at_most_one.sizes > 1)
    # A slack variable takes the line that none of the others does.
    slacks = model.variables + 1 + np.arange(len(at_most_one))
    filled = np.insert(at_most_one.items, at_most_one.starts[1:], slacks)
    with_slacks = Lists.from_sizes(at_most_one.sizes + 1, filled)
    units, either = clauses.keeping_lists(clauses.sizes < 2), Lists.of_rows(model.equivalences * [1, -1])
    signed = Lists.joined([model.all_exactly_one(), units, either, with_slacks])
    cover = _without_negations(signed, model.variables + len(slacks))
    return cover if cover.lines.sizes.max(initial=0) <= LONGEST_LINE else None


def _without_negations(signed: Lists, variables: int) -> ExactCover:
    """A negation becomes a variable of its own, which shares a line with the one that it negates."""
    items = signed.items.copy()
    negated, ranks = np.unique(-items[items < 0], return_inverse=True)
    items[items < 0] = variables + 1 + ranks
    complements = np.column_stack([negated, variables + 1 + np.arange(len(negated))])
    lines = Lists.joined([Lists(signed.starts, items), Lists.of_rows(complements)])
    return ExactCover(lines, variables + len(negated))
