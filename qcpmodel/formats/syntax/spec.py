"""Problem specs (.qcp): from the tree of grammar/spec.lark to a Table."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import replace
from itertools import filterfalse
from pathlib import Path
from typing import Any, NamedTuple

from lark import Token, Tree

from qcpmodel.base import parsing
from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import InputError, PastLimit, in_words, quoted
from qcpmodel.base.limits import MAX_TOKENS, checked_order
from qcpmodel.base.parsing import branches, tokens, uncommented
from qcpmodel.constraints.costs import CostColumns
from qcpmodel.constraints.layers import Layer
from qcpmodel.constraints.quotas import FreeShape
from qcpmodel.constraints.syntax import STATEMENTS, Sheet
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.syntax.blocks import rows_of
from qcpmodel.formats.syntax.cost_table import CostTable, Lines, line_of_entry
from qcpmodel.formats.syntax.line import table_of_record
from qcpmodel.formats.syntax.records import record_in
from qcpmodel.formats.syntax.rule_errors import place_nesting_error, rule_error
from qcpmodel.formats.syntax.spec_errors import USAGE, point_at, reworded, slip_in, statement_in_block
from qcpmodel.formats.syntax.stray_statements import DECLARED
from qcpmodel.formats.tables.cells import PUNCTUATED_CELL, STRING, as_symbol, as_symbols, label_of, labels_in
from qcpmodel.formats.tables.label_lists import names_in
from qcpmodel.formats.tables.table import Table
from qcpmodel.language import keywords
from qcpmodel.model.grids import label_rows
from qcpmodel.model.labels import HOLE_MARKS, Label, LabelRows, Labels, distinct_labels, listed
from qcpmodel.model.problem import instance_of
from qcpmodel.model.rule import Constraint, Expandable, rule_of, set_origin
from qcpmodel.model.shape import lacks_side, shape_of, short_side, sides_of, table_advice

KEYWORDS = "|".join(USAGE)
# A line counts by its words and signs if it is a statement, and as one if it is a row of a block.
ROW_OF_BLOCK = re.compile(rf"^[^\S\n]*+(?!(?ai:{KEYWORDS})\b)[^\s#].*", re.M)
WORD_OR_SIGN = re.compile(rf'{STRING}|[^\s,(){{}}"]++|\S')
# An expression needs no spaces, and goes on over the lines of its brackets.
RULE_LINE = re.compile(rf"{keywords.START.pattern}.*|^[^\n(\[{{]*+[(\[{{].*|^.*,[^\S\n]*+$", re.M)
RULE_TOKEN = re.compile(rf"{STRING}|\w++|\S")
INSIDE_LAYERS = "`symbols`, `table`, quotas, a `grid` and keyword statements"
OUTSIDE_LAYERS = {*DECLARED, *keywords.USAGE, "height", "width", "mates", "mate-symbols", "layer"}
OUTSIDE_LAYERS.remove("symbols")

Statement = Tree[Token]


class Files(NamedTuple):
    """How to read the files that a spec names."""

    square: Callable[..., Table]  # from a name, and any fields of the hints
    costs: Callable[[str], CostTable]
    folder: Path
    hints: Hints


def read_spec(text: str, files: Files) -> Table:
    _refuse_long(text)
    slip, statements = slip_in(text), []
    try:
        statements = statements_in(text, is_file=True)
        spec = _Spec(text, files)
        table = replace(spec.either_way(lambda: spec.table(statements)), spec=text)
    except InputError as error:
        error.cause += f"; {slip}" if slip and not error.column else ""
        raise statement_in_block(statements) or error from None
    return table.doubting(slip) if slip else table


def with_rules(table: Table, rules: Iterable[str], files: Files, source: str | None) -> Table:
    """Adds statements from outside the file. Errors name their `source`, or without one their line."""
    spec, statements = _from_outside(rules, files, source)
    table = spec.settled(table, statements)
    with _blaming_source(spec.source):
        return spec.either_way(lambda: spec.constrained(table, statements))


def constraints_in(texts: Iterable[str], earlier: list[Constraint], files: Files) -> list[Constraint]:
    """Their labels are left for the problem to resolve."""
    spec, statements = _from_outside(texts, files, "constraints")
    with _blaming_source(spec.source):
        return spec.constraints(statements, earlier)


def _from_outside(texts: Iterable[str], files: Files, source: str | None) -> tuple["_Spec", list[Statement]]:
    text = "\n".join([*texts, ""]).replace("\r\n", "\n")
    try:
        with _blaming_source(source):
            _refuse_long(text)
            statements = statements_in(text)
            for statement in filterfalse(_is_constraint, statements):
                keyword = tokens(statement)[0]
                place = "only a spec can" if source else "here the grid does; a whole spec can be opened"
                raise InputError(f"{quoted(str(keyword))} describes a square, and {place}", line=keyword.line)
    except InputError as error:
        if not error.column and (slip := slip_in(text, numbered=not source)):
            error.cause += f"; {slip}"
        raise
    return _Spec(text, files, source), statements


@contextmanager
def _blaming_source(source: str | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if source and not error.source:
            error.source, error.line = source, None
        raise


def _refuse_long(text: str) -> None:
    if len(text) > MAX_TOKENS:
        parsing.refuse_many(parsing.ROW, text)
        parsing.refuse_many(WORD_OR_SIGN, re.sub("#.*", "", ROW_OF_BLOCK.sub("row", text)))
        if keywords.START.search(text):
            parsing.refuse_many(RULE_TOKEN, "".join(RULE_LINE.findall(re.sub("#.*", "", text))))


def statements_in(text: str, is_file: bool = False) -> list[Statement]:
    try:
        parsing.refuse_deep_nesting(text)
    except PastLimit as error:
        raise place_nesting_error(error, text) from None
    try:
        return branches(parsing.parse("rules" if keywords.START.search(text) else "spec", text, ""))
    except parsing.SyntaxProblem as problem:
        raise rule_error(problem, text) or reworded(problem, text, is_file) from None


def _is_constraint(statement: Statement) -> bool:
    return statement.data in STATEMENTS or statement.data in keywords.USAGE


def _keyword(statement: Statement) -> str:
    return tokens(statement)[0].lower().rstrip(": \t")


def _number(token: Token) -> int:
    return int(token.partition(".")[0])


def _cost_entry(row: str) -> list[Label]:
    """Where spaces part its four cells, a comma belongs to a number."""
    labels = labels_in(row, PUNCTUATED_CELL)
    return spaced if len(labels) > 4 and len(spaced := labels_in(row)) == 4 else labels


def _packed_square(rows: list[str]) -> Table | None:
    """Reads a grid with a character for each cell, on one line or in rows. A spec states its own boxes."""
    are_packed = len(rows) > 1 and all(re.fullmatch(rf"[^\s,;]{{{len(rows)}}}", row) for row in rows)
    record = record_in("".join(rows), Hints(), are_packed) if are_packed or len(rows) == 1 else None
    return table_of_record(record, Hints(boxes=False)) if record and not record.rest else None


def _as_operation_table(table: Table, statements: list[Statement]) -> Table:
    """Under a rule of algebra, labels that head both rows and columns are the symbols, in their order."""
    stated = {_keyword(statement) for statement in statements}
    if stated & {"identity", "idempotent", "reduced"} and table.used and table.used <= set(table.headings):
        return table.with_inferred_symbols(table.headings)
    return table


class _Spec:
    def __init__(self, text: str, files: Files, source: str | None = None) -> None:
        """`source` names where the text is from, if that is no spec, and so has no lines to remember."""
        self.lines, self.files, self.source = text.split("\n"), files, source
        self.table_read: tuple[Path, Lines] | None = None
        self.labels, self.sides = Labels((), (), ()), dict(files.hints.sides)
        self.notes: list[str] = []
        self.doubts: list[str] = []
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

    def _declared(self, statements: list[Statement]) -> dict[str, Statement]:
        """Returns those that describe a grid. Each stands at most once, anywhere among the others."""
        declared: dict[str, Statement] = {}
        for statement in statements:
            keyword = _keyword(statement)
            if not _is_constraint(statement) or keyword in ("mates", "height", "width", "table"):
                with self._blaming(statement):
                    if declared.setdefault(keyword, statement) is not statement:
                        raise InputError(f"line {tokens(declared[keyword])[0].line} has stated this already")
        return declared

    def table(self, statements: list[Statement]) -> Table:
        declared = self._declared(statements)
        for side in declared.keys() & {"height", "width", "table"}:
            with self._blaming(declared[side]):
                self.sides |= sides_of([self._made(declared[side])])
        table = self._square(declared)
        with self._blaming(declared.get("grid")):
            table = self.settled(table, statements)
        return self.constrained(table, statements)

    def settled(self, table: Table, statements: list[Statement]) -> Table:
        table = (_as_operation_table(table, statements) if table.symbols is None else table).settled()
        instance = instance_of(table.problem())
        self.labels = Labels(instance.symbols, instance.rows, instance.columns, is_table=instance.is_table)
        self.sides = sides_of(table.constraints)
        return table

    def constrained(self, table: Table, statements: list[Statement]) -> Table:
        constraints = self.constraints(statements, table.constraints)
        # A side was needed earlier, and has been there since.
        earlier = [each for each in table.constraints if not (sides_of([each]) and each in constraints)]
        table = replace(table, constraints=[*earlier, *constraints])
        return table.noting(*self.notes).doubting(*self.doubts)

    def constraints(self, statements: list[Statement], earlier: Iterable[Constraint]) -> list[Constraint]:
        expandable = (each for each in earlier if isinstance(each, Expandable))
        lets: dict[str, Any] = {each.name: each for each in expandable if each.name}
        constraints = []
        for statement in filter(_is_constraint, statements):
            checkpoint()
            if statement.data in STATEMENTS:
                constraints.append(self._constraint(statement))
                continue
            from qcpmodel.language.statements import statement_of

            constraints.append(own := statement_of(statement, self.lines, lets, self.source))
            if own.name:
                lets[own.name] = own
        return constraints

    def _square(self, declared: dict[str, Statement]) -> Table:
        names: dict[str, list[Label]] = {}
        for kind in ("symbols", "rows", "columns"):
            if kind in declared:
                with self._blaming(declared[kind]):
                    labels = self._names(tokens(declared[kind])[1:])
                names[kind] = list(map(as_symbol, labels)) if kind == "symbols" else labels
                last = tokens(declared[kind])[-1]
                rest = self.lines[(last.line or 1) - 1][(last.end_column or 1) - 1 :]
                if word := re.match(r"\s*(#\w\S*)", rest):
                    self.doubts.append(
                        f"{quoted(word[1])} in line {last.line} starts a comment; a label needs quotes"
                    )
        with self._blaming(declared.get("grid")):
            grid = self._grid(declared["grid"]) if "grid" in declared else None
        with self._blaming(declared.get("order", declared.get("table"))):
            stated = _number(tokens(declared["order"])[1]) if "order" in declared else None
            is_table = "table" in self.sides or bool(grid and grid.is_table)
            order = checked_order((self._table_order if is_table else self._latin_order)(stated, names, grid))
        with self._blaming(declared.get("height", declared.get("width", declared.get("order")))):
            height, width = shape_of(order, self.sides)
            if grid and len(grid.cells) != height:
                side = "height" if "height" in self.sides else "order"
                raise InputError(f"the {side} is {height}, but the grid has {len(grid.cells)} rows")
            if grid and self.sides and len(grid.cells[0]) != width:
                raise InputError(
                    f"a row has {width} cells here, but the grid's first has {len(grid.cells[0])}"
                )
        for kind, labels in names.items():
            with self._blaming(declared.get(kind)):
                count = {"rows": height, "columns": width}.get(kind, order)
                if len(labels) != count and not is_table:
                    raise InputError(f"the grid has {count} {kind}, not {len(labels)}{table_advice()}")
                distinct_labels(kind, labels, count)
        table = grid or Table([[None] * width for _ in range(height)], symbols=range(1, order + 1))
        table = table.with_sides(self.sides)
        table = table.with_labels(names.get("rows"), names.get("columns"))
        with self._blaming(declared.get("symbols")):
            if "symbols" in names:
                return table.with_symbols(names["symbols"])
            return replace(table, numbered=False)

    def _latin_order(self, stated: int | None, names: dict[str, list[Label]], grid: Table | None) -> int:
        short = {kind for kind, side in (("rows", "height"), ("columns", "width")) if side in self.sides}
        sizes = [] if stated is None else [stated]
        sizes += [grid.order if self.sides else len(grid.cells)] if grid else []
        sizes += [len(labels) for kind, labels in names.items() if kind not in short]
        sizes += [max(self.sides.values())] if len(self.sides) == 2 else []
        if not sizes:
            raise InputError("the spec states no order, symbols or grid")
        return sizes[0]

    def _table_order(self, stated: int | None, names: dict[str, list[Label]], grid: Table | None) -> int:
        """It also adds the sides, and any symbols, that only follow from the rest."""
        self.sides["table"] = 1
        for side, kind in ("height", "rows"), ("width", "columns"):
            if lines := names.get(kind) or (grid and (grid.cells if kind == "rows" else grid.cells[0])):
                self.sides.setdefault(side, len(lines))
        if stated is None and len(self.sides) == 1:
            raise lacks_side("height")
        if stated is None and not grid and "symbols" not in names:
            raise InputError("a table needs its `symbols`, or their number as its `order`")
        if stated is None:
            return len(names.get("symbols") or (grid and grid.with_sides(self.sides).settled().symbols) or ())
        if "symbols" not in names and not (grid and grid.symbols):
            is_named = grid and len(grid.used) == stated
            names |= {} if is_named else {"symbols": list(range(1, checked_order(stated) + 1))}
        return stated

    def _names(self, words: list[Token]) -> list[Label]:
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

    def _grid(self, statement: Statement) -> Table:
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
        table = self.files.square(str(label_of(name)), sides=self.sides)
        return table if table.in_sheet else replace(table, lines=())

    def _constraint(self, statement: Statement) -> Constraint:
        with self._blaming(statement):
            self.table_read = None
            try:
                constraint = self._made(statement)
                # Text among a problem's constraints is read before it has labels.
                if self.labels.order:
                    rule_of(constraint, self.labels)
            except InputError as error:
                self._blame_table(error)
                raise
        line = tokens(statement)[0].line or 0
        set_origin(constraint, 0 if self.source else line, uncommented(self.lines[line - 1]))
        return constraint

    def _made(self, statement: Statement) -> Constraint:
        if statement.data == "costs" and (block := branches(statement)[0]).data == "block":
            return STATEMENTS["costs"].make(list(map(_cost_entry, rows_of(block).values())))
        if statement.data == "layer":
            return self._layer(str(tokens(statement)[1]), branches(statement))
        return STATEMENTS[statement.data].make(*map(self._argument, statement.children[1:]))

    def _layer(self, name: str, block: list[Statement]) -> Layer:
        for statement in (each for each in block if _keyword(each) in OUTSIDE_LAYERS):
            with self._blaming(statement):
                raise InputError(f"a layer's block takes no `{_keyword(statement)}`, only {INSIDE_LAYERS}")
        declared, own = self._declared(block), copy(self)
        layer = Layer(name, constraints=(FreeShape(),) if "table" in declared else ())
        own.sides = sides_of(layer.constraints) or short_side(*self.labels.shape)
        if "symbols" in declared:
            with self._blaming(declared["symbols"]):
                names = self._names(tokens(declared["symbols"])[1:])
            layer = replace(layer, symbols=tuple(map(as_symbol, names)))
        own.labels = layer.labels(self.labels) if self.labels.order else replace(self.labels, name=name)
        if "grid" in declared:
            with self._blaming(declared["grid"]):
                layer = replace(layer, cells=own._givens(declared["grid"]))
                if self.labels.order:
                    layer.rule(self.labels)
        return replace(layer, constraints=tuple(own.constraints(block, ())))

    def _givens(self, statement: Statement) -> tuple[tuple[Label | None, ...], ...]:
        grid = self._own_part(self._grid(statement))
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
            return _number(node) if node.type == "NUMBER" else node.lower()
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
                return self._names(tokens(node))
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
        entries, lines, notes, doubts = self.files.costs(str(label_of(name)))
        self.table_read = self.files.folder / str(label_of(name)), lines
        self.notes += [f"in {name}, {note}" for note in notes]
        self.doubts += [f"in {name}, {doubt}" for doubt in doubts]
        return entries

    def _sheet(self, name: Token, is_plan: bool) -> Sheet:
        told = {"symbols": self.labels.symbols or None} if is_plan else {"format": "labelled"}
        table = self._own_part(self.files.square(str(label_of(name)), sides={"table": 1}, **told))
        self._note_file(name, table)
        return Sheet(table.entries)

    def _note_file(self, name: Token, table: Table) -> None:
        self.notes += [f"in {name}, {note}" for note in table.notes]
        self.doubts += [f"in {name}, {doubt}" for doubt in (*table.doubts, *table.dropped)]

    def _blame_table(self, error: InputError) -> None:
        if self.table_read:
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
    def _blaming(self, statement: Statement | None) -> Iterator[None]:
        """Points an error at the label or row that it names, or else at the statement."""
        try:
            yield
        except InputError as error:
            # A statement in a layer's block has been blamed already.
            if statement is not None and not error.source and not (statement.data == "layer" and error.line):
                point_at(error, statement, self.lines)
            raise
