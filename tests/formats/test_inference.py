"""No reader drops or reinterprets data in silence."""

import json
import re
from itertools import permutations

import pandas as pd
import pytest
from conftest import ROOT, UNIQUE, needs
from mixes import all_squares
from samples import workbook

import qcpmodel
from qcpmodel import InputError, Problem, constraints as c

ASSOCIATIVE = "identity (a*b)*c = a*(b*c)\n"
Z3 = ",u,p,q\nu,u,p,q\np,p,q,u\nq,q,u,p\n"
Z3_COLUMNS_MOVED = ",q,u,p\nu,q,u,p\np,u,p,q\nq,p,q,u\n"


@pytest.mark.parametrize("table", [Z3, Z3_COLUMNS_MOVED])
@pytest.mark.parametrize("symbols", ["", "symbols p q u\n"])
@pytest.mark.parametrize("rule", [ASSOCIATIVE, "symmetric\n"])
def test_a_group_table_obeys_the_laws_of_a_group(write, table, symbols, rule):
    write(table, "z3.csv")
    assert qcpmodel.count(qcpmodel.read(write(f"{symbols}grid from z3.csv\n{rule}"))).count == 1


def test_labels_supply_the_elements_that_a_partial_table_lacks(write):
    write("row/column,e,a,b,c\ne,,a,b,\na,,b,,\nb,,,,\nc,,,,\n", "t.csv")
    problem = qcpmodel.read(write(f"grid from t.csv\n{ASSOCIATIVE}reduced"))
    assert ["".join(row) for row in qcpmodel.solve(problem).square] == ["eabc", "abce", "bcea", "ceab"]
    assert qcpmodel.read(write("row/column,0,1,2\n0,,1,\n1,,,\n2,,,\n", "t.csv")).symbols == (1, 2, 3)
    assert qcpmodel.read(write(f"grid from t.csv\n{ASSOCIATIVE}")).symbols == (0, 1, 2)


@pytest.mark.parametrize("solver", ["auto", "pysat", pytest.param("minizinc", marks=needs("minizinc"))])
@pytest.mark.parametrize(
    ("rule", "holds"),
    [
        (c.Idempotent(), lambda t: all(t[a, a] == a for a, _ in t)),
        (c.Symmetric(), lambda t: all(t[a, b] == t[b, a] for a, b in t)),
        (c.Identity("a*(b*a) = b"), lambda t: all(t[a, t[b, a]] == b for a, b in t)),
    ],
)
@pytest.mark.slow
def test_algebra_goes_by_label_whatever_the_order_of_the_lines(solver, rule, holds):
    def table(square):
        return {(r, k): square[i][j] for i, r in enumerate("cadb") for j, k in enumerate("bdca")}

    problem = Problem([[None] * 4] * 4, symbols="abcd", rows="cadb", columns="bdca", constraints=[rule])
    squares = [[["abcd"[s] for s in row] for row in square] for square in all_squares(4)]
    expected = [square for square in squares if holds(table(square))]
    assert sorted(result.square for result in qcpmodel.completions(problem)) == expected
    assert [square for square in squares if qcpmodel.verify(problem, square)] == expected
    assert qcpmodel.solve(problem, solver=solver).square in expected


@pytest.mark.parametrize("sign", "*+ox\xb7\u2218")
@pytest.mark.parametrize(("between", "hole"), [(",", ""), (" ", ".")])
def test_a_sign_in_the_corner_marks_a_cayley_table(write, sign, between, hole):
    rows = [[sign, 0, 1, 2], [0, hole, 1, hole], [1, hole, hole, hole], [2, hole, hole, 1]]
    problem = qcpmodel.read(write("".join(between.join(map(str, row)) + "\n" for row in rows)))
    assert (problem.symbols, problem.rows, problem.holes) == ((0, 1, 2), (0, 1, 2), 7)


@pytest.mark.parametrize("text", ["x,y,z\ny,.,.\nz,.,.\n", "* 1 2\n1 * *\n2 * *\n", ". 1 2\n1 . .\n2 . .\n"])
def test_a_corner_that_is_a_symbol_or_a_hole_stays_one(write, text):
    assert qcpmodel.read(write(text)).order == 3


@pytest.mark.parametrize("text", ["hello", "7", "n = 5;", "1" * 80, "incomprehensible"])
def test_a_lone_word_is_no_square(cli, write, text):
    ran = cli("solve", write(text))
    assert (ran.code, ran.out) == (2, "") and "on a line of its own" in ran.err


