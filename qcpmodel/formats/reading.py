"""Reads the squares of a file in any format."""

import os
import re
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from io import BufferedReader
from itertools import chain, count, islice
from typing import Any

from qcpmodel.base.errors import InputError, option, quoted
from qcpmodel.base.limits import MAX_FILE_BYTES, MAX_TEXT_BYTES, checked_integer, checked_order
from qcpmodel.formats import source
from qcpmodel.formats.detection import NEVER_SPLIT, matrix_names
from qcpmodel.formats.dispatch import FORMATS, ZIP_MARK, Reader, reader_for
from qcpmodel.formats.foreign import refuse_foreign
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.lookalikes import Lookalikes, Read
from qcpmodel.formats.source import PathLike, source_name
from qcpmodel.formats.splitting import Block, Split, by_line, is_headed, split_of
from qcpmodel.formats.syntax.line import starts_with_puzzles
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Label
from qcpmodel.model.problem import Problem, instance_of, problem_of

Load = Callable[[Hints], Table]

MOST_QUOTED = 3
PUZZLE_LINES = re.compile(r"(?>(?:\n[0-9.]{16}.*)+)")


@dataclass(frozen=True)
class Piece:
    """One square of a file, not yet parsed: a bad one does not stop the others."""

    path: PathLike
    load: Load
    hints: Hints
    line: int = 1  # where it starts
    number: int | None = None  # from 1, if the file has several
    text: str = ""
    lookalikes: Lookalikes | None = None
    # Shared by a file's pieces: it counts those that have left something aside.
    droppers: Iterator[int] = field(default_factory=partial(count, 1))

    @property
    def name(self) -> str:
        return source_name(self.path) + (f" #{self.number}" if self.number else "")

    @cached_property
    def lookalike(self) -> Read | None:
        """If it can be read at once, by the look of an earlier one."""
        return self.lookalikes.read(self.text) if self.lookalikes else None

    def read(self) -> Read:
        if self.lookalike:
            return self.lookalike
        with self._blaming():
            table = Reader(self.path, self.hints).with_rules(self.load(self.hints)).settled()
            if table.layers:
                raise InputError("this is a square with its mates or layers, which only `verify` takes")
            instance = instance_of(table.problem())
        if table.original:
            instance = replace(instance, original=table.original)
        if self.lookalikes:
            self.lookalikes.learn(self.text, instance, table)
        return Read(instance, table)

    def warnings(self, table: Table) -> list[str]:
        """Ask once. In a collection every line may have a rating, so only the first few are quoted."""
        if not table.dropped or (number := next(self.droppers)) > MOST_QUOTED:
            return list(table.doubts)
        ending = ["what later squares leave aside is not quoted"] if number == MOST_QUOTED else []
        return [*table.doubts, *table.dropped, *ending]

    def claim(self, instance: Instance) -> Table:
        """A supposed completion with its layers, in the problem's symbols and order, however wrong it is."""
        with self._blaming():
            table = self.load(claim_hints(instance, self.hints.charset))
        return table.with_labels(instance.rows, instance.columns) if instance.is_labelled else table

    @contextmanager
    def _blaming(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if not error.source:
                error.source = self.name
                error.line = error.line + self.line - 1 if error.line else self.line if self.number else None
            raise


def read(
    path: PathLike,
    *,
    format: str | None = None,
    hole: Label | None = None,
    symbols: Iterable[Label] | None = None,
    charset: str | None = None,
    rules: Iterable[str] = (),
    boxes: bool = True,
    sheet: str | None = None,
    range: str | None = None,
    columns: Sequence[str] | None = None,
    pick: int | None = None,
    data: Iterable[PathLike] | PathLike = (),
) -> Problem:
    """Read a problem from a file in any format, told by its content. "-" is standard input.

    `rules` are further statements of the spec language, and `data` are files for a MiniZinc model.
    The keywords are the flags of every command.
    """
    hints = hints_of(format=format, hole=hole, symbols=symbols, rules=rules, data=data, boxes=boxes)
    hints = replace(hints, charset=charset, sheet=sheet, range=range, columns=columns, pick=pick)
    return _problem(only_piece(path, hints))


def read_all(path: PathLike, **keywords: Any) -> Iterator[Problem]:
    """Each problem of a file in turn, with the keywords of `read`. The file may have any length."""
    return map(_problem, pieces(path, hints_of(**keywords)))


def hints_of(
    rules: Iterable[str] = (),
    symbols: Iterable[Label] | None = None,
    data: Iterable[PathLike] | PathLike = (),
    **others: Any,
) -> Hints:
    listed = [rules] if isinstance(rules, str) else list(rules)
    files = tuple(os.fspath(each) for each in ([data] if isinstance(data, str | os.PathLike) else data))
    return Hints(rules=listed, symbols=None if symbols is None else list(symbols), data=files, **others)


def _problem(piece: Piece) -> Problem:
    instance, table = piece.read()
    for doubt in piece.warnings(table):
        warnings.warn(f"{piece.name}: {doubt}", stacklevel=3)
    return problem_of(instance)


def claim_hints(instance: Instance, charset: str | None) -> Hints:
    sides = {} if instance.is_square else dict(zip(("height", "width"), instance.shape, strict=True))
    sides |= {"table": 1} if instance.is_table else {}
    further = zip(instance.titles, instance.further, strict=True)
    layers = {title.lower(): claim_hints(layer, charset) for title, layer in further}
    return Hints(symbols=instance.symbols, charset=charset, sides=sides, layers=layers, boxes=False)


def empty_piece(order: int, hints: Hints) -> Piece:
    """As if a spec stated only the order."""
    name, text = option("order", order), f"order {checked_order(order)}\n"
    hints = replace(hints, format="spec").with_sides_in("\n".join(hints.rules))
    return Piece(name, partial(_parsed, Reader(name, hints), text), hints)


def only_piece(path: PathLike, hints: Hints) -> Piece:
    with closing(pieces(path, hints)) as found:
        piece = next(found)
    if piece.number and not hints.pick:
        cause = f"it holds several squares, and one is needed here: choose it with {option('pick', 1)}"
        raise InputError(cause, source=source_name(path))
    return piece


def pieces(path: PathLike, hints: Hints) -> Generator[Piece, None, None]:
    """At least one."""
    with source.blaming(path):
        if hints.format not in (None, *FORMATS):
            raise InputError(f"no format is called {quoted(hints.format)}; choose from {', '.join(FORMATS)}")
        pick = None if hints.pick is None else checked_integer(option("pick"), hints.pick, 1)
        hints = hints.with_sides_in("\n".join(hints.rules))
        with source.opened(path) as file:
            found = _found(file, path, hints)
            first = list(islice(found, 2))
            lookalikes = Lookalikes() if len(first) > 1 and hints.hole is None else None
            droppers = count(1)
            for number, (line, text, load) in enumerate(chain(first, found), 1):
                if pick in (None, number):
                    own = number if len(first) > 1 else None
                    yield Piece(path, load, hints, line, own, text, lookalikes, droppers)
                if pick == number:
                    return
        if pick:
            raise InputError(f"there is no square {pick} in it, only {number}")


def _found(file: BufferedReader, path: PathLike, hints: Hints) -> Iterator[tuple[int, str, Load]]:
    """The kind of a file is decided first. One that can be split need not fit in memory."""
    head, reader = _head(file, path, hints), Reader(path, hints)
    if head.startswith(ZIP_MARK):
        kind = "xlsx"
    else:
        kind = _kind(source.rough_text(head, hints.charset), reader)
        if kind not in NEVER_SPLIT and (split := _split_unread(head, reader)):
            return _loads(reader, split(source.streamed_lines(source.resumed(head, file), hints.charset)))
        if len(head) > MAX_TEXT_BYTES and kind not in ("mzn", "fzn", "col"):
            refuse_foreign(source.rough_text(head, hints.charset))
            raise source.too_large(MAX_TEXT_BYTES)
    if hints.data and kind not in ("mzn", "fzn", "spec"):
        raise InputError(f"this is no MiniZinc model, so leave out {option('data')}")
    data = source.within_limit(head + file.read(MAX_FILE_BYTES + 1 - len(head)))
    return _in_text(*reader_for(data, path, hints), kind)


def _head(file: BufferedReader, path: PathLike, hints: Hints) -> bytes:
    """Returns a byte more than the largest spec has. Puzzles from a pipe are answered as they come."""
    head = file.read(len(ZIP_MARK)) + file.read1()
    if source.is_pipe(path) and starts_with_puzzles(head, hints):
        return head
    return head + file.read(MAX_TEXT_BYTES + 1 - len(head))


def _kind(text: str, reader: Reader) -> str:
    # Lines of puzzles tell nothing, and there may be many.
    text = PUZZLE_LINES.sub("\n.", text)
    kind = reader.kind(text)
    return "matrices" if kind not in NEVER_SPLIT and len(matrix_names(text)) > 1 else kind


def _split_unread(head: bytes, reader: Reader) -> Split | None:
    """Returns how to split a collection of puzzles, or any file that is too large for one square."""
    if starts_with_puzzles(head, reader.hints):
        return by_line
    if len(head) <= MAX_TEXT_BYTES:
        return None
    return split_of(source.decode_text(head[: MAX_TEXT_BYTES // 2], reader.hints.charset)[0], reader)


def _in_text(reader: Reader, text: str, kind: str) -> Iterator[tuple[int, str, Load]]:
    """A text is one square if it has the shape of one, whatever clashes in it."""
    if kind in ("mzn", "fzn"):
        return iter([(1, "", partial(_known, reader.table(text), reader, text, 0))])
    try:
        table: Table | InputError = reader.table(text)
    except InputError as error:
        table = error
    is_misfit = isinstance(table, InputError) or not table.fits
    is_open = is_misfit or (isinstance(table, Table) and table.dropped) or is_headed(text)
    if is_open and kind not in NEVER_SPLIT and (split := split_of(text, reader)):
        return _loads(reader, split(text.split("\n")))
    if is_misfit:
        refuse_foreign(text)
    if is_misfit and kind == "matrices":
        from qcpmodel.formats.syntax.bracketed import several_matrices

        raise several_matrices(matrix_names(text))
    if isinstance(table, InputError):
        raise table
    tables = enumerate([table, *table.more])
    return ((1, "", partial(_known, each, reader, text, index)) for index, each in tables)


def _loads(reader: Reader, blocks: Iterable[Block]) -> Iterator[tuple[int, str, Load]]:
    reader = replace(reader, is_split=True)
    return ((line, text, partial(_parsed, reader, text)) for line, text in blocks)


def _parsed(reader: Reader, text: str, hints: Hints) -> Table:
    source.refuse_binary(text)
    if (table := replace(reader, hints=hints).table(text)).more:
        raise InputError("this part holds several squares: give it a file of its own")
    return table


def _known(table: Table, reader: Reader, text: str, index: int, hints: Hints) -> Table:
    if hints == reader.hints:
        return table
    again = replace(reader, hints=hints).table(text)
    return [again, *again.more][index]
