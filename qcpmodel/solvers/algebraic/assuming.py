"""Searches under one assumed symmetry after another, each for a few conflicts at a time."""

from collections import deque
from collections.abc import Callable

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher, completed
from qcpmodel.solvers import tuning
from qcpmodel.solvers.algebraic.quotient import Quotients
from qcpmodel.solvers.algebraic.symmetries import GroupAction
from qcpmodel.solvers.cdcl.learning import Learning


def under_symmetries(
    job: Job, model: BooleanModel, actions: list[GroupAction], fit: Callable[[Square], Searcher]
) -> Searcher:
    """`fit` tries to make a completion of the job's problem from one of the model."""
    quotients, waiting = Quotients(model), deque(actions)

    def attempt(action: GroupAction) -> Searcher:
        if not (quotient := quotients.under(action)):
            return UNDECIDED
        learning = Learning(job, quotient.model)
        if not (yield from learning.deciding(tuning.steps_in_a_slice(tuning.SECONDS_PER_WORK))):
            return UNDECIDED
        return completed(quotient.squares(learning.true_variables), how=f"assumed the symmetry {action}")

    turns: dict[Searcher, int] = {}
    while waiting or turns:
        is_full = len(turns) == tuning.QUOTIENTS_OPEN
        if waiting and is_full and next(iter(turns.values())) * tuning.SLICE >= tuning.LEAD:
            del turns[next(iter(turns))]
        if waiting and len(turns) < tuning.QUOTIENTS_OPEN:
            turns[attempt(waiting.popleft())] = 0
            yield tuning.SECONDS_PER_LITERAL * quotients.literals
        # A new one catches up with the others before the next is opened.
        for search in [each for each, count in turns.items() if count == min(turns.values())]:
            turns[search] += 1
            try:
                yield next(search)
            except StopIteration as end:
                del turns[search]
                if end.value.decided and (fitted := (yield from fit(end.value.squares))).squares is not None:
                    return completed(fitted.squares, "quotient", end.value.how)
    return UNDECIDED
