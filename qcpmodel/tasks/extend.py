"""Runs one method under the clock, and verifies what it leaves."""

import time
from dataclasses import dataclass, field, replace
from pkgutil import resolve_name
from typing import Any, Unpack

from qcpmodel.encode.lower import lower_for_extension
from qcpmodel.kernel import line_sizes
from qcpmodel.model.brief import brief
from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import LabelRows
from qcpmodel.model.labels import HOLE
from qcpmodel.model.problem import Problem, problem_of
from qcpmodel.model.result import Filled
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.outside.highs import LARGEST_IN_PROCESS
from qcpmodel.runtime.supervise import supervise
from qcpmodel.runtime.verified import verified_extension, wrong_answer
from qcpmodel.formats.arguments import Source, as_instance
from qcpmodel.solvers.extension.incumbent import Incumbent
from qcpmodel.solvers.extension.isolation import isolated
from qcpmodel.model.keywords import ExtendKeywords, settings_of, visible_keywords
from qcpmodel.tasks.solve import Progress, ignore_progress

METHODS = {
    "auto": "annealing:extend_automatically",
    "round": "approximations:extend_by_rounding",
    "packing": "packing:extend_by_packing",
    "lp-greedy": "approximations:extend_greedily",
    "matching": "approximations:extend_by_matching",
    "exact": "exact:extend_exactly",
}
WITH_SIMPLEX = ("packing", "matching")
# The other methods end by themselves.
AUTO_SECONDS = 10.0


@dataclass(frozen=True)
class Extension(Filled):
    """`square` is verified, with None in its `empty` cells. No extension has fewer than `bound` of them."""

    square: LabelRows
    empty: int
    bound: int
    optimal: bool
    method: str
    seed: int
    seconds: float
    problem: Problem = field(repr=False)

    __repr__ = brief

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "problem"}


@visible_keywords
def extend(problem: Source, method: str = "auto", **settings: Unpack[ExtendKeywords]) -> Extension:
    """Fill as many holes as possible."""
    run = ExtensionRun(as_instance(problem), method, with_default_limit(settings_of(settings), method))
    run.search()
    return run.result()


def with_default_limit(settings: Settings, method: str) -> Settings:
    return (
        replace(settings, time_limit=AUTO_SECONDS)
        if method == "auto" and settings.time_limit is None
        else settings
    )


class ExtensionRun:
    """`result()` is the best so far, also after an interrupted `search()`."""

    def __init__(self, instance: Instance, method: str, settings: Settings) -> None:
        if method not in METHODS:
            raise InputError(f"no method is called {quoted(method)}; choose from {', '.join(METHODS)}")
        self.started, self.method, self.job = time.perf_counter(), method, Job(instance, settings)
        self.best = Incumbent(instance, lower_for_extension(instance))
        # Every filled hole covers one line of each kind, and only a line with a triple can be covered.
        self.best.at_most(int((line_sizes(self.best.model).reshape(3, -1) > 0).sum(axis=1).min()))

    def search(self, progress: Progress = ignore_progress) -> None:
        job, best = self.job, self.best
        if not best.optimal:
            supervise(
                self._work,
                job.stop,
                job.settings.after(time.perf_counter() - self.started).time_limit,
                lambda: progress({"empty": best.empty, "bound": best.bound}),
            )

    def _work(self) -> None:
        method = resolve_name(f"qcpmodel.solvers.extension.{METHODS[self.method]}")
        if self.method in WITH_SIMPLEX and len(self.best.model.triples) > LARGEST_IN_PROCESS:
            isolated(method, self.job, self.best)
        else:
            method(self.job, self.best)

    def result(self) -> Extension:
        instance, best = self.job.instance, self.best
        positions, bound = best.square if best.empty < best.holes else best.stand_in, best.bound
        square, empty = verified_extension(instance, positions, self.method), int((positions == HOLE).sum())
        if bound > empty:
            raise wrong_answer(self.method, "its bound is above its own result")
        seconds = time.perf_counter() - self.started
        return Extension(
            square,
            empty,
            bound,
            empty == bound,
            self.method,
            self.job.settings.seed,
            seconds,
            problem_of(instance),
        )
