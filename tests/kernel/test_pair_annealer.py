"""The annealer's optimum is that of brute force, for each measure and under each symmetry."""

from collections import Counter
from itertools import combinations, pairwise, permutations, product
from random import Random

import numpy as np
import pytest

from qcpmodel.solvers.random_squares import random_square
from qcpmodel.tasks.design.search import measures
from qcpmodel.tasks.design.search.annealer import Aim, Annealer, BlockShape, Cooling


def spatial_cost(rows, order, _):
    distances = (
        sum(abs(row.index(a) - row.index(b)) for row in rows) for a, b in combinations(range(order), 2)
    )
    return sum(abs(3 * each - len(rows) * (order + 1)) for each in distances)


def squares(events):
    return sum(times**2 for times in Counter(events).values())


COSTS = {
    "distance": spatial_cost,
    "carry_over": lambda rows, _, width: squares(pair for row in rows for pair in pairwise(row[:width])),
    "concurrence": lambda rows, _, width: squares(
        pair for row in rows for pair in combinations(sorted(row[:width]), 2)
    ),
    "replication": lambda rows, _, width: squares(each for row in rows for each in row[:width]),
}


def is_latin(rows, width):
    return all(len(set(column)) == len(rows) for column in list(zip(*rows, strict=True))[:width])


def developed(bases, order, orbits):
    return [[(each + shift) % order for each in base] for base in bases for shift in range(0, order, orbits)]


@pytest.mark.parametrize(
    ("name", "order", "bases", "width", "orbits"),
    [
        ("distance", 4, 3, 4, 4),
        ("distance", 5, 2, 5, 5),
        ("distance", 4, 2, 4, 2),
        ("distance", 6, 1, 6, 3),
        ("distance", 6, 1, 6, 1),
        ("carry_over", 4, 3, 4, 4),
        ("carry_over", 4, 3, 3, 4),
        ("carry_over", 7, 1, 7, 1),
        ("concurrence", 4, 3, 3, 4),
        ("concurrence", 6, 1, 3, 1),
        ("replication", 4, 3, 2, 4),
    ],
)
def test_it_finds_the_optimum(name, order, bases, width, orbits):
    def cost(rows):
        return COSTS[name](rows, order, width)

    choices = product(permutations(range(order)), repeat=bases)
    designs = (developed(each, order, orbits) for each in choices)
    least = min(cost(rows) for rows in designs if is_latin(rows, width))
    shape, random = BlockShape(order, bases, width, orbits), Random(order)
    measure = getattr(measures, name)(order, bases * shape.shifts if name == "distance" else width)
    start = np.hstack([random_square(orbits, random)[:bases] + each for each in range(0, order, orbits)])
    # So hot that only the memory of the best can give the optimum.
    best = Annealer(random).annealed(start, shape, [Aim(measure)], Cooling(50, 50, 3_000_000, 2, 0.1))
    rows = developed(best.tolist(), order, orbits)
    assert is_latin(rows, width) and cost(rows) == least


@pytest.mark.parametrize("seed", range(20))
def test_blocks_stay_latin_and_earlier_rows_count(seed):
    random = Random(seed)
    order, number = random.randint(3, 12), random.randint(2, 30)
    width = random.randint(2, order)
    earlier = random_square(order, random)[: random.randint(0, order)]
    start = np.vstack([random_square(order, random) for _ in range(10)])[:number]
    aim = Aim(measures.carry_over(order, width)).after(earlier)
    shape = BlockShape(order, order, width, order)
    rows = Annealer(random).annealed(start, shape, [aim], Cooling(3, 1, 300_000, 2, 0.1)).tolist()
    assert all(sorted(row) == list(range(order)) for row in rows)
    assert all(is_latin(rows[top : top + order], width) for top in range(0, number, order))
    before, after = (
        COSTS["carry_over"](earlier.tolist() + each, order, width) for each in (start.tolist(), rows)
    )
    assert after <= before
