"""Problem specs (.qcp): from the tree of grammar/spec.lark to a Table."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import filterfalse

from qcpmodel.base import parsing
from qcpmodel.base.errors import IN_A_LIST, InputError, PastLimit, quoted
from qcpmodel.base.limits import MAX_TOKENS, checked_order
from qcpmodel.base.parsing import branches, tokens
from qcpmodel.formats.syntax.rule_errors import place_nesting_error, rule_error
from qcpmodel.formats.syntax.spec_errors import USAGE, reworded, slip_in, statement_in_block
from qcpmodel.formats.syntax.spec_statements import (
    Files,
    Statement,
    Statements,
    is_constraint,
    keyword_of,
    number_in,
)
from qcpmodel.formats.tables.cells import STRING, as_symbol
from qcpmodel.formats.tables.table import Table
from qcpmodel.language import keywords
from qcpmodel.model.labels import Label, Labels, distinct_labels
from qcpmodel.model.problem import instance_of
from qcpmodel.model.rule import Constraint
from qcpmodel.model.shape import lacks_side, shape_of, sides_of, table_advice

KEYWORDS = "|".join(USAGE)
# A line counts by its words and signs if it is a statement, and as one if it is a row of a block.
ROW_OF_BLOCK = re.compile(rf"^[^\S\n]*+(?!(?ai:{KEYWORDS})\b)[^\s#].*", re.M)
WORD_OR_SIGN = re.compile(rf'{STRING}|[^\s,(){{}}"]++|\S')
# An expression needs no spaces, and goes on over the lines of its brackets.
RULE_LINE = re.compile(rf"{keywords.START.pattern}.*|^[^\n(\[{{]*+[(\[{{].*|^.*,[^\S\n]*+$", re.M)
RULE_TOKEN = re.compile(rf"{STRING}|\w++|\S")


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
    spec = _Spec(_joined(rules), files, source)
    with _blaming_source(source):
        statements = _constraints_alone(spec)
    table = spec.settled(table, statements)
    with _blaming_source(spec.source):
        return spec.either_way(lambda: spec.constrained(table, statements))


def constraints_in(
    texts: dict[int, str], earlier: list[Constraint], files: Files
) -> list[tuple[int, Constraint]]:
    """Their labels are left for the problem to resolve."""
    indices = [index for index, text in texts.items() for _ in text.split("\n")]
    spec = _Spec(_joined(texts.values()), files, IN_A_LIST)
    with _blaming_source(spec.source):
        try:
            statements = _constraints_alone(spec)
            constraints = spec.constraints(statements, earlier)
        except InputError as error:
            if line := spec.line or error.line:
                error.index = indices[min(line, len(indices)) - 1]
            raise
    lines = (tokens(statement)[0].line or 1 for statement in statements)
    return [(indices[line - 1], constraint) for line, constraint in zip(lines, constraints, strict=True)]


def _joined(texts: Iterable[str]) -> str:
    return "\n".join([*texts, ""]).replace("\r\n", "\n")


def _constraints_alone(spec: "_Spec") -> list[Statement]:
    text = "\n".join(spec.lines)
    try:
        _refuse_long(text)
        statements = statements_in(text)
        for statement in filterfalse(is_constraint, statements):
            keyword = tokens(statement)[0]
            place = "only a spec can" if spec.source else "here the grid does; a whole spec can be opened"
            raise InputError(f"{quoted(str(keyword))} describes a square, and {place}", line=keyword.line)
    except InputError as error:
        if not error.column and (slip := slip_in(text, numbered=not spec.source)):
            error.cause += f"; {slip}"
        raise
    return statements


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


def _as_operation_table(table: Table, statements: list[Statement]) -> Table:
    """Under a rule of algebra, labels that head both rows and columns are the symbols, in their order."""
    stated = {keyword_of(statement) for statement in statements}
    if stated & {"identity", "idempotent", "reduced"} and table.used and table.used <= set(table.headings):
        return table.with_inferred_symbols(table.headings)
    return table


class _Spec(Statements):
    """Settles the first grid's shape, symbols and labels, which the other statements need."""

    def table(self, statements: list[Statement]) -> Table:
        declared = self.declared(statements)
        for side in declared.keys() & {"height", "width", "table"}:
            with self.blaming(declared[side]):
                self.sides |= sides_of([self.made(declared[side])])
        table = self._square(declared)
        with self.blaming(declared.get("grid")):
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

    def _square(self, declared: dict[str, Statement]) -> Table:
        names: dict[str, list[Label]] = {}
        for kind in ("symbols", "rows", "columns"):
            if kind in declared:
                with self.blaming(declared[kind]):
                    labels = self.names(tokens(declared[kind])[1:])
                names[kind] = list(map(as_symbol, labels)) if kind == "symbols" else labels
                last = tokens(declared[kind])[-1]
                rest = self.lines[(last.line or 1) - 1][(last.end_column or 1) - 1 :]
                if word := re.match(r"\s*(#\w\S*)", rest):
                    self.doubts.append(
                        f"{quoted(word[1])} in line {last.line} starts a comment; a label needs quotes"
                    )
        with self.blaming(declared.get("grid")):
            grid = self.grid(declared["grid"]) if "grid" in declared else None
        with self.blaming(declared.get("order", declared.get("table"))):
            stated = number_in(tokens(declared["order"])[1]) if "order" in declared else None
            is_table = "table" in self.sides or bool(grid and grid.is_table)
            order = checked_order((self._table_order if is_table else self._latin_order)(stated, names, grid))
        with self.blaming(declared.get("height", declared.get("width", declared.get("order")))):
            height, width = shape_of(order, self.sides)
            if grid and len(grid.cells) != height:
                side = "height" if "height" in self.sides else "order"
                raise InputError(f"the {side} is {height}, but the grid has {len(grid.cells)} rows")
            if grid and self.sides and len(grid.cells[0]) != width:
                raise InputError(
                    f"a row has {width} cells here, but the grid's first has {len(grid.cells[0])}"
                )
        for kind, labels in names.items():
            with self.blaming(declared.get(kind)):
                count = {"rows": height, "columns": width}.get(kind, order)
                if len(labels) != count and not is_table:
                    raise InputError(f"the grid has {count} {kind}, not {len(labels)}{table_advice()}")
                distinct_labels(kind, labels, count)
        table = grid or Table([[None] * width for _ in range(height)], symbols=range(1, order + 1))
        table = table.with_sides(self.sides)
        table = table.with_labels(names.get("rows"), names.get("columns"))
        with self.blaming(declared.get("symbols")):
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
