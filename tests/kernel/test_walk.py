from dataclasses import replace
from random import Random

import numpy as np
import pytest
from conftest import INSTANCES
from oracles import completable, is_completion, random_partial

import qcpmodel
from qcpmodel import Problem, constraints as c, generate, solve
from qcpmodel.encode.lower import WALK, lower, lower_for_extension
from qcpmodel.kernel import Stop, line_scales, new_walk
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import Job
from qcpmodel.runtime.portfolio import finish
from qcpmodel.solvers.walk.penalty_form import penalty_form
from qcpmodel.solvers.walk.sorted_rules import sorted_rules
from qcpmodel.solvers.walk.steering import Weights
from qcpmodel.solvers.walk.walker import Walker, first_walk


@pytest.mark.parametrize("order", [2, 5, 12, 63, 64, 127, 128])
def test_the_state_is_always_a_partial_square_that_keeps_the_givens(order):
    random = np.random.default_rng(order)
    problem = generate("qcp", order, holes=order**2 * 2 // 5 + 1, seed=order)
    walk = new_walk(lower(instance_of(problem)), 1, problem.givens)
    for heat in (0, 0.1, 1, 5, 0.3):
        walk.set_weights(random.normal(0, 2, 3 * order**2).astype(np.float32), heat)
        walk.remember(0.3)
        walk.run(20_000, heat, 3, Stop())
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


def endless_walk():
    """On an instance that has no completion, with no weights."""
    model = lower_for_extension(instance_of(generate("qcp", 30, holes=330, seed=1)))
    return new_walk(model, 1, model.fixed), model, np.zeros(3 * 30**2, dtype=np.float32)


def test_the_overlap_is_that_with_a_running_mean_of_the_squares():
    walk, model, _ = endless_walk()
    _, row, column, symbol = model.triples.T

    def held():
        walk.run(20_000, 3, 0, Stop())
        return walk.symbols().reshape(30, 30)[row, column] == symbol

    shares = held().astype(float)
    assert walk.remember(0.2) == 0
    for rate in (0.5, 0.1, 0.3, 0.3):
        now = held()
        assert walk.remember(rate) == pytest.approx(shares[now].mean(), abs=1e-4)
        assert 0.1 < shares[now].mean() < 0.99
        shares += rate * (now - shares)


@pytest.mark.parametrize("target", [0.55, 0.8])
def test_intensification_holds_the_overlap_at_its_target(target):
    _, model, weights = endless_walk()
    walker, squares = Walker(None, model, Weights(weights), 1, model.fixed), []
    walk = walker.walk
    for _ in range(600):
        walker.intensify(10, target)
        walk.run(30_000, 4, 3, Stop())
        squares.append(walk.symbols())
    is_filled = (squares[-1] >= 0) & (np.ptp(squares, axis=0) > 0)
    # Weights fade by a tenth in each update, so this is the mean over lags that the overlap stands for.
    agreement = sum(
        0.1 * 0.9 ** (lag - 1) * np.equal(squares[300:], squares[300 - lag : -lag])[:, is_filled].mean()
        for lag in range(1, 60)
    )
    assert walker.strength > 0 and agreement == pytest.approx(target, abs=0.07)


def test_fatigue_moves_the_holes_of_a_cold_walk_on():
    _, model, _ = endless_walk()

    def lines_left_uncovered(seed, tiring):
        walk = new_walk(model, seed, model.fixed)
        walk.run(1_000_000, 0.3, tiring, Stop())
        walk.take_uncovered_time()
        walk.run(300_000, 0.3, tiring, Stop())
        return np.count_nonzero(walk.take_uncovered_time())

    rested, tired = (sum(lines_left_uncovered(seed, tiring) for seed in range(10)) for tiring in (0, 3))
    assert tired > 1.2 * rested


def test_scaling_gives_a_point_of_the_relaxation():
    model = lower(instance_of(generate("qwh", 20, holes=250, seed=1)))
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


@pytest.mark.parametrize("has_regions", [False, True])
@pytest.mark.parametrize("order", [4, 9, 16, 64])
def test_the_walk_counts_its_flaws_exactly(order, has_regions):
    side = round(order**0.5)
    rules = [c.Sum((1, "1..3"), "<=", 7), c.Compare((2, 1), "<", (3, 4))]
    rules += [c.Boxes(side, side), c.Diagonal()] if has_regions else [c.Distinct([(1, 2), (3, 4)])]
    model = penalty_form(lower(instance_of(Problem.empty(order, constraints=rules))))
    walk = new_walk(model, 1, model.fixed)
    for price in (0.1, 1, 5, 0.3):
        walk.set_weights(np.full(len(walk.take_uncovered_time()), price, dtype=np.float32), 0)
        walk.reopen(3)
        walk.run(3_000, 2, 3, Stop())
        square = walk.symbols().reshape(order, order)
        assert Problem(square, symbols=range(order))
        held = model.held_by(square)
        surplus = np.bincount(model.region_groups()[held])[: len(model.regions.items)] - 1
        overfilled = model.knapsacks.loads(np.append(False, held)) > model.knapsacks.capacities
        assert walk.flaws == walk.holes + surplus.clip(0).sum() + overfilled.sum()


@pytest.mark.parametrize("symmetric", [False, True])
def test_the_walk_counts_broken_rules_exactly(symmetric):
    rules = ["for a, b in pairs(0, 1): require abs(cell(a) - cell(b)) > 2", *["symmetric"] * symmetric]
    rules.append("for r in rows: require column_of(r, 1) + row_of(r, 2) != 2 * cell(r, 3)")
    job = Job(instance_of(Problem.empty(11, constraints=rules)), Settings())
    model = penalty_form(replace(lower(job.instance, conditions=[]), functions=sorted_rules(job).functions))
    walk, counts = new_walk(model, 1, model.fixed), set()
    for nats in (0.1, 1, 5, 0.3, 2):
        walk.set_weights(np.full(len(walk.take_uncovered_time()), nats, dtype=np.float32), 0)
        walk.run(3_000, 2, 3, Stop())
        square = walk.symbols().reshape(11, 11)
        broken = sum(
            ((abs(each[1:] - each[:-1]) <= 2) & (each[1:] >= 0) & (each[:-1] >= 0)).sum()
            for each in (square, square.T)
        )
        for row, column in zip(square.tolist(), square.T.tolist(), strict=True):
            broken += (
                0 in row and 1 in column and row[2] >= 0 and row.index(0) + column.index(1) == 2 * row[2]
            )
        if symmetric:
            broken += np.triu((square != square.T) & (square >= 0) & (square.T >= 0)).sum()
        assert walk.flaws == walk.holes + broken
        counts.add(broken)
    assert len(counts) > 2


def test_rules_of_one_shape_share_a_table_and_need_no_clause():
    rule = "for a, b in pairs(0, 1): require abs(cell(a) - cell(b)) != 1"
    job = Job(instance_of(Problem.empty(30, constraints=[rule])), Settings())
    model, _ = finish(job, first_walk(job))
    assert (len(model.functions), len(model.functions.tables), model.auxiliaries) == (1740, 60, 0)
    assert [target for target, _ in job.models] == [WALK]


def test_a_bound_on_different_values_is_no_sum_of_cells():
    rule = "require different(cell(r, r) for r in rows) <= 3"
    result = solve(Problem.empty(9, constraints=[rule]), solver="walk", threads=1)
    assert len(set(np.diagonal(result.square))) <= 3


def test_a_rule_that_the_walk_cannot_take_is_filled_first():
    ends = "column_of(3, 1), column_of(3, 25)"
    rules = [
        f"require sum(cell(3, c) for c in columns if min({ends}) < c < max({ends})) = 100",
        "boxes 5 x 5",
    ]
    result = solve(Problem.empty(25, constraints=rules), threads=1)
    first, last = sorted(map(result.square[2].index, (1, 25)))
    assert result.solver == "walk" and sum(result.square[2][first + 1 : last]) == 100


@pytest.mark.parametrize(
    ("order", "rule"), [(36, c.Boxes(6, 6)), (31, c.Symmetric()), (30, c.Symmetric()), (40, c.Diagonal())]
)
def test_side_constraints_do_not_switch_the_walk_off(order, rule):
    square = solve(Problem.empty(order, constraints=[rule]), threads=1).to_numpy()
    chance = np.random.default_rng(1).random(square.shape)
    result = solve(Problem(np.where(chance + chance.T < 1.1, 0, square), constraints=[rule]), threads=1)
    assert (result.status, result.solver) == ("sat", "walk")
