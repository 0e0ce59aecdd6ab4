"""Symmetries and annealing under rules and costs that no engine knows by name."""

import numpy as np
import pytest

from qcpmodel import InputError, Problem, constraints as c, solve, verify
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.incumbent import Incumbent
from qcpmodel.runtime.job import Job
from qcpmodel.runtime.portfolio import finish, within
from qcpmodel.solvers import tuning
from qcpmodel.solvers.optimise.annealing import annealing
from qcpmodel.solvers.optimise.neighbourhoods import neighbourhood_search
from qcpmodel.solvers.optimise.whole_squares import whole_square_annealing

NEAR = "for a, b in pairs(0, 1): minimize abs(cell(a) - cell(b))"


def test_a_symmetry_finds_a_pandiagonal_square(switch_off):
    switch_off("linear models")
    rules = [
        f"for d in rows: require distinct(cell(r, (d {sign} r) % 17 + 1) for r in rows)" for sign in "+-"
    ]
    result = solve(Problem.empty(17, constraints=rules), threads=1)
    square, lines = result.to_numpy(), np.arange(17)
    assert result.solver == "quotient" and "Z17" in result.how
    assert all(len(set(square[lines, (d + sign * lines) % 17])) == 17 for d in lines for sign in (1, -1))


def test_a_symmetry_takes_a_count_too():
    rules = [
        f"for d in rows: require distinct(cell(r, (d {sign} r) % 17 + 1) for r in rows)" for sign in "+-"
    ]
    result = solve(Problem.empty(17, constraints=[*rules, "count (1..5, 1..5) in {1, 2} <= 6"]), threads=1)
    assert result.solver == "quotient" and (result.to_numpy()[:5, :5] <= 2).sum() <= 6


def test_a_symmetry_ties_auxiliaries_too():
    rule = "require distinct((cell(r, c), cell(c, r)) for r, c in cells)"
    result = solve(Problem.empty(14, constraints=[rule]), threads=1)
    square = result.to_numpy()
    assert result.solver == "quotient" and len({*zip(square.ravel(), square.T.ravel(), strict=True)}) == 14**2


def test_rules_that_are_too_large_to_lower_are_walked(monkeypatch):
    monkeypatch.setattr("qcpmodel.boolean.builder.MAX_EXPANSION", 10_000)
    for name in ("OPENING", "QUICKLY_LOWERED", "LEAD", "SECONDS_PER_TRIPLE"):
        monkeypatch.setattr(tuning, name, 0)
    problem = Problem.empty(20, constraints=["for a, b in pairs(0, 1): require abs(cell(a) - cell(b)) > 2"])
    assert solve(problem, threads=1).solver == "walk"
    with pytest.raises(InputError, match="expand to more than"):
        solve(problem, solver="csp")


def cheapest_by(engine, problem, seconds, start=None):
    """So many seconds of search are a count of steps, whatever the machine."""
    instance = instance_of(problem)
    job = Job(instance, Settings(), Incumbent(instance, instance.objective))
    job.best.offer(start)
    finish(job, within(seconds, engine(job)))
    return job.best.found.cost


@pytest.mark.parametrize("engine", [annealing, whole_square_annealing])
def test_costs_that_tie_in_the_lp_are_annealed(engine):
    """A random square costs 15,740, and a cyclic one 13,500."""
    row, column, symbol = np.indices((30,) * 3)
    assert (
        cheapest_by(engine, Problem.empty(30, constraints=[c.Costs(abs(row + column - 2 * symbol))]), 0.3)
        < 13_700
    )


@pytest.mark.parametrize("engine", [annealing, whole_square_annealing, neighbourhood_search])
def test_each_engine_lowers_a_cost_on_pairs(engine):
    """A random square costs 660 on average."""
    start = solve(Problem.empty(10), threads=1).to_numpy().astype(np.int16) - 1
    assert cheapest_by(engine, Problem.empty(10, constraints=[NEAR]), 0.5, start) < 480


def test_a_cost_that_is_too_large_to_lower_is_annealed():
    """The rows of a random square differ by about 300."""
    loads = "sum(c * cell(r, c) for c in columns) for r in rows"
    problem = Problem.empty(16, constraints=[f"minimize max({loads}) - min({loads})"])
    assert cheapest_by(whole_square_annealing, problem, 0.3) < 60
    result = solve(problem, time_limit=1)
    assert result.status == "sat" and result.cost == verify(problem, result.square).cost


def test_the_only_completion_is_proved_the_cheapest():
    puzzle = Problem.empty(9, constraints=["boxes 3 x 3"])
    grid = solve(puzzle, threads=1).to_numpy()
    rules = [
        f"require cell({r}, {k}) - cell({r}, {k + 1}) = {int(grid[r - 1, k - 1]) - int(grid[r - 1, k])}"
        for r in range(1, 10)
        for k in range(1, 9)
    ]
    result = solve(Problem(puzzle, constraints=[*rules, NEAR]), time_limit=60)
    assert (
        result.optimal
        and result.cost == abs(np.diff(grid.astype(int))).sum() + abs(np.diff(grid.T.astype(int))).sum()
    )


def test_annealing_takes_a_rule_that_turns_out_to_read_no_cell():
    rules = ["require not distinct(2 for r in rows if column_of(r, cell(1, 1)) >= 1)", "minimize cell(1, 2)"]
    assert cheapest_by(annealing, Problem.empty(4, constraints=rules), 0.05) == 1


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_walk_takes_distinct_values_that_hang_on_one_cell():
    rule = "require distinct(0 for p in [(1, 1), (2, 5), (1, 2)] if 2 < cell(3, 2))"
    assert solve(Problem.empty(5, constraints=[rule]), solver="walk").square[2][1] <= 2