def test_a_square_of_order_1_can_still_be_stated(cli, write):
    assert cli("solve", write("tea"), "--symbols", "tea").out == "tea\n"
    assert cli("verify", write("symbols tea", "spec"), write("tea")).code == 0
    assert all(qcpmodel.read(write(text)).order == 1 for text in ("1", ".", "tea,\n", '[["tea"]]'))
    with pytest.raises(InputError, match="only 'tea'"):
        qcpmodel.read(write(workbook([["tea"]])))


@pytest.mark.parametrize(
    ("text", "order", "givens"),
    [
        ("symbol,row,column\n#00f,1,1\nred,1,2\nred,2,1\n#00f,2,2\n", 2, 4),
        ("#N/A 1\n1 #N/A\n", 2, 2),
        ("#N/A\t1\n1\t#N/A\n", 2, 2),
        ("#00f red .\nred . .\n. #00f %5\n", 3, 5),
        ("#00f,#0f0\n#0f0,\n", 2, 3),
        ("Cage,am,pm\n#1,A,\n#2,,A\n", 2, 2),
        ("# my notes\n1 . .\n. 2 . # a b\n. . .\n", 3, 2),
        ("# am pm\nMon 1 2\nTue 2 1\n", 2, 4),
        ("# my notes,,\n1,,\n,2,\n,,3\n", 3, 3),
    ],
)
def test_a_line_with_the_shape_of_the_data_is_data(write, text, order, givens):
    problem = qcpmodel.read(write(text))
    assert (problem.order, order**2 - problem.holes) == (order, givens)


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ("A,b,,\n,,B,\nB,,,C\n,C,A,\n", "cell (1, 2) holds 'b', which looks like a slip for 'B'"),
        ("1 . . 3\n. 22 . .\n. . 4 .\n3 . . .\n", "cell (2, 2) holds 22, which looks like a slip"),
        ("A . . C\n. X . .\n. . B .\nC . . .\n", "cell (2, 2) holds 'X', which looks like a slip"),
        ("wheat oats .\noats . .\n. wheet wheat\n", "holds 'wheet', which looks like a slip for 'wheat'"),
        ("0,1,-1\n1,-1,0\n-1,0,1\n", "--symbols=-1,0,1"),
        ("0,,-1\n1,,\n,,\n", "cell (1, 3) holds -1"),
        (workbook([["tea", None], [None, "tea"], [], [None] * 3 + ["ask me"], []]), "cannot tell"),
        (workbook([["tea", "milk"], ["milk"], [None, None, "ask me"]]), "cell C3 holds 'ask me'"),
        ("Mon,Tue,Wed\nA,B,\nB,,\n", "add the missing row"),
        ("1 . .\n#2 . .\n. . 3\n. 1 .\n", "line 2 has the shape of the data"),
        ("symbols red #00f blue\n", "'#00f' in line 1 starts a comment"),
    ],
)
def test_doubts_are_named(cli, write, content, named):
    ran = cli("convert", write(content), "--to", "json")
    assert named in ran.err
    if not ran.code:
        with pytest.warns(UserWarning, match=re.escape(named.replace("--symbols=-1,0,1", "[-1, 0, 1]"))):
            qcpmodel.read(write(content))


def test_the_advice_on_coded_levels_works(cli, write):
    ran = cli("solve", write("0,1,-1\n1,-1,0\n-1,0,1\n"), "--symbols=-1,0,1", "--json")
    assert ran.json["square"] == [[0, 1, -1], [1, -1, 0], [-1, 0, 1]] and "warning" not in ran.err


@pytest.mark.parametrize(
    ("text", "named"),
    [
        *(
            (f"A,,\n{error},B,\n,,A\n", f"cell (2, 1) holds '{error}'")
            for error in ["#DIV/0!", "#NAME?", "Err:502"]
        ),
        ("A . .\n. B #REF!\n. . A\n", "cell (2, 3) holds '#REF!'"),
        ("T1,T2,T3\n2,1,\n1,,\n", "add the missing row"),
        ("row,column,symbol\n1,1,1,7\n", "more cells than the header"),
        ("row,column,symbol,symbol\n1,1,1,7\n", "two columns are called 'symbol'"),
        ('order 2\nregions\n7 "7"\n7 "7"\nend', "region 7 has 4 cells"),
    ],
)
def test_what_cannot_be_meant_is_refused(write, text, named):
    with pytest.raises(InputError, match=re.escape(named)):
        qcpmodel.read(write(text))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "symbols", [[10, 20, 40], "AaBb", ["dose 1", "dose 2", "none"], "eabc", [1, 2, 4, 8]]
)
def test_ordinary_symbols_raise_no_doubt(symbols):
    rows = [[*symbols[i:], *symbols[:i]] for i in range(len(symbols))]
    rows[0][0] = rows[1][1] = None
    assert set(Problem(rows).symbols) == set(symbols)


