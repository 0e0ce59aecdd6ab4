import json
import re
from fractions import Fraction
from random import Random

import numpy as np
import pandas as pd
import pytest
from conftest import cases, needs, needs_cpsat
from mixes import brute_force, random_problem
from oracles import optimum_by_cbc, optimum_by_glpk
from processes import busy_for, end, eventually, start
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import qcpmodel
from qcpmodel import InputError, Problem, constraints as c, export, solve


def priced(random, kinds=4):
    """A random problem with costs, and its optimum by brute force."""
    problem = random_problem(random)
    order, amounts = (
        problem.order,
        random.choice([[0, 0, 0, 1], [-2.5, 0, 0.25, 7], range(100), [1, 10**6]][:kinds]),
    )
    table = [[random.choices(amounts, k=order) for _ in range(order)] for _ in range(order)]
    rules = [*problem.constraints[: random.randint(0, 3)], c.Costs(table), *[c.Cost((1, "*"), 0, 3)] * 2]
    problem = Problem(problem, constraints=rules)
    totals = [
        6 + sum(Fraction(table[i][j][symbol]) for i, row in enumerate(square) for j, symbol in enumerate(row))
        for square, *_ in brute_force(problem)
    ]
    return problem, min(totals, default=None)


@pytest.mark.parametrize(
    ("solver", "full"),
    [
        *[("auto", 80), ("csp", 50), ("hybrid", 30), ("pysat", 6), ("mip", 8)],
        pytest.param("cpsat", 6, marks=needs_cpsat),
        pytest.param("minizinc", 8, marks=needs("minizinc")),
    ],
)
@pytest.mark.soak
def test_the_optimum_equals_brute_force(solver, full):
    random = Random(solver)
    for seed in range(cases(full)):
        # Clauses can only count small numbers.
        problem, optimum = priced(random, 2 if solver == "pysat" else 4)
        result = solve(problem, solver=solver, seed=seed, threads=1 + seed % 2, time_limit=60)
        assert (result.cost, result.bound, result.optimal) == (optimum, optimum, optimum is not None), seed
        assert result.status == ("unsat" if optimum is None else "sat")


def test_the_walk_finds_the_optimum_and_its_bound_stays_below():
    random, reached = Random(1), []
    for _ in range(60):
        problem, optimum = priced(random)
        if optimum is not None and not re.search(
            "complete|mates|identity", str(list(map(str, problem.constraints)))
        ):
            result = solve(problem, solver="walk", time_limit=0.2, threads=1)
            assert result.bound <= optimum <= (optimum if result.cost is None else result.cost)
            reached.append(result.cost == optimum)
    assert sum(reached) > 0.7 * len(reached) > 15


@needs("cbc")
@needs("glpsol")
def test_exports_carry_the_objective(tmp_path):
    random = Random(3)
    for _ in range(25):
        problem, optimum = priced(random)
        for suffix in ("lp", "mps"):
            export(problem, suffix, path := tmp_path / f"model.{suffix}")
            assert optimum_by_cbc(path) == optimum_by_glpk(path) == optimum, problem.constraints
        offset, unit = re.search(r"costs (\S+) \+ (\S+)", text := export(problem, "wcnf")).groups()
        with RC2(WCNF(from_string=text)) as solver:
            assert optimum == (
                None if solver.compute() is None else Fraction(offset) + Fraction(unit) * solver.cost
            )


def random_costs(order, seed=1):
    table = np.random.default_rng(seed).integers(0, 100, (order,) * 3)
    return Problem.empty(order, constraints=[c.Costs(table)])


def test_a_square_beyond_brute_force_is_proved_and_confirmed():
    comparison = qcpmodel.check(random_costs(7), ["auto", "mip"])
    assert comparison.agree and len({(each.cost, each.optimal) for each in comparison.results}) == 1


def test_it_stops_at_the_bound_of_a_large_square():
    wishes = [
        c.Cost((row, column), 1 + row * column % 35, -1) for row in range(1, 4) for column in range(1, 4)
    ]
    result = solve(Problem.empty(35, constraints=[*wishes, c.Cost((1, "*"), 7, 2)]), time_limit=100)
    assert (result.cost, result.optimal) == (-7, True)


def test_costs_come_from_a_file_or_a_frame(cli, write):
    table = write("Symbol;cost;row;column;why\nB;-2;Mon;am;asked\nB;0.50;*;pm;\n", "wishes.csv")
    spec = write('symbols A B\nrows Mon Tue\ncolumns am pm\ncosts from "wishes.csv"\n', "s.qcp")
    ran = cli("solve", spec, "--json", "-o", "r.json")
    found = json.loads((table.parent / "r.json").read_text("utf-8"))
    assert (found["cost"], found["bound"], found["optimal"]) == (-1.5, -1.5, True)
    assert "'why' left aside" in ran.err and "cost -1.5, bound -1.5, optimal" in ran.err
    assert cli("verify", spec, "r.json", "--json").json["cost"] == -1.5
    assert cli("count", spec).out == "2\n" and "leaves the costs out" in export_warning(spec)
    frame = pd.read_csv(table, sep=";").rename(columns=str.lower)
    assert solve(Problem(qcpmodel.read(spec), constraints=[c.Costs(frame)])).cost == -1.5
    write("row,column,symbol,cost\nMon,am,A,1\nMon,noon,A,1\n", "wishes.csv")
    assert "wishes.csv, line 3: there is no column 'noon'" in cli("solve", spec).err
    with pytest.raises(InputError, match="cannot honour `costs"):
        qcpmodel.extend(random_costs(3))


def export_warning(spec):
    with pytest.warns(UserWarning) as caught:
        assert "c the costs are left out" in export(spec, "cnf")
    return str(caught[0].message)


def test_ctrl_c_keeps_the_cheapest_so_far(write):
    random = Random(1)
    lines = [
        f"{r},{k},{s},{random.randrange(100)}"
        for r in range(1, 17)
        for k in range(1, 17)
        for s in range(1, 17)
    ]
    write("\n".join(["row,column,symbol,cost", *lines]), "costs.csv")
    process = start("solve", write("order 16\ncosts from costs.csv"), "--json", "--time-limit", 600)
    eventually(lambda: busy_for(process, 1.5))
    end(process, "ctrl-c")
    found = json.loads(process.communicate(timeout=60)[0])
    assert process.returncode == 130 and 0 < found["bound"] < found["cost"] and not found["optimal"]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_puzzle_costs_what_its_one_completion_does(threads):
    """In some of these, the probe's refutations leave no hole for the annealing."""
    for seed in range(0, 60, 3):
        puzzle = qcpmodel.generate("puzzle", 7, seed=seed)
        costs = np.random.default_rng(seed).integers(0, 100, (7, 7, 7))
        problem = qcpmodel.Problem(puzzle.grid, symbols=puzzle.symbols, constraints=[c.Costs(costs)])
        result = qcpmodel.solve(problem, threads=threads, seed=seed)
        held = np.array(qcpmodel.solve(puzzle).square)[..., np.newaxis] == np.array(puzzle.symbols)
        assert result.optimal and result.cost == costs[held].sum()
