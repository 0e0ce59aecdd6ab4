import re
from random import Random

import pytest
from conftest import CPSAT, cases, needs, verdict_in_this_process
from mixes import brute_force, random_shape
from processes import run_program
from pysat.solvers import Solver

from qcpmodel import InputError, Problem, constraints as c, export, solve, verify
from qcpmodel.encode.cnf import Cnf
from qcpmodel.encode.lower import FORMULA, lower
from qcpmodel.model.problem import instance_of

CYCLIC = [[1, 2, 3, 4], [2, 3, 4, 1], [3, 4, 1, 2], [4, 1, 2, 3]]


def cnf_count(problem, encoding, target):
    model, found = lower(instance_of(problem), target), 0
    with Solver(name="minisat22", bootstrap_with=Cnf(model, encoding)) as solver:
        while solver.solve():
            found += 1
            if not len(model.triples):
                break
            solver.add_clause([-literal for literal in solver.get_model()[: len(model.triples)]])
    return found


@needs("minizinc")
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.soak
def test_every_export_and_baseline_equals_brute_force_on_random_mixes(seed, write):
    random = Random(100 + seed)
    for _ in range(cases(40)):
        problem = random_shape(random)
        expected, stated = len(brute_force(problem)), list(map(str, problem.constraints))
        assert cnf_count(problem, "extended", FORMULA) == expected, stated
        assert cnf_count(problem, "minimal", FORMULA.reduced_if(False)) == expected, stated
        ran = run_program("minizinc", "--solver", "gecode", "-a", write(export(problem, "mzn"), "m.mzn"))
        assert (ran.returncode, ran.stdout.count("----------")) == (0, expected), (stated, ran.stderr)
        for name in ("mip", "pysat"):
            assert verdict_in_this_process(name, problem) == ("sat" if expected else "unsat"), stated


@pytest.mark.parametrize("solver", [CPSAT, "mip", "pysat", pytest.param("minizinc", marks=needs("minizinc"))])
@pytest.mark.slow
def test_baselines_return_mates_and_honour_everything(solver):
    constraints = [c.Mates(1), c.Diagonal(), c.Compare((1, 1), ">", (1, 2)), c.CellNotIn((2, 2), [1, 2])]
    problem = Problem([[None] * 4] * 4, constraints=constraints)
    result = solve(problem, solver=solver)
    assert len(result.mates) == 1 and verify(problem, result.square, result.mates)
    assert solve(Problem(CYCLIC, constraints=[c.Mates(1)]), solver=solver).status == "unsat"


@pytest.mark.parametrize(
    ("constraint", "fault"),
    [
        (c.CellIn((1, 2), {1, 3}), "cell (1, 2) holds 2, against `cell (1, 2) in {1, 3}`"),
        (c.CellNotIn((1, 2), 2), "cell (1, 2) holds 2"),
        (c.Compare((1, 2), "<", (1, 1)), "cell (1, 2) holds 2 and cell (1, 1) holds 1"),
        (c.Distinct([(1, 2), (2, 1)]), "cells (1, 2) and (2, 1)"),
        (c.Boxes(2, 2), "symbol 2 is repeated in a box: cells (1, 2) and (2, 1)"),
        (c.Regions(["aabb", "aabb", "ccdd", "ccdd"]), "repeated in region a"),
        (c.OrthogonalTo(CYCLIC), "against `orthogonal to"),
        (c.Diagonal(), "symbol 1 is repeated in a diagonal: cells (1, 1) and (3, 3)"),
        (c.Idempotent(), "cell (2, 2) holds 3"),
        (c.RowComplete(), "1 is followed by 2 more than once"),
        (c.ColumnComplete(), "1 is followed by 2 more than once"),
        (c.Identity("a*a = a"), "the sides differ for a = 2"),
        (c.Mates(1), "asks for 1 mates"),
    ],
)
def test_the_verifier_names_what_breaks_a_constraint(constraint, fault):
    assert fault in verify(Problem([[None] * 4] * 4, constraints=[constraint]), CYCLIC).faults[0]


def test_the_verifier_checks_mates():
    problem = Problem([[None] * 4] * 4, constraints=[c.Mates(1)])
    assert "the square and mate 1 show the same pair" in verify(problem, CYCLIC, [CYCLIC]).faults[0]
    assert "mate 1: symbol 1 is repeated" in verify(problem, CYCLIC, [[[1] * 4] * 4]).faults[0]


def test_the_walk_completes_every_mix_that_it_takes_and_refuses_others_by_name():
    random, completed = Random(4), 0
    for seed in range(200):
        problem = random_shape(random)
        if any(re.search("complete|mates|identity|youden", str(each)) for each in problem.constraints):
            with pytest.raises(InputError, match="walk cannot honour `"):
                solve(problem, solver="walk")
        elif brute_force(problem):
            assert solve(problem, solver="walk", seed=seed, time_limit=20).status == "sat", (
                seed,
                problem.constraints,
            )
            completed += 1
    assert completed > 50


@pytest.mark.parametrize(
    "make",
    [
        lambda: c.CellIn((5, 1), [1]),
        lambda: c.CellIn((1, 1), [9]),
        lambda: c.CellIn(3, [1]),
        lambda: c.Compare((1, 1), "<=", (1, 2)),
        lambda: c.Distinct([(1, 1), (1, 1)]),
        lambda: c.Boxes(2, 3),
        lambda: c.Regions(["aaab", "aabb", "ccdd", "ccdd"]),
        lambda: c.OrthogonalTo(["aabb", "aabb", "ccdd", "ccdd"]),
        lambda: c.Identity("a*b*c = a"),
        lambda: c.Mates(-1),
        lambda: "diagonally",
        lambda: 3,
    ],
)
def test_senseless_constraints_are_refused(make):
    with pytest.raises(InputError):
        Problem([[None] * 4] * 4, constraints=[make()])


@pytest.mark.parametrize("constraint", [c.RowComplete(), c.Mates(9)])
def test_what_would_expand_past_the_limit_is_refused(constraint):
    for solver in ("auto", "pysat"):
        with pytest.raises(InputError, match="limit of 50,000,000"):
            solve(Problem.empty(99, constraints=[constraint]), solver=solver)


def test_a_law_past_the_limit_is_refused_by_a_solver_that_writes_it_out():
    law = c.Identity("(a*b)*c = a*(b*c)")
    with pytest.raises(InputError, match="limit of 50,000,000"):
        solve(Problem.empty(99, constraints=[law]), solver="pysat")
