"""Problem specs (.qcp): from the tree of grammar/spec.lark to a Table."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from lark import Token, Tree

from qcpmodel.formats.cells import PUNCTUATED_CELL, label_of, labels_in
from qcpmodel.formats.spec_errors import point_at, reworded
from qcpmodel.formats.table import Table
from qcpmodel.model import constraints as c
from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.labels import HOLE_MARKS, Label, LabelRows, distinct_labels
from qcpmodel.model.limits import MAX_NESTING, checked_order
from qcpmodel.model.parsing import SyntaxProblem, branches, parse, refuse_deep_nesting, tokens
from qcpmodel.model.problem import Problem

PROPERTIES = {
    kind.keyword: kind
    for kind in (c.Diagonal, c.Symmetric, c.Idempotent, c.Reduced, c.RowComplete, c.ColumnComplete)
}
# The statements that describe the square. Each stands at most once, anywhere in the file.
DECLARATIONS = ("order", "names", "grid", "grid_from")
WITHOUT_COMMENT = re.compile(r'(?>(?:"(?>(?:[^"\\]++|\\.)*)"|[^#])*)')

Statement = Tree[Token]


def read_spec(text: str, load: Callable[[str], Table]) -> Table:
    """`load` reads a file that the spec names."""
    refuse_deep_nesting(text)
    try:
        statements = branches(parse("spec", text, ""))
    except SyntaxProblem as problem:
        raise reworded(problem, text) from None
    return _Spec(text, load).table(statements)


def parse_identity(equation: str) -> c.Equation:
    refuse_deep_nesting(equation)
    return _equation(parse("spec", equation.strip(), "an identity looks like (a*b)*a = b", "equation"))


def _equation(tree: Tree[Token]) -> c.Equation:
    if sum(1 for _ in tree.find_data("term")) > MAX_NESTING:
        raise InputError(f"an identity has at most {MAX_NESTING} products")
    return c.Equation(*map(_term, tree.children))


def _term(node: Token | Tree[Token]) -> c.Term:
    return str(node) if isinstance(node, Token) else (_term(node.children[0]), _term(node.children[1]))


def _cell(tree: Tree[Token]) -> c.Cell:
    row, column = map(label_of, tokens(tree))
    return row, column


def _number(token: Token) -> int:
    return int(token.partition(".")[0])


def _as_operation_table(table: Table, statements: list[Statement]) -> Table:
    """Under a rule of algebra, labels that head both rows and columns are the symbols, in their order."""
    keywords = {tokens(statement)[0].lower() for statement in statements}
    if keywords & {"identity", "idempotent", "reduced"} and table.used and table.used <= set(table.headings):
        return table.with_inferred_symbols(table.headings)
    return table


class _Spec:
    def __init__(self, text: str, load: Callable[[str], Table]) -> None:
        self.lines, self.load = text.split("\n"), load
        self.notes: list[str] = []
        self.doubts: list[str] = []

    def table(self, statements: list[Statement]) -> Table:
        declared: dict[str, Statement] = {}
        for statement in statements:
            keyword = tokens(statement)[0].lower()
            if statement.data in DECLARATIONS or keyword == "mates":
                with self._blaming(statement):
                    if declared.setdefault(keyword, statement) is not statement:
                        raise InputError(f"line {tokens(declared[keyword])[0].line} has stated this already")
        table = self._square(declared)
        table = _as_operation_table(table, statements) if table.symbols is None else table
        with self._blaming(declared.get("grid")):
            table = table.settled()
            problem = table.problem()
        constraints = [
            self._constraint(each, problem) for each in statements if each.data not in DECLARATIONS
        ]
        table = replace(table, constraints=[*table.constraints, *constraints])
        return table.noting(*self.notes).doubting(*self.doubts)

    def _square(self, declared: dict[str, Statement]) -> Table:
        names: dict[str, list[Label]] = {}
        for kind in ("symbols", "rows", "columns"):
            if kind in declared:
                with self._blaming(declared[kind]):
                    names[kind] = list(map(label_of, tokens(declared[kind])[1:]))
                last = tokens(declared[kind])[-1]
                if word := re.match(
                    r"\s*(#\w\S*)", self.lines[(last.line or 1) - 1][(last.end_column or 1) - 1 :]
                ):
                    self.doubts.append(
                        f"{quoted(word[1])} in line {last.line} starts a comment; a label needs quotes"
                    )
        with self._blaming(declared.get("grid")):
            grid = self._grid(declared["grid"]) if "grid" in declared else None
        with self._blaming(declared.get("order")):
            sizes = [_number(tokens(declared["order"])[1])] if "order" in declared else []
            sizes += ([len(grid.cells)] if grid else []) + [len(labels) for labels in names.values()]
            if not sizes:
                raise InputError("the spec states no order, symbols or grid")
            order = checked_order(sizes[0])
            if grid and len(grid.cells) != order:
                raise InputError(f"the order is {order}, but the grid has {len(grid.cells)} rows")
        for kind, labels in names.items():
            with self._blaming(declared[kind]):
                distinct_labels(kind, labels, order)
        table = grid or Table([[None] * order for _ in range(order)], symbols=range(1, order + 1))
        table = table.with_labels(names.get("rows"), names.get("columns"))
        with self._blaming(declared.get("symbols")):
            return (
                table.with_symbols(names["symbols"]) if "symbols" in names else replace(table, numbered=False)
            )

    def _grid(self, statement: Statement) -> Table:
        _, *rows = tokens(statement)
        if statement.data in ("grid_from", "orthogonal"):
            table = self.load(str(label_of(rows[0])))
            return table if table.in_sheet else replace(table, lines=())
        cells: LabelRows = [[*labels_in(row, PUNCTUATED_CELL)] for row in rows]
        # Unless they are named, numbers are the symbols from 1; a 0 is left to the general rule.
        from_one = all(
            cell in HOLE_MARKS or (isinstance(cell, int) and cell > 0) for row in cells for cell in row
        )
        return Table(cells, [row.line or 0 for row in rows], range(1, len(cells) + 1) if from_one else None)

    def _constraint(self, statement: Statement, problem: Problem) -> c.Constraint:
        with self._blaming(statement):
            line = tokens(statement)[0].line or 0
            text = "".join(WITHOUT_COMMENT.findall(self.lines[line - 1])[:1]).strip()
            constraint = self._unchecked(statement, problem)
            constraint._set("_origin", (line, text))
            constraint._check(problem)
        return constraint

    def _unchecked(self, statement: Statement, problem: Problem) -> c.Constraint:
        keyword, *words = tokens(statement)
        match statement.data:
            case "restriction":
                denied = words[0] == "!=" or words[0].type == "NOT"
                symbols = [label_of(word) for word in words if word.type in ("WORD", "STRING")]
                return (c.CellNotIn if denied else c.CellIn)(_cell(branches(statement)[0]), symbols)
            case "comparison":
                left, right = map(_cell, branches(statement))
                return c.Compare(left, str(words[0]), right)
            case "distinct":
                return c.Distinct(map(_cell, branches(statement)))
            case "boxes":
                return c.Boxes(*map(_number, words))
            case "regions":
                return c.Regions(self._grid(statement).cells)
            case "orthogonal":
                table = self._grid(statement).settled()
                if problem._is_labelled:
                    table = table.with_labels(problem.rows, problem.columns)
                self.notes += [f"in {words[0]}, {note}" for note in table.notes]
                self.doubts += [f"in {words[0]}, {doubt}" for doubt in table.doubts]
                if (mate := table.problem()).holes:
                    raise InputError(f"the given square has {mate.holes} holes, and must be full")
                return c.OrthogonalTo(mate.grid)
            case "mates":
                return c.Mates(_number(words[0]))
            case "identity":
                return _equation(branches(statement)[0])
        return PROPERTIES[keyword.lower()]()

    @contextmanager
    def _blaming(self, statement: Statement | None) -> Iterator[None]:
        """Points an error at the label or row that it names, or else at the statement."""
        try:
            yield
        except InputError as error:
            if statement is not None and not error.source:
                point_at(error, statement, self.lines)
            raise
