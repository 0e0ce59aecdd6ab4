"""One question of the page, answered in a thread of its own, under a time limit and away from all files."""

import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from typing import Any, TypeVar

from qcpmodel.base.cancellation import cancelled_by
from qcpmodel.base.errors import ON_COMMAND_LINE, BadGivens, InputError, SolverError
from qcpmodel.formats.source import ONLY_FILES
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.supervise import Interrupted

T = TypeVar("T")
# Each is merged into what the page shows; see `Panel` in static/panel.js.
Message = dict[str, Any]

MOST_SECONDS = 600
# Past the time limit, for the last result to be written.
GRACE_SECONDS = 2.0

_current = ContextVar["Work"]("work")


class Work:
    def __init__(self, seconds: float) -> None:
        if not 0 < seconds <= MOST_SECONDS:
            raise InputError(f"the time limit must be above 0, and at most {MOST_SECONDS} seconds")
        self.seconds, self.started = seconds, time.monotonic()
        self.is_stopped = False  # as by Ctrl-C, which keeps the best so far
        self.is_abandoned = False
        self.stats: Mapping[str, float] = {}
        self.notes: list[str] = []

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def requested(self) -> bool:
        """Whether to end at the next checkpoint, without a result."""
        return self.is_abandoned or self.elapsed > self.seconds + GRACE_SECONDS

    def settings(self, seed: Any = 0) -> Settings:
        return Settings(seed=seed, time_limit=0 if self.is_stopped else self.seconds).after(self.elapsed)

    def progress(self, stats: Mapping[str, float]) -> None:
        self.stats = dict(stats)
        if self.is_stopped:
            raise KeyboardInterrupt

    def so_far(self, task: Callable[..., T], *arguments: Any) -> T:
        """The result of a task whose last argument is its progress."""
        try:
            return task(*arguments, self.progress)
        except Interrupted as interruption:
            result: T = interruption.so_far
            return result

    def run(self, messages: Iterator[Message], send: Callable[[Message], None]) -> None:
        _current.set(self)
        ONLY_FILES.set({})
        ON_COMMAND_LINE.set(True)
        try:
            with cancelled_by(self):
                for message in messages:
                    send(message | {"notes": list(dict.fromkeys(self.notes))})
                return
            send({"state": "unknown", "status": "Time ran out."})
        except KeyboardInterrupt:
            send({"state": "unknown", "status": "Cancelled."})
        except InputError as error:
            send(refusal(error))
        except (SolverError, MemoryError) as error:
            send({"state": "error", "status": str(error) or "out of memory"})
        except Exception as error:
            traceback.print_exc()
            send({"state": "error", "status": f"a fault in qcpmodel: {error!r}"})


def refusal(error: InputError) -> Message:
    cells = error.places if isinstance(error, BadGivens) else []
    if len(cells) > 1 and not error.source:
        return {"state": "none", "status": f"No completion: {error.cause}.", "marked": cells}
    if error.source or not error.line:
        return {"state": "error", "status": str(error), "marked": cells}
    remark = {"line": error.line, "text": error.cause, "excerpt": error.excerpt.strip("\n")}
    return {"state": "error", "status": f"Line {error.line} of the rules has an error.", "remarks": [remark]}


def show_warning(message: Warning | str, *_: object, **__: object) -> None:
    """In place of `warnings.showwarning`: it goes to the page that asked."""
    if work := _current.get(None):
        work.notes.append(str(message))
