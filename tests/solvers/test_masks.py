"""Backtracking on masks, against brute force and another solver."""

from itertools import product
from random import Random

import numpy as np
import pytest
from conftest import cases
from meanings import every_grid, meets

from qcpmodel import Problem, constraints as c, count, solve


def random_sum(random, planted, symbols):
    cells = random.sample(list(product(range(1, len(planted) + 1), repeat=2)), random.randint(1, 6))
    held = [symbols[planted[row - 1][column - 1]] for row, column in cells]
    relation, offset = random.choice(["=", "=", "=", "<=", ">="]), random.choice([0] * 9 + [1])
    return random.choice(
        [
            [c.Sum(cells, relation, sum(held) + offset)],
            [c.Sum(cells, "=", sum(held)), *[c.Distinct(cells)] * (len(set(held)) == len(held))],
            [c.Count(cells, symbols[:2], relation, sum(each in symbols[:2] for each in held))],
            [c.Product(cells, int(np.prod(held)))],
        ]
    )


@pytest.mark.soak
def test_random_sums_equal_brute_force(switch_off):
    switch_off("cdcl listing", "cdcl", "walk")
    squares, totals = np.array(every_grid(4, 4)), set()
    for seed in range(cases(600)):
        random = Random(seed)
        symbols = random.choice([[1, 2, 3, 4], [-2, 0, 1, 5], [1, 2, 4, 30]])
        planted = random.choice(squares)
        rules = [rule for _ in range(random.randint(1, 7)) for rule in random_sum(random, planted, symbols)]
        total = int(np.all([meets(rule, squares, symbols) for rule in rules], axis=0).sum())
        assert count(Problem.empty(4, symbols=symbols, constraints=rules), 1000, threads=1).count == total, (
            seed
        )
        totals.add(min(total, 2))
    assert totals == {0, 1, 2}


@pytest.mark.parametrize("seed", range(3))
def test_a_killer_has_as_many_answers_as_clause_learning_finds(seed, switch_off):
    square = solve(Problem.empty(9, constraints=["boxes 3 x 3"]), seed=seed, threads=1).to_numpy()
    cages = [
        [(row + 1, (column + step) % 9 + 1) for step in range(2)]
        for row in range(9)
        for column in (row, row + 2, row + 4)
    ]
    cages += [[(row + 1, (row + step) % 9 + 1) for step in (6, 7, 8)] for row in range(9)]
    sums = [c.Sum(cage, "=", int(sum(square[row - 1, column - 1] for row, column in cage))) for cage in cages]
    problem = Problem.empty(9, constraints=["boxes 3 x 3", *sums])
    result, found = solve(problem, threads=1), count(problem, 200, threads=1).count
    assert result.solver == "csp" and "conflicts" not in result.stats
    switch_off("masks")
    assert count(problem, 200, threads=1).count == found
