"""Squares that a formula gives for the algebraic rules. Other rules may still reject them."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from qcpmodel.constraints.completeness import Neighbours
from qcpmodel.constraints.rectangles import YoudenRule
from qcpmodel.model.instance import Instance
from qcpmodel.solvers.algebraic.algebra import Group, Numbers, addition, field, prime_power, total
from qcpmodel.solvers.algebraic.orthogonal import best_recipe, orthogonal_squares


def candidates(instance: Instance) -> Iterator[tuple[str, Numbers]]:
    """A name, and layers at least as large as the instance's."""
    order, kinds = instance.order, set(map(type, instance.rules))
    if 0 < (mates := instance.orthogonal_mates) < best_recipe(order).squares:
        yield best_recipe(order).name, orthogonal_squares(order, 1 + mates)
    if mates == 1 and order % 2:
        rows, columns = np.indices((order, order))
        yield "sums and differences", np.array([rows + columns, rows - columns]) % order
    if Neighbours in kinds and not instance.further:
        yield "Williams's square", williams_square(order)[np.newaxis]
    if YoudenRule in kinds and not instance.further:
        for name, group, members in _difference_sets(order, min(instance.shape)):
            rectangle = addition(group)[members]
            yield name, (rectangle if rectangle.shape == instance.shape else rectangle.T)[np.newaxis]


def linear_squares(order: int) -> Iterator[tuple[str, Numbers]]:
    """Yields x*y = ax + by + c, modulo the order and in its field. Other values of c give isomorphic ones."""
    every = np.arange(order)
    rings = {f"modulo {order}": (addition((order,)), np.outer(every, every) % order)}
    if (prime_power(order) or (0, 1))[1] > 1:
        group, powers = field(order)
        logs = np.argsort(powers)
        products = np.pad(powers[(logs[:, np.newaxis] + logs) % (order - 1)], (1, 0))
        rings[f"in the field of {order} elements"] = addition(group), products
    for ring, (sums, products) in rings.items():
        units = np.flatnonzero((products == 1).any(axis=1)).tolist()
        shifts = [0, *np.unique(products[units, 1:].min(axis=0)).tolist()]
        for c, a, b in product(shifts, units, units):
            yield f"the linear model {a}x + {b}y + {c} {ring}", sums[sums[products[a], c]][:, products[b]]


def williams_square(order: int) -> Numbers:
    """Along 0, 1, -1, 2, -2 and so on, each step occurs once if the order is even."""
    steps = np.arange(order)
    zigzag = np.where(steps % 2, (steps + 1) // 2, -steps // 2)
    return np.asarray((zigzag[:, np.newaxis] + zigzag) % order)


def _difference_sets(order: int, size: int) -> Iterator[tuple[str, Group, Numbers]]:
    """The translates of one, or of its complement, are the blocks of a Youden square."""
    for name, group, members in _likely_sets(order):
        for each in (members, np.setdiff1d(np.arange(order), members)):
            if len(each) == size:
                yield name, group, each


def _likely_sets(order: int) -> Iterator[tuple[str, Group, Numbers]]:
    yield from (("the cyclic square", (order,), np.arange(size)) for size in (0, 1))
    if prime_power(order):
        group, powers = field(order)
        for step in (2, 4, 8):
            for members in (powers[::step], np.append(powers[::step], 0)):
                yield f"power residues in the field of {order} elements", group, members
    for base in filter(prime_power, range(2, order)):
        for dimension in range(3, order.bit_length() + 1):
            if base**dimension - 1 == order * (base - 1):
                # The points of a hyperplane: the powers whose trace is 0.
                group, powers = field(base**dimension)
                conjugates = (powers[np.arange(order) * base**j % len(powers)] for j in range(dimension))
                yield "Singer's difference set", (order,), np.flatnonzero(total(group, *conjugates) == 0)
