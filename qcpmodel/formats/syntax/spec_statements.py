"""Reads the single statements of a spec, with their blocks and the files that they name."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from lark import Token, Tree

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import InputError, in_words
from qcpmodel.base.parsing import branches, tokens, uncommented
from qcpmodel.constraints.costs import CostColumns
from qcpmodel.constraints.layers import Layer
from qcpmodel.constraints.quotas import FreeShape
from qcpmodel.constraints.syntax import STATEMENTS, Sheet
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.syntax.blocks import rows_of
from qcpmodel.formats.syntax.line import table_of_record
from qcpmodel.formats.syntax.records import record_in
from qcpmodel.formats.syntax.spec_errors import point_at
from qcpmodel.formats.syntax.stray_statements import DECLARED
from qcpmodel.formats.tables.cells import PUNCTUATED_CELL, as_symbol, as_symbols, label_of, labels_in
from qcpmodel.formats.tables.label_lists import names_in
from qcpmodel.formats.tables.table import Table
from qcpmodel.language import keywords
from qcpmodel.model.grids import label_rows
from qcpmodel.model.labels import HOLE_MARKS, Label, LabelRows, Labels, listed
from qcpmodel.model.rule import Constraint, Expandable, rule_of, set_origin
from qcpmodel.model.shape import short_side, sides_of

if TYPE_CHECKING:
    from qcpmodel.formats.syntax.cost_table import CostTable, Lines

INSIDE_LAYERS = "`symbols`, `table`, quotas, a `grid` and keyword statements"
OUTSIDE_LAYERS = {*DECLARED, *keywords.USAGE, "height", "width", "mates", "mate-symbols", "layer"}
OUTSIDE_LAYERS.remove("symbols")

Statement = Tree[Token]


class Files(NamedTuple):
    """How to read the files that a spec names."""

    square: Callable[..., Table]  # from a name, and any fields of the hints
    costs: Callable[[str], "CostTable"]
    folder: Path
    hints: Hints


def is_constraint(statement: Statement) -> bool:
    return statement.data in STATEMENTS or statement.data in keywords.USAGE


def keyword_of(statement: Statement) -> str:
    return tokens(statement)[0].lower().rstrip(": \t")


def number_in(token: Token) -> int:
    return int(token.partition(".")[0])


def _path_of(name: Token) -> str:
    """In quotes it has the escapes of a label, unless its backslashes can only be those of a Windows path."""
    with suppress(InputError):
        if (path := str(label_of(name))).isprintable() or "\\" not in name:
            return path
    return name.strip('"')


def _cost_entry(row: str) -> list[Label]:
    """Where spaces part its four cells, a comma belongs to a number."""
    labels = labels_in(row, PUNCTUATED_CELL)
    return spaced if len(labels) > 4 and len(spaced := labels_in(row)) == 4 else labels


def _packed_square(rows: list[str]) -> Table | None:
    """Reads a grid with a character for each cell, on one line or in rows. A spec states its own boxes."""
    are_packed = len(rows) > 1 and all(re.fullmatch(rf"[^\s,;]{{{len(rows)}}}", row) for row in rows)
    record = record_in("".join(rows), Hints(), are_packed) if are_packed or len(rows) == 1 else None
    return table_of_record(record, Hints(boxes=False)) if record and not record.rest else None


class Statements:
    def __init__(self, text: str, files: Files, source: str | None = None) -> None:
        """`source` names where the text is from, if that is no spec, and so has no lines to remember."""
        self.lines, self.files, self.source = text.split("\n"), files, source
        self.table_read: tuple[Path, Lines] | None = None
        self.labels, self.sides = Labels((), (), ()), dict(files.hints.sides)
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self.line: int | None = None  # where the constraint in hand starts
        self.has_two_readings = False
        self.is_word_by_word = False

    def either_way(self, read: Callable[[], Table]) -> Table:
        """A list may mix commas with spaces, as in "A B, C D". If need be, each word is then a name."""
        try:
            return read()
        except InputError:
            if self.has_two_readings:
                self.is_word_by_word = True
                self.notes, self.doubts = [], []
                with suppress(InputError):
                    return read()
            raise

    def declared(self, statements: list[Statement]) -> dict[str, Statement]:
        """Returns those that describe a grid. Each stands at most once, anywhere among the others."""
        declared: dict[str, Statement] = {}
        for statement in statements:
            keyword = keyword_of(statement)
            if not is_constraint(statement) or keyword in ("mates", "height", "width", "table"):
                with self.blaming(statement):
                    if declared.setdefault(keyword, statement) is not statement:
                        raise InputError(f"line {tokens(declared[keyword])[0].line} has stated this already")
        return declared

    def constraints(self, statements: list[Statement], earlier: Iterable[Constraint]) -> list[Constraint]:
        expandable = (each for each in earlier if isinstance(each, Expandable))
        lets: dict[str, Any] = {each.name: each for each in expandable if each.name}
        constraints = []
        for statement in filter(is_constraint, statements):
            checkpoint()
            self.line = tokens(statement)[0].line
            if statement.data in STATEMENTS:
                constraints.append(self._constraint(statement))
                continue
            from qcpmodel.language.statements import statement_of

            constraints.append(own := statement_of(statement, self.lines, lets, self.source))
            if own.name:
                lets[own.name] = own
        return constraints

    def names(self, words: list[Token]) -> list[Label]:
        each_word = list(map(label_of, words))
        if self.is_word_by_word:
            return each_word
        start, end = (words[0].column or 1) - 1, (words[-1].end_column or 1) - 1
        try:
            names = names_in(self.lines[(words[0].line or 1) - 1][start:end])
        except InputError:
            # A comma that may be within a number gets a warning from `slip_in`.
            return each_word
        if names != each_word:
            self.has_two_readings = True
            self.notes.append(f"the names {listed(names)}")
        return names

    def grid(self, statement: Statement) -> Table:
        if statement.data == "grid_from":
            return self._file(tokens(statement)[1])
        block = branches(statement)[0]
        cells, lines = as_symbols(self._argument(block)), list(rows_of(block))
        if not self.sides and (table := _packed_square(list(rows_of(block).values()))):
            return replace(table, lines=lines * (table.order // len(lines)), numbered=False, as_line=False)
        # Unless they are named, numbers are the symbols from 1; a 0 is left to the general rule.
        used = {cell for row in cells for cell in row} - HOLE_MARKS
        from_one = all(isinstance(cell, int) and cell > 0 for cell in used) and "table" not in self.sides
        return Table(cells, lines, range(1, Table(cells).order + 1) if from_one else None)

    def _file(self, name: Token) -> Table:
        table = self.files.square(_path_of(name), sides=self.sides)
        return table if table.in_sheet else replace(table, lines=())

    def _constraint(self, statement: Statement) -> Constraint:
        with self.blaming(statement):
            self.table_read = None
            try:
                constraint = self.made(statement)
                # Text among a problem's constraints is read before it has labels.
                if self.labels.order:
                    rule_of(constraint, self.labels)
            except InputError as error:
                self._blame_table(error)
                raise
        line = tokens(statement)[0].line or 0
        set_origin(constraint, 0 if self.source else line, uncommented(self.lines[line - 1]))
        return constraint

    def made(self, statement: Statement) -> Constraint:
        if statement.data == "costs" and (block := branches(statement)[0]).data == "block":
            return STATEMENTS["costs"].make(list(map(_cost_entry, rows_of(block).values())))
        if statement.data == "layer":
            return self._layer(str(tokens(statement)[1]), branches(statement))
        return STATEMENTS[statement.data].make(*map(self._argument, statement.children[1:]))

    def _layer(self, name: str, block: list[Statement]) -> Layer:
        for statement in (each for each in block if keyword_of(each) in OUTSIDE_LAYERS):
            with self.blaming(statement):
                raise InputError(f"a layer's block takes no `{keyword_of(statement)}`, only {INSIDE_LAYERS}")
        declared, own = self.declared(block), copy(self)
        layer = Layer(name, constraints=(FreeShape(),) if "table" in declared else ())
        own.sides = sides_of(layer.constraints) or short_side(*self.labels.shape)
        if "symbols" in declared:
            with self.blaming(declared["symbols"]):
                names = self.names(tokens(declared["symbols"])[1:])
            layer = replace(layer, symbols=tuple(map(as_symbol, names)))
        own.labels = layer.labels(self.labels) if self.labels.order else replace(self.labels, name=name)
        if "grid" in declared:
            with self.blaming(declared["grid"]):
                layer = replace(layer, cells=own._givens(declared["grid"]))
                if self.labels.order:
                    layer.rule(self.labels)
        return replace(layer, constraints=tuple(own.constraints(block, ())))

    def _givens(self, statement: Statement) -> tuple[tuple[Label | None, ...], ...]:
        grid = self._own_part(self.grid(statement))
        grid = grid.with_labels(self.labels.rows, self.labels.columns) if self.labels.is_labelled else grid
        grid = grid.with_symbols(self.labels.symbols) if self.labels.order else grid
        if statement.data == "grid_from":
            self._note_file(tokens(statement)[1], grid)
        return tuple(map(tuple, label_rows(grid.cells, hole=".")))

    def _own_part(self, table: Table) -> Table:
        """Of a written completion, a layer's block takes that layer."""
        if not table.layers:
            return table
        if not self.labels.name:
            return table.doubting("its further layers count only where their blocks name it")
        if (title := f"layer {self.labels.name.lower()}") not in table.layers:
            raise InputError(f"the file has {in_words(list(table.layers))}, but no {title}")
        return replace(table, cells=table.layers[title], layers={})

    def _argument(self, node: Token | Statement) -> Any:
        """A part of a statement, as a constraint takes it. Any that is not listed here stays a tree."""
        if isinstance(node, Token):
            return number_in(node) if node.type == "NUMBER" else node.lower()
        match node.data:
            case "cell":
                return tuple(map(label_of, tokens(node)))
            case "cells":
                return list(map(self._argument, node.children))
            case "amount":
                return ",".join(tokens(node))
            case "symbol":
                return label_of(tokens(node)[0])
            case "table":
                return self._table(tokens(node)[0])
            case "labels":
                return self.names(tokens(node))
            case "quotas":
                return [
                    (label_of(symbol[0]) if symbol else None, str(amount))
                    for *symbol, amount in map(tokens, branches(node))
                ]
            case "matrix" | "plan":
                return self._sheet(tokens(node)[0], is_plan=node.data == "plan")
            case "symbols" | "lines":
                return list(map(label_of, tokens(node)))
            case "block":
                return [labels_in(row, PUNCTUATED_CELL) for row in rows_of(node).values()]
            case "square":
                return self._full_square(tokens(node)[0])
        return node

    def _table(self, name: Token) -> CostColumns:
        entries, lines, notes, doubts = self.files.costs(_path_of(name))
        self.table_read = self.files.folder / _path_of(name), lines
        self.notes += [f"in {name}, {note}" for note in notes]
        self.doubts += [f"in {name}, {doubt}" for doubt in doubts]
        return entries

    def _sheet(self, name: Token, is_plan: bool) -> Sheet:
        told = {"symbols": self.labels.symbols or None} if is_plan else {"format": "labelled"}
        table = self._own_part(self.files.square(_path_of(name), sides={"table": 1}, **told))
        self._note_file(name, table)
        return Sheet(table.entries)

    def _note_file(self, name: Token, table: Table) -> None:
        self.notes += [f"in {name}, {note}" for note in table.notes]
        self.doubts += [f"in {name}, {doubt}" for doubt in (*table.doubts, *table.dropped)]

    def _blame_table(self, error: InputError) -> None:
        if self.table_read:
            from qcpmodel.formats.syntax.cost_table import line_of_entry

            path, lines = self.table_read
            error.source = str(path)
            error.line = error.line if error.row is None else line_of_entry(lines, error.row)

    def _full_square(self, name: Token) -> LabelRows:
        table = self._file(name).settled()
        if self.labels.is_labelled:
            table = table.with_labels(self.labels.rows, self.labels.columns)
        self._note_file(name, table)
        if (square := table.problem()).holes:
            raise InputError(f"the given square has {square.holes} holes, and must be full")
        return square.grid

    @contextmanager
    def blaming(self, statement: Statement | None) -> Iterator[None]:
        """Points an error at the label or row that it names, or else at the statement."""
        try:
            yield
        except InputError as error:
            # A statement in a layer's block has been blamed already.
            if statement is not None and not error.source and not (statement.data == "layer" and error.line):
                point_at(error, statement, self.lines)
            raise
