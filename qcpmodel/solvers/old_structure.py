"""The part of `auto` that knows designs."""

from collections.abc import Callable
from contextlib import closing

from qcpmodel.constraints.mates import GivenMate
from qcpmodel.runtime.answer import Answer
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.algebraic.fitting import by_formula, by_formula_for_given_mate, by_symmetry
from qcpmodel.solvers.algebraic.transversals import Mating
from qcpmodel.runtime.portfolio import Searcher, finish, in_turn, race, sharing, within

# Below this order one thread has ended before a second could help.
RACING_ORDER = 12
# Up to this order nearly any square that has a mate shows it within a second.
QUICKLY_MATED = 12
# Seconds. Above that order general search is slow even to set up, so symmetries get a head start.
BEFORE_TRANSVERSALS, HEAD_START = 0.02, 1.5


def solve_by_structure(job: Job, search: Callable[[Job, Searcher | None], Answer]) -> Answer:
    """Formulas first, then transversals where they settle it, and else `search` beside the other ways."""
    instance, mating = job.instance, Mating.of(job)
    given = next((rule for rule in instance.rules if isinstance(rule, GivenMate)), None)
    if instance.is_design:
        formulas = by_formula(job, instance)
    else:
        formulas = by_formula_for_given_mate(job, given) if given else in_turn()
    if mating and not (instance.mates and instance.holes):
        lanes = job.settings.thread_count if instance.order >= RACING_ORDER else 1
        answer = finish(job, within(BEFORE_TRANSVERSALS, formulas))
        return answer if answer.decided else race(job, [mating.searching(lane) for lane in range(lanes)])
    if (answer := finish(job, formulas)).decided:
        return answer
    if not instance.is_design:
        return search(job, None)
    members = [(1.0, by_symmetry(job))]
    if mating and instance.order <= QUICKLY_MATED:
        members.append((1, mating.searching(0)))
    helper = sharing(*members)
    with closing(helper):
        answer = finish(job, within(HEAD_START * (instance.order > QUICKLY_MATED), helper))
        return answer if answer.decided or job.stop.requested else search(job, helper)
