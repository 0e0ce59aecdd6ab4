"""Who hears how a task is going, and who may end it early. Both hold for all that runs within a block."""

from collections.abc import Callable, Mapping
from contextvars import ContextVar
from threading import Event

Figures = Mapping[str, float]
Listener = Callable[[Figures], object]


class Watch:
    """Once `cancel` is set, every search within the block ends as at its time limit."""

    def __init__(self, listener: Listener | None = None, cancel: Event | None = None) -> None:
        self.listener, self.cancel = listener, cancel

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
