"""What each statement means, from its public fields alone. Nothing here uses a rule that the product made.

Squares are arrays of positions of symbols, many at a time. Rows and columns must be unlabelled.
"""

import math
import operator
from fractions import Fraction
from functools import cache
from itertools import combinations, product

import numpy as np

MOST_PARTIAL_SQUARES = 20_000
RELATIONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq}
RELATIONS |= {">": operator.gt, ">=": operator.ge, "!=": operator.ne}


class TooMany(Exception):
    """Brute force needs more givens."""


def latin_grids(givens, areas=(), most=MOST_PARTIAL_SQUARES):
    """Every way to fill the holes, cell by cell, with no symbol twice in a row, a column or an area."""
    height, width = givens.shape
    rows, columns = np.indices(givens.shape)
    groups = np.array([*(rows == i for i in range(height)), *(columns == j for j in range(width)), *areas])
    groups, grids = groups.reshape(len(groups), -1), givens.astype(np.int8).reshape(1, -1)
    are_peers, is_filled = groups.T @ groups, grids[0] >= 0
    bits = 1 << np.arange(max(height, width), dtype=np.int16)
    while len(grids) and not is_filled.all():
        cell = np.where(is_filled, -1, are_peers[:, is_filled].sum(axis=1)).argmax()
        taken = np.bitwise_or.reduce(bits[grids[:, are_peers[cell] & is_filled]], axis=1)
        parents, symbols = np.nonzero(taken[:, np.newaxis] & bits == 0)
        if len(parents) > most:
            raise TooMany
        grids, is_filled[cell] = grids[parents], True
        grids[:, cell] = symbols
    return grids.reshape(-1, height, width)


@cache
def every_grid(height, width):
    return latin_grids(np.full((height, width), -1), most=math.inf)


def squares_of(problem):
    """Its completions, without regard to mates."""
    givens = problem.givens
    if problem.order <= 5:
        squares = every_grid(*givens.shape)
        squares = squares[(squares[:, givens >= 0] == givens[givens >= 0]).all(axis=1)]
    else:
        areas = [area for each in problem.constraints for area in areas_of(each, givens.shape)]
        squares = latin_grids(givens, areas)
    for constraint in problem.constraints:
        squares = squares[meets(constraint, squares, problem.symbols)] if len(squares) else squares
    return squares


def number_of_mates(problem):
    return sum(each.count for each in problem.constraints if type(each).__name__ == "Mates")


def mates_of(squares, wanted, start=None):
    """Each list of so many more squares, where all are mutually orthogonal."""
    if not wanted:
        return [[]]
    start = np.full(squares[0].shape, -1) if start is None else start
    found = latin_grids(start, [area for square in squares for area in classes(square)])
    return [[mate, *rest] for mate in found for rest in mates_of([*squares, mate], wanted - 1, start)]


def count_mates(square, wanted):
    """A mate's symbols can be renamed, so only those with a long first line in order are listed."""
    start, order = np.full(square.shape, -1), max(square.shape)
    (start if square.shape[1] == order else start.T)[0] = range(order)
    return len(mates_of([square], wanted, start)) * math.factorial(order) ** wanted


def costs_of(problem, squares):
    """In millionths."""
    table = np.zeros((*problem.givens.shape, problem.order), dtype=np.int64)
    for each in problem.constraints:
        if type(each).__name__ == "Cost":
            for place in places(each.cells, table.shape):
                table[place][problem.symbols.index(each.symbol)] += int(exact(each.amount) * 10**6)
        elif type(each).__name__ == "Costs":
            for row, column, symbol, amount in each.entries:
                table[row - 1, column - 1, problem.symbols.index(symbol)] += int(exact(amount) * 10**6)
    return table[(*np.indices(table.shape[:2]), squares)].sum(axis=(1, 2))


def exact(number):
    return Fraction(str(number))


def places(cells, shape):
    def span(label, size):
        first, _, last = (f"1..{size}" if label == "*" else str(label)).partition("..")
        return range(int(first) - 1, int(last or first))

    spans = (product(span(row, shape[0]), span(column, shape[1])) for row, column in cells)
    return list(dict.fromkeys(place for each in spans for place in each))


def classes(grid):
    return [np.array(grid) == mark for mark in np.unique(grid)]


