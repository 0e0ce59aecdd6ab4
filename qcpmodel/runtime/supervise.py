"""Runs a solver in a thread of its own, so that the caller's stays free for the clock and for Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from typing import Any, TypeVar

from qcpmodel.base.cancellation import cancelled_by, checkpoint
from qcpmodel.base.system import ENDINGS
from qcpmodel.base.watching import Figures, Watch, current_watch, is_cancelled, tell
from qcpmodel.kernel import Stop

T = TypeVar("T")

TICK_SECONDS = 0.1
# A call that can be cancelled looks more often.
CANCEL_SECONDS = 0.02
# After a stop, so that a limit is kept to within a second.
GRACE_SECONDS = 0.5


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the result so far."""

    def __init__(self, so_far: Any) -> None:
        super().__init__()
        self.so_far = so_far


@contextmanager
def interrupted_with(so_far: Callable[[], Any]) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        raise Interrupted(so_far()) from None


def supervise(
    work: Callable[[], T], stop: Stop, time_limit: float | None, figures: Callable[[], Figures] = dict
) -> T | None:
    """The value of `work()`, or None if the stop came while it was building something.

    Meanwhile it tells the `figures` to the current watch, and heeds that watch's `cancel`.
    One step of NumPy or of the kernel on a huge model cannot be cut short. The thread is then left behind,
    and ends at its next checkpoint.
    """
    deadline = time.perf_counter() + (math.inf if time_limit is None else time_limit)
    values: list[T] = []
    errors: list[BaseException] = []
    done, cancel = threading.Event(), current_watch().cancel
    pause = TICK_SECONDS if cancel is None else CANCEL_SECONDS

    def run() -> None:
        try:
            # A search within this one is only a step, whose figures would mislead.
            with cancelled_by(stop), Watch(None, cancel):
                values.append(work())
        except BaseException as error:
            errors.append(error)
        done.set()

    thread = threading.Thread(target=copy_context().run, args=(run,), name="qcpmodel-solver")
    with _deferring_interrupts() as signals:
        thread.start()
        try:
            while (left := deadline - time.perf_counter()) > 0 and not done.wait(min(left, pause)):
                if signals or is_cancelled():
                    break
                checkpoint()
                tell(figures())
        finally:
            if not done.is_set():
                stop.request()
            thread.join(GRACE_SECONDS)
    if errors:
        raise errors[0]
    return values[0] if values else None


@contextmanager
def _deferring_interrupts() -> Iterator[list[int]]:
    """The first Ctrl-C is only noted, and is raised at the end, where it can break no lock."""
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [each for each in ENDINGS if is_main and signal.getsignal(each) is signal.default_int_handler]
    received: list[int] = []

    def restore() -> None:
        for number in numbers:
            signal.signal(number, signal.default_int_handler)

    def defer(number: int, _: object) -> None:
        received.append(number)
        restore()

    try:
        for number in numbers:
            signal.signal(number, defer)
        yield received
    finally:
        restore()
    if received:
        raise KeyboardInterrupt
