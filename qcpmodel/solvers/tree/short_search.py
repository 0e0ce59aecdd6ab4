"""A short depth-first search for small squares. Those with the same rules share all that it builds."""

import threading
from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from qcpmodel.encode.exact_cover import exact_cover
from qcpmodel.encode.lower import lower
from qcpmodel.kernel import Backtracker
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Square
from qcpmodel.runtime.job import GOAL_REACHED, UNDECIDED, Answer, Job, completed, refuted
from qcpmodel.runtime.verified import verified
from qcpmodel.solvers import tuning


class Report(NamedTuple):
    square: Square  # the last that it found
    found: int
    backtracks: int
    is_all: bool


_own = threading.local()
# Those that decide, with the number of completions and the seed that were asked for.
searched_ahead = WeakKeyDictionary[Instance, tuple[tuple[int, int], Report]]()


def short_search(job: Job) -> Answer:
    wanted = job.listing.wanted if job.listing else 1
    asked, report = searched_ahead.pop(job.instance, (None, None))
    if not report or asked != (wanted, job.seed):
        [report] = backtrack([job.instance], wanted, job.seed)
    square, found, backtracks, is_all = report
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


def backtrack(instances: list[Instance], wanted: int, seed: int) -> list[Report]:
    """Pre: only their givens differ."""
    kept: dict[Hashable, Backtracker] = vars(_own).setdefault("kept", {})
    if not (backtracker := kept.get(setup := setup_of(first := instances[0]))):
        if len(kept) == tuning.SHORT_SETUPS:
            kept.clear()
        model = lower(replace(first, givens=np.full_like(first.givens, HOLE)))
        cover = exact_cover(model)
        assert cover, "restricted and distinct cells keep an exact cover"
        backtracker = kept[setup] = Backtracker(*cover, model)
    givens, most = np.array([each.givens for each in instances]), min(wanted, tuning.FEW_COMPLETIONS)
    squares, reports = backtracker.search(givens, most, tuning.SHORT_BACKTRACKS, seed)
    return [Report(square, *report) for square, report in zip(squares, reports, strict=True)]


def setup_of(instance: Instance) -> Hashable:
    """All but its givens."""
    return instance.symbols, instance.rows, instance.columns, *(rule.constraint for rule in instance.rules)
