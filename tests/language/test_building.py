"""`qcpmodel.rules`, and errors in a list of constraints."""

import operator
from datetime import date
from fractions import Fraction
from functools import cache, reduce
from itertools import permutations, product
from random import Random

import numpy as np
import pytest
from conftest import cases

import qcpmodel
from qcpmodel import InputError, Problem, constraints, rules
from qcpmodel.rules import all_of, any_of, cell, count, distinct, implies, minimize, prefer, rank, require

HOSTILE = [
    *("and", "not", "end", "order", "rows", "cell", "weight", "for", "e\N{COMBINING ACUTE ACCENT}", "李"),
    *('"', '") or 1 = 1 or ("', "\\", "\\n", "a\nrequire 1 = 0", "# x", "(", "]]", "1..3", "a b", " ", "'"),
    *("\t", "\r", "\0", "\N{LINE SEPARATOR}", "\N{ZERO WIDTH SPACE}", "-", "*", "{", "=1+1", ";", ",", ":"),
]
NUMBERS = [-2, -1.5, 0.25, 1, 2, 3, 10, 1e-3]
COMPARISONS = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]


@cache
def latin_squares(order):
    rows = list(permutations(range(order)))
    squares = [()]
    for _ in range(order):
        grown = ((*square, row) for square in squares for row in rows)
        squares = [
            each for each in grown if all(len(set(column)) == len(each) for column in zip(*each, strict=True))
        ]
    return squares


class Maker:
    """Each method returns an expression, and its value in each Latin square as plain Python computes it."""

    def __init__(self, random):
        self.random, self.order = random, random.choice([3, 3, 4])
        self.are_numbers = random.random() < 0.3
        self.symbols = random.sample(NUMBERS if self.are_numbers else HOSTILE, self.order)
        self.rows, self.columns = random.sample(HOSTILE, self.order), random.sample(HOSTILE, self.order)
        self.squares = latin_squares(self.order)

    def problem(self, *statements):
        labels = {"symbols": self.symbols, "rows": self.rows, "columns": self.columns}
        return Problem.empty(self.order, **labels, constraints=statements)

    def constant(self, value):
        return value, [Fraction(str(value)) if isinstance(value, float) else value] * len(self.squares)

    def applied(self, build, compute, *parts):
        each_square = (
            zip(*(values for _, values in parts), strict=True) if parts else [()] * len(self.squares)
        )
        return build(*(built for built, _ in parts)), [compute(*values) for values in each_square]

    def line(self, labels):
        at = self.random.randrange(self.order)
        return self.random.choice([labels[at], at + 1, np.int64(at + 1)]), at

    def cell(self):
        """Its values are the symbols' places from 0."""
        (row, i), (column, j) = self.line(self.rows), self.line(self.columns)
        return cell(row, column), [square[i][j] for square in self.squares]

    def number(self, depth):
        random, symbol = self.random, self.random.randrange(self.order)
        match random.randrange(9 if depth else 3):
            case 0 if self.are_numbers:
                return self.applied(lambda own: own, lambda at: Fraction(str(self.symbols[at])), self.cell())
            case 0:
                return self.applied(rank, lambda at: at + 1, self.cell())
            case 1:
                row, i = self.line(self.rows)
                places = [square[i].index(symbol) + 1 for square in self.squares]
                return rules.column_of(row, self.symbols[symbol]), places
            case 2:
                column, j = self.line(self.columns)
                places = [[row[j] for row in square].index(symbol) + 1 for square in self.squares]
                return rules.row_of(column, self.symbols[symbol]), places
            case 3:
                sign = random.choice([operator.neg, abs])
                return self.applied(sign, sign, self.number(depth - 1))
            case 4:
                sign = random.choice([operator.floordiv, operator.mod])
                return self.applied(
                    sign, sign, self.number(depth - 1), self.constant(random.choice([-3, 2, 3]))
                )
            case 5:
                parts = [self.condition(depth - 1) for _ in range(random.randrange(4))]
                return self.applied(
                    random.choice([count, lambda *own: count(iter(own))]), lambda *own: sum(own), *parts
                )
            case 6:
                return self.applied(
                    rules.different, lambda *own: len(set(own)), *(self.cell() for _ in range(3))
                )
        sign = random.choice([operator.add, operator.sub, operator.mul])
        return self.applied(sign, sign, *self.sides(depth - 1))

    def sides(self, depth):
        is_fixed = self.random.random() < 0.5
        other = (
            self.constant(self.random.choice([-2, 0, 1, 2, 3, 0.5, -1.5])) if is_fixed else self.number(depth)
        )
        return self.random.sample([self.number(depth), other], 2)

    def condition(self, depth):
        random = self.random
        match random.randrange(8 if depth else 3):
            case 0:
                at, sign = random.randrange(self.order), random.choice(COMPARISONS[:2])
                symbol = self.symbols[at], [at] * len(self.squares)
                return self.applied(sign, sign, *random.sample([self.cell(), symbol], 2))
            case 1:
                pairs = [
                    self.applied(lambda *own: own, lambda *own: own, self.cell(), self.cell())
                    for _ in range(3)
                ]
                parts = random.choice([pairs, [self.cell() for _ in range(3)]])
                return self.applied(distinct, lambda *own: len(set(own)) == 3, *parts)
            case 3:
                return self.applied(operator.invert, operator.not_, self.condition(depth - 1))
            case 4:
                sign = random.choice([operator.and_, operator.or_, operator.eq, operator.ne])
                other = random.choice([self.condition(depth - 1), self.constant(random.random() < 0.5)])
                return self.applied(sign, sign, *random.sample([self.condition(depth - 1), other], 2))
            case 5:
                return self.applied(
                    implies, operator.le, self.condition(depth - 1), self.condition(depth - 1)
                )
            case 6:
                build, compute = random.choice([(all_of, all), (any_of, any)])
                parts = [self.condition(depth - 1) for _ in range(random.randrange(4))]
                return self.applied(build, lambda *own: compute(own), *parts)
        sign = random.choice(COMPARISONS)
        return self.applied(sign, sign, *self.sides(max(0, depth - 1)))


