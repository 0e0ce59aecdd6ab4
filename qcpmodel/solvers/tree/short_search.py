"""A short depth-first search for small squares. Those with the same rules share all that it builds."""

import threading
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from qcpmodel.encode.exact_cover import exact_cover
from qcpmodel.encode.lower import lower
from qcpmodel.kernel import Backtracker
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Square
from qcpmodel.runtime.job import GOAL_REACHED, UNDECIDED, Answer, Job, completed, refuted
from qcpmodel.runtime.verified import verified
from qcpmodel.solvers import tuning

MOST_SETUPS = 8  # whose tables a thread keeps
_own = threading.local()


def short_search(job: Job) -> Answer:
    wanted = job.listing.wanted if job.listing else 1
    square, found, backtracks, is_all = backtrack(job.instance, wanted, job.seed)
    if found < wanted and not is_all:
        return UNDECIDED
    job.stats["backtracks"] = backtracks
    if not job.listing:
        return completed(square, "csp") if found else refuted("csp")
    if found:
        verified(job.instance, square, "csp")
    job.listing.at_least(found)
    if is_all:
        job.listing.conclude(found)
    return GOAL_REACHED


def backtrack(instance: Instance, wanted: int, seed: int) -> tuple[Square, int, int, bool]:
    """Returns the last completion, how many it found, its backtracks, and whether that was all."""
    kept: dict[Hashable, Backtracker] = vars(_own).setdefault("kept", {})
    setup = instance.symbols, instance.rows, instance.columns, *(rule.constraint for rule in instance.rules)
    if not (backtracker := kept.get(setup)):
        if len(kept) == MOST_SETUPS:
            kept.clear()
        model = lower(replace(instance, givens=np.full_like(instance.givens, HOLE)))
        cover = exact_cover(model)
        assert cover, "restricted and distinct cells keep an exact cover"
        backtracker = kept[setup] = Backtracker(*cover, model)
    givens, most = np.ascontiguousarray(instance.givens), min(wanted, tuning.FEW_COMPLETIONS)
    return backtracker.search(givens, most, tuning.SHORT_BACKTRACKS, seed)
