"""Tells whether a statement means the same however the symbols, the rows or the elements are renamed."""

from collections.abc import Sequence
from itertools import product

from qcpmodel.language.kinds import holds_collection
from qcpmodel.language.nodes import READS, Node, Pattern, Variable

# How a value answers to a renaming: it stays, it is renamed, or a tuple of those. None is any other way.
Effect = str | tuple["Effect", ...] | None
STAYS, IS_RENAMED = "stays", "is renamed"
# Their value stays if their parts do, in whatever order a collection has its members.
ORDERLESS = {
    *("require", "prefer", "minimize", "tuple", "item", "lookup", "add", "*", "//", "%", "abs", "compare"),
    *("not", "sum", "min", "max", "all", "any"),
}


def treats_symbols_alike(statement: Node) -> bool:
    """It does if it only asks which cells are equal."""
    return _effect(statement) == STAYS


def _effect(node: Node) -> Effect:
    if not node.reads:
        return STAYS
    effects = list(map(_effect, node.parts))
    if None in effects or node.op in ("variable", "mate", "column_of", "row_of"):
        return None
    if set(effects) == {STAYS}:
        return IS_RENAMED if node.op == "cell" else STAYS
    if node.op == "tuple":
        return tuple(effects)
    if node.op in ("for", "filter", "if") and effects.pop(0) != STAYS:
        return None
    if len(set(effects)) > 1:
        return None
    if node.op in ("distinct", "different") or (node.op == "compare" and node.data in ("=", "!=")):
        return STAYS
    return effects[0] if node.op in ("list", "for", "filter", "if") else None


def treats_rows_alike(node: Node, variable: Variable, rows: Sequence[int]) -> bool:
    """It does if it reads only cells of the variable's row, and has no other use for the variable."""
    if variable not in node.free:
        return not node.reads
    if node.op == "cell" and node.parts[0].op == "tuple":
        row, column = node.parts[0].parts
        if row.op == "lookup" and all(row.data.table.get(each) == each for each in rows):
            [row] = row.parts
        return (
            row.op == "variable" and row.data is variable and not column.reads and variable not in column.free
        )
    if node.op == "variable" or node.op in READS:
        return False
    return all(treats_rows_alike(part, variable, rows) for part in node.parts)


def treats_elements_alike(statement: Node, order: int) -> bool:
    """Whether it means the same when rows, columns and symbols are all renamed in one way.

    It does if it names none of them, loops over them all, and only asks which are equal.
    """
    return _Elements(order).effect(statement) == STAYS


class _Elements:
    """The effect of a collection is that on its members, whose order may change."""

    def __init__(self, order: int) -> None:
        self.all = list(range(1, order + 1))
        self.of_variables: dict[Variable, Effect] = {}

    def effect(self, node: Node) -> Effect:
        if not node.reads and node.free.isdisjoint(self.of_variables):
            return STAYS
        if node.op == "variable":
            return self.of_variables.get(node.data)
        if node.op == "for":
            source, body = node.parts
            return self.effect(body) if self._binds(node.data, self._members(source)) else None
        as_wholes = {"compare": node.parts, "tuple": node.parts, "in": node.parts[:1]}.get(node.op, ())
        if any(holds_collection(part.kind) for part in as_wholes):
            return None
        match node.op, [self.effect(part) for part in node.parts]:
            case _, effects if None in effects:
                return None
            case "tuple", effects if set(effects) != {STAYS}:
                return tuple(effects)
            case "item", [tuple() as parts]:
                effect: Effect = parts[node.data]
                return effect
            case "cell", [place]:
                return IS_RENAMED if place == (IS_RENAMED, IS_RENAMED) else None
            case "column_of" | "row_of", effects:
                return IS_RENAMED if effects == [IS_RENAMED, IS_RENAMED] else None
            case "lookup", [effect] if effect == IS_RENAMED:
                return IS_RENAMED if node.data.table == dict(zip(self.all, self.all, strict=True)) else None
            case "compare", [one, other] if one == other and node.data in ("=", "!="):
                return STAYS
            case "distinct" | "different" | "count", _:
                return STAYS
            case "in" | "list", effects if len(set(effects)) == 1:
                return STAYS if node.op == "in" else effects[0]
            case "filter" | "if", [condition, *others] if condition == STAYS and len(set(others)) == 1:
                return others[0]
            case op, effects if op in ORDERLESS and set(effects) == {STAYS}:
                return STAYS
        return None

    def _members(self, source: Node) -> Effect:
        """A loop over all rows, columns, symbols or cells only changes its order."""
        if source.op == "constant" and len(source.data) == len(self.all) and list(source.data) == self.all:
            return IS_RENAMED
        is_as_many = source.op == "constant" and len(source.data) == len(self.all) ** 2
        if is_as_many and list(source.data) == list(product(self.all, repeat=2)):
            return IS_RENAMED, IS_RENAMED
        return self.effect(source)

    def _binds(self, pattern: Pattern, effect: Effect) -> bool:
        if isinstance(pattern, Variable):
            self.of_variables[pattern] = effect
            return effect is not None
        effects = (
            effect if isinstance(effect, tuple) else [effect if effect == STAYS else None] * len(pattern)
        )
        return all(map(self._binds, pattern, effects))
