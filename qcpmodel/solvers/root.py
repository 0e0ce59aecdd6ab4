"""The root of the search tree, and the problem that propagation leaves there or at any node."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.encode.exact_cover import ExactCover, exact_cover
from qcpmodel.kernel import Outcome, Strength, Tree, new_tree
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import UNDECIDED, Answer, Job, completed, once, refuted
from qcpmodel.solvers import tuning


class Root:
    def __init__(self, job: Job) -> None:
        self.model, self.seed, self.stop = job.model, job.settings.seed, job.stop
        self.failed = self.tree.failed
        self.holes = 0 if self.failed else self.tree.holes

    @cached_property
    def tree(self) -> Tree:
        return new_tree(self.model, Strength.SYMBOL_VIEW, self.seed, self.stop)


root = once(Root)


@once
def presolved(job: Job) -> BooleanModel:
    """It has the same completions as the job's model."""
    if job.is_baseline:
        return job.model
    node = root(job)
    checkpoint()
    model = job.model if node.failed or job.model.auxiliaries else remaining_model(job.model, node.tree)
    # A large tree takes as much memory as a walk.
    del node.tree
    return model


@once
def cover(job: Job) -> ExactCover | None:
    return exact_cover(presolved(job))


def probe(job: Job) -> Answer:
    """If undecided, it leaves the tree at its root."""
    tree = root(job).tree
    outcome = tree.search(tuning.PROBE_BACKTRACKS, job.stop)
    job.stats["backtracks"] += tree.backtracks
    answer = completed(tree.symbols(), "csp") if outcome is Outcome.SOLVED else UNDECIDED
    tree.restart()
    return refuted("csp") if tree.failed or outcome is Outcome.EXHAUSTED else answer


def enumerating_tree(model: BooleanModel, seed: int) -> Tree:
    tree = new_tree(model, Strength.ALLDIFFERENT, seed)
    tree.filter_only_above(tuning.FILTER_HOLES)
    return tree


def remaining_model(model: BooleanModel, tree: Tree) -> BooleanModel:
    """The model without what the node has decided. Pre: the node has not failed.

    Auxiliaries all count as open, so with them this is only a relaxation.
    """
    fixed = tree.symbols().reshape(model.fixed.shape)
    if model.has_only_lines:
        return BooleanModel(fixed, tree.open_triples(), model.quotas)
    return restricted(model, living(model, tree), fixed)


def living(model: BooleanModel, tree: Tree) -> NDArray[np.bool_]:
    """Which of the triples are open at the node."""
    alive = np.zeros((*model.fixed.shape, model.order), dtype=bool)
    alive[tuple(tree.open_triples().T)] = True
    return np.asarray(alive[tuple(model.triples.T)])


def restricted(model: BooleanModel, stays: NDArray[np.bool_], fixed: Square) -> BooleanModel:
    """Only these triples stay open; others are true if `fixed` holds them. Pre: no equivalence is split."""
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
        penalties=(numbers[model.penalties[0]], model.penalties[1]),
        tables=(),
        sums=tuple(each for each in model.sums if not each.others),
        equivalences=numbers[model.equivalences[is_open[model.equivalences[:, 0]]]],
    )
