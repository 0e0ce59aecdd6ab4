"""Finite abelian groups and fields. Their elements are the numbers from 0, in mixed radix."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[Any]
Group = tuple[int, ...]  # the orders of its cyclic factors


def prime_power(number: int) -> tuple[int, int] | None:
    """The prime and its exponent."""
    prime = next((divisor for divisor in range(2, number + 1) if number % divisor == 0), 0)
    exponent = round(math.log(number, prime)) if prime else 0
    return (prime, exponent) if prime and prime**exponent == number else None


def abelian_groups(order: int, divisor_of: int = 0) -> Iterator[Group]:
    """Each once, the cyclic one first. Each factor's order divides that of the one before."""
    if order == 1:
        yield ()
    for first in range(order, 1, -1):
        if order % first == divisor_of % first == 0:
            yield from ((first, *rest) for rest in abelian_groups(order // first, first))


def total(group: Group, *terms: Any) -> Numbers:
    digits = np.sum(np.broadcast_arrays(*(np.stack(np.unravel_index(each, group), -1) for each in terms)), 0)
    return np.asarray(np.ravel_multi_index(tuple(np.moveaxis(digits, -1, 0)), group, mode="wrap"))


def addition(group: Group) -> Numbers:
    every = np.arange(math.prod(group))
    return total(group, every[:, np.newaxis], every)


@cache
def field(size: int) -> tuple[Group, Numbers]:
    """Its additive group, and the powers of an element that generates all but 0. Pre: a prime power.

    Elements are polynomials in x. Each is tried as the value of the next power, until x is a generator.
    """
    prime, exponent = prime_power(size) or (0, 0)
    group = (prime,) * exponent
    digits = np.array(np.unravel_index(np.arange(size), group))
    shifted = np.vstack([digits[1:], np.zeros(size, dtype=int)])
    for overflow in digits.T[1:]:
        times_x = np.ravel_multi_index(tuple(shifted + np.outer(overflow, digits[0])), group, mode="wrap")
        powers = [1]
        while len(powers) < size - 1 and times_x[powers[-1]] > 1:
            powers.append(times_x[powers[-1]])
        if len(powers) == size - 1 and times_x[powers[-1]] == 1:
            break
    return group, np.array(powers)
