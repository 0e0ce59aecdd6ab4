import json
import math
import os
from itertools import islice
from random import Random
from statistics import mean

import numpy as np
import pytest
from conftest import INSTANCES, needs
from oracles import fewest_empty, random_partial
from processes import end, open_terminal, run_program, start
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import qcpmodel
from qcpmodel import InputError, Problem, constraints as c, export, extend, generate
from qcpmodel.kernel import Stop
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.solvers.extension.annealing import annealing
from qcpmodel.solvers.extension.incumbent import BestExtension, ExtensionJob
from qcpmodel.solvers.extension.linear import assignment_point
from qcpmodel.solvers.extension.packing import solve_packing
from qcpmodel.solvers.tree.decomposition import by_symbol, decompose
from qcpmodel.tasks.extend import METHODS
from qcpmodel.verifier.violations import extension_violations

MEDIUM = [generate("qcp", 10, holes=holes, seed=holes) for holes in range(30, 70, 5)]


def job_of(problem):
    return ExtensionJob(instance_of(problem), Settings(), BestExtension(instance_of(problem)))


def lp_point(problem):
    best = BestExtension(instance_of(problem))
    return best.model, assignment_point(best, Stop())


@pytest.mark.parametrize("problem", MEDIUM)
def test_the_decomposition_reproduces_the_lp_point(problem):
    model, point = lp_point(problem)
    rebuilt = np.zeros_like(point)
    for triples in by_symbol(model):
        matchings = list(decompose(model, point, triples))
        assert sum(weight for weight, _ in matchings) == pytest.approx(1)
        for weight, matching in matchings:
            rebuilt[matching] += weight
            assert all(len(set(model.triples[matching, axis])) == len(matching) for axis in (1, 2))
    assert np.allclose(rebuilt, point, atol=1e-6)


@pytest.mark.parametrize("problem", MEDIUM)
def test_packing_and_assignment_lp_values_are_equal(problem):
    value = sum(weight * len(chosen) for each in solve_packing(job_of(problem)) for weight, chosen in each)
    assert value == pytest.approx(lp_point(problem)[1].sum(), abs=1e-4)


def test_packing_has_a_result_before_its_final_rounding(monkeypatch):
    monkeypatch.setattr("qcpmodel.solvers.extension.packing.round_matchings", lambda *_: None)
    assert extend(MEDIUM[7], "packing").empty < MEDIUM[7].holes / 2


@pytest.mark.parametrize("method", ["round", "packing"])
@pytest.mark.parametrize("problem", [MEDIUM[3], MEDIUM[7], Problem([[None] * 6] * 6)])
def test_rounding_fills_its_share_of_the_lp_value_on_average(method, problem):
    filled = [problem.holes - extend(problem, method, seed=seed).empty for seed in range(25)]
    assert mean(filled) >= (1 - 1 / math.e) * lp_point(problem)[1].sum()
    assert problem.holes - extend(problem, method, trials=200).empty >= mean(filled)


def test_every_method_against_brute_force():
    random, incomplete = Random(1), 0
    shares = {"lp-greedy": 1 / 3, "matching": 1 / 2, "exact": 1, "auto": 1, "round": 0, "packing": 0}
    for seed in range(80):
        order = random.randint(1, 5)
        grid = random_partial(random, order, order**2)
        problem, optimum = Problem(grid, symbols=range(order)), fewest_empty(grid)
        incomplete += optimum > 0
        for method in METHODS:
            found = extend(problem, method, seed=seed, time_limit=60, threads=2)
            assert found.bound <= optimum <= found.empty == sum(row.count(None) for row in found.square)
            assert found.optimal == (found.bound == found.empty) and (found.optimal or shares[method] < 1)
            assert problem.holes - found.empty >= shares[method] * (problem.holes - optimum)
    assert incomplete > 20


@pytest.mark.parametrize("problem", MEDIUM)
def test_maxsat_confirms_the_optimum_and_no_bound_contradicts_it(problem):
    with RC2(WCNF(from_string=export(problem, "wcnf"))) as solver:
        solver.compute()
        optimum = solver.cost
    for method in METHODS:
        found = extend(problem, method, time_limit=60, threads=2)
        assert found.bound <= optimum <= found.empty
        assert found.empty == optimum or method not in ("exact", "auto")