def test_one_line_says_what_was_read(cli, write):
    ran = cli("convert", write("My rota\n# draft\n  am pm\nMon 0 2\nTue 0 0\n", "rota"), "--to", "pls")
    assert ran.err.partition("rota: ")[2] == (
        "read as order 2 with 1 givens; row labels Mon, Tue; column labels am, pm; "
        "line 1 skipped as a title; line 2 skipped as comments; symbols 1, 2; 0 as a hole\n"
    )
    assert cli("convert", write(UNIQUE), "--to", "grid").err == ""


@pytest.mark.parametrize("command", ["solve", "count", "explain"])
def test_no_completion_recalls_the_inferred_symbols(cli, write, command):
    assert "inferred symbols milk, tea" in cli(command, write("tea .\n. milk\n")).err
    assert "inferred" not in cli(command, write("tea .\n. milk\n"), "--symbols", "tea,milk").err


def test_labelled_lines_are_matched_by_label(cli, write):
    spec = write("symbols A B\nrows Mon Tue\ncolumns am pm\ncell (Mon, am) = A\n", "spec")
    assert cli("verify", spec, write("day,am,pm\nTue,B,A\nMon,A,B\n", "right.csv")).code == 0
    assert cli("verify", spec, write("day,am,pm\nTue,A,B\nMon,B,A\n", "wrong.csv")).code == 20
    assert qcpmodel.read(write("rows Mon Tue\ngrid from right.csv")).grid == [["A", "B"], ["B", "A"]]


def test_a_data_frame_is_read_by_its_values():
    frame = pd.DataFrame([["B", None, None], [None, "B", None], [None] * 3], columns=["ABC", "BCA", "CAB"])
    assert qcpmodel.solve(frame).square[0][0] == "B" and Problem(frame).columns == ("ABC", "BCA", "CAB")
    assert not qcpmodel.verify([[None] * 3] * 3, frame)
    for grid in ({"AB": 1, "BA": 2}, [{"A": 1, "B": 2}, {"B": 1, "A": 2}], [{1, 2}, {2, 1}], "a"):
        with pytest.raises(InputError, match="list of rows"):
            Problem(grid)


@pytest.mark.parametrize(
    "symbols",
    [
        ["control", 10, 20, 40],
        ["0 kg", "50 kg", 0.5, "2026-01-05", -2.5, "#1", "10%"],
        ["low\ndose", "high"],
        ["\u221220", "a\tb", "\xa0x", "c\n#d"],
    ],
)
@pytest.mark.parametrize("name", ["x.csv", "x.tsv", "x.csv.gz", "x.long", "x.txt"])
def test_our_own_output_is_read_back(cli, write, symbols, name):
    path = write(json.dumps({"symbols": symbols, "square": [[None] * len(symbols)] * len(symbols)}))
    assert cli("solve", path, "-o", name).code == cli("verify", path, name).code == 0
    assert qcpmodel.read(name).holes == 0
    if name == "x.long" and "a\tb" not in symbols:
        assert set(pd.read_csv(name, dtype=str).symbol) == set(map(str, symbols))


@pytest.mark.parametrize("rules", ["row-complete", "diagonal", "mates 1", "identity (a*b)*(b*a) = a"])
@pytest.mark.parametrize("solver", ["auto", "csp"])
def test_seeds_undo_a_broken_symmetry(write, rules, solver):
    problem = qcpmodel.read(write(f"order 4\n{rules}"))

    def first_rows(results):
        return {tuple([result.square, *result.mates][-1][0]) for result in results}

    found = first_rows(qcpmodel.solve(problem, seed=seed, solver=solver) for seed in range(150))
    assert found == first_rows(qcpmodel.completions(problem)) <= set(permutations(range(1, 5)))


def test_no_regular_expression_repeats_a_group_possessively():
    """Python before 3.11.5 matches those wrongly."""
    for path in [*(ROOT / "qcpmodel").rglob("*.py"), *(ROOT / "grammar").iterdir()]:
        assert not re.search(r"(?<!\\)\)(?:[*+?]|\{[0-9,]+\})\+", path.read_text("utf-8")), path
