"""The flags that say how to read a file, and reading with them."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import click
import numpy as np

from qcpmodel.base.errors import InputError, option
from qcpmodel.base.system import shell_command, shell_word
from qcpmodel.cli.exits import say
from qcpmodel.cli.help import READING, option_in
from qcpmodel.cli.options import INPUT, together
from qcpmodel.cli.progress import ProgressLine
from qcpmodel.formats.dispatch import FORMATS
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.lookalikes import Read
from qcpmodel.formats.reading import Piece, claim_hints, only_piece, pieces
from qcpmodel.formats.source import source_name
from qcpmodel.formats.syntax.line import NO_BOXES
from qcpmodel.formats.tables.cells import label_of
from qcpmodel.formats.tables.label_lists import label_list, word_list
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, LabelRows, listed, rows_of, size_text
from qcpmodel.model.settings import Settings

HINTS, STATED, SAID = "qcpmodel.hints", "qcpmodel.stated", "qcpmodel.said"
REPEATED = ("data", "rules")
SECONDS_FOR_ADVICE = 0.2


def _hint(name: str, metavar: str | None, description: str, *keyword: str, **details: Any) -> Any:
    def remember(context: click.Context, parameter: click.Parameter, value: object) -> None:
        context.meta.setdefault(HINTS, {})[parameter.name] = value

    details |= {"metavar": metavar, "help": description, "section": READING}
    return option_in(f"--{name}", *keyword, expose_value=False, callback=remember, **details)


reading_options = together(
    _hint("rule", "STATEMENT", "Add a statement, such as 'boxes 3 x 3'.", "rules", multiple=True),
    _hint("data", "FILE", "Data for a MiniZinc model.", type=INPUT, multiple=True),
    _hint("symbols", "LIST", "The symbols in order: A,B,C or 0..8.", type=label_list),
    _hint("hole", "MARK", "What marks a hole in the file.", type=label_of),
    _hint("no-boxes", None, "Read a Sudoku as a Latin square.", "boxes", flag_value=False, default=True),
    _hint("pick", "K", "Take only the K-th square of each file.", type=click.IntRange(1)),
    _hint(
        "columns", "ROW,COLUMN,SYMBOL", "These columns of a field book; a fourth for costs.", type=word_list
    ),
    _hint("sheet", "NAME", "This sheet of a workbook."),
    _hint("range", "B2:E5", "These cells of the sheet or CSV file."),
    _hint("format", "NAME", f"Read it as {', '.join(FORMATS)}.", type=click.Choice(FORMATS)),
    _hint("charset", "NAME", "The file's character set, such as cp1250."),
)


def _statement(keyword: str, metavar: str, description: str, spell: Callable[[str], str] = str) -> Any:
    """A flag that stands for a --rule."""

    def remember(context: click.Context, parameter: click.Parameter, values: tuple[str, ...]) -> None:
        context.meta.setdefault(STATED, []).extend(f"{keyword} {spell(value)}" for value in values)

    details: dict[str, Any] = {"metavar": metavar, "help": description, "multiple": True}
    return click.option(f"--{keyword}", expose_value=False, callback=remember, **details)


replanning_options = together(
    _statement("near", "FILE", "Change as few cells of this earlier plan as possible.", json.dumps),
    _statement("keep", "CELLS", "Leave these cells as they are in that plan, such as '(*, Mon)'."),
)


@dataclass(frozen=True)
class Stated:
    """A problem, and where it came from."""

    piece: Piece
    instance: Instance
    table: Table  # what was inferred

    @property
    def name(self) -> str:
        return self.piece.name

    @property
    def is_among_others(self) -> bool:
        return bool(self.piece.number and not self.piece.hints.pick)

    def command(self, name: str, *flags: str) -> str:
        """Another command on the same problem."""
        hints, unset = replace(self.piece.hints, pick=self.piece.number), Hints()
        given = [(key, getattr(hints, key)) for key in _context().meta[HINTS] if key not in REPEATED]
        stated = [option(key, value) for key, value in given if value != getattr(unset, key)]
        stated += [option(key, each) for key in REPEATED for each in getattr(hints, key)]
        return " ".join([shell_command(["qcpmodel", name, str(self.piece.path), *flags]), *stated])

    def recall_guesses(self) -> None:
        """For a verdict of "no completion", which a wrong guess would explain."""
        if self.table.symbols_inferred:
            symbols = listed(self.instance.symbols)
            say(f"that holds for the inferred symbols {symbols}; --symbols names others")
        if not self.table.boxes_added:
            return
        from qcpmodel.solvers.results import run_solver

        bare = replace(self.instance, rules=tuple(rule for rule in self.instance.rules if not rule.box))
        if run_solver(bare, Settings(time_limit=SECONDS_FOR_ADVICE)).square:
            say("only the boxes that were added for its form forbid a completion; --no-boxes leaves them off")
        else:
            say("that holds with the boxes that were added for its form; --no-boxes leaves them off")


def stated_hints() -> Hints:
    hints = Hints(**_context().meta[HINTS])
    return replace(hints, rules=(*hints.rules, *_context().meta.get(STATED, ())))


def stated_in(piece: Piece, read: Read) -> Stated:
    """It also says what was inferred."""
    instance, table = read
    size = (rows_of if instance.is_table else size_text)(*instance.shape)
    _tell(piece, table, lambda: f"{size} with {instance.givens.size - instance.holes} givens")
    may_lack_boxes = piece.hints.boxes and not table.original and NO_BOXES not in piece.text
    if may_lack_boxes and (boxes := _likely_boxes(instance, table)):
        advice = " or ".join("--rule " + shell_word(f"boxes {height} x {width}") for height, width in boxes)
        _say_once(piece, "boxes", f"the givens would fit a Sudoku; if it is one, add {advice}")
    return Stated(piece, instance, table)


def read_one(path: str) -> Stated:
    with ProgressLine(f"reading {source_name(path)}"):
        piece = only_piece(path, stated_hints())
        return stated_in(piece, piece.read())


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
        return table.squares(stated.instance.titles)


def _context() -> click.Context:
    return click.get_current_context()


def _likely_boxes(instance: Instance, table: Table) -> list[tuple[int, int]]:
    """The squarest boxes in which no given is repeated. A grid needs more givens than a line."""
    order = instance.order
    if order < 6 or not instance.is_square or not all(rule.cell_level for rule in instance.rules):
        return []
    short = max(side for side in range(1, math.isqrt(order) + 1) if order % side == 0)
    rows, columns = np.nonzero(instance.givens != HOLE)
    is_benchmark = table.numbered and not table.symbols_inferred
    has_enough = not is_benchmark and len(rows) >= 2 * order - 1
    is_like_one = has_enough and (short**2 == order or not instance.is_labelled)
    if short == 1 or not len(rows) or not (table.as_line or is_like_one):
        return []

    def has_no_repeat(height: int, width: int) -> bool:
        pairs = (rows // height * height + columns // width) * order + instance.givens[rows, columns]
        return bool(np.bincount(pairs).max() == 1)

    return [box for box in sorted({(short, order // short), (order // short, short)}) if has_no_repeat(*box)]


def _tell(piece: Piece, table: Table, size: Callable[[], str]) -> None:
    if piece.number and not piece.hints.pick:
        _say_once(piece, "split", "the file holds several squares, and each is read on its own")
    if table.notes:
        _say_once(piece, "notes", "; ".join(table.notes), lambda: f"read as {size()}; ")
    for doubt in piece.warnings(table):
        say(f"qcpmodel: warning: {piece.name}: {doubt}")


def _say_once(piece: Piece, topic: str, text: str, start: Callable[[], str] = str) -> None:
    """What holds for one square after another is said of the first."""
    said = _context().meta.setdefault(SAID, {})
    if said.get(key := (piece.path, topic)) != text:
        say(f"{piece.name}: {start()}{text}")
        said[key] = text
