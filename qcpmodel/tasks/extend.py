"""The largest extension: filling as many holes as possible."""

import time
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

from qcpmodel.base.brief import brief
from qcpmodel.base.errors import InputError, quoted
from qcpmodel.formats.arguments import Source, as_instance
from qcpmodel.model.instance import Instance
from qcpmodel.model.keywords import ExtendKeywords, settings_of, visible_keywords
from qcpmodel.model.labels import HOLE, LabelRows
from qcpmodel.model.problem import Problem, problem_of
from qcpmodel.model.result import Filled
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.supervise import interrupted_with
from qcpmodel.runtime.verified import verified_extension, wrong_answer
from qcpmodel.solvers.execute import pursue
from qcpmodel.solvers.extension.incumbent import BestExtension, ExtensionJob
from qcpmodel.solvers.plan import Goal
from qcpmodel.solvers.plan.engines import EXTENSION_METHODS

METHODS = ["auto", *(engine.name for engine in EXTENSION_METHODS)]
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
    return find_extension(as_instance(problem), method, with_default_limit(settings_of(settings), method))


def with_default_limit(settings: Settings, method: str) -> Settings:
    if method == "auto" and settings.time_limit is None:
        return replace(settings, time_limit=AUTO_SECONDS)
    return settings


def find_extension(instance: Instance, method: str, settings: Settings) -> Extension:
    if method not in METHODS:
        raise InputError(f"no method is called {quoted(method)}; choose from {', '.join(METHODS)}")
    started, best = time.perf_counter(), BestExtension(instance)
    job = ExtensionJob(instance, replace(settings.after(time.perf_counter() - started), solver=method), best)

    def so_far() -> Extension:
        positions, bound = best.square, best.fewest_empty
        if best.fallback is not None and best.found.cost == best.givens_cost:
            positions = best.fallback
        square, empty = verified_extension(instance, positions, method), int((positions == HOLE).sum())
        if bound > empty:
            raise wrong_answer(method, "its bound is above its own result")
        seconds = time.perf_counter() - started
        is_optimal, problem = empty == bound, problem_of(instance)
        return Extension(square, empty, bound, is_optimal, method, job.seed, seconds, problem)

    with interrupted_with(so_far):
        pursue(job, Goal.EXTEND, lambda: {"empty": best.empty, "bound": best.fewest_empty})
    return so_far()
