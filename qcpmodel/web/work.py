"""One question of the page, answered in a thread of its own, under a time limit and away from all files."""

import time
import traceback
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from threading import Event
from typing import Any

from qcpmodel.base.cancellation import cancelled_by
from qcpmodel.base.errors import ON_COMMAND_LINE, BadGivens, InputError, SolverError
from qcpmodel.base.watching import Figures, Watch
from qcpmodel.formats.source import ONLY_FILES
from qcpmodel.model.settings import Settings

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
        self.seconds, self.started = seconds, time.perf_counter()
        self.cancel = Event()  # which keeps the best so far
        self.is_abandoned = False
        self.figures: Figures = {}
        self.notes: list[str] = []

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def requested(self) -> bool:
        """Whether to end at the next checkpoint, without a result."""
        return self.is_abandoned or self.elapsed > self.seconds + GRACE_SECONDS

    def settings(self, seed: Any = 0) -> Settings:
        return Settings(seed=seed, time_limit=self.seconds).after(self.elapsed)

    def undecided(self, cause: str) -> Message:
        return {"state": "unknown", "status": "Cancelled." if self.cancel.is_set() else cause}

    def note(self, figures: Figures) -> None:
        self.figures = dict(figures)

    def run(self, messages: Iterator[Message], send: Callable[[Message], None]) -> None:
        _current.set(self)
        ONLY_FILES.set({})
        ON_COMMAND_LINE.set(True)
        try:
            with cancelled_by(self), Watch(self.note, self.cancel):
                for message in messages:
                    send(message | {"notes": list(dict.fromkeys(self.notes))})
                return
            send({"state": "unknown", "status": "Time ran out."})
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
