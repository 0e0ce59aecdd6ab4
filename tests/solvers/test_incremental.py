"""The incremental SAT solver, and all that asks it more than one question."""

from contextlib import closing
from random import Random

import pytest
from conftest import HARD
from mixes import brute_force, random_shape
from processes import marked_processes

from qcpmodel import Problem, completions, constraints as c, count, explain, generate, read
from qcpmodel.base.system import UNUSABLE_SAT_SOLVERS
from qcpmodel.encode.cnf import Cnf
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import Job
from qcpmodel.runtime.portfolio import finish
from qcpmodel.solvers.cdcl import questions
from qcpmodel.solvers.cdcl.learning import Learning
from qcpmodel.solvers.outside.installed import pysat_solvers
from qcpmodel.solvers.outside.pysat import Sat


@pytest.mark.parametrize("here", [True, False])
@pytest.mark.parametrize("name", sorted({"cadical195", "kissat404"} - set(UNUSABLE_SAT_SOLVERS)))
def test_a_barred_square_stays_barred(name, here):
    job = Job(instance_of(Problem.empty(3)), Settings(solver=f"pysat:{name}", seed=7), is_baseline=True)
    found = []
    with closing(Sat(job, Cnf(job.model), here=here)) as sat:
        while (squares := finish(job, sat.solving()).squares) is not None:
            found.append(squares.tobytes())
            sat.bar(squares)
    assert len(found) == len(set(found)) == 12


@pytest.mark.parametrize("name", sorted(set(pysat_solvers().values()) - set(UNUSABLE_SAT_SOLVERS)))
def test_every_sat_solver_counts(name):
    counted = count(Problem.empty(3, constraints=[c.Idempotent()]), solver=f"pysat:{name}")
    assert (counted.count, counted.exact) == (1, True)


@pytest.mark.parametrize("solver", ["pysat", "pysat:cadical195", "csp", "hybrid"])
def test_listings_equal_brute_force(solver):
    random, sizes = Random(solver), []
    while len(set(sizes)) < 4:
        problem = random_shape(random)
        if len(expected := brute_force(problem)) < 50 and len(expected) not in sizes:
            listed = list(completions(problem, solver=solver))
            assert sorted([each.square, *each.mates] for each in listed) == expected
            assert all(each.solver.startswith(solver) for each in listed)
            assert count(problem, 2, solver=solver).count == min(2, len(expected))
            sizes.append(len(expected))


def test_a_full_square_is_its_one_completion():
    assert count([[1, 2], [2, 1]], solver="pysat").count == count([[1]], solver="pysat:cadical195").count == 1


def test_a_time_limit_ends_the_solver(monkeypatch, tmp_path):
    monkeypatch.setenv("MARK", str(tmp_path))
    counted = count(read(HARD), solver="pysat", time_limit=0.5)
    assert (counted.count, counted.exact) == (0, False) and not marked_processes(str(tmp_path))


@pytest.fixture
def formulas(monkeypatch, no_short_search):
    """Those that were loaded for questions."""
    made = []
    monkeypatch.setattr(questions, "Learning", lambda *parts: made.append(Learning(*parts)) or made[-1])
    return made


def test_one_formula_serves_all_questions_on_givens(formulas):
    rules = [c.Diagonal(), c.RowComplete()]
    found = explain(Problem([[1, 2, 3, 4], *[[0] * 4] * 3], constraints=rules), threads=1)
    assert (found.rules, found.givens, found.minimal) == (rules, [], True) and 0 < len(formulas) <= 6


def test_one_formula_serves_a_whole_puzzle(formulas):
    puzzle = generate("puzzle", 5, rules=["symmetric", "cell (1, 1) < cell (2, 3)"], seed=1)
    assert len(formulas) == 1 and formulas[0].learner.work > 0
    assert count(puzzle, solver="csp").count == 1
