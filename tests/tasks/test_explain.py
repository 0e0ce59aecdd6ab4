from collections import Counter
from random import Random

import pytest
from conftest import INSTANCES, UNIQUE
from mixes import brute_force, random_problem
from oracles import completable, random_partial

import qcpmodel
from qcpmodel import Problem, constraints as c, explain, solve


def only(order, givens, rules=()):
    grid = [[-1] * order for _ in range(order)]
    for row, column, symbol in givens:
        grid[row - 1][column - 1] = symbol
    return Problem(grid, symbols=range(order), constraints=rules)


def assert_minimal(problem, feasible):
    found = explain(problem)
    givens, rules = found.givens, found.rules
    assert found.minimal and all(
        problem.grid[row - 1][column - 1] == symbol for row, column, symbol in givens
    )
    assert not feasible(only(problem.order, givens, rules))
    for index in range(len(givens)):
        assert feasible(only(problem.order, givens[:index] + givens[index + 1 :], rules))
    for index in range(len(rules)):
        assert feasible(only(problem.order, givens, rules[:index] + rules[index + 1 :]))
    return found


def test_explanations_of_givens_are_minimal():
    random, reasons = Random(1), Counter()
    while reasons.total() < 80:
        grid = random_partial(random, 5, 14)
        if not completable(grid):
            found = assert_minimal(
                Problem(grid, symbols=range(5)), lambda part: completable(part.givens.tolist())
            )
            reasons[found.reason is None] += 1
    assert min(reasons[True], reasons[False]) > 0


def test_explanations_with_rules_are_minimal():
    random, explained = Random(2), 0
    while explained < 40:
        problem = random_problem(random)
        if not brute_force(problem):
            assert_minimal(problem, brute_force)
            explained += 1


@pytest.mark.slow
def test_a_larger_explanation_against_a_sat_solver():
    problem = qcpmodel.read(INSTANCES / "qcp-10-40.pls")
    assert_minimal(problem, lambda part: solve(part, solver="pysat:cadical195").status == "sat")


@pytest.mark.parametrize(
    ("grid", "constraints", "sentence"),
    [
        (["A.", ".B"], [], "no symbol is left for cell (1, 2)"),
        (["AB..", "..C.", "....", "...C"], [], "row 1 has nowhere for symbol C"),
        (
            ["." * 7] * 7,
            [c.CellIn((2, column), ["A", "B"]) for column in (1, 3, 5)],
            "in row 2, the three cells (2, 1), (2, 3) and (2, 5) share two symbols (A and B)",
        ),
        (
            ["A...", ".A..", "....", "...."],
            [c.Boxes(2, 2)],
            "box 1 has symbol A twice",
        ),
    ],
)
def test_simple_reasons_get_a_sentence(grid, constraints, sentence):
    assert explain(Problem(grid, symbols="ABCDEFG"[: len(grid)], constraints=constraints)).reason == sentence


def test_the_command_marks_the_grid_and_names_the_lines(cli, write):
    spec = write(
        "order 4\ngrid\n1 . . .\n. . . .\n. . 1 .\n. 2 . .\nend\nsymmetric\ndiagonal  # why\n", "s.qcp"
    )
    assert "qcpmodel explain" in cli("solve", spec).err
    ran = cli("explain", write(spec.read_text("utf-8").replace("symmetric", "cell (4, 4) != 3"), "s.qcp"))
    assert (
        ran.code == 0
        and ran.out.count("[1]") == 2
        and "[2]" not in ran.out
        and "line 9: diagonal\n" in ran.out
    )
    report = cli("explain", spec, "--json").json
    assert (report["givens"], report["rules"]) == ([[1, 1, 1], [3, 3, 1]], ["diagonal"])


def test_nothing_to_explain_and_no_time_to_explain(cli, write):
    assert cli("explain", write(UNIQUE), "--json").json["status"] == "sat"
    ran = cli("explain", INSTANCES / "infeasible" / "infeasible-38-460-100.pls", "--time-limit", 1, "--json")
    assert ran.code == 30 and not ran.json["minimal"]
