"""`cancel=` and `progress=` of the public functions."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from threading import Event
from typing import TypeVar

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.base.watching import Figures, Watch

T = TypeVar("T")

LEAST_PAUSE_SECONDS = 0.1
# What the tasks call the figures that are the cost and the count.
COSTS, COUNTS = ("cost", "empty", "imbalance"), ("completions", "classes", "draws")


@dataclass(frozen=True)
class Progress:
    """How a call is going, `seconds` after its start. A figure is None where it has no meaning, or none yet.

    `cost` is that of the best square so far, and none costs less than `bound`. `count` is the number of
    completions, classes or draws that have been found.
    """

    seconds: float
    cost: float | None = None
    bound: float | None = None
    count: int | None = None


Report = Callable[[Progress], object]


def watch_of(cancel: Event | None, progress: Report | None) -> Watch:
    if cancel is not None and not hasattr(cancel, "is_set"):
        raise InputError(f"cancel must be a threading.Event, not {quoted(cancel)}")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {quoted(progress)}")
    started = last = time.perf_counter()

    def listener(figures: Figures) -> None:
        nonlocal last
        if progress is not None and (now := time.perf_counter()) - last >= LEAST_PAUSE_SECONDS:
            cost = next((figures[name] for name in COSTS if name in figures), None)
            count = next((int(figures[name]) for name in COUNTS if name in figures), None)
            progress(Progress(now - started, cost, figures.get("bound"), count))
            last = time.perf_counter()

    return Watch(listener, cancel)


def watched_steps(watch: Watch, values: Iterator[T]) -> Iterator[T]:
    """The watch holds while each value is made, but not for what the caller does in between."""
    while True:
        with watch:
            try:
                value = next(values)
            except StopIteration:
                return
        yield value
