import json
from itertools import combinations, combinations_with_replacement
from random import Random

import pytest
from conftest import CPSAT, needs
from mixes import all_grids, random_rectangle
from processes import in_this_shell, run_program

from qcpmodel import (
    InputError,
    Problem,
    check,
    constraints as c,
    convert,
    count,
    explain,
    export,
    extend,
    read,
    solve,
    verify,
)
from qcpmodel.constraints.rectangles import youden_certificate

WEEK = "symbols A B C D E\nrows Mon Tue Wed\nheight 3\ngrid\nA . . . .\n. . C . .\n. . . . B\nend\n"


@pytest.mark.parametrize("side", [c.Height, c.Width])
@pytest.mark.parametrize(("short", "order", "known"), [(2, 4, 216), (3, 4, 576), (2, 5, 5280), (3, 5, 66240)])
def test_counts_are_the_known_ones(side, short, order, known):
    assert count(Problem.empty(order, constraints=[side(short)])).count == known


@pytest.mark.parametrize("solver", ["auto", "walk", "hybrid", "csp"])
@pytest.mark.parametrize("side", [c.Height(12), c.Width(12)])
def test_a_large_rectangle_with_rules(solver, side):
    problem = Problem.empty(30, constraints=[side, c.Reduced(), c.Compare((2, 2), ">", (3, 3))])
    square = solve(problem, solver=solver, lp_percent=1).square
    assert (len(square), len(square[0])) == problem.givens.shape and square[1][1] > square[2][2]
    assert all(len(set(line)) == len(line) for line in [*square, *zip(*square, strict=True)])


@pytest.mark.parametrize("solver", ["auto", "csp", "mip", CPSAT])
@pytest.mark.parametrize("shape", [(2, 4), (4, 3)])
def test_the_cheapest_rectangle(solver, shape):
    random = Random(1)
    table = [[random.sample(range(50), 4) for _ in range(shape[1])] for _ in range(shape[0])]
    side = c.Height(2) if shape[0] == 2 else c.Width(3)
    result = solve(Problem.empty(4, symbols=range(4), constraints=[side, c.Costs(table)]), solver=solver)
    totals = (
        sum(table[i][j][s] for i, row in enumerate(g) for j, s in enumerate(row)) for g in all_grids(*shape)
    )
    assert (result.cost, result.optimal) == (min(totals), True)


@pytest.mark.parametrize("method", ["auto", "exact", "round", "matching", "packing", "lp-greedy"])
def test_extending_and_explaining(method):
    stuck = Problem(["AB..", "..C.", "...C"], symbols="ABCD", constraints=[c.Height(3)])
    best = extend(stuck, method, time_limit=2)
    assert len(best.square) == 3 and best.bound <= 1 <= best.empty <= 3
    assert best.empty == 1 or method not in ("auto", "exact")
    assert explain(stuck).reason == "row 1 has nowhere for symbol C"


@pytest.mark.parametrize("to", ["grid", "csv", "tsv", "long", "json"])
def test_what_is_written_reads_back(to, write):
    random = Random(3)
    for number in range(40):
        stated = random_rectangle(random)
        names = (
            {"rows": "MTWR"[: len(stated.rows)], "columns": "wxyz"[: len(stated.columns)]}
            if number % 2
            else {}
        )
        problem = Problem(stated.grid, symbols=stated.symbols, constraints=stated.constraints[:1], **names)
        assert read(write(convert(problem, to))) == problem, convert(problem, to)


@needs("minizinc")
@pytest.mark.parametrize("to", ["grid", "csv", "long", "json"])
@pytest.mark.slow
def test_commands_take_a_rectangle(cli, write, to):
    spec = write(WEEK, "week.qcp")
    assert cli("solve", spec, "-o", f"answer.{to}").code == 0
    assert cli("verify", spec, f"answer.{to}").code == 0
    assert cli("check", spec, "--square", f"answer.{to}").code == 0
    assert cli("solve", spec, "--to", "svg").out.count("<rect x") == 15
    assert cli("solve", spec, "--to", "pls").code == 2


