"""Runs a command's work on each square of each of its files."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing

from qcpmodel.cli.exits import FAILURES, Exit, gravest, report
from qcpmodel.cli.inputs import Stated, pieces_of, read_piece
from qcpmodel.formats.source import blaming
from qcpmodel.model.settings import Settings

Work = Callable[[Stated, Settings], Exit]


def for_each_instance(paths: Sequence[str], settings: Settings, work: Work) -> Exit:
    """One bad square does not stop the others, and Ctrl-C keeps the results so far.

    Each has the time limit, reading included.
    """
    exits: set[Exit] = set()
    for path in paths:
        try:
            _for_each_piece(path, settings, work, exits)
        except FAILURES as error:
            exits.add(report(error))
        if Exit.INTERRUPTED in exits:
            break
    return gravest(exits)


def _for_each_piece(path: str, settings: Settings, work: Work, exits: set[Exit]) -> None:
    started = time.monotonic()
    with closing(pieces_of(path)) as pieces:
        for piece in pieces:
            try:
                with blaming(piece.name):
                    stated = read_piece(piece)
                    exits.add(work(stated, settings.after(time.monotonic() - started)))
            except FAILURES as error:
                if getattr(error, "source", None) == "standard output":
                    raise
                exits.add(report(error))
            if Exit.INTERRUPTED in exits:
                return
            started = time.monotonic()
