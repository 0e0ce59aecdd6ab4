from random import Random

import numpy as np
import pytest
from conftest import INSTANCES
from oracles import completable, is_completion, random_partial

import qcpmodel
from qcpmodel import Problem, generate, solve
from qcpmodel.encode.lower import lower
from qcpmodel.kernel import Stop, line_scales, new_walk


@pytest.mark.parametrize("order", [2, 5, 12, 63, 64, 127, 128])
def test_the_state_is_always_a_partial_square_that_keeps_the_givens(order):
    random = np.random.default_rng(order)
    problem = generate("qcp", order, holes=order**2 * 2 // 5 + 1, seed=order)
    walk = new_walk(lower(problem), 1, problem.givens)
    for heat in (0, 0.1, 1, 5, 0.3):
        walk.set_prices(random.normal(0, 2, 3 * order**2).astype(np.float32))
        walk.run(20_000, heat, Stop())
        square = walk.symbols().reshape(order, order)
        # The constructor refuses any symbol that is repeated in a row or column.
        assert Problem(square, symbols=range(order)).holes == walk.holes
        assert (square == problem.givens)[problem.givens >= 0].all()


def test_the_walk_completes_whatever_can_be_completed_and_never_says_unsat():
    random, statuses = Random(1), []
    for seed in range(400):
        order = random.randint(1, 6)
        grid = random_partial(random, order, random.randint(0, order**2))
        feasible = completable(grid)
        result = solve(
            Problem(grid, symbols=range(order)), solver="walk", seed=seed, time_limit=60 if feasible else 0.01
        )
        assert result.status == ("sat" if feasible else "unknown")
        assert not feasible or is_completion(grid, result.square)
        statuses.append(result.status)
    assert statuses.count("unknown") > 10


def test_the_walk_reaches_every_square():
    empty = [[0] * 4] * 4
    squares = {str(solve(empty, solver="walk", threads=1, seed=seed).square) for seed in range(300)}
    assert len(squares) > 180


def test_scaling_gives_a_point_of_the_relaxation():
    model = lower(generate("qwh", 20, holes=250, seed=1))
    cells, in_columns, in_rows = line_scales(model, 100, 1e50, Stop()).reshape(3, 20, 20)
    _, row, column, symbol = model.triples.T
    point = cells[row, column] * in_columns[column, symbol] * in_rows[symbol, row]
    assert np.allclose([point[np.array(line) - 1].sum() for line in model.all_exactly_one()], 1, atol=0.01)


def test_the_largest_order():
    grid = generate("qwh", 256, holes=30_000, seed=1).givens
    assert is_completion(grid.tolist(), solve(grid, solver="walk", threads=1).square)


def test_a_hard_instance_falls_to_the_walk():
    problem = qcpmodel.read(INSTANCES / "qwh-50-825-balanced.pls")
    result = solve(problem)
    assert result.solver == "walk" and is_completion(problem.givens.tolist(), result.square)
