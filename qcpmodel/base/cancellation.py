"""Lets long loops of Python, as in reading and lowering, end at a time limit."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Protocol


class Flag(Protocol):
    @property
    def requested(self) -> bool: ...


class Cancelled(BaseException):
    """Like KeyboardInterrupt, it passes the handlers of ordinary errors."""


_stop = ContextVar[Flag | None]("stop", default=None)


@contextmanager
def cancelled_by(stop: Flag) -> Iterator[None]:
    """The block ends, without an error, at the first checkpoint after the stop."""
    token = _stop.set(stop)
    try:
        with suppress(Cancelled):
            yield
    finally:
        _stop.reset(token)


def checkpoint() -> None:
    if (stop := _stop.get()) and stop.requested:
        raise Cancelled
