"""Every engine against brute force, on every pair of statements.

As a program it is `.ci/soak`, which also runs soak_rules.py and tables.py.
"""

import math
import os
import shutil
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, suppress
from multiprocessing import get_context
from pathlib import Path
from random import Random
from unittest.mock import patch

import click
import contracts
import layers
import numpy as np
import soak_rules
import tables
from conftest import CPSAT_OR_MIP, verdict_in_this_process
from meanings import TooMany, all_differ, costs_of, number_of_mates
from pairs import PAIRS, oracle, random_case
from shrinking import shrunk

import qcpmodel
from qcpmodel import InputError, constraints as c
from qcpmodel.model.problem import instance_of
from qcpmodel.solvers import tuning
from qcpmodel.solvers.plan import Goal
from qcpmodel.solvers.registry import find_solver
from qcpmodel.solvers.switches import switched_off

SECONDS = 120
# HiGHS takes minutes to refute a design with more.
MOST_HOLES_FOR_MIP = 16
MOST_FOR_OTHER_LISTINGS = 12
# One case in so many comes with one of the rule language, and one with a table. Those take longer.
RULES_EVERY = 8
# Above it, whether a part of an algebraic problem has a completion can be a hard question.
LARGEST_EXPLAINED = 5
# What brute force can check is so small that the first stage would settle it. Without these, the later
# ones get their turn. Each is switched off at this chance.
SWITCHES = {
    "short search": 0.8,
    "probe": 0.7,
    "puzzle opening": 0.6,
    "symmetry lead": 0.7,
    "walk lead": 0.6,
    "algebra first": 0.5,
    "mates of given squares": 0.3,
    "many mates": 0.1,
    "puzzle listing": 0.5,
    "depth first": 0.3,
    "proof by search": 0.2,
    "few completions": 0.5,
}
# Limits within the engines, which no small problem would reach.
LIMITS = [
    (0.2, "MOST_BARRED", 3),
    (0.2, "QUICKLY_LOWERED", 0),
    (0.2, "DIAGRAM_EDGES", 20),
    (0.3, "SLICE", 1e-4),
]
LIMITS += [(0.8, "LEAD", 0.01), (0.3, "LONG_LEAD", 0.02)]
ENGINES = [
    each for each in contracts.goals_and_engines() if each[0] is not Goal.EXTEND and not each[1].in_child
]
ENGINES = [each for each in ENGINES if each[1].name not in ("dimacs", "pysat")]
OTHER_SOLVERS = ["walk", "walk", "lookahead", "csp", "hybrid", "pysat", "mip", "mip", CPSAT_OR_MIP]


def check_case(number):
    """Returns the engines that decided it. Its number says all: the pair, the problem and the settings."""
    random = Random(number)
    problem, squares, total = random_case(random, PAIRS[number % len(PAIRS)])
    seed = random.getrandbits(32)
    try:
        return check_problem(problem, squares, total, seed)
    except Exception as error:
        smallest = shrunk(
            problem, smaller_problems, lambda each: check_problem(each, *oracle(each), seed), error
        )
        error.add_note(f"Case {number}, shrunk to:\n{qcpmodel.convert(smallest, 'spec')}")
        raise


def smaller_problems(problem):
    """Each lacks one statement or one given, and is still within reach of brute force."""
    rules, grid = problem.constraints, np.array(problem.grid, dtype=object)
    fewer = [(grid, rules[:at] + rules[at + 1 :]) for at in range(len(rules))]
    cells = np.arange(grid.size).reshape(grid.shape)
    fewer += [(np.where(cells == at, None, grid), rules) for at in np.flatnonzero(problem.givens >= 0)]
    for cells, constraints in fewer:
        with suppress(InputError, TooMany):
            oracle(each := qcpmodel.Problem(cells.tolist(), symbols=problem.symbols, constraints=constraints))
            yield each


def check_problem(problem, squares, total, seed):
    random = Random(seed)
    settings = {"seed": random.randrange(100), "threads": random.choice([1, 2]), "time_limit": SECONDS}
    has_minizinc = random.random() < 0.02 and shutil.which("minizinc")
    other = "minizinc" if has_minizinc else random.choice(OTHER_SOLVERS)
    # Backtracking refutes the square anew for each start of a mate, which takes minutes.
    needs_learning = number_of_mates(problem) and not total and problem.holes > MOST_HOLES_FOR_MIP
    other = "pysat" if needs_learning and other in ("csp", "hybrid") else other
    with ExitStack() as stack:
        for chance, name, value in LIMITS:
            if random.random() < chance:
                stack.enter_context(patch.object(tuning, name, value))
        for goal, engine in random.sample(ENGINES, 0 if needs_learning else 2):
            contracts.holds(goal, engine, problem, squares, total, settings["seed"])
        stack.enter_context(switched_off([name for name, own in SWITCHES.items() if random.random() < own]))
        engines = [check_solver(problem, squares, name, settings) for name in ("auto", other)]
        check_counts(problem, total, random.choice([1, 2, 20, 2000]), settings)
        check_listing(problem, squares, total, random.choice([2, 4]) if total > 30 else None, settings)
        if find_solver(other).enumerates and total <= MOST_FOR_OTHER_LISTINGS:
            check_listing(problem, squares, total, None, settings | {"solver": other})
        if not total and problem.order <= LARGEST_EXPLAINED and not number_of_mates(problem):
            check_explanation(problem, settings)
    return [*filter(None, engines), "sat" if total else "unsat"]