@needs("minizinc")
def test_minizinc_confirms_the_optimum(cli, write):
    path = write(
        "order 4\ngrid\n1 2 . .\n. . 3 .\n. . . .\n. . . 3\nend\ncell (3, 1) in {1}\ncell (3, 2) != 3\n"
    )
    cli("export", path, "--mzn", "--maximize", "-o", "m.mzn")
    output = run_program("minizinc", "--solver", "gecode", "m.mzn").stdout
    assert "==========" in output
    assert qcpmodel.read(write(output, "best")).holes == cli("extend", path, "--json").json["empty"] > 0


def test_annealing_alone_takes_the_givens_to_an_optimum():
    problem = generate("qcp", 16, holes=105, seed=2)
    job, optimum = job_of(problem), extend(problem, method="exact").empty
    assert job.best.empty > optimum > 0
    assert any(job.best.empty == optimum for _ in islice(annealing(job), 400))


def test_forced_cells_are_not_fixed():
    """Completion would force B into cell (1, 2); the best extension leaves that cell empty."""
    problem = Problem(
        ["A..", "...", "..."], constraints=[c.CellIn(cell, ["B"]) for cell in [(1, 2), (1, 3), (2, 2)]]
    )
    assert extend(problem, "exact").empty == extend(problem).empty == 1


def test_cell_restrictions_hold_and_other_constraints_are_refused():
    problem = Problem([[None] * 3] * 3, constraints=[c.Idempotent(), c.CellIn((1, 2), [2])])
    for method in METHODS:
        square = extend(problem, method).square
        assert square[0][1] in (None, 2) and square[2][2] in (None, 3)
    assert list(extension_violations(instance_of(problem), [[2, None, None], [None] * 3, [None] * 3]))
    assert list(extension_violations(instance_of(problem), [[1, None, 1], [None] * 3, [None] * 3]))
    with pytest.raises(InputError, match="cannot honour `symmetric`"):
        extend(Problem([[None] * 4] * 4, constraints=[c.Symmetric()]))


@needs("minizinc")
@pytest.mark.parametrize("rule", [c.Boxes(2, 2), c.Diagonal(), c.Distinct([(1, "*"), (2, 1), (3, 3)])])
def test_sets_of_distinct_cells_hold_in_an_extension(write, rule):
    random, gaps = Random(str(rule)), set()
    for _ in range(12):
        problem = Problem(random_partial(random, 4, 7), symbols=range(4), constraints=[rule])
        if list(extension_violations(instance_of(problem), problem.grid)):
            continue
        printed = run_program(
            "minizinc", "--solver", "gecode", write(export(problem, "mzn", maximize=True), "m.mzn")
        )
        with RC2(WCNF(from_string=export(problem, "wcnf"))) as solver:
            solver.compute()
            gaps.add(optimum := solver.cost)
        assert printed.stdout.count(".") == optimum
        for method in METHODS:
            found = extend(problem, method, time_limit=60, threads=2)
            assert found.bound <= optimum <= found.empty and (
                found.empty == optimum or method not in ("auto", "exact")
            )
    assert max(gaps) > 0


def test_ctrl_c_prints_the_best_so_far():
    terminal, its_other_end = open_terminal()
    path = INSTANCES / "qwh-50-750-balanced.pls"
    process = start(
        "extend",
        path,
        "--time-limit",
        600,
        "--json",
        stderr=its_other_end,
        env={**os.environ, "TERM": "xterm"},
    )
    shown = b""
    while not any(
        f"empty {number}\x1b".encode() in shown or f"empty {number}\r".encode() in shown
        for number in range(99)
    ):
        shown += os.read(terminal, 1000)
    end(process, "ctrl-c")
    found = json.loads(process.communicate(timeout=30)[0])
    assert process.returncode == 130 and found["empty"] < 99 and found["bound"] == 0