def areas_of(constraint, shape):
    """Masks of the cells that it keeps distinct."""
    rows, columns = np.indices(shape)
    match type(constraint).__name__:
        case "Boxes":
            return classes(rows // constraint.height * shape[1] + columns // constraint.width)
        case "Regions" | "OrthogonalTo":
            return classes(constraint.grid)
        case "Diagonal":
            return [rows == columns, rows + columns == shape[0] - 1]
        case "Distinct":
            return [
                np.any([(rows == i) & (columns == j) for i, j in places(constraint.cells, shape)], axis=0)
            ]
    return []


def all_differ(values):
    return (np.diff(np.sort(values.reshape(len(values), -1)), axis=1) != 0).all(axis=1)


def meets(constraint, squares, symbols):
    """Which of the squares do."""
    shape, order, kind = squares.shape[1:], len(symbols), type(constraint).__name__

    def held(cells):
        return squares[(slice(None), *zip(*places(cells, shape), strict=True))]

    def by_tuple(holds):
        tuples = held(constraint.cells)
        codes = tuples @ order ** np.arange(tuples.shape[1])
        _, firsts, inverse = np.unique(codes, return_index=True, return_inverse=True)
        return np.array([holds([symbols[at] for at in each]) for each in tuples[firsts].tolist()])[inverse]

    match kind:
        case "Boxes" | "Regions" | "OrthogonalTo" | "Diagonal" | "Distinct":
            return np.all([all_differ(squares[:, area]) for area in areas_of(constraint, shape)], axis=0)
        case "CellIn" | "CellNotIn":
            listed = np.array([symbol in constraint.symbols for symbol in symbols])
            return (listed[held([constraint.cell])] == (kind == "CellIn")).all(axis=1)
        case "Compare":
            return RELATIONS[constraint.relation](held([constraint.left]), held([constraint.right]))[:, 0]
        case "Count":
            listed = np.array([symbol in constraint.symbols for symbol in symbols])
            return RELATIONS[constraint.relation](
                listed[held(constraint.cells)].sum(axis=1), constraint.number
            )
        case "Sum":
            relation = RELATIONS[constraint.relation]
            return by_tuple(lambda values: relation(sum(map(exact, values)), exact(constraint.total)))
        case "Product":
            return by_tuple(lambda values: math.prod(map(exact, values)) == exact(constraint.total))
        case "Allowed":
            return by_tuple(lambda values: tuple(values) in constraint.tuples)
        case "Symmetric":
            return (squares == squares.swapaxes(1, 2)).all(axis=(1, 2))
        case "Idempotent":
            return (squares.diagonal(axis1=1, axis2=2) == range(order)).all(axis=1)
        case "Reduced":
            return (squares[:, 0] == range(shape[1])).all(axis=1) & (squares[:, :, 0] == range(shape[0])).all(
                axis=1
            )
        case "RowComplete":
            return all_differ(squares[:, :, :-1] * order + squares[:, :, 1:])
        case "ColumnComplete":
            return all_differ(squares[:, :-1] * order + squares[:, 1:])
        case "Youden":
            holds = [(squares == symbol).any(axis=1 if shape[0] < shape[1] else 2) for symbol in range(order)]
            shares = np.array([(one & other).sum(axis=1) for one, other in combinations(holds, 2)])
            return (shares == shares[:1]).all(axis=0) if order > 1 else np.ones(len(squares), dtype=bool)
        case "Equation":
            return obey(constraint.left, constraint.right, squares, symbols) == (constraint.relation == "=")
        case "Height" | "Width" | "Mates" | "MateSymbols" | "Cost" | "Costs":
            return np.ones(len(squares), dtype=bool)
    raise NotImplementedError(kind)


def obey(left, right, squares, symbols):
    def value(term, letters):
        if isinstance(term, str):
            return np.full(len(alive), letters[term] if term.isalpha() else list(symbols).index(int(term)))
        a, b = value(term[0], letters), value(term[1], letters)
        if term[2] == "\\":
            return (squares[alive, a] == b[:, np.newaxis]).argmax(axis=1)
        if term[2] == "/":
            return (squares[alive, :, b] == a[:, np.newaxis]).argmax(axis=1)
        return squares[alive, a, b]

    alive = np.arange(len(squares))
    for values in product(range(squares.shape[1]), repeat=3):
        letters = dict(zip("abc", values, strict=True))
        alive = alive[value(left, letters) == value(right, letters)]
    return np.isin(np.arange(len(squares)), alive)
