"""The verifier's reading of each side constraint, on squares of symbol positions.

Only the cell-level constraints can be checked on a square with holes.
"""

import operator
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import combinations, product
from typing import Any, TypeVar

import numpy as np

from qcpmodel.model import constraints as c
from qcpmodel.model.constraints import Place
from qcpmodel.model.labels import spelt
from qcpmodel.model.problem import HOLE, Problem

Rows = list[list[int]]
Key = TypeVar("Key", bound=Hashable)

OPERATORS = {"<": operator.lt, ">": operator.gt, "=": operator.eq, "!=": operator.ne}


def constraint_faults(problem: Problem, constraint: c.Constraint, square: Rows) -> Iterator[str]:
    def holds(*places: Place) -> str:
        return " and ".join(
            f"cell {problem._cell_name(row, column)} holds {spelt(problem.symbols[square[row][column]])}"
            for row, column in places
        )

    every = range(problem.order)
    match constraint:
        case c.CellIn() | c.CellNotIn():
            row, column = problem._cell(constraint.cell)
            listed = square[row][column] in constraint._listed(problem)
            if square[row][column] != HOLE and listed != isinstance(constraint, c.CellIn):
                yield holds((row, column))
        case c.Compare():
            places = problem._cell(constraint.left), problem._cell(constraint.right)
            if not OPERATORS[constraint.relation](*(square[row][column] for row, column in places)):
                yield holds(*places)
        case c.Symmetric():
            mirror = problem._mirror_columns
            for i, j in combinations(every, 2):
                if square[i][mirror[j]] != square[j][mirror[i]]:
                    yield holds((i, mirror[j]), (j, mirror[i]))
        case c.Idempotent():
            for symbol, (i, j) in enumerate(zip(*problem._operands, strict=True)):
                if square[i][j] not in (symbol, HOLE):
                    yield holds((i, j))
        case c.Reduced():
            yield from (holds((0, i)) for i in every if square[0][i] not in (i, HOLE))
            yield from (holds((i, 0)) for i in every[1:] if square[i][0] not in (i, HOLE))
        case c.RowComplete():
            yield from _repeated_neighbours(problem, square, 0, 1)
        case c.ColumnComplete():
            yield from _repeated_neighbours(problem, square, 1, 0)
        case c.Equation():
            yield from _counterexample(problem, constraint, square)
        case c.Boxes(height, width):
            # Worked out here again: the lowering takes its boxes from the constraint.
            boxes = _grouped(((i // height, j // width), (i, j)) for i, j in product(every, every))
            for box in boxes.values():
                yield from repeats(problem, square, "a box", box)
        case c.Partition():
            parts = _grouped(
                (str(name), (i, j)) for i, row in enumerate(constraint.grid) for j, name in enumerate(row)
            )
            for name, part in parts.items():
                yield from repeats(problem, square, f"{constraint.part} {name}", part)
        case c.Diagonal():
            yield from repeats(problem, square, "a diagonal", zip(every, every, strict=True))
            yield from repeats(problem, square, "a diagonal", zip(every, reversed(every), strict=True))
        case c.Distinct():
            yield from repeats(problem, square, "a distinct group", map(problem._cell, constraint.cells))
        case c.Mates():
            pass  # see orthogonality_faults
        case _:
            raise NotImplementedError(constraint)


def repeats(problem: Problem, square: Rows, where: str, places: Iterable[Place]) -> Iterator[str]:
    for symbol, found in _grouped((square[i][j], (i, j)) for i, j in places).items():
        if symbol >= 0 and len(found) > 1:
            yield f"symbol {spelt(problem.symbols[symbol])} is repeated in {where}: {_cells(problem, found)}"


def orthogonality_faults(problem: Problem, squares: list[Rows]) -> Iterator[str]:
    places = list(product(range(problem.order), repeat=2)) if len(squares) > 1 else []
    for (one, first), (other, second) in combinations(enumerate(squares), 2):
        for found in _grouped(((first[i][j], second[i][j]), (i, j)) for i, j in places).values():
            if len(found) > 1:
                who = f"{f'mate {one}' if one else 'the square'} and mate {other}"
                yield f"{who} show the same pair in {_cells(problem, found)}"


def _repeated_neighbours(problem: Problem, square: Rows, down: int, across: int) -> Iterator[str]:
    """There are as many neighbours as pairs of symbols, so a missing pair shows as a repeated one."""
    places = product(range(problem.order - down), range(problem.order - across))
    for pair, found in _grouped(
        ((square[i][j], square[i + down][j + across]), (i, j)) for i, j in places
    ).items():
        if len(found) > 1:
            first, second = (spelt(problem.symbols[symbol]) for symbol in pair)
            yield f"{first} is followed by {second} more than once: {_cells(problem, found)}"


def _counterexample(problem: Problem, equation: c.Equation, square: Rows) -> Iterator[str]:
    letters, (rows, columns) = equation._letters, problem._operands
    table = np.array([[square[i][j] for j in columns] for i in rows], dtype=np.uint8)
    values = dict(zip(letters, np.indices([problem.order] * len(letters), sparse=True), strict=True))

    def value(term: c.Term) -> Any:
        return values[term] if isinstance(term, str) else table[value(term[0]), value(term[1])]

    differs = value(equation.left) != value(equation.right)
    if differs.any():
        case = zip(letters, np.unravel_index(differs.argmax(), differs.shape), strict=True)
        yield "the sides differ for " + ", ".join(
            f"{name} = {spelt(problem.symbols[at])}" for name, at in case
        )


def _grouped(entries: Iterable[tuple[Key, Place]]) -> dict[Key, list[Place]]:
    groups = defaultdict(list)
    for key, place in entries:
        groups[key].append(place)
    return groups


def _cells(problem: Problem, places: list[Place]) -> str:
    return "cells " + " and ".join(problem._cell_name(*place) for place in places)
