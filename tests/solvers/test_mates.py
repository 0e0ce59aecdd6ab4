"""Transversals under rules on a mate, against brute force and known counts."""

from functools import cache
from random import Random

import numpy as np
import pytest
from conftest import cases
from meanings import every_grid

from qcpmodel import Problem, completions, constraints as c, count, solve
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.algebraic.mating import mating

FIRST_ROW = "for c in columns: require mate({}, 1, c) = c"


@cache
def pairs_of_order_four():
    squares = np.array(every_grid(4, 4))
    codes = np.sort((4 * squares[:, np.newaxis] + squares).reshape(576, 576, 16))
    return squares[np.argwhere((codes == np.arange(16)).all(axis=2))] + 1


def random_rule(random):
    """Returns its text, and which pairs meet it."""
    layer, pairs = int(random.random() < 0.7), pairs_of_order_four()
    cells = random.sample([(row, column) for row in range(random.choice([1, 4])) for column in range(4)], 4)
    names = [f"{'mate(1, ' if layer else 'cell('}{row + 1}, {column + 1})" for row, column in cells]
    held, size = np.array([pairs[:, layer, row, column] for row, column in cells]), random.randint(2, 4)
    symbols = random.sample(range(1, 5), random.randint(1, 3))
    if random.random() < 0.6:
        return f"require {names[0]} in {set(symbols)}", np.isin(held[0], symbols)
    return f"require distinct({', '.join(names[:size])})", np.diff(np.sort(held[:size].T)).all(axis=1)


@pytest.mark.soak
def test_random_rules_on_a_mate_equal_brute_force():
    by_transversals = 0
    for seed in range(cases(160)):
        random = Random(seed)
        rules, meets = zip(*(random_rule(random) for _ in range(random.randint(1, 5))), strict=True)
        pairs, grid = pairs_of_order_four()[np.all(meets, axis=0)], [[None] * 4] * 4
        if seed % 2:
            grid = random.choice(pairs_of_order_four())[0].tolist()
            pairs = pairs[(pairs[:, 0] == grid).all(axis=(1, 2))]
        problem = Problem(grid, symbols=range(1, 5), constraints=["mates 1", *rules])
        by_transversals += bool(mating(Job(instance_of(problem), Settings())))
        assert count(problem, threads=1).count == len(pairs), rules
        assert (solve(problem, threads=1).status == "sat") == bool(len(pairs)), rules
        if len(pairs) < 300:
            listed = sorted([each.square, *each.mates] for each in completions(problem, threads=1))
            assert listed == sorted(pairs.tolist()), rules
    assert by_transversals > cases(160) // 2


@pytest.mark.slow
@pytest.mark.parametrize(("mates", "total"), [(1, 342_480), (2, 2_400)])
def test_the_known_counts_of_order_seven(mates, total):
    rules = [f"mates {mates}", "reduced", *map(FIRST_ROW.format, range(1, mates + 1))]
    assert count(Problem.empty(7, constraints=rules)).count == total


@pytest.mark.slow
def test_a_pair_of_diagonal_squares_of_order_ten():
    rules = [f"require distinct(mate(1, i, {column}) for i in rows)" for column in ("i", "11 - i")]
    result = solve(Problem.empty(10, constraints=["mates 1", "diagonal", *rules]), seed=1, time_limit=300)
    pair = np.array([result.square, *result.mates])
    assert len(np.unique(10 * pair[0] + pair[1])) == 100
    assert all(len(set(np.diag(each))) == 10 for square in pair for each in (square, square[::-1]))


def test_distinct_cells_filter_the_transversals_of_a_given_mate():
    given = c.OrthogonalTo([[(row + column) % 5 for column in range(5)] for row in range(5)])
    totals = [
        count(Problem.empty(5, constraints=[given, rule])).count for rule in (c.Distinct([]), "diagonal")
    ]
    assert totals == [360, 240]
