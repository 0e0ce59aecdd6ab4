"""Runs a solver in a thread of its own, so that the caller's stays free for the clock and for Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from qcpmodel.kernel import Stop

T = TypeVar("T")

TICK_SECONDS = 0.1
ENDINGS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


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
    with _deferring_interrupts(stop):
        thread.start()
        try:
            while (left := deadline - time.monotonic()) > 0 and not done.wait(min(left, TICK_SECONDS)):
                tick()
        finally:
            if not done.is_set():
                stop.request()
            thread.join()
    if errors:
        raise errors[0]
    return values[0]


@contextmanager
def _deferring_interrupts(stop: Stop) -> Iterator[None]:
    """The first Ctrl-C only requests the stop, and is raised at the end, where it can break no lock."""
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [each for each in ENDINGS if is_main and signal.getsignal(each) is signal.default_int_handler]
    received = []

    def restore() -> None:
        for number in numbers:
            signal.signal(number, signal.default_int_handler)

    def defer(number: int, _: object) -> None:
        received.append(number)
        stop.request()
        restore()

    try:
        for number in numbers:
            signal.signal(number, defer)
        yield
    finally:
        restore()
    if received:
        raise KeyboardInterrupt
