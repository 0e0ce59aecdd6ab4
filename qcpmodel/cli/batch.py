"""Runs a command's work on each square of each of its files."""

import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import partial
from itertools import chain
from typing import TypeVar

from qcpmodel.cli.exits import FAILURES, Exit, gravest, report, say
from qcpmodel.cli.inputs import Stated, pieces_of, stated_in
from qcpmodel.cli.progress import ProgressLine
from qcpmodel.formats.writers.output import is_stream
from qcpmodel.formats.reading import Piece
from qcpmodel.formats.source import blaming, source_name
from qcpmodel.kernel import Stop
from qcpmodel.model.settings import Settings
from qcpmodel.solvers.tree.short_search import Finding
from qcpmodel.runtime.supervise import supervise

T = TypeVar("T")

Work = Callable[[Stated, Settings], Exit]
Pieces = Generator[tuple[Piece, Finding | None], None, None]
# Gets the name of a square that could not be read in time.
Unread = Callable[[str], None]

# However short the limit, an ordinary file is read, so that its faults are named and it gets a result.
LEAST_READING_SECONDS = 0.5


def for_each_instance(
    paths: Sequence[str], settings: Settings, work: Work, ahead: int = 0, unread: Unread = lambda name: None
) -> Exit:
    """One bad square does not stop the others, and Ctrl-C keeps the results so far.

    Each has the time limit, reading included. Small ones may be searched `ahead` for so many completions.
    """
    exits: set[Exit] = set()
    for path in paths:
        try:
            _for_each_piece(_pieces(path, settings, ahead), settings, work, unread, exits)
        except TimeoutError:
            exits.add(_report_unread(source_name(path), unread))
        except FAILURES as error:
            exits.add(report(error))
        if Exit.INTERRUPTED in exits:
            break
    return gravest(exits)


def _pieces(path: str, settings: Settings, ahead: int) -> Pieces:
    pieces = pieces_of(path)
    first = _read_in_time(source_name(path), partial(next, pieces), settings.time_limit)
    with closing(pieces):
        for piece in chain([first], pieces):
            yield piece, None
            # A pipe's next line may come only after this one's answer.
            if ahead and piece.number and not is_stream(path):
                from qcpmodel.tasks.ahead import searched_ahead

                yield from searched_ahead(
                    pieces, lambda each: each.alike and each.alike.instance, ahead, settings
                )


def _for_each_piece(pieces: Pieces, settings: Settings, work: Work, unread: Unread, exits: set[Exit]) -> None:
    started = time.monotonic()
    with closing(pieces):
        for piece, finding in pieces:
            try:
                with blaming(piece.name):
                    left = settings.after(time.monotonic() - started).time_limit
                    read = piece.alike or _read_in_time(piece.name, piece.read, left)
                    exits.add(
                        work(stated_in(piece, read, finding), settings.after(time.monotonic() - started))
                    )
            except TimeoutError:
                exits.add(_report_unread(piece.name, unread))
            except FAILURES as error:
                if getattr(error, "source", None) == "standard output":
                    raise
                exits.add(report(error))
            if Exit.INTERRUPTED in exits:
                return
            started = time.monotonic()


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
