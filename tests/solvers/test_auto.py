from collections import Counter
from random import Random

import numpy as np
import pytest
from conftest import INSTANCES, cases
from oracles import completable, random_partial

import qcpmodel
from qcpmodel import Problem, SolverError, generate, solve
from qcpmodel.model.problem import instance_of
from qcpmodel.model.result import Status
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import UNDECIDED, Answer, Job
from qcpmodel.runtime.portfolio import finish, race, sharing
from qcpmodel.solvers import tuning

INFEASIBLE = INSTANCES / "infeasible" / "infeasible-38-460-100.pls"


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(("off", "engine"), [(["probe"], "walk"), ([], "csp")])
@pytest.mark.soak
def test_verdicts_equal_brute_force(switch_off, threads, off, engine):
    switch_off("short search", *off)
    random, engines = Random(threads), Counter()
    for seed in range(cases(500)):
        order = random.randint(1, 6)
        grid = random_partial(random, order, random.randint(0, order**2))
        result = solve(Problem(grid, symbols=range(order)), seed=seed, threads=threads)
        assert result.status == ("sat" if completable(grid) else "unsat")
        engines[result.solver] += 1
    assert engines[engine] > cases(100)


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_it_refutes_what_needs_real_search(threads):
    result = solve(qcpmodel.read(INFEASIBLE), threads=threads)
    assert (result.status, result.solver) == ("unsat", "lookahead")
    assert result.stats["moves"] > 0


def test_clause_learning_refutes_under_side_constraints():
    (first, second, *_) = (np.argwhere(qcpmodel.read(INFEASIBLE).givens < 0) + 1).tolist()
    result = solve(qcpmodel.read(INFEASIBLE, rules=f"cell {tuple(first)} < cell {tuple(second)}"), threads=2)
    assert (result.status, result.solver) == ("unsat", "cdcl")


@pytest.mark.parametrize("limit", ["FEW_TRIPLES", "HUGE_MODEL"])
def test_it_stays_complete_on_what_it_takes_for_a_large_instance(monkeypatch, switch_off, limit):
    switch_off("short search", "plain square", "probe")
    monkeypatch.setattr(tuning, limit, 1)
    monkeypatch.setattr(tuning, "LEAD", 0.01)
    verdicts = Counter()
    for seed in range(150):
        problem = generate("qcp", 12, holes=78, balanced=True, seed=seed)
        result = solve(problem, threads=1 + seed % 2)
        assert result.status == solve(problem, solver="csp").status
        verdicts[result.status, "moves" in result.stats] += 1
    assert verdicts["unsat", True] >= 2


@pytest.mark.parametrize("path", [INSTANCES / "qwh-40-540.pls", INFEASIBLE])
def test_one_thread_and_one_seed_give_one_result(path):
    first, again = (solve(qcpmodel.read(path), threads=1, seed=5) for _ in range(2))
    assert (first.square, first.solver, first.stats) == (again.square, again.solver, again.stats)


def ticking(log, name, slices, answer=UNDECIDED):
    for _ in range(slices):
        log.append(name)
        yield 1.0
    return answer


def job():
    return Job(instance_of(Problem([[0]])), Settings())


def test_shares_are_kept_and_giving_up_leaves_the_rest_running():
    log, found = [], Answer(Status.UNSAT)
    members = [(3, ticking(log, "much", 30)), (1, ticking(log, "little", 20, found))]
    assert finish(job(), sharing(*members)) is found
    assert log[:40].count("much") == 30


def test_a_lane_that_breaks_stops_the_race():
    def broken():
        yield 1.0
        raise SolverError("broken")

    with pytest.raises(SolverError, match="broken"):
        race(job(), [ticking([], "endless", 10**12), broken()])