def check_solver(problem, squares, name, settings):
    solver, status = find_solver(name), "sat" if len(squares) else "unsat"
    if solver.honours and not all(map(solver.honours, instance_of(problem).rules)):
        return None
    is_algebraic = any(rule.is_algebraic for rule in instance_of(problem).rules)
    if name == "mip" and is_algebraic and problem.holes > MOST_HOLES_FOR_MIP:
        return None
    has_costs = any(isinstance(each, c.Cost | c.Costs) for each in problem.constraints)
    if name in ("pysat", "mip", "cpsat") and not has_costs:
        assert verdict_in_this_process(name, problem) == status
        return name
    # The walk proves nothing, clauses cannot add up large costs, and with mates a proof can take minutes.
    is_incomplete = (name == "walk" and (has_costs or status == "unsat")) or name == "pysat"
    is_incomplete |= has_costs and bool(number_of_mates(problem))
    limit = {"time_limit": 0.02 if name == "walk" else 1} if is_incomplete else {}
    try:
        result = qcpmodel.solve(problem, solver=name, **settings | limit)
    except InputError as error:
        assert name == "minizinc" and "32-bit" in str(error)
        return None
    assert result.status == status or (is_incomplete and result.status == "unknown")
    if result.status == "sat":
        found = check_result(problem, squares, result)
        if has_costs:
            cost, least = (int(costs_of(problem, each).min()) / 10**6 for each in (found[:1], squares))
            assert result.bound <= least <= cost == result.cost
            assert result.optimal or is_incomplete
    return result.solver.partition(":")[0] if name == "auto" else name


def check_result(problem, squares, result):
    named = [each.symbols for each in problem.constraints if isinstance(each, c.MateSymbols)]
    labels = [problem.symbols, *named, problem.symbols, problem.symbols]
    layers = np.array(
        [
            [list(map(own.index, row)) for row in each]
            for own, each in zip(labels, [result.square, *result.mates], strict=False)
        ]
    )
    assert (squares == layers[0]).all(axis=(1, 2)).any()
    for index, mate in enumerate(layers[1:], 1):
        assert all_differ(mate).all() and all_differ(mate.T).all()
        assert all_differ(layers[:index] * problem.order + mate).all()
    return layers


def check_counts(problem, total, limit, settings):
    counted = qcpmodel.count(problem, **settings)
    assert (counted.count, counted.exact) == (total, True)
    counted = qcpmodel.count(problem, limit, **settings)
    assert counted.count == min(total, limit) and (counted.exact == (total < limit) or total == limit)


def check_listing(problem, squares, total, limit, settings):
    listed = [
        check_result(problem, squares, each) for each in qcpmodel.completions(problem, limit, **settings)
    ]
    assert len({each.tobytes() for each in listed}) == len(listed) == min(total, limit or math.inf)


def check_explanation(problem, settings):
    """The members have no completion, and all but any one of them have."""
    found = qcpmodel.explain(problem, **settings)
    sides = [each for each in problem.constraints if isinstance(each, c.Height | c.Width)]

    def is_completable(members):
        grid = np.full(problem.givens.shape, None)
        for row, column, symbol in (each for each in members if isinstance(each, tuple)):
            grid[row - 1, column - 1] = symbol
        rules = [*sides, *(each for each in members if not isinstance(each, tuple))]
        part = qcpmodel.Problem(grid.tolist(), symbols=problem.symbols, constraints=rules)
        return verdict_in_this_process("pysat", part) == "sat"

    members = [*found.givens, *found.rules]
    assert found.minimal and not is_completable(members)
    assert all(is_completable(members[:at] + members[at + 1 :]) for at in range(len(members)))


def outcome_of(number):
    warnings.simplefilter("error", RuntimeWarning)
    warnings.filterwarnings("ignore", "a listing ignores costs")
    try:
        turn, step = divmod(number, RULES_EVERY)
        rules = (
            [soak_rules, tables][step].check_case(turn, bool(shutil.which("minizinc"))) if step < 2 else []
        )
        if step == 2:
            with tempfile.TemporaryDirectory() as folder:
                rules = layers.check_case(turn, Path(folder), bool(shutil.which("minizinc")))
        return [*check_case(number), *rules]
    except Exception:
        print(traceback.format_exc(), file=sys.stderr, flush=True)
        return ["disagreements"]


@click.command()
@click.option("--cases", default=20_000, show_default=True)
@click.option("--first", default=0, show_default=True, help="The number of the first case.")
@click.option("--jobs", default=os.cpu_count(), show_default=True)
def main(cases, first, jobs):
    tally, started = Counter(disagreements=0), time.monotonic()
    with ProcessPoolExecutor(jobs, get_context("spawn")) as pool:
        for done, outcome in enumerate(pool.map(outcome_of, range(first, first + cases), chunksize=10), 1):
            tally.update(outcome)
            if done % 500 == 0 or done == cases:
                print(f"{done} cases in {time.monotonic() - started:.0f} s: {dict(tally)}", flush=True)
    sys.exit(bool(tally["disagreements"]))


if __name__ == "__main__":
    main()
