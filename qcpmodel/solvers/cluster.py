"""One instance on a cluster: walks with different seeds, and subtrees to refute or to count."""

import math
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import closing
from dataclasses import replace
from itertools import count
from typing import Any

from qcpmodel.kernel import Stop
from qcpmodel.model.instance import Instance
from qcpmodel.model.result import Result
from qcpmodel.model.settings import Settings
from qcpmodel.model.status import Status
from qcpmodel.runtime.answer import UNDECIDED
from qcpmodel.runtime.job import Job
from qcpmodel.runtime import frontier
from qcpmodel.solvers.walk.balancing import MOST_TRIPLES, Balance
from qcpmodel.solvers.counting.model_counter import Census
from qcpmodel.solvers.tree.lookahead import Prober
from qcpmodel.solvers.root import propagated
from qcpmodel.solvers.registry import find_solver
from qcpmodel.tasks.solve import Progress, result_of, run_solver
from qcpmodel.runtime.workers import Workers

# Seconds. Calls grow with the time so far: short ones spread the work, and long ones spare the scheduler.
LOOKS, COUNTS, WALKS, GROWTH = (0.02, 1.0), (0.02, 3.0), (0.2, 600.0), 0.25
# One walk in so many is a whole run of `auto`, which has clause learning and the LP too.
WALKS_PER_AUTO = 8


def spread(workers: Workers, instance: Instance, settings: Settings) -> Result:
    """Where the search cannot be split, each worker's thread runs the solver with a seed of its own."""
    solver = find_solver(settings.solver)
    solver.refuse_unless_it_honours(instance)
    if instance.tariff:
        return workers.result_of(workers.submit(run_solver, instance, settings))
    return _Spreading(workers, Job(instance, replace(settings, solver=solver.name))).result()


def spread_census(workers: Workers, census: Census) -> None:
    def next_call() -> Future[frontier.Progress] | None:
        seconds = _length(time.monotonic() - census.started, *COUNTS)
        subtree = census.frontier.take(largest=True)
        return workers.submit(explore, census.tally(), subtree, seconds) if subtree else None

    for progress in workers.kept_busy(next_call, census.is_over):
        census.frontier.note(progress)


class _Spreading:
    def __init__(self, workers: Workers, job: Job) -> None:
        self.workers, self.job, self.started = workers, job, time.perf_counter()
        self.lanes: Iterator[int] = count()
        self.balance = _balance(job)

    def result(self) -> Result:
        limit, answer = self.job.settings.time_limit, UNDECIDED

        def is_late() -> bool:
            return self._seconds >= (math.inf if limit is None else limit)

        with closing(self.workers.kept_busy(self._next_call, is_late)) as outcomes:
            for outcome in outcomes:
                if isinstance(outcome, Result) and outcome.status is not Status.UNKNOWN:
                    return replace(outcome, seconds=self._seconds)
                if not self.balance:
                    # The solver gave up by itself, as at --max-restarts.
                    self.lanes = iter(())
                elif (
                    not isinstance(outcome, Result)
                    and (answer := self.balance.frontier.note(outcome)).decided
                ):
                    break
        return result_of(
            self.job, answer.status, answer.squares, answer.solver or self.job.settings.solver, self.started
        )

    @property
    def _seconds(self) -> float:
        return time.perf_counter() - self.started

    def _next_call(self) -> Future[Any] | None:
        balance, settings = self.balance, self.job.settings
        wants_look = balance and (settings.solver == "lookahead" or balance.should_look)
        if balance and wants_look and (subtree := balance.frontier.take(largest=True)):
            return self.workers.submit(
                explore, Prober(balance.model), subtree, _length(self._seconds, *LOOKS)
            )
        if settings.solver == "lookahead" and balance:
            return None
        if (lane := next(self.lanes, None)) is None:
            return None
        settings = replace(settings.after(self._seconds), seed=self.job.seed_of(lane), threads=1)
        if balance:
            balance.walked += (seconds := _length(self._seconds, *WALKS))
            settings = replace(
                settings, solver="walk" if lane % WALKS_PER_AUTO else "auto", time_limit=seconds
            )
        return self.workers.submit(run_solver, self.job.instance, settings)


def _length(so_far: float, least: float, most: float) -> float:
    return min(max(GROWTH * so_far, least), most)


def explore(
    explorer: frontier.Explorer, subtree: frontier.Subtree, seconds: float, progress: Progress
) -> frontier.Progress:
    """Dask runs a dead worker's calls again, and a subtree stays open until its call has returned."""
    progress({})
    return explorer.explore(subtree, seconds, Stop())


def _balance(job: Job) -> Balance | None:
    """None unless look-ahead has a part, and anything left to search."""
    solver = job.settings.solver
    if solver not in ("auto", "lookahead") or not all(rule.cell_level for rule in job.instance.rules):
        return None
    if not (model := propagated(job.model)) or not model.is_plain:
        return None
    return Balance(job, model) if len(model.triples) <= MOST_TRIPLES or solver == "lookahead" else None
