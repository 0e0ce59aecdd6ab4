"""The one driver of the kernel's clause learning, and the engines that find or list completions with it."""

from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.boolean.knapsacks import Knapsacks
from qcpmodel.kernel import Learner, Outcome
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import Job, Searcher, completed, refuted
from qcpmodel.solvers import tuning
from qcpmodel.solvers.blocking import blocking

NAME = "cdcl"


def variables_where(mask: NDArray[np.bool_]) -> NDArray[np.int32]:
    return (np.flatnonzero(mask) + 1).astype(np.int32)


class Learning:
    def __init__(self, job: Job, model: BooleanModel, spare: int = 0) -> None:
        """The `spare` variables follow the model's."""
        self.job, self.model, self.learner = job, model, Learner(model.variables + spare, job.seed)
        exactly_one = model.all_exactly_one()
        self.learner.add_at_most_one(exactly_one)
        self.learner.add_at_most_one(model.all_at_most_one())
        self.learner.add_clauses(exactly_one)
        self.learner.add_clauses(model.all_clauses())
        if len(model.knapsacks):
            self.learner.add_knapsacks(model.knapsacks, model.triples, 0)
        self.learner.add_cardinalities(model.cardinalities)
        if model.sums:
            from qcpmodel.solvers.cdcl.diagrams import add_sums

            add_sums(self.learner, model)
        self.place_of_budget = self.learner.propagators

    @property
    def conflicts(self) -> int:
        return self.learner.conflicts

    @property
    def true_variables(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.learner.values() > 0) + 1

    def held(self, squares: Square) -> NDArray[np.int32]:
        """Returns the variables of their triples."""
        return variables_where(self.model.held_by(squares))

    def bar(self, squares: Square) -> None:
        self.learner.add_clauses(Lists.of_rows(-self.held(squares)[np.newaxis]))

    def set_budget(self, budget: Knapsacks) -> None:
        """Pre: no completion meets it that did not meet the one before."""
        self.learner.add_knapsacks(budget, self.model.triples, self.place_of_budget)

    def deciding(self, slice_work: int = tuning.LEARNING_SLICE) -> Generator[float, None, bool]:
        """Whether the clauses and the assumptions can be met."""
        learner = self.learner
        while True:
            conflicts, work = learner.conflicts, learner.work
            outcome = learner.search(slice_work, self.job.stop)
            self.job.stats["conflicts"] += learner.conflicts - conflicts
            if outcome is not Outcome.PAUSED:
                return outcome is Outcome.SOLVED
            yield (learner.work - work) * tuning.SECONDS_PER_WORK

    def solving(self, slice_work: int = tuning.LEARNING_SLICE) -> Searcher:
        if not (yield from self.deciding(slice_work)):
            return refuted(NAME)
        return completed(self.model.squares(self.true_variables), NAME)


def cdcl(job: Job) -> Searcher:
    return Learning(job, job.model_with_whole_sums).solving()


def cdcl_listing(job: Job) -> Searcher:
    assert job.listing
    learning = Learning(job, job.model_with_whole_sums)
    for squares in list(job.listing.known.values())[:1]:
        # A few completions usually lie close together.
        learning.learner.prefer(learning.held(squares))
    return blocking(job, learning)
