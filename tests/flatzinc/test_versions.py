"""What MiniZinc's releases compile differently has one meaning. Counts are by brute force."""

import itertools
from functools import reduce

import pytest
from conftest import needs
from minizinc_models import HEAD, LATIN, SQUARES, answers
from oracles import completions

import qcpmodel
from qcpmodel import InputError

pytestmark = [needs("minizinc"), pytest.mark.newest_minizinc]

ORDER_4 = [[[symbol + 1 for symbol in row] for row in square] for square in completions([[-1] * 4] * 4)]


def swapped(x, steps):
    a, b = x[0][0], x[1][1]
    for step in range(steps):
        a, b = (b, a) if x[step // 4 % 4][step % 4] > 2 else (a, b)
    return a


SWAPS = """array[0..30] of var I: a; array[0..30] of var I: b;
constraint a[0] = x[1, 1] /\\ b[0] = x[2, 2] /\\ a[30] != 3;
constraint forall(t in 0..29)(let { var bool: s = x[t div 4 mod 4 + 1, t mod 4 + 1] > 2 } in
    a[t + 1] = if s then b[t] else a[t] endif /\\ b[t + 1] = if s then a[t] else b[t] endif);"""
RULES = {
    "nested": (
        "constraint x[1, 2] = 1 \\/ (x[2, 1] = 2 /\\ (x[3, 3] = 3 \\/ x[4, 1] = 4));",
        lambda x: x[0][1] == 1 or (x[1][0] == 2 and (x[2][2] == 3 or x[3][0] == 4)),
    ),
    "counted": (
        "constraint sum(i in I)(x[i, i] = 1 \\/ x[i, 1] = 2) >= 3;",
        lambda x: sum(x[i][i] == 1 or x[i][0] == 2 for i in range(4)) >= 3,
    ),
    "lex2": ("constraint lex2(x);", lambda x: x == sorted(x) and x[0] == sorted(x[0])),
    "table": (
        "constraint x[1, 1] = 1 \\/ table([x[2, 2], x[3, 3]], [| 1, 2 | 4, 4 |]);",
        lambda x: x[0][0] == 1 or (x[1][1], x[2][2]) in ((1, 2), (4, 4)),
    ),
    "float": (
        "constraint int2float(x[1, 2]) * 1.5 < int2float(x[2, 1]) + 0.5;",
        lambda x: x[0][1] * 1.5 < x[1][0] + 0.5,
    ),
    "squarings": (
        "array[0..30] of var I: a; constraint a[0] = x[1, 2] /\\ a[30] != 3;"
        "constraint forall(t in 1..30)(a[t] = x[a[t - 1], a[t - 1]]);",
        lambda x: reduce(lambda a, _: x[a - 1][a - 1], range(30), x[0][1]) != 3,
    ),
    "swaps": (SWAPS, lambda x: swapped(x, 30) != 3),
}


@pytest.mark.parametrize("name", RULES)
@pytest.mark.slow
def test_a_rule_has_the_solutions_of_brute_force(solver, write, name):
    rule, holds = RULES[name]
    path, expected = write(f"{LATIN}n = 4; {rule}", "m.mzn"), sorted(filter(holds, ORDER_4))
    found, status = answers(solver, path, "-a")
    assert (sorted(each["x"] for each in found), status) == (expected, ["ALL_SOLUTIONS"])
    problem = qcpmodel.read(path)
    assert qcpmodel.count(problem).count == len(expected)
    # Written out without sharing, the chains would have a billion parts.
    assert len(qcpmodel.export(problem, "mzn")) < 100_000


def rectangles(height, width):
    order = max(height, width)
    lines = itertools.permutations(itertools.permutations(range(order)), min(height, width))
    return sum(all(len(set(across)) == len(each) for across in zip(*each, strict=True)) for each in lines)


@pytest.mark.parametrize(("height", "width"), [(2, 4), (4, 2), (1, 3), (3, 4)])
@pytest.mark.slow
def test_a_rectangle_keeps_its_shape(solver, write, height, width):
    order = max(height, width)
    text = f"""include "globals.mzn"; array[1..{height}, 1..{width}] of var 1..{order}: x;
        constraint forall(i in 1..{height})(all_different(x[i, ..]));
        constraint forall(j in 1..{width})(all_different(x[.., j])) /\\ x[1, 2] = 1;"""
    found, _ = answers(solver, path := write(text, "m.mzn"), "-a")
    assert len(found) == rectangles(height, width) // order
    grid = qcpmodel.read(path).grid
    assert (len(grid), len(grid[0]), grid[0][1]) == (height, width, 1)


def test_a_cube_of_a_rectangle_keeps_its_shape_and_symbols(solver, write):
    text = """array[1..2, 1..4, 3..6] of var bool: b; constraint b[2, 1, 5];
        constraint forall(i in 1..2, j in 1..4)(sum(b[i, j, ..]) = 1 /\\ sum(b[i, .., j + 2]) = 1);
        constraint forall(j in 1..4, s in 3..6)(sum(b[.., j, s]) <= 1);"""
    found, _ = answers(solver, path := write(text, "m.mzn"), "-a")
    assert len(found) == rectangles(2, 4) // 4 and all(each["b"][1][0][2] for each in found)
    problem = qcpmodel.read(path)
    assert (problem.symbols, problem.grid) == ((3, 4, 5, 6), [[None] * 4, [5, None, None, None]])


def test_layers_of_one_array_are_mates(solver, write):
    text = """include "globals.mzn"; array[1..2, 1..3, 1..3] of var 0..2: x;
        constraint forall(k in 1..2, i in 1..3)(all_different(x[k, i, ..]) /\\ all_different(x[k, .., i]));
        constraint all_different(i, j in 1..3)(3 * x[1, i, j] + x[2, i, j]);"""
    assert len(answers(solver, write(text, "m.mzn"), "-a")[0]) == 72


def test_messages_have_the_model_s_own_names(cli, write):
    text = LATIN.replace("x", "'my rota'").replace("set of int: S = I", "enum S = {Early, Late, Night}")
    errors = cli("count", write(f"{text}n = 3;", "m.mzn")).err
    assert "the square is my rota" in errors.replace("'", "")
    assert "numbers from 1 stand for Early, Late, Night" in errors and "X_INTRODUCED" not in errors


def test_an_include_that_does_not_exist_is_named(write):
    plain = "".join(f"var 1..2: {name};\n" for name in "abcd")
    plain += "".join(f"constraint all_different([{line}]);\n" for line in ["a, b", "c, d", "a, c", "b, d"])
    with pytest.raises(InputError, match=r"gone\.mzn"):
        qcpmodel.read(write(f'include "alldifferent.mzn";\ninclude "gone.mzn";\n{plain}', "m.mzn"))


def test_the_best_count_of_conditions_is_exact(solver, write):
    goal = "solve maximize sum(i in I)(x[i, i] = 1 \\/ x[1, i] = 5 - i) - (x[2, 1] = 2 \\/ x[3, 1] = 2);"
    found, status = answers(solver, write(f"{HEAD}{SQUARES['pairwise']}n = 4; {goal}", "m.mzn"))

    def worth(x):
        return sum(x[i][i] == 1 or x[0][i] == 4 - i for i in range(4)) - (2 in (x[1][0], x[2][0]))

    assert status == ["OPTIMAL_SOLUTION"]
    assert found[-1]["_objective"] == worth(found[-1]["x"]) == max(map(worth, ORDER_4))
