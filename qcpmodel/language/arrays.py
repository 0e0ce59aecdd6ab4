"""The verifier's reading of a statement that is a few patterns: each loop is an axis of an array.

It reads the typed nodes, and never the patterns that the search takes.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from qcpmodel.language.evaluation import OPERATORS
from qcpmodel.language.nodes import Node, Variable, variables_in

Array = Any


class ArrayEvaluator:
    """`cases` has an axis for each loop around a node, innermost first, and is true where filters pass."""

    def __init__(self, square: Array) -> None:
        tables = {"cell": square, "column_of": np.argsort(square), "row_of": np.argsort(square.T)}
        self.tables = {name: np.pad(table + 1, (1, 0)).astype(np.int16) for name, table in tables.items()}
        self.bound: dict[Variable, Array] = {}

    def members(self, node: Node, cases: Array = np.True_) -> Iterator[tuple[Array, Node]]:
        """Of a collection or a block. Each is due while its variables are bound."""
        if node.op == "list":
            for part in node.parts:
                yield from self.members(part, cases)
        elif node.op == "filter":
            yield from self.members(node.parts[1], cases & self.value(node.parts[0], cases))
        elif node.op == "for":
            source, body = node.parts
            low, high = [self.value(part, cases) for part in source.parts] or (0, np.inf)
            values = np.arange(np.min(low), np.max(high) + 1) if source.parts else np.array(source.data)
            for variable, own in zip(variables_in(node.data), np.atleast_2d(values.T), strict=True):
                self.bound[variable] = axis = own.astype(np.int16).reshape(-1, *[1] * cases.ndim)
            yield from self.members(body, cases & (low <= axis) & (axis <= high))
        else:
            yield cases, node

    def value(self, node: Node, cases: Array) -> Array:
        if node.op in ("all", "any", "count", "sum"):
            total = 0
            for own, member in self.members(node.parts[0], cases):
                counts = own if node.op == "count" else own & (self.value(member, own) == (node.op != "all"))
                total = total + (
                    counts.reshape(-1, *cases.shape).sum(axis=0) if own.ndim > cases.ndim else counts
                )
            return {"all": total == 0, "any": total != 0}.get(node.op, total)
        match node.op, [self.value(part, cases) for part in node.parts]:
            case "constant", _:
                return node.data
            case "variable", _:
                return self.bound[node.data]
            case "tuple", parts:
                return tuple(parts)
            case "lookup", [key]:
                table = node.data.table
                return np.array([table.get(each, 0) for each in range(max(table) + 1)], dtype=np.int16)[key]
            case "add", addends:
                return sum(factor * addend for factor, addend in zip(node.data, addends, strict=True))
            case "not", [condition]:
                return np.logical_not(condition)
            case "if", [condition, then, otherwise]:
                return np.where(condition, then, otherwise) != 0
            case "compare", [left, right]:
                return _compared(left, node.data, right)
            case ("cell", [(first, second)]) | (_, [first, second]):
                return self.tables[node.op][first, second]
        raise NotImplementedError(node.op)


def _compared(left: Array, relation: str, right: Array) -> Array:
    if not isinstance(left, tuple):
        return OPERATORS[relation](left, right)
    differences = sum(_compared(one, "!=", other) for one, other in zip(left, right, strict=True))
    return OPERATORS[relation](differences, 0)
