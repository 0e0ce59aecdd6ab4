"""The model of local search. Its rules on few lines are cost functions, so it needs no auxiliaries."""

from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.encode.lower import WALK
from qcpmodel.kernel import Strength, Tree, new_tree
from qcpmodel.runtime.job import Job, once
from qcpmodel.solvers import tuning
from qcpmodel.solvers.root import presolved, remaining_model, root
from qcpmodel.solvers.walk.penalty_form import penalty_form
from qcpmodel.solvers.walk.sorted_rules import sorted_rules
from qcpmodel.solvers.walk.steering import Weights, relaxation_weights
from qcpmodel.terms.terms import Line


class WalkModel(NamedTuple):
    model: BooleanModel  # in penalty form
    weights: Weights


def walk_model_for(job: Job, attempt: int) -> Generator[float, None, WalkModel | None]:
    """None if there is no completion. Each attempt fills the pinned lines in another way."""
    if not sorted_rules(job).pinned_lines:
        return _unpinned(job)
    from qcpmodel.solvers.cdcl.learning import Learning, variables_where

    settings = replace(job.settings, seed=(job.seed + attempt) % 2**64)
    learning = Learning(replace(job, settings=settings, lane=0), model := _without_costs(job).model)
    is_read = _on_lines(model, sorted_rules(job).pinned_lines)
    learning.learner.leave_open(variables_where(~is_read))
    while (yield from learning.deciding()):
        is_out = is_read & (learning.learner.values()[: len(is_read)] < 0)
        tree = new_tree(plain_model(job), Strength.SYMBOL_VIEW, 0)
        tree.enter(model.triples[is_out])
        if not tree.failed:
            return _at_node(job, tree)
        learning.learner.add_clauses(Lists.of_rows(variables_where(is_out)[np.newaxis]))
        yield tuning.SECONDS_PER_TRIPLE * len(is_read)
    return None


def literals_to_lower(job: Job, with_costs: bool = False) -> float:
    """About those that its cost functions would have as clauses."""
    if not len(functions := sorted_rules(job).functions):
        return 0
    literals = functions.literals(len(plain_model(job).triples) / job.instance.givens.size)
    return float(literals[with_costs | (functions.weights == 0)].sum())


@once
def _unpinned(job: Job) -> WalkModel | None:
    if not len(sorted_rules(job).functions) and not sorted_rules(job).large_costs:
        return None if root(job).failed else _weighted(job, presolved(job))
    if literals_to_lower(job) > tuning.QUICKLY_LOWERED:
        tree = new_tree(plain_model(job), Strength.SYMBOL_VIEW, 0, job.stop)
    else:
        tree = root(_without_costs(job)).tree
    return None if tree.failed else _at_node(job, tree)


def _at_node(job: Job, tree: Tree) -> WalkModel:
    checkpoint()
    return _weighted(
        job, replace(remaining_model(plain_model(job), tree), functions=sorted_rules(job).functions)
    )


def _weighted(job: Job, model: BooleanModel) -> WalkModel:
    model = penalty_form(model)
    checkpoint()
    return WalkModel(model, relaxation_weights(model, job.stop))


def plain_model(job: Job) -> BooleanModel:
    return job.lowered(WALK, job.breaks_symmetry, sorted_rules(job).plain)


def _without_costs(job: Job) -> Job:
    return job.part(best=None) if job.best else job


def _on_lines(model: BooleanModel, lines: set[Line]) -> NDArray[np.bool_]:
    """Which of the triples lie on them."""
    is_read = np.zeros((*model.fixed.shape, model.order), dtype=bool)
    for line in lines:
        is_read[tuple(slice(None) if each is None else each for each in line)] = True
    return np.asarray(is_read[tuple(model.triples.T)])
