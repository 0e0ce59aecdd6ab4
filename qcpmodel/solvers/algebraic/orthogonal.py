"""Mutually orthogonal squares by formula: fields, products (MacNeish) and Wilson's construction.

They are built as orthogonal arrays: a line for each cell, with its row, its column and each square's symbol.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from qcpmodel.solvers.algebraic.algebra import Numbers, addition, field, prime_power


class Recipe(NamedTuple):
    squares: float  # the most that it gives
    name: str
    array: Callable[[int], Numbers]  # from the number of columns


@cache
def best_recipe(order: int) -> Recipe:
    return max(_recipes(order), key=lambda recipe: recipe.squares)


def orthogonal_squares(order: int, count: int) -> Numbers:
    """The last is constant on the diagonal, where the others then show each symbol. Pre: there are enough."""
    rows, columns, *symbols = _array(order, count + 2).T
    squares = np.zeros((count, order, order), dtype=np.int16)
    squares[:, rows, columns] = symbols
    return squares[:, :, (squares[-1] == squares[-1, 0, 0]).argmax(axis=1)]


def _array(order: int, columns: int) -> Numbers:
    return best_recipe(order).array(columns)


def _most(order: int) -> float:
    return best_recipe(order).squares


def _recipes(order: int) -> Iterator[Recipe]:
    if order <= 1:
        yield Recipe(math.inf, "a single cell", lambda columns: np.zeros((order, columns), dtype=int))
    elif prime_power(order):
        yield Recipe(order - 1, f"the field of {order} elements", partial(_from_field, order))
    else:
        for m in range(2, math.isqrt(order) + 1):
            if order % m == 0:
                name = f"the product of orders {m} and {order // m}"
                yield Recipe(min(_most(m), _most(order // m)), name, partial(_product, m, order // m))
        for t in range(4, order // 3 + 1):
            m, u = divmod(order, t)
            most = min(_most(m), _most(m + 1), _most(t) - 1, _most(u))
            yield Recipe(most, f"Wilson's construction for {m} x {t} + {u}", partial(_wilson, m, t, u))


def _from_field(size: int, columns: int) -> Numbers:
    """Each square is a * row + column. With a = -1 last and 1 before it, the first has two full diagonals."""
    group, powers = field(size)
    logs, sums = np.argsort(powers), addition(group)
    minus_one = (size - 1) // 2 if size % 2 else 0
    others = [log for log in [*range(1, size - 1), 0] if log != minus_one]
    row, column = np.indices((size, size)).reshape(2, -1)
    multiples = (
        np.append(0, powers[(logs + log) % (size - 1)]) for log in [*others[: columns - 3], minus_one]
    )
    return np.column_stack([row, column, *(sums[each[row], column] for each in multiples)])


def _product(m: int, t: int, columns: int) -> Numbers:
    return _inflated(_array(t, columns), m, _array(m, columns)).reshape(-1, columns)


def _wilson(m: int, t: int, u: int, columns: int) -> Numbers:
    """Like a product, but a further column at order t marks the lines that get one of u new symbols."""
    outer, larger = _array(t, columns + 1), _array(m + 1, columns)
    lines, marks = outer[:, :-1], outer[:, -1]
    # Renamed so that the first line is all m, which stands for the new symbol. That line is left out.
    larger = ((larger - larger[0] + m) % (m + 1))[1:]
    marked = np.where(
        larger == m, m * t + marks[marks < u, None, None], _inflated(lines[marks < u], m, larger)
    )
    parts = _inflated(lines[marks >= u], m, _array(m, columns)), marked, m * t + _array(u, columns)
    return np.concatenate([part.reshape(-1, columns) for part in parts])


def _inflated(lines: Numbers, factor: int, inner: Numbers) -> Numbers:
    return np.asarray(factor * lines[:, np.newaxis] + inner)
