"""A short depth-first search for small squares. Those with the same rules share all that it builds."""

import threading
import time
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcpmodel.encode.exact_cover import exact_cover
from qcpmodel.encode.lower import lower
from qcpmodel.kernel import Backtracker
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Square
from qcpmodel.model.rule import Rule
from qcpmodel.model.settings import Settings

LARGEST_ORDER, BACKTRACKS = 16, 2_000
KEPT = 8

_own = threading.local()


class Finding(NamedTuple):
    square: Square  # the last that was found
    found: int
    backtracks: int
    is_exhausted: bool
    seconds: float  # the mean of its batch


def search_small(instances: Sequence[Instance], most: int, settings: Settings) -> list[Finding]:
    """Up to `most` completions of each, if it is a job for this search. Pre: only their givens differ."""
    if (
        not instances
        or settings.solver != "auto"
        or settings.time_limit == 0
        or not (backtracker := _backtracker(instances[0]))
    ):
        return []
    started, givens = time.perf_counter(), np.array([each.givens for each in instances])
    squares, reports = backtracker.search(givens, most, BACKTRACKS, settings.seed)
    seconds = (time.perf_counter() - started) / len(instances)
    return [Finding(square, *report, seconds) for square, report in zip(squares, reports, strict=True)]


def setting_of(instance: Instance) -> Hashable:
    """All but its givens."""
    return instance.symbols, instance.rows, instance.columns, *(rule.constraint for rule in instance.rules)


def _backtracker(instance: Instance) -> Backtracker | None:
    if instance.order > LARGEST_ORDER or not instance.is_square or not all(map(_is_simple, instance.rules)):
        return None
    kept: dict[Hashable, Backtracker | None] = vars(_own).setdefault("kept", {})
    if (setting := setting_of(instance)) not in kept:
        if len(kept) == KEPT:
            kept.clear()
        model = lower(replace(instance, givens=np.full_like(instance.givens, HOLE)))
        cover = exact_cover(model)
        kept[setting] = Backtracker(*cover, model) if cover else None
    return kept[setting]


def _is_simple(rule: Rule) -> bool:
    """It restricts cells or keeps them distinct, and has no costs and no argument of its own."""
    return rule.allows_holes and rule.charges is None and type(rule).obstacle is Rule.obstacle
