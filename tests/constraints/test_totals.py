"""Sets of cells, counts, sums, products and tuples, against plain Python over all squares."""

import re
from fractions import Fraction
from math import prod
from random import Random

import pytest
from conftest import CPSAT_OR_MIP, UNIQUE, cases, needs, verdict_in_this_process
from mixes import all_squares
from processes import run_program

import qcpmodel
from qcpmodel import InputError, Problem, completions, constraints as c, count, export, verify

CELLS = [(row, column) for row in range(1, 5) for column in range(1, 5)]
HOLDS = {"<=": lambda a, b: a <= b, "=": lambda a, b: a == b, ">=": lambda a, b: a >= b}


def random_case(random, symbols):
    """A constraint that some square meets, and what it means."""
    cells, relation = random.sample(CELLS, random.randint(1, 4)), random.choice(list(HOLDS))
    squares = [[[symbols[at] for at in row] for row in square] for square in all_squares(4)]

    def held(square):
        return [Fraction(str(square[row - 1][column - 1])) for row, column in cells]

    known, some = held(random.choice(squares)), random.sample(symbols, 2)
    choices = [held(square) for square in random.sample(squares, 5)]
    constraint, holds = random.choice(
        [
            (c.Sum(cells, relation, sum(known)), lambda values: HOLDS[relation](sum(values), sum(known))),
            (c.Product(cells, prod(known)), lambda values: prod(values) == prod(known)),
            (
                c.Count(cells, some, relation, 1),
                lambda values: HOLDS[relation](sum(float(v) in some for v in values), 1),
            ),
            (c.Allowed(cells, choices), lambda values: values in choices),
        ]
    )
    problem = Problem.empty(4, symbols=symbols, constraints=[constraint])
    return problem, squares, sorted(square for square in squares if holds(held(square)))


@needs("minizinc")
@pytest.mark.parametrize("symbols", [[1, 2, 3, 4], [6, 10, 15, 4], [-2, 0, 1, -3], [0.5, 2, 1.5, -1]])
@pytest.mark.soak
def test_every_reading_agrees_with_arithmetic(write, symbols):
    random = Random(str(symbols))
    for _ in range(cases(14)):
        problem, squares, expected = random_case(random, symbols)
        assert sorted(square for square in squares if verify(problem, square)) == expected, (
            problem.constraints
        )
        assert sorted(result.square for result in completions(problem)) == expected, problem.constraints
        assert count(problem).count == len(expected)
        ran = run_program("minizinc", "--solver", "gecode", "-a", write(export(problem, "mzn"), "m.mzn"))
        assert ran.stdout.count("----------") == len(expected), (problem.constraints, ran.stderr)
        for solver in ("pysat", "mip", CPSAT_OR_MIP, *["walk"] * bool(expected)):
            assert verdict_in_this_process(solver, problem) == ("sat" if expected else "unsat")


LABELS = "symbols 1 2 4\nrows Mon Tue Wed\n"


@pytest.mark.parametrize(
    ("statement", "constraint"),
    [
        ("count (Mon, *) (*, 3) in {1, 2} <= 2", c.Count([("Mon", "*"), (..., 3)], [1, 2], "<=", 2)),
        ("SUM (1..2, 1) >= 2.5", c.Sum((range(1, 3), 1), ">=", 2.5)),
        ("product (1, 1), (2, 2) = 8", c.Product([(1, 1), (2, 2)], 8)),
        ("allowed (Mon, 1..2)\n1 2\n4, 1\nend", c.Allowed(("Mon", "1..2"), [(1, 2), (4, 1)])),
        ("cost (Mon..Tue, 1) 4 -1.5", c.Cost(("Mon..Tue", 1), 4, -1.5)),
        ("cell (Tue, 1..2) != 4", c.CellNotIn(("Tue", "1..2"), 4)),
    ],
)
def test_each_statement_is_its_python_constraint(write, statement, constraint):
    assert qcpmodel.read(write(LABELS + statement)).constraints == (constraint,)
    if not isinstance(constraint, c.Allowed):
        assert qcpmodel.read(write(LABELS + str(constraint))).constraints == (constraint,)


@pytest.mark.parametrize(
    ("statement", "completions_left"),
    [
        ("count (Mon, *) (*, 1) in {1} = 1", 4),
        ("distinct (Mon, 1..2) (3, 3)", 0),
        ("cell (Mon..Tue, 1) != 4", 4),
        ("sum (*, *) = 20", 0),
    ],
)
def test_sets_of_cells(write, statement, completions_left):
    assert count(qcpmodel.read(write(LABELS + statement))).count == completions_left


def test_a_label_goes_before_a_set_and_a_title_stays_a_title(write):
    assert (
        count(qcpmodel.read(write('order 2\nrows * "1..2"\ncell (*, 1) = 1\ncell (1..2, 1) = 2'))).count == 1
    )
    for title in ("Sum (mod 2)", "Cost (USD, net)", "count (draft)", "Allowed values"):
        assert qcpmodel.read(write(f"{title}\n1 .\n. .\n")).holes == 3


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("symbols A B\nsum (1, *) = 3", "line 2: this needs symbols that are numbers"),
        ("order 3\ncount (3..1, 1) in {1} = 1", "run backwards"),
        ("order 3\nsum (1, 1) (1, 1) = 2", "listed 2 times"),
        ("order 3\nallowed (1, 1..2)\n1 2\n3\nend", "line 4: choice 2 has 1 symbols"),
        ("order 3\nsum (1, 1) < 2", "write sum (1, 1)"),
        ("order 3\ncost (1, 1) 1 0.0000001", "at most 6 decimals"),
    ],
)
def test_senseless_statements_are_refused(write, text, complaint):
    with pytest.raises(InputError, match=re.escape(complaint)):
        qcpmodel.read(write(text))


def test_rules_are_added_to_any_file_on_any_command(cli, write):
    path = write(". . . .\n" * 4)
    assert cli("count", path, "--rule", "boxes 2 x 2", "--rule", "cell (1, 1) = 1").out == "72\n"
    assert (
        cli("verify", write(UNIQUE, "a"), write("0 1 2\n1 2 0\n2 0 1", "b"), "--rule", "diagonal").code == 20
    )
    assert cli("explain", path, "--rule", "sum (1, *) = 9", "--json").json["rules"] == ["sum (1, *) = 9"]
    for rule, complaint in (("boxes 3 x 3", "--rule: a box of 9"), ("order 5", "only a spec can")):
        assert complaint in cli("solve", path, "--rule", rule).err
    assert count(qcpmodel.read(path, rules=["diagonal"])).count == 48
