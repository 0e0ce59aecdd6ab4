"""What each cell can still hold, and how hard a puzzle is."""

import time
from dataclasses import dataclass, field
from threading import Event
from typing import Any

import numpy as np

from qcpmodel.base.brief import brief
from qcpmodel.formats.arguments import Source, as_instance
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Mask, SymbolLists
from qcpmodel.model.progress import Report, watch_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import Job
from qcpmodel.runtime.supervise import interrupted_with, supervise
from qcpmodel.runtime.support import Support
from qcpmodel.solvers.execute import pursue
from qcpmodel.solvers.interchangeable import line_groups
from qcpmodel.solvers.plan import Goal
from qcpmodel.solvers.tree.levels import level_of


@dataclass(frozen=True)
class Candidates:
    """`candidates` has, for each cell, the symbols that it holds in some completion.

    If not `exact`, time ran out, and those in `undecided` may belong there too. `level` is "easy", "medium",
    "hard" or "expert" if there is exactly one completion, and else None.
    """

    candidates: SymbolLists
    undecided: SymbolLists
    exact: bool
    level: str | None
    seconds: float
    _instance: Instance = field(repr=False, compare=False)

    __repr__ = brief

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_instance"}

    def _repr_svg_(self) -> str:
        from qcpmodel.display.picture import svg_of_candidates

        return svg_of_candidates(self._instance, self.candidates, self.undecided)


def candidates(
    problem: Source,
    *,
    seed: int | None = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    cancel: Event | None = None,
    progress: Report | None = None,
) -> Candidates:
    """The symbols that each cell has in some completion, and a puzzle's level. Costs play no part."""
    settings: dict[str, Any] = {"seed": seed, "threads": threads, "time_limit": time_limit}
    with watch_of(cancel, progress):
        return find_candidates(as_instance(problem), Settings(**settings))


def find_candidates(instance: Instance, settings: Settings) -> Candidates:
    started, support = time.perf_counter(), Support(instance, line_groups(instance))
    job = Job(instance, settings, listing=support)

    def so_far(level: str | None = None) -> Candidates:
        # In this order, as a search that was cut off may still be moving one from open to held.
        is_open, is_held = support.spread(support.open), support.spread(support.held)
        held, undecided = _symbols(instance, is_held), _symbols(instance, is_open & ~is_held)
        return Candidates(held, undecided, not is_open.any(), level, time.perf_counter() - started, instance)

    with interrupted_with(so_far):
        pursue(job, Goal.SUPPORT, lambda: {"undecided": support.wanted})
        is_unique = not support.wanted and support.spread(support.held).sum() == instance.givens.size
        if not is_unique or instance.further:
            return so_far()
        seconds = settings.after(time.perf_counter() - started).time_limit
        return so_far(supervise(lambda: level_of(instance, job.stop), job.stop, seconds))


def _symbols(instance: Instance, mask: Mask) -> SymbolLists:
    symbols = np.array(instance.symbols, dtype=object)
    return [[symbols[cell].tolist() for cell in row] for row in mask]