def test_a_plain_file_becomes_a_rectangle_only_by_a_statement(cli, write):
    path = write("1,.,.,.\n.,1,.,.\n", "short.csv")
    refusal = cli("solve", path)
    assert refusal.code == 2 and in_this_shell("--rule 'height 2'") in refusal.err
    assert cli("count", path, "--rule", "height 2").out == "18\n"
    assert "the height is 3" in cli("count", write("1 . . .\n"), "--rule", "height 3").err


@pytest.mark.parametrize(
    "text",
    [
        "order 5\nheight 6",
        "order 5\nheight 2\nwidth 3",
        "order 4\nheight 2\ndiagonal",
        "order 4\nheight 3\nboxes 2 x 2",
        "order 4\nheight 2\nheight 3",
        "order 4\nheight 2\ncell (3, 1) = 1",
        "order 3\nmate-symbols x y z",
        "order 3\nmates 1\nmate-symbols x y",
    ],
)
def test_senseless_specs_are_refused(write, text):
    with pytest.raises(InputError):
        read(write(text))


def test_the_youden_test_against_search_and_the_literature():
    for short, order in combinations_with_replacement(range(1, 8), 2):
        if (order, short) not in ((7, 5), (7, 2)):
            found = solve(Problem.empty(order, constraints=[c.Height(short), c.Youden()]), solver="csp")
            assert (found.status == "sat") == (youden_certificate(order, short) is None)
    # Handbook of Combinatorial Designs, II.6: these exist, and those are ruled out by the theorem.
    known = [
        (25, 9),
        (31, 10),
        (36, 15),
        (37, 9),
        (41, 16),
        (45, 12),
        (49, 16),
        (56, 11),
        (61, 16),
        (71, 15),
        (79, 13),
    ]
    assert not any(youden_certificate(*size) for size in [*known, (111, 11)])
    ruled_out = [(22, 7), (29, 8), (34, 12), (43, 7), (43, 15), (46, 10), (53, 13), (67, 12), (211, 15)]
    assert all("Bruck" in youden_certificate(*size) for size in ruled_out)


@pytest.mark.parametrize(
    ("order", "short"), [(7, 3), (7, 4), (11, 5), (13, 4), (15, 7), (16, 6), (21, 5), (31, 6), (40, 13)]
)
def test_youden_squares(order, short):
    rows = solve(Problem.empty(order, constraints=[c.Width(short), c.Youden()])).square
    assert {len(set(one) & set(other)) for one, other in combinations(rows, 2)} == {
        short * (short - 1) // (order - 1)
    }


@needs("minizinc")
def test_all_solvers_agree_on_a_youden_square():
    problem = Problem.empty(7, constraints=[c.Height(4), c.Youden()])
    assert check(problem, ["auto", "csp", "pysat", "minizinc"]).agree
    cyclic = [[(i + j) % 7 + 1 for j in range(7)] for i in range(4)]
    assert "share 0 of the columns" not in (fault := verify(problem, cyclic).faults[0]) and "share 3" in fault


@needs("minizinc")
@pytest.mark.parametrize("to", ["grid", "csv", "long", "json", "pls"])
def test_a_mate_has_its_own_symbols(cli, write, to):
    spec = write("symbols A B C\nmates 1\nmate-symbols x y 7\n", "trial.qcp")
    assert set(json.loads(cli("solve", spec, "--json").out)["mates"][0][0]) == {"x", "y", 7}
    assert cli("solve", spec, "-o", f"answer.{to}").code == cli("verify", spec, f"answer.{to}").code == 0
    printed = run_program("minizinc", "--solver", "gecode", write(export(spec, "mzn"), "m.mzn")).stdout
    assert "y" in printed and verify(spec, write(printed))
    assert '"y" mate 1' in export(spec, "cnf")