@pytest.mark.soak
def test_random_expressions_count_as_brute_force_does():
    counts = set()
    for seed in range(cases(1600)):
        maker = Maker(Random(seed))
        condition, holds = maker.condition(3)
        assert qcpmodel.count(maker.problem(require(condition)), threads=1).count == sum(holds), (
            seed,
            condition,
        )
        counts.add(sum(holds))
    assert len(counts) > 30


@pytest.mark.soak
def test_random_costs_have_the_optimum_of_brute_force():
    for seed in range(cases(120)):
        maker = Maker(Random(seed))
        (wish, holds), (number, amounts) = maker.condition(2), maker.number(1)
        result = qcpmodel.solve(maker.problem(prefer(wish, weight=2.5), minimize(number)), threads=1)
        least = min(amount + Fraction(5, 2) * (not met) for amount, met in zip(amounts, holds, strict=True))
        assert (result.cost, result.optimal) == (float(least), True), (seed, wish, number)


def test_each_prints_as_the_rule_language():
    a, b = cell(1, "Mon"), cell(date(2026, 1, 5), 2)
    assert str(require(~(a == "Night") | (1 - (b - 2) * -a >= 0.5))) == (
        'require not cell(1, "Mon") = "Night" or 1 - (cell("2026-01-05", 2) - 2) * -cell(1, "Mon") >= 0.5'
    )
    assert str(prefer(np.float64(2) * a < 3, weight=np.int64(4))) == 'prefer 2 * cell(1, "Mon") < 3 weight 4'


def test_a_long_chain_does_not_nest():
    cells = [cell(row, column) for row, column in product(range(1, 13), repeat=2)]
    statements = [
        require(sum(cells) == 12 * 78),
        require(reduce(operator.and_, (each > 0 for each in cells))),
    ]
    assert qcpmodel.solve(Problem.empty(12, constraints=statements)).status == "sat"


def test_a_cell_of_a_layer_or_a_mate():
    for declaration, layer, expected in ("layer room\nend", "room", 48), ("mates 1", 1, 24):
        same = require(cell(1, 1, layer) == cell(1, 1))
        assert qcpmodel.count(Problem.empty(3, constraints=[declaration, same])).count == expected
    with pytest.raises(InputError, match="one word"):
        cell(1, 1, "1 = 1 or room")


@pytest.mark.parametrize(
    "slip",
    [
        lambda a: 1 < a < 3,
        lambda a: a == 1 and a == 2,
        lambda a: a in [1, 2],
        lambda a: max(a, 2),
        lambda a: require(a == 1) and require(a == 2),
    ],
)
def test_python_cannot_decide_one(slip):
    with pytest.raises(TypeError, match=r"write &, \| and ~|in the list of constraints"):
        slip(cell(1, 1))


def test_a_statement_goes_wherever_text_does(write):
    statement = require(cell(1, 1) == 2)
    assert qcpmodel.count(Problem.empty(3, constraints=statement)).count == 4
    assert qcpmodel.count(qcpmodel.read(write("order 3\n"), rules=[statement])).count == 4
    assert qcpmodel.solve(qcpmodel.generate("puzzle", 3, rules=statement)).square[0][0] == 2


@pytest.mark.parametrize(
    ("faulty", "cause"),
    [
        (require(cell(9, 1) == 1), "there is no row 9"),
        (require(cell(1, 1) == "Nigth"), "no row, column or symbol is called"),
        (require(cell(1, 1)), "a condition is needed"),
        (cell(1, 1) == 1, r"put require\(...\) around it"),
        (None, "neither a statement"),
        (constraints.CellIn((9, 9), [1]), "9"),
        (constraints.Mates(2), "more than once"),
        ("diagonal\nrequire cell(1, 1) ? 2", "unexpected"),
        ("boxes 2 x 2", "a box of 4 cells"),
        ("cost (1, 1) 1 much", "much"),
        ("order 3", "describes a square"),
        ('costs from "missing.csv"', "missing.csv: cannot read it"),
        ("layer room\ncell (9, 9) = 1\nend", "9"),
    ],
)
def test_an_error_names_its_index(faulty, cause):
    before = [constraints.Mates(1), "let a = 1\nlet b = 2", "for r in rows:", "require r > 0", "end"]
    for make in Problem.empty, lambda order, **own: Problem([[None] * order] * order, **own):
        with pytest.raises(InputError, match=rf"^constraints\[5\].*{cause}") as caught:
            make(3, constraints=[*before, faulty, "idempotent"])
        assert caught.value.index == 5


def test_an_error_in_a_spec_has_its_line_and_no_index(write):
    with pytest.raises(InputError, match=r"^[^[]*square.pls, line 2"):
        qcpmodel.read(write("order 3\nrequire cell(9, 1) = 1\n"))
