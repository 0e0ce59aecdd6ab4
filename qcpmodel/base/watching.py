"""Who hears how a task is going, and who may end it early. Both hold for all that runs within a block."""

import time
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from threading import Event

Figures = Mapping[str, float]
Listener = Callable[[Figures], object]

FINISHING_SECONDS = 0.08


class Watch:
    """Once `cancel` is set, every search within the block ends as at its time limit."""

    def __init__(self, listener: Listener | None = None, cancel: Event | None = None) -> None:
        self.listener, self.cancel = listener, cancel
        self.deadline: float | None = None  # for work that has no best so far

    def __enter__(self) -> None:
        self.token = _watch.set(self)

    def __exit__(self, *exception: object) -> None:
        _watch.reset(self.token)

    def tell(self, figures: Figures) -> None:
        if self.listener:
            self.listener(figures)


_UNWATCHED = Watch()
_watch = ContextVar("watch", default=_UNWATCHED)
current_watch = _watch.get


def tell(figures: Figures) -> None:
    current_watch().tell(figures)


def is_cancelled() -> bool:
    cancel = current_watch().cancel
    return cancel is not None and cancel.is_set()


def finish_or_give_up() -> None:
    """For work that no time limit ends. After a cancel it has a moment to finish, and then this raises."""
    if is_cancelled():
        watch, now = current_watch(), time.perf_counter()
        watch.deadline = watch.deadline or now + FINISHING_SECONDS
        if now > watch.deadline:
            raise TimeoutError("the call was cancelled")
