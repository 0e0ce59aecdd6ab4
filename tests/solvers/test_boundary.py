"""No square is counted, listed or kept unless the verifier has passed it, and no clash is smoothed over."""

from itertools import permutations
from random import Random
from threading import Barrier

import numpy as np
import pytest
import soak
from conftest import CPSAT_OR_MIP
from meanings import costs_of, every_grid, meets, squares_of
from pairs import PAIRS
from shrinking import shrunk

from qcpmodel import Problem, SolverError, completions, constraints as c, count, solve
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.model.problem import instance_of
from qcpmodel.model.result import Status
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.incumbent import Incumbent
from qcpmodel.runtime.job import Answer, Job, refuted
from qcpmodel.runtime.portfolio import race
from qcpmodel.solvers.outside import mip

# A sixth of the pairs of statements, and the cases that once showed a fault. `.ci/soak` has all of them.
QUICK_CASES = [*range(0, len(PAIRS), 6), 467, 782, 867, 2121, 4920, 5342, 16587]
PARTS = 2


@pytest.mark.parametrize("part", range(PARTS))
def test_pairs_of_statements_equal_brute_force(part):
    engines = {engine for number in QUICK_CASES[part::PARTS] for engine in soak.check_case(number)}
    assert engines >= {"sat", "unsat", "walk", "csp", "pysat", "mip", CPSAT_OR_MIP}


def test_a_failing_case_is_shrunk_to_its_cause():
    def check(problem):
        assert not (c.Diagonal() in problem.constraints and problem.grid[0][0])

    problem = Problem([[1, 2, 3, 4], *[[0] * 4] * 3], constraints=[c.Reduced(), c.Diagonal(), c.Boxes(2, 2)])
    with pytest.raises(AssertionError) as failure:
        check(problem)
    smallest = shrunk(problem, soak.smaller_problems, check, failure.value)
    assert (smallest.constraints, smallest.holes) == ((c.Diagonal(),), 15)


def linear(order, step):
    return [[(step * i + j) % order + 1 for j in range(order)] for i in range(order)]


def test_a_formula_for_one_given_mate_must_suit_the_others_too():
    first = np.array(linear(7, 3))
    second = first[[2, 0, 1, 5, 3, 6, 4]][:, [1, 0, 4, 6, 2, 3, 5]]
    rules = [c.Diagonal(), c.OrthogonalTo(first.tolist()), c.OrthogonalTo(second.tolist())]
    problem = Problem.empty(7, constraints=rules)
    assert solve(problem, solver="pysat").status == solve(problem).status == "unsat"
    assert (count(problem).count, list(completions(problem))) == (0, [])


def test_a_symmetric_square_with_a_given_mate():
    rules = [c.Symmetric(), c.OrthogonalTo(linear(5, 3))]
    problem, squares = Problem.empty(5, constraints=rules), every_grid(5, 5)
    total = sum(meets(rules[0], squares, problem.symbols) & meets(rules[1], squares, problem.symbols))
    assert solve(problem).status == "sat" and count(problem).count == total == 120


@pytest.mark.parametrize("solver", ["mip", "auto"])
def test_sums_that_differ_in_their_last_digit(solver):
    random, symbols = Random(3), [0.142857, 0.285714, 0.428571, 0.571429]
    for total in (0.999999, 1, 1.142856, 1.142857):
        costs = [(i, j, k, random.randint(1, 30)) for i in (1, 2, 3) for j in (1, 2, 3) for k in symbols]
        rules = [c.Sum([(1, 1), (2, 3), (3, 2)], "=", total), c.Costs(costs)]
        problem = Problem.empty(4, symbols=symbols, constraints=rules)
        least = min(costs_of(problem, squares_of(problem)).tolist(), default=None)
        assert solve(problem, solver=solver, threads=2).cost == (least and least / 10**6)


def test_highs_is_exact_on_large_sums():
    symbols, cells = [7, 5_000_001, 10_000_002, 15_000_001], [(1, 1), (2, 2), (3, 3), (4, 1), (2, 4)]
    for total in range(35_000_010, 35_000_016):
        problem = Problem.empty(4, symbols=symbols, constraints=[c.Sum(cells, "=", total)])
        assert (mip.highs(job_of(problem)).status == "sat") == bool(len(squares_of(problem)))


def job_of(problem):
    return Job(instance_of(problem), Settings(threads=None))


def test_a_bad_square_from_highs_is_dropped(monkeypatch):
    """Here it does not hear of the sum at all."""
    monkeypatch.setattr(mip, "_add_at_most", lambda *_: None)
    for total, status in ((7, "sat"), (9, "unsat")):
        problem = Problem.empty(3, constraints=[c.Sum([(1, 1), (1, 2), (2, 2)], "=", total)])
        answer = mip.highs(job_of(problem))
        assert answer.status == status
        assert status == "unsat" or answer.squares.ravel()[[0, 1, 4]].sum() + 3 == total


def test_the_best_takes_no_bad_square_and_no_bound_above_it():
    instance = instance_of(Problem.empty(2, constraints=[c.Cost((1, 1), 1, 5)]))
    best = Incumbent(instance, instance.objective)
    with pytest.raises(SolverError, match="wrong answer"):
        best.offer(np.array([[1, 1], [0, 0]]))
    best.offer(np.array([[0, 1], [1, 0]]))
    with pytest.raises(SolverError, match="a completion costs 5, and none costs less than 6"):
        best.at_least(6)


def test_a_bad_square_is_never_counted(monkeypatch, switch_off):
    switch_off("short search", "depth first", "puzzle listing", "probe")
    monkeypatch.setattr(BooleanModel, "squares", lambda *_: np.array(linear(6, 1)) - 1)
    with pytest.raises(SolverError, match="wrong answer"):
        count(Problem.empty(6, constraints=[c.Diagonal()]), 100)


def test_a_count_of_none_beside_a_completion_is_an_error(monkeypatch, no_short_search):
    monkeypatch.setattr("qcpmodel.solvers.counting.steps.ByCover.narrowed", lambda *_: None)
    with pytest.raises(SolverError, match="the count is at least 1, and a whole search came to 0"):
        count(Problem.empty(6))


def test_threads_that_disagree_are_an_error():
    def lane(answer):
        barrier.wait(60)
        return answer
        yield

    for answers in permutations([refuted(), Answer(Status.SAT)]):
        barrier = Barrier(2)
        with pytest.raises(SolverError, match="contradict each other"):
            race(job_of(Problem.empty(2)), list(map(lane, answers)))
