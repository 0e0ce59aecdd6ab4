"""`cancel=` and `progress=`. How soon a cancel takes effect is for benchmarks/cancel.py."""

import inspect
import subprocess
import sys
import threading
from itertools import pairwise

import numpy as np
import pytest
from conftest import HARD, INSTANCES, ROOT
from processes import marked_processes

import qcpmodel
from qcpmodel import InputError, Problem, constraints

NO_LIMIT = {"time_limit": 3600}
INFEASIBLE = INSTANCES / "infeasible" / "infeasible-38-460-100.pls"


def cyclic(order):
    return np.add.outer(range(order), range(order)) % order


def priced():
    return Problem.empty(
        20, constraints=[constraints.Costs(np.random.default_rng(1).integers(0, 99, (20,) * 3))]
    )


def cancelled(function, *arguments, when=lambda report: True, **keywords):
    """It is cancelled at the first report for which `when` holds. Returns the result, and all reports."""
    cancel, reports, threads = threading.Event(), [], set(threading.enumerate())

    def progress(report):
        assert threading.current_thread() is threading.main_thread()
        reports.append(report)
        if when(report):
            cancel.set()

    result = function(*arguments, cancel=cancel, progress=progress, **NO_LIMIT, **keywords)
    assert cancel.is_set() and set(threading.enumerate()) <= threads
    assert all(later.seconds - earlier.seconds >= 0.1 for earlier, later in pairwise(reports))
    return result, reports


def test_every_function_with_a_time_limit_takes_both():
    functions = filter(inspect.isfunction, (getattr(qcpmodel, name) for name in qcpmodel.__all__))
    timed = [own for own in (inspect.signature(each).parameters for each in functions) if "time_limit" in own]
    assert len(timed) == 11 and all(own["cancel"].default is own["progress"].default is None for own in timed)


@pytest.mark.parametrize("solver", ["auto", "hybrid", "pysat"])
def test_a_search_ends_undecided(monkeypatch, tmp_path, solver):
    monkeypatch.setenv("MARK", str(tmp_path))
    result, reports = cancelled(qcpmodel.solve, HARD, solver=solver, when=lambda report: report.seconds > 0.3)
    assert result.status == "unknown" and not marked_processes(str(tmp_path))
    assert {(each.cost, each.bound, each.count) for each in reports} == {(None, None, None)}


def test_the_cheapest_so_far_is_kept():
    result, [*_, last] = cancelled(qcpmodel.solve, problem := priced(), when=lambda report: report.cost)
    assert last.bound <= result.bound <= result.cost <= last.cost and qcpmodel.verify(problem, result)


def test_the_largest_extension_so_far_is_kept():
    extension, [*_, last] = cancelled(qcpmodel.extend, HARD, when=lambda report: report.cost < 750)
    assert last.bound <= extension.bound <= extension.empty <= last.cost


@pytest.mark.parametrize("keywords", [{}, {"estimate": True}, {"up_to": "isomorphism"}])
def test_the_count_so_far_is_kept(keywords):
    counted, [*_, last] = cancelled(qcpmodel.count, Problem.empty(9), when=lambda own: own.count, **keywords)
    assert counted.count >= last.count and not counted.exact and last.cost is None


@pytest.mark.parametrize("uniform", [False, True])
def test_a_listing_ends_as_at_its_time_limit(uniform):
    def listed(**keywords):
        found = []
        with pytest.raises(TimeoutError, match="cancelled"):
            found.extend(qcpmodel.completions(Problem.empty(6), uniform=uniform, **keywords))
        return found

    found, [*_, last] = cancelled(listed, when=lambda report: report.count)
    assert len(found) > last.count / 2


def test_a_cancelled_listing_keeps_no_child_process(monkeypatch, tmp_path):
    monkeypatch.setenv("MARK", str(tmp_path))
    cancel, threads = threading.Event(), set(threading.enumerate())
    listing = qcpmodel.completions(Problem.empty(5), solver="pysat", cancel=cancel)
    assert next(listing) and marked_processes(str(tmp_path))
    cancel.set()
    with pytest.raises(TimeoutError) as held:
        next(listing)
    assert held.tb and set(threading.enumerate()) <= threads and not marked_processes(str(tmp_path))


def test_a_listing_that_is_left_open_does_not_hold_up_the_exit():
    script = "from qcpmodel import *; next(listing := completions(Problem.empty(5), solver='pysat'))"
    ran = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, timeout=60)
    assert (ran.returncode, ran.stderr) == (0, b"")


def test_a_cancel_holds_only_for_its_own_call():
    cancel = threading.Event()
    listing = qcpmodel.completions(Problem.empty(5), cancel=cancel)
    next(listing)
    cancel.set()
    assert qcpmodel.count(Problem.empty(5)).count == 161_280
    with pytest.raises(TimeoutError):
        next(listing)


def test_the_rest_of_several_problems_or_solvers_is_undecided():
    results, _ = cancelled(
        lambda **own: list(qcpmodel.solve_all([[[1]], HARD, [[1]]], **own)),
        when=lambda own: own.seconds > 0.5,
    )
    assert [result.status for result in results] == ["sat", "unknown", "unknown"]
    comparison, _ = cancelled(qcpmodel.check, HARD, ["auto", "pysat", "mip"])
    assert comparison.agree is None and len(comparison.results) == 3


def test_what_is_open_stays_so():
    assert not cancelled(qcpmodel.candidates, HARD)[0].exact
    assert not cancelled(qcpmodel.explain, INFEASIBLE)[0].minimal
    [only], _ = cancelled(qcpmodel.classify, [cyclic(19)])
    assert only.transversals is None and only.symmetries == 19 * 19 * 18


def test_classify_keeps_the_squares_that_it_has_come_to():
    found, _ = cancelled(qcpmodel.classify, iter(lambda: cyclic(5).tolist(), None))
    assert {each.number for each in found} == {1}


def test_classify_passes_on_the_time_out_of_a_listing():
    with pytest.raises(TimeoutError, match="time limit"):
        qcpmodel.classify(qcpmodel.completions(Problem.empty(6), time_limit=0.1))


def test_a_design_keeps_its_best():
    plan, [*_, last] = cancelled(qcpmodel.design, "spatial", 13, rows=6, when=lambda report: report.cost)
    assert plan.balance["imbalance"] < last.cost + 1


def test_what_has_no_best_so_far_raises():
    with pytest.raises(TimeoutError):
        cancelled(qcpmodel.generate, "puzzle", 4, level="expert")
    (cancel := threading.Event()).set()
    with pytest.raises(TimeoutError, match="cancelled"):
        qcpmodel.design("latin", 4, rows=200_000, cancel=cancel)


def test_an_error_in_progress_ends_the_call():
    threads = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        qcpmodel.solve(HARD, progress=lambda report: 1 / 0)
    assert set(threading.enumerate()) <= threads


def test_an_unset_cancel_changes_nothing():
    watched = {"cancel": threading.Event(), "progress": print}
    path = ROOT / "models" / "sudoku.qcp"
    assert qcpmodel.solve(path, **watched).square == qcpmodel.solve(path).square


@pytest.mark.parametrize("keywords", [{"cancel": True}, {"progress": True}])
def test_other_values_are_refused(keywords):
    with pytest.raises(InputError, match="must be a"):
        qcpmodel.solve([[1]], **keywords)
