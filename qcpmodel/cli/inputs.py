"""The flags that say how to read a file, and reading with them."""

import math
import re
import shlex
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from qcpmodel.cli.exits import say
from qcpmodel.cli.help import READING, option_in
from qcpmodel.cli.options import together
from qcpmodel.formats.cells import PUNCTUATED_CELL, label_of, labels_in
from qcpmodel.formats.dispatch import FORMATS
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.reading import Piece, claim_hints, only_piece, pieces
from qcpmodel.formats.table import Table
from qcpmodel.model.errors import InputError, option
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Label, LabelRows, listed
from qcpmodel.model.legend import HOLE, size_text
from qcpmodel.model.limits import MAX_ORDER

if TYPE_CHECKING:
    from qcpmodel.solvers.native.small import Finding

HINTS, SAID = "qcpmodel.hints", "qcpmodel.said"


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def label_list(text: str) -> list[Label]:
    if span := re.fullmatch(r"(-?[0-9]{1,9})\.\.(-?[0-9]{1,9})", text):
        return list(range(int(span[1]), int(span[2]) + 1)[: MAX_ORDER + 1])
    if "," in text and '"' not in text:
        return [label_of(part.strip()) for part in text.split(",")]
    return labels_in(text, PUNCTUATED_CELL)


def _hint(name: str, *keyword: str, **details: Any) -> Any:
    def remember(context: click.Context, parameter: click.Parameter, value: object) -> None:
        context.meta.setdefault(HINTS, {})[parameter.name] = value

    return option_in(READING, f"--{name}", *keyword, expose_value=False, callback=remember, **details)


reading_options = together(
    _hint(
        "rule", "rules", multiple=True, metavar="STATEMENT", help="Add a statement, such as 'boxes 3 x 3'."
    ),
    _hint("symbols", type=label_list, metavar="LIST", help="The symbols in order: A,B,C or 0..8."),
    _hint("hole", type=label_of, metavar="MARK", help="What marks a hole in the file."),
    _hint(
        "no-boxes", "boxes", flag_value=False, default=True, help="Read a Sudoku's form as a Latin square."
    ),
    _hint("pick", type=click.IntRange(1), metavar="K", help="Take only the K-th square of each file."),
    _hint("columns", type=_names, metavar="ROW,COLUMN,SYMBOL", help="These columns of a field book."),
    _hint("sheet", metavar="NAME", help="This sheet of a workbook."),
    _hint("range", metavar="B2:E5", help="These cells of the sheet."),
    _hint("format", type=click.Choice(FORMATS), metavar="NAME", help=f"Read it as {', '.join(FORMATS)}."),
    _hint("charset", metavar="NAME", help="The file's character set, such as cp1250."),
)


@dataclass(frozen=True)
class Stated:
    """A problem, and where it came from."""

    piece: Piece
    instance: Instance
    as_line: bool
    symbols_inferred: bool
    finding: "Finding | None"  # of the short search, if that was done ahead

    @property
    def name(self) -> str:
        return self.piece.name

    @property
    def is_at_hand(self) -> bool:
        """It needs no more search, and the next is likely to follow at once."""
        return bool(self.finding and self.finding.found)

    def command(self, name: str, *flags: str) -> str:
        """Another command on the same problem."""
        hints, unset = replace(self.piece.hints, pick=self.piece.number), Hints()
        given = [(key, getattr(hints, key)) for key in _context().meta[HINTS] if key != "rules"]
        stated = [option(key, value) for key, value in given if value != getattr(unset, key)]
        stated += [option("rules", rule) for rule in hints.rules]
        return " ".join([shlex.join(["qcpmodel", name, str(self.piece.path), *flags]), *stated])

    def recall_inferred_symbols(self) -> None:
        """For a verdict of "no completion", which a wrong guess would explain."""
        if self.symbols_inferred:
            say(
                f"that holds for the inferred symbols {listed(self.instance.symbols)}; --symbols names others"
            )


def stated_hints() -> Hints:
    return Hints(**_context().meta[HINTS])


def pieces_of(path: str) -> Generator[Piece, None, None]:
    return pieces(path, stated_hints())


def read_piece(piece: Piece, finding: "Finding | None" = None) -> Stated:
    instance, table = piece.read()
    _tell(
        piece,
        table,
        lambda: f"{size_text(*instance.shape)} with {instance.givens.size - instance.holes} givens",
    )
    if not table.numbered and piece.hints.boxes and (side := _likely_box(instance)):
        _say_once(piece, f"the givens would fit a Sudoku; if it is one, add --rule 'boxes {side} x {side}'")
    return Stated(piece, instance, table.as_line, table.symbols_inferred, finding)


def read_one(path: str) -> Stated:
    return read_piece(only_piece(path, stated_hints()))


class Claims:
    """The squares in a file, one for each problem in turn. A lone one serves them all."""

    def __init__(self, path: str) -> None:
        self.path, self.left = path, iter(list[Piece]())
        self.current: Piece | None = None

    def squares_for(self, stated: Stated) -> list[LabelRows]:
        if not self.current:
            self.left = pieces(self.path, claim_hints(stated.instance, stated.piece.hints.charset))
            self.current = next(self.left)
        while self.current.number not in (None, stated.piece.number):
            if not stated.piece.number:
                raise InputError("it holds several squares, but there is one problem", source=self.path)
            if not (piece := next(self.left, None)):
                raise InputError(f"it has no square {stated.piece.number}", source=self.path)
            self.current = piece
        table = self.current.claim(stated.instance)
        _tell(self.current, table, lambda: size_text(len(table.cells), max(map(len, table.cells), default=0)))
        return [table.cells, *table.mates]


def _context() -> click.Context:
    return click.get_current_context()


def _likely_box(instance: Instance) -> int | None:
    """The side of Sudoku boxes, if there are givens enough for one, and none is repeated in a box."""
    side, (rows, columns) = math.isqrt(instance.order), np.nonzero(instance.givens != HOLE)
    if instance.rules or side**2 != instance.order or side < 3 or len(rows) < 2 * instance.order - 1:
        return None
    pairs = (rows // side * side + columns // side) * instance.order + instance.givens[rows, columns]
    return side if np.bincount(pairs).max() == 1 else None


def _tell(piece: Piece, table: Table, size: Callable[[], str]) -> None:
    if table.notes:
        _say_once(piece, "; ".join(table.notes), lambda: f"read as {size()}; ")
    for doubt in table.doubts:
        say(f"qcpmodel: warning: {piece.name}: {doubt}")


def _say_once(piece: Piece, text: str, start: Callable[[], str] | None = None) -> None:
    """What holds for one square after another is said of the first."""
    said = _context().meta.setdefault(SAID, {})
    if said.get(key := (piece.path, bool(start))) != text:
        say(f"{piece.name}: {start() if start else ''}{text}")
        said[key] = text
