"""Runs a command's work on each square of each of its files."""

import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing

from qcpmodel.cli.exits import FAILURES, Exit, gravest, report
from qcpmodel.cli.inputs import Stated, pieces_of, read_piece
from qcpmodel.formats.output import is_stream
from qcpmodel.formats.reading import Piece
from qcpmodel.formats.source import blaming
from qcpmodel.model.settings import Settings
from qcpmodel.solvers.native.small import Finding

Work = Callable[[Stated, Settings], Exit]
Pieces = Generator[tuple[Piece, Finding | None], None, None]


def for_each_instance(paths: Sequence[str], settings: Settings, work: Work, ahead: int = 0) -> Exit:
    """One bad square does not stop the others, and Ctrl-C keeps the results so far.

    Each has the time limit, reading included. Small ones may be searched `ahead` for so many completions.
    """
    exits: set[Exit] = set()
    for path in paths:
        try:
            _for_each_piece(_pieces(path, settings, ahead), settings, work, exits)
        except FAILURES as error:
            exits.add(report(error))
        if Exit.INTERRUPTED in exits:
            break
    return gravest(exits)


def _pieces(path: str, settings: Settings, ahead: int) -> Pieces:
    with closing(pieces_of(path)) as pieces:
        for piece in pieces:
            yield piece, None
            # A pipe's next line may come only after this one's answer.
            if ahead and piece.number and not is_stream(path):
                from qcpmodel.tasks.ahead import searched_ahead

                yield from searched_ahead(
                    pieces, lambda each: each.alike and each.alike.instance, ahead, settings
                )


def _for_each_piece(pieces: Pieces, settings: Settings, work: Work, exits: set[Exit]) -> None:
    started = time.monotonic()
    with closing(pieces):
        for piece, finding in pieces:
            try:
                with blaming(piece.name):
                    stated = read_piece(piece, finding)
                    exits.add(work(stated, settings.after(time.monotonic() - started)))
            except FAILURES as error:
                if getattr(error, "source", None) == "standard output":
                    raise
                exits.add(report(error))
            if Exit.INTERRUPTED in exits:
                return
            started = time.monotonic()
