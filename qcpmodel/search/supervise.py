"""Runs a solver in a thread of its own, so that the caller's stays free for the clock and for Ctrl-C."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from qcpmodel.kernel import Stop

T = TypeVar("T")

TICK_SECONDS = 0.1


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the result so far."""

    def __init__(self, so_far: Any) -> None:
        super().__init__()
        self.so_far = so_far


def supervise(
    work: Callable[[], T], stop: Stop, time_limit: float | None, tick: Callable[[], None] = lambda: None
) -> T:
    """The value of `work()`, which must return soon after a stop. It never outlives this call."""
    deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
    values: list[T] = []
    errors: list[BaseException] = []
    done = threading.Event()

    def run() -> None:
        try:
            values.append(work())
        except BaseException as error:
            errors.append(error)
        done.set()

    thread = threading.Thread(target=run, name="qcpmodel-solver")
    try:
        thread.start()
        while (left := deadline - time.monotonic()) > 0 and not done.wait(min(left, TICK_SECONDS)):
            tick()
    finally:
        if not done.is_set():
            stop.request()
        if thread.is_alive():
            thread.join()
    if errors:
        raise errors[0]
    return values[0]
