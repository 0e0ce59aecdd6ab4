"""Each side constraint as groups and clauses."""

from itertools import combinations

import numpy as np

from qcpmodel.encode.lower_identity import lower_identity
from qcpmodel.model import constraints as c
from qcpmodel.model.builder import FALSE, Builder, Literals
from qcpmodel.model.problem import Problem


def lower_constraint(builder: Builder, problem: Problem, constraint: c.Constraint, layers: Literals) -> None:
    """`layers` holds the literal of every (layer, row, column, symbol)."""
    square = layers[0]
    match constraint:
        case c.CellRestriction() | c.Idempotent() | c.Reduced():
            pass  # see permitted.py
        case c.Distinct() | c.Boxes() | c.Partition() | c.Diagonal():
            for places in constraint._areas(problem).values():
                _all_different(builder, square, places)
        case c.Compare(left, relation, right):
            _compare(builder, square[problem._cell(left)], relation, square[problem._cell(right)])
        case c.Symmetric():
            rows, columns = np.triu_indices(problem.order, 1)
            mirrored = square[:, problem._mirror_columns]
            builder.add_mutual_implications(mirrored[rows, columns], mirrored[columns, rows])
        case c.RowComplete():
            _neighbours_once(builder, square)
        case c.ColumnComplete():
            _neighbours_once(builder, square.swapaxes(0, 1))
        case c.Mates():
            for first, second in combinations(layers, 2):
                _orthogonal(builder, first, second)
        case c.Equation():
            lower_identity(builder, constraint, square[np.ix_(*problem._operands)])
        case _:
            raise NotImplementedError(constraint)


def _all_different(builder: Builder, square: Literals, places: list[c.Place]) -> None:
    order = len(square)
    if len(places) > order:
        builder.contradict()
    elif len(places) > 1:
        rows, columns = np.array(places).T
        builder.add_groups(square[rows, columns].T, exactly=len(places) == order)
        if len(places) == order:
            builder.regions.append((rows * order + columns).tolist())


def _compare(builder: Builder, left: Literals, relation: str, right: Literals) -> None:
    if relation == "=":
        builder.add_mutual_implications(left, right)
    elif relation == "!=":
        builder.add_clause_family(-left, -right)
    else:
        # Each symbol of one cell needs a supporting symbol in the other.
        lesser, greater = (left, right) if relation == "<" else (right, left)
        below = np.tri(len(left), k=-1, dtype=bool)
        builder.reserve(2 * below.size)
        builder.add_clauses(np.column_stack([-greater, np.where(below, lesser, FALSE)]))
        builder.add_clauses(np.column_stack([-lesser, np.where(below.T, greater, FALSE)]))


def _pairs_by_row(builder: Builder, first: Literals, second: Literals, pairs: Literals) -> None:
    """Makes pairs[row, a, b] say that, in this row, `second` has b where `first` has a."""
    builder.add_mutual_implications(first[..., np.newaxis], second[:, :, np.newaxis], pairs[:, np.newaxis])


def _neighbours_once(builder: Builder, square: Literals) -> None:
    order = len(square)
    differ = ~np.eye(order, dtype=bool)
    follows = np.full((order,) * 3, FALSE)
    follows[:, differ] = builder.new_variables((order, order * (order - 1)))
    _pairs_by_row(builder, square[:, :-1], square[:, 1:], follows)
    # A row's last symbol has no follower, and its first follows none.
    builder.add_groups(follows[:, differ].T, exactly=True)
    builder.add_groups(np.dstack([follows, square[:, -1]]).reshape(order**2, -1), exactly=True)
    builder.add_groups(np.dstack([follows.swapaxes(1, 2), square[:, 0]]).reshape(order**2, -1), exactly=True)


def _orthogonal(builder: Builder, first: Literals, second: Literals) -> None:
    """Which row shows each pair of symbols is itself a Latin square."""
    order = len(first)
    pairs = builder.new_variables((order,) * 3)
    _pairs_by_row(builder, first, second, pairs)
    for axis in range(3):
        builder.add_groups(np.moveaxis(pairs, axis, -1).reshape(-1, order), exactly=True)
