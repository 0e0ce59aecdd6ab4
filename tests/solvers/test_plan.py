"""What will run on a problem, told without solving it."""

import re

import pytest
from conftest import HARD, ROOT

from qcpmodel import Problem, completions, constraints as c, count, generate, read, solve
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime import job as jobs
from qcpmodel.runtime.incumbent import Incumbent
from qcpmodel.solvers import tuning
from qcpmodel.solvers.plan import Goal, plan
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.results import listing_job, new_job

LESS, COST = c.Compare((1, 1), "<", (2, 2)), c.Cost((1, 1), 1, 5)
WISH = "prefer cell(1, 2) < cell(2, 1)"


def empty(order, *rules):
    return Problem.empty(order, constraints=rules)


def stages(problem, goal, limit=None, **settings):
    instance, chosen = instance_of(problem), Settings(**{"threads": 2, **settings})
    is_listing = goal in (Goal.LIST, Goal.COUNT, Goal.ESTIMATE)
    job = listing_job(instance, chosen, limit, shows=False)[0] if is_listing else new_job(instance, chosen)
    job.best = Incumbent(instance, instance.objective) if goal is Goal.OPTIMISE else None
    return plan(Features(job), goal)


def engines(parts):
    """In the order of their first appearance."""
    return list(dict.fromkeys(engine.name for stage in parts for engine in [*stage.every, *stage.one]))


def test_a_plan_prints_a_line_for_each_stage():
    assert list(map(str, stages(read(HARD), Goal.SOLVE))) == [
        "walk or look-ahead on every thread, on one cdcl 5% + hybrid 5%",
        "walk or look-ahead on every thread",
    ]


def test_no_plan_is_longer_than_twelve_lines():
    """The short search is a further line, but no problem has all the openings."""
    for goal in Goal:
        openings = sum(len(kind.stages) for kind in goal.kinds if kind.is_opening)
        assert openings + max(len(kind.stages) for kind in goal.kinds) <= 12


@pytest.mark.parametrize(
    ("problem", "goal", "has", "lacks"),
    [
        (empty(9, c.Boxes(3, 3)), Goal.SOLVE, "probe, walk, cdcl, symmetries", "formulas"),
        (empty(20, LESS), Goal.SOLVE, "walk, cdcl, hybrid", "probe, walk or look-ahead"),
        (empty(64), Goal.SOLVE, "walk, backtracking", "cdcl, hybrid"),
        (empty(8, c.Mates(1)), Goal.SOLVE, "formulas, symmetries, transversals", "walk"),
        (empty(7, c.Identity("((b*a)*b)*b = a")), Goal.SOLVE, "symmetries, cdcl", "walk"),
        (empty(6, COST), Goal.OPTIMISE, "annealing, lp bound, cdcl descent, highs", "neighbourhoods"),
        (empty(20, COST), Goal.OPTIMISE, "annealing, lp bound", "cdcl descent, highs"),
        (empty(4, COST, c.RowComplete()), Goal.OPTIMISE, "solving, neighbourhoods, highs", "annealing"),
        (empty(6, "table"), Goal.SOLVE, "quota walk, flows, cdcl", "walk, hybrid, table annealing"),
        (empty(6, "table", LESS), Goal.SOLVE, "flows, table annealing, cdcl", "quota walk, symmetries"),
        (empty(6, "table", WISH), Goal.OPTIMISE, "table annealing, lp bound, cores", "whole squares"),
        (empty(6), Goal.LIST, "enumeration, solving", "cdcl listing"),
        (empty(7, c.Mates(1)), Goal.LIST, "transversal listing", "enumeration"),
        (empty(7), Goal.COUNT, "model counter", "cdcl listing"),
        (empty(7, c.Sum([(1, 1), (2, 2)], "=", 5)), Goal.COUNT, "cdcl listing, model counter", "reseeding"),
        (empty(7), Goal.ESTIMATE, "particles", "dives"),
    ],
)
def test_auto_picks_by_the_features(problem, goal, has, lacks):
    picked = set(engines(stages(problem, goal)))
    assert picked >= set(has.split(", ")) and picked.isdisjoint(lacks.split(", "))


def test_a_switch_takes_out_an_engine_a_stage_or_a_kind(switch_off):
    def printed():
        return "\n".join(map(str, stages(empty(9, LESS), Goal.SOLVE)))

    for name, sign in ("hybrid", "hybrid"), ("walk lead", "(walk lead)"), ("puzzle opening", "cdcl, for"):
        assert sign in printed()
        switch_off(name)
        assert sign not in printed()


@pytest.mark.parametrize(
    ("solver", "limit", "expected"),
    [
        ("csp", None, "solving enumeration"),
        ("hybrid", 2, "solving reseeding enumeration"),
        ("pysat:glucose42", None, "pysat"),
    ],
)
def test_a_count_runs_only_the_solver_that_was_asked_for(solver, limit, expected):
    assert engines(stages(empty(7, c.Mates(1)), Goal.COUNT, limit, solver=solver)) == expected.split()


def test_hybrid_lists_with_its_lp():
    [result] = completions(generate("qwh", 12, holes=90, seed=1), 1, solver="hybrid")
    assert result.solver == "hybrid" and result.stats["lp_solves"] > 0 and "moves" not in result.stats


def test_formulas_are_due_before_any_lowering():
    too_large_to_lower = stages(empty(101, c.Mates(5)), Goal.SOLVE)
    assert engines([next(too_large_to_lower), next(too_large_to_lower)])[1] == "formulas"


@pytest.mark.parametrize(
    "run",
    [
        lambda problem: solve(problem),
        lambda problem: count(problem, 30),
        lambda problem: solve(Problem(problem, constraints=[LESS, COST, WISH]), time_limit=0.5),
    ],
)
def test_each_target_is_lowered_once(monkeypatch, run):
    calls, lower = [], jobs.lower
    monkeypatch.setattr(
        jobs, "lower", lambda *problem, **how: calls.append(problem[1]) or lower(*problem, **how)
    )
    run(generate("qwh", 20, holes=330, seed=1))
    assert 0 < len(calls) == len(set(calls))


def test_the_constants_are_few_and_each_is_one_value():
    values = [value for name, value in vars(tuning).items() if name.isupper()]
    assert len(values) <= 200 and all(isinstance(each, int | float | tuning.Ramp) for each in values)


def test_every_threshold_is_used():
    paths = (path for path in (ROOT / "qcpmodel").rglob("*.py") if path.name != "tuning.py")
    words = {word for path in paths for word in re.findall(r"\w+", path.read_text("utf-8"))}
    assert {name for name in vars(tuning) if name.isupper()} <= words
