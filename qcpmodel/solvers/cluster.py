"""One instance on a cluster: walks with different seeds, and subtrees to refute."""

import math
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import closing
from dataclasses import replace
from itertools import count
from typing import Any

from qcpmodel.model.instance import Instance
from qcpmodel.model.result import Result, Status
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import UNDECIDED, Job
from qcpmodel.runtime.workers import Workers
from qcpmodel.solvers import tuning
from qcpmodel.solvers.frontier import explored, slice_after
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.solve import solver_on_a_cluster, splits_into_subtrees
from qcpmodel.solvers.results import new_job, result_of, run_solver
from qcpmodel.solvers.tree.lookahead import Prober
from qcpmodel.solvers.walk.balancing import Balance


def spread(workers: Workers, instance: Instance, settings: Settings) -> Result:
    """Where the search cannot be split, each worker's thread runs the solver with a seed of its own."""
    job = new_job(instance, settings)
    if instance.objective:
        return workers.result_of(workers.submit(run_solver, instance, settings))
    return _Spreading(workers, job).result()


class _Spreading:
    def __init__(self, workers: Workers, job: Job) -> None:
        self.workers, self.job, self.started = workers, job, time.perf_counter()
        self.lanes: Iterator[int] = count()
        self.balance = Balance(job) if splits_into_subtrees(Features(job)) else None

    def result(self) -> Result:
        limit = math.inf if self.job.settings.time_limit is None else self.job.settings.time_limit
        with closing(self.workers.kept_busy(self._next_call, lambda: self._seconds >= limit)) as outcomes:
            for outcome in outcomes:
                if not isinstance(outcome, Result):
                    if self.balance and (answer := self.balance.frontier.note(outcome)).decided:
                        return result_of(self.job, answer, self.started)
                elif outcome.status is not Status.UNKNOWN:
                    return replace(outcome, seconds=self._seconds)
                elif not self.balance:
                    # The solver gave up by itself, as at --max-restarts.
                    self.lanes = iter(())
        return result_of(self.job, UNDECIDED, self.started)

    @property
    def _seconds(self) -> float:
        return time.perf_counter() - self.started

    def _next_call(self) -> Future[Any] | None:
        balance, settings = self.balance, self.job.settings
        only_looks = balance and settings.solver == "lookahead"
        looks = only_looks or (balance and balance.should_look)
        if balance and looks and (subtree := balance.frontier.take(largest=True)):
            seconds = slice_after(self._seconds, tuning.CLUSTER_SLICE)
            return self.workers.submit(explored, Prober(balance.model), subtree, seconds)
        if only_looks or (lane := next(self.lanes, None)) is None:
            return None
        settings = replace(settings.after(self._seconds), seed=self.job.seed_of(lane), threads=1)
        if balance:
            # A walk cannot be resumed, so its runs grow without end.
            seconds = tuning.SLICE_SHARE * (1 + self._seconds)
            balance.walked += seconds
            settings = replace(settings, solver=solver_on_a_cluster(lane), time_limit=seconds)
        return self.workers.submit(run_solver, self.job.instance, settings)
