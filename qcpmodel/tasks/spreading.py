"""One instance on a cluster: walks with different seeds, and look-ahead subtrees."""

import math
import time
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import replace
from itertools import count
from typing import Any

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.kernel import Stop, Strength, new_tree
from qcpmodel.model.instance import Instance
from qcpmodel.model.result import Result
from qcpmodel.model.settings import Settings
from qcpmodel.model.status import Status
from qcpmodel.solvers.job import UNDECIDED, Job
from qcpmodel.solvers.native import lookahead
from qcpmodel.solvers.native.balancing import MOST_TRIPLES, Balance
from qcpmodel.solvers.native.node import remaining_model
from qcpmodel.solvers.registry import find_solver
from qcpmodel.tasks.solve import Progress, result_of, run_solver
from qcpmodel.tasks.workers import Workers

# Seconds. Calls grow with the time so far: short ones spread the work, and long ones spare the scheduler.
LOOKS, WALKS, GROWTH = (0.02, 1.0), (0.2, 600.0), 0.25
# One walk in so many is a whole run of `auto`, which has clause learning and the LP too.
WALKS_PER_AUTO = 8
RECOUNT_SECONDS = 1.0


def spread(workers: Workers, instance: Instance, settings: Settings) -> Result:
    """Where the search cannot be split, each worker's thread runs the solver with a seed of its own."""
    solver = find_solver(settings.solver)
    solver.refuse_unless_it_honours(instance)
    if instance.tariff:
        return workers.result_of(workers.submit(run_solver, instance, settings))
    spreading = _Spreading(workers, Job(instance, replace(settings, solver=solver.name)))
    try:
        return spreading.result()
    finally:
        for future in spreading.running:
            future.cancel()


class _Spreading:
    def __init__(self, workers: Workers, job: Job) -> None:
        self.workers, self.job, self.started = workers, job, time.perf_counter()
        self.running = set[Future[Any]]()
        self.lanes: Iterator[int] = count()
        frontier = _frontier(job)
        self.balance = frontier and Balance(frontier)

    def result(self) -> Result:
        limit, answer, counted, threads = self.job.settings.time_limit, UNDECIDED, -math.inf, 0
        while not answer.decided and self._seconds < (math.inf if limit is None else limit):
            if self._seconds > counted + RECOUNT_SECONDS:
                counted, threads = self._seconds, max(1, self.workers.threads())
            while len(self.running) < threads and (future := self._next_call()):
                self.running.add(future)
            if not self.running:
                break
            for future in self.workers.finished(self.running):
                # Dask runs a dead worker's calls again, and a subtree stays open until its call has returned.
                outcome = self.workers.result_of(future)
                self.running.remove(future)
                if isinstance(outcome, Result) and outcome.status is not Status.UNKNOWN:
                    return replace(outcome, seconds=self._seconds)
                if self.balance and not isinstance(outcome, Result) and not answer.decided:
                    answer = self.balance.frontier.note(outcome)
                elif not self.balance:
                    # The solver gave up by itself, as at --max-restarts.
                    self.lanes = iter(())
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
            return self.workers.submit(explore, balance.frontier.model, subtree, self._length(*LOOKS))
        if settings.solver == "lookahead" and balance:
            return None
        if (lane := next(self.lanes, None)) is None:
            return None
        settings = replace(settings.after(self._seconds), seed=self.job.seed_of(lane), threads=1)
        if balance:
            balance.walked += (seconds := self._length(*WALKS))
            settings = replace(
                settings, solver="walk" if lane % WALKS_PER_AUTO else "auto", time_limit=seconds
            )
        return self.workers.submit(run_solver, self.job.instance, settings)

    def _length(self, least: float, most: float) -> float:
        return min(max(GROWTH * self._seconds, least), most)


def explore(
    model: BooleanModel, subtree: lookahead.Subtree, seconds: float, progress: Progress
) -> lookahead.Progress:
    progress({})
    return lookahead.Explorer(model).explore(subtree, seconds, Stop())


def _frontier(job: Job) -> lookahead.Frontier | None:
    """None unless look-ahead has a part, and anything left to search."""
    if job.settings.solver not in ("auto", "lookahead") or not all(
        rule.cell_level for rule in job.instance.rules
    ):
        return None
    tree = new_tree(job.model, Strength.SYMBOL_VIEW, job.settings.seed)
    model = None if tree.failed else remaining_model(job.model, tree)
    is_fit = (
        model
        and model.is_plain
        and (len(model.triples) <= MOST_TRIPLES or job.settings.solver == "lookahead")
    )
    return lookahead.Frontier(job, model) if model and is_fit else None
