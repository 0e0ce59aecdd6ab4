"""Runs a command's work on each square of each of its files."""

import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import partial
from typing import TypeVar

from qcpmodel.cli.exits import FAILURES, Exit, gravest, report, say
from qcpmodel.cli.inputs import Stated, stated_hints, stated_in
from qcpmodel.cli.progress import ProgressLine
from qcpmodel.formats.reading import Piece, pieces
from qcpmodel.formats.source import blaming, source_name
from qcpmodel.kernel import Stop
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.supervise import supervise

T = TypeVar("T")

Work = Callable[[Stated, Settings], Exit]
Pieces = Generator[Piece, None, None]
# Gets the name of a square that could not be read in time.
Unread = Callable[[str], None]

# However short the limit, an ordinary file is read, so that its faults are named and it gets a result.
LEAST_READING_SECONDS = 0.5


def for_each_instance(
    paths: Sequence[str], settings: Settings, work: Work, unread: Unread = lambda name: None
) -> Exit:
    """One bad square does not stop the others, and Ctrl-C keeps the results so far.

    Each has the time limit, reading included.
    """
    exits: set[Exit] = set()
    for path in paths:
        try:
            _for_each_piece(_pieces(path, settings), settings, work, unread, exits)
        except TimeoutError:
            exits.add(_report_unread(source_name(path), unread))
        except FAILURES as error:
            exits.add(report(error))
        if Exit.INTERRUPTED in exits:
            break
    return gravest(exits)


def _pieces(path: str, settings: Settings) -> Pieces:
    found = pieces(path, stated_hints())
    first = _read_in_time(source_name(path), partial(next, found), settings.time_limit)
    with closing(found):
        yield first
        yield from found


def _for_each_piece(found: Pieces, settings: Settings, work: Work, unread: Unread, exits: set[Exit]) -> None:
    started = time.perf_counter()
    with closing(found):
        for piece in found:
            try:
                with blaming(piece.name):
                    left = settings.after(time.perf_counter() - started).time_limit
                    stated = stated_in(piece, piece.lookalike or _read_in_time(piece.name, piece.read, left))
                    exits.add(work(stated, settings.after(time.perf_counter() - started)))
            except TimeoutError:
                exits.add(_report_unread(piece.name, unread))
            except FAILURES as error:
                if getattr(error, "source", None) == "standard output":
                    raise
                exits.add(report(error))
            if Exit.INTERRUPTED in exits:
                return
            started = time.perf_counter()


def _read_in_time(name: str, read: Callable[[], T], seconds: float | None) -> T:
    with ProgressLine(f"reading {name}"):
        if seconds is None:
            return read()
        if (value := supervise(read, Stop(), max(seconds, LEAST_READING_SECONDS))) is None:
            raise TimeoutError
        return value


def _report_unread(name: str, unread: Unread) -> Exit:
    unread(name)
    say(f"{name}: undecided, as time ran out while it was being read")
    return Exit.UNDECIDED
