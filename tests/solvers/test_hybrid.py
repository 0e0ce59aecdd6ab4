from collections import Counter
from random import Random

import numpy as np
import pytest
from conftest import INSTANCES, cases
from oracles import completable, is_completion, random_partial

import qcpmodel
from qcpmodel import Problem, solve
from qcpmodel.encode.assignment import covering_program
from qcpmodel.encode.lower import lower
from qcpmodel.kernel import Stop
from qcpmodel.model.problem import instance_of
from qcpmodel.solvers.outside.relaxation import solve_relaxation


@pytest.mark.parametrize("solver", ["csp", "hybrid"])
@pytest.mark.soak
def test_verdicts_equal_brute_force(solver):
    random, verdicts = Random(solver), Counter()
    for seed in range(cases(1200)):
        order = random.randint(1, 6)
        grid = random_partial(random, order, random.randint(order**2 // 2, order**2))
        result = solve(
            Problem(grid, symbols=range(order)),
            solver=solver,
            seed=seed,
            lp_percent=random.choice([0, 5, 30, 75, 100]),
            interleave=random.randint(1, 5),
            cutoff=random.randint(1, 3),
            cutoff_step=1,
            rounding=random.choice(["assignment", "assignment", "packing"]),
            branching=random.choice(["reverse-brelaz", "first-fail"]),
            **random.choice([{}, {"symbol_view": True}, {"propagation": "forward"}]),
        )
        assert result.status == ("sat" if completable(grid) else "unsat")
        assert result.status == "unsat" or is_completion(grid, result.square)
        verdicts[result.status] += 1
    assert min(verdicts.values()) > cases(300)


@pytest.mark.soak
def test_hybrid_backtracks_through_its_lp_settings():
    """Infeasible instances that survive propagation, so the proof must refute the LP's own choices."""
    proved_by_search = 0
    for seed in range(cases(1600)):
        problem = qcpmodel.generate("qcp", 12, holes=78, balanced=True, seed=seed)
        plain = solve(problem, solver="csp", cutoff=10**9)
        if plain.stats["backtracks"] < 3:
            continue
        hybrid = solve(problem, solver="hybrid", lp_percent=100, interleave=3, cutoff=1, cutoff_step=1)
        assert hybrid.status == plain.status
        proved_by_search += hybrid.status == "unsat" and hybrid.stats["restarts"] > 0
    assert proved_by_search >= cases(3)


def test_lp_bound_is_sound_and_can_refute():
    random, refuted = Random(5), 0
    for _ in range(200):
        grid = random_partial(random, 5, 16)
        program = covering_program(lower(instance_of(Problem(grid, symbols=range(5)))))
        _, bound = solve_relaxation(program, Stop())
        wild_prices = np.array([random.uniform(-1, 2) for _ in range(len(program.rows))])
        if completable(grid):
            assert min(bound, program.bound(wild_prices)) >= program.target
        refuted += bound < program.target
    assert refuted > 20


@pytest.mark.parametrize("order", [63, 64, 65, 128, 129, 256])
def test_orders_at_word_boundaries(order):
    grid = np.add.outer(range(order), range(order)) % order
    grid[np.random.default_rng(order).random(grid.shape) < 0.04] = -1
    grid[-4:] = -1
    assert is_completion(grid.tolist(), solve(grid, solver="csp").square)


@pytest.mark.parametrize("solver", ["csp", "hybrid"])
def test_one_seed_gives_one_result(solver):
    problem = qcpmodel.generate("qwh", 16, holes=200, seed=1)
    first, again, other = (solve(problem, solver=solver, seed=seed) for seed in (7, 7, 8))
    assert (first.square, first.stats) == (again.square, again.stats)
    assert first.square != other.square


def test_cutoff_grows_and_restarts_are_limited():
    problem = qcpmodel.read(INSTANCES / "qwh-50-750-balanced.pls")
    result = solve(problem, solver="csp", cutoff=10, cutoff_step=5, max_restarts=2)
    assert (result.status, result.square) == ("unknown", None)
    assert result.stats == {"backtracks": 10 + 15 + 20, "restarts": 2, "lp_solves": 0}


def test_lp_is_solved_again_every_interleave_settings():
    problem = qcpmodel.read(INSTANCES / "qwh-50-750-balanced.pls")
    options = {"solver": "hybrid", "lp_percent": 1.55, "cutoff": 1, "max_restarts": 0}
    # Twelve settings, and two solves each time.
    assert [solve(problem, interleave=k, **options).stats["lp_solves"] for k in (4, 5, 12)] == [6, 6, 2]
