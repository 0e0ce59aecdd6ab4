"""The forms that hold a whole problem. A spec needs no other file."""

import json
from collections.abc import Iterable, Iterator

import numpy as np

from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import MAX_COLOURING_ORDER
from qcpmodel.constraints.syntax import block_text
from qcpmodel.encode.permitted import permitted_by_rules
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, spelt
from qcpmodel.model.rule import Constraint, Expandable
from qcpmodel.model.shape import Side, sides_of


def write_spec(instance: Instance) -> str:
    lines = [f"order {instance.order}"]
    for kind in ("symbols", "rows", "columns"):
        labels = getattr(instance, kind)
        if instance.is_labelled or instance.is_table or labels != tuple(range(1, len(labels) + 1)):
            lines.append(" ".join([kind, *map(spelt, labels)]))
    for constraint in _with_lets((rule.constraint for rule in instance.rules), {}):
        # A spec states a side only once.
        if not (isinstance(constraint, Side) and constraint.statement() in lines):
            lines.append(constraint.source(instance))
    if instance.holes < instance.givens.size:
        lines.append(block_text("grid", instance.grid))
    return "\n".join([*lines, ""])


def _with_lets(
    constraints: Iterable[Constraint], named: dict[str | None, Constraint]
) -> Iterator[Constraint]:
    """A statement that was taken from another problem brings the `let`s that it needs."""
    for constraint in constraints:
        if isinstance(constraint, Expandable):
            yield from _with_lets((let for let in constraint.lets if named.get(let.name) != let), named)
            named[constraint.name] = constraint
        yield constraint


def write_json(instance: Instance) -> str:
    labels = {"rows": instance.rows, "columns": instance.columns} if instance.is_labelled else {}
    sides = {"table": True} if instance.is_table else sides_of(rule.constraint for rule in instance.rules)
    content = {"order": instance.order, **sides, "symbols": instance.symbols, **labels}
    return json.dumps({**content, "square": instance.grid}) + "\n"


def write_triples(instance: Instance) -> str:
    square = instance.givens
    lines = [f"{row} {column} {square[row, column]}" for row, column in np.argwhere(square != HOLE).tolist()]
    return "\n".join(["# row column symbol, from 0", f"{len(square)} {len(lines)}", *lines, ""])


def write_colouring(instance: Instance) -> Iterator[str]:
    order = instance.order
    if order > MAX_COLOURING_ORDER:
        raise InputError(f"colouring files go up to order {MAX_COLOURING_ORDER}")
    yield f"c A Latin square of order {order}; cells count by rows, from 1\n"
    yield f"p edge {order**2} {order**2 * (order - 1)}\n"
    for vertex in range(order**2):
        row_end = (vertex // order + 1) * order
        later = [*range(vertex + 1, row_end), *range(vertex + order, order**2, order)]
        yield "".join(f"e {vertex + 1} {other + 1}\n" for other in later)
    allowed = permitted_by_rules(instance).reshape(order**2, order)
    for vertex, given in enumerate(instance.givens.ravel().tolist()):
        colours = [s + 1 for s in np.flatnonzero(allowed[vertex]).tolist() if given in (HOLE, s)]
        if len(colours) < order or given != HOLE:
            yield " ".join(map(str, ["f", vertex + 1, *colours])) + "\n"
