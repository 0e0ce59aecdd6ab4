"""What will run on a problem, told without solving it."""

import re
from pkgutil import resolve_name

import pytest
from conftest import HARD, ROOT

from qcpmodel import Problem, completions, constraints as c, count, generate, read, solve
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime import job as jobs
from qcpmodel.solvers import engines as plans, tuning
from qcpmodel.solvers.plan import Goal, plan
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.stages import Stage
from qcpmodel.solvers.results import listing_job, new_job

LESS, COST = c.Compare((1, 1), "<", (2, 2)), c.Cost((1, 1), 1, 5)


def empty(order, *rules):
    return Problem.empty(order, constraints=rules)


def stages(problem, goal, limit=None, **settings):
    instance, chosen = instance_of(problem), Settings(**{"threads": 2, **settings})
    is_listing = goal in (Goal.LIST, Goal.COUNT, Goal.ESTIMATE)
    job = listing_job(instance, chosen, limit, shows=False)[0] if is_listing else new_job(instance, chosen)
    return plan(Features(job), goal)


def engines(parts):
    """In the order of their first appearance."""
    found = (engines(each.parts) if each.parts else [each.kind.rpartition(":")[2]] for each in parts)
    return list(dict.fromkeys(name for names in found for name in names))


def test_a_plan_prints_as_a_tree():
    assert "\n".join(map(str, stages(read(HARD), Goal.SOLVE))).split("\n") == [
        "infeasibility certificate",
        "race",
        "  walk or lookahead",
        "  in turn",
        "    within 1",
        "      walk or lookahead (lane 1)",
        "    sharing 0.9 0.1",
        "      walk or lookahead (lane 1)",
        "      in turn",
        "        within 0",
        "          clause learning",
        "        sharing 0.9 0.1",
        "          clause learning",
        "          hybrid",
    ]


@pytest.mark.parametrize(
    ("problem", "goal", "has", "lacks"),
    [
        (empty(9, c.Boxes(3, 3)), Goal.SOLVE, "short_search probe walk cdcl assumed_symmetries", "formulas"),
        (empty(20, LESS), Goal.SOLVE, "walk clause_learning hybrid", "short_search probe walk_or_lookahead"),
        (empty(64), Goal.SOLVE, "walk backtracking", "clause_learning hybrid"),
        (empty(8, c.Mates(1)), Goal.SOLVE, "formulas assumed_symmetries cover_by_transversals", "walk"),
        (empty(7, c.Identity("((b*a)*b)*b = a")), Goal.SOLVE, "assumed_symmetries clause_learning", "walk"),
        (empty(6, COST), Goal.OPTIMISE, "annealing lp_bound backtracking_descent highs", "short_search"),
        (empty(20, COST), Goal.OPTIMISE, "annealing lp_bound", "backtracking_descent highs"),
        (empty(4, COST, c.RowComplete()), Goal.OPTIMISE, "solving backtracking_descent highs", "annealing"),
        (empty(6), Goal.LIST, "depth_first_listing solving", "blocking_clauses"),
        (empty(7, c.Mates(1)), Goal.LIST, "list_by_transversals", "depth_first_listing"),
        (empty(7), Goal.COUNT, "short_search count_exact_covers", "count_subtrees"),
        (empty(7, c.Sum([(1, 1), (2, 2)], "=", 5)), Goal.COUNT, "count_subtrees", "count_exact_covers"),
        (empty(7), Goal.ESTIMATE, "sequential_monte_carlo", "random_dives"),
    ],
)
def test_auto_picks_by_the_features(problem, goal, has, lacks):
    picked = set(engines(stages(problem, goal)))
    assert picked >= set(has.split()) and picked.isdisjoint(lacks.split())


@pytest.mark.parametrize(
    ("solver", "limit", "expected"),
    [
        ("csp", None, "solving depth_first_count"),
        ("hybrid", 2, "solving depth_first_listing"),
        ("pysat:glucose42", None, "blocking_clauses"),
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
        lambda problem: solve(Problem(problem, constraints=[LESS, COST]), time_limit=0.3),
    ],
)
def test_a_problem_is_lowered_once(monkeypatch, run):
    calls, lower = [], jobs.lower
    monkeypatch.setattr(jobs, "lower", lambda *problem, **how: calls.append(how) or lower(*problem, **how))
    monkeypatch.setattr(tuning, "DIVE_HOLES", 0)
    run(generate("qwh", 20, holes=330, seed=1))
    assert len(calls) == 1


def test_every_engine_exists():
    named = [*vars(plans).values(), *plans.SOLVERS.values(), *plans.EXTENSION_METHODS.values()]
    entries = {(each.parts or [each])[0].kind for each in named if isinstance(each, Stage)}
    assert len(entries) > 30 and all(callable(resolve_name(f"qcpmodel.solvers.{each}")) for each in entries)


def test_every_threshold_is_used():
    paths = (path for path in (ROOT / "qcpmodel").rglob("*.py") if path.name != "tuning.py")
    words = {word for path in paths for word in re.findall(r"\w+", path.read_text())}
    assert {name for name in vars(tuning) if name.isupper()} <= words
