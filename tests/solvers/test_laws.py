"""Laws and patterns by joins: against brute force, known answers, and the same rules written out."""

import operator
from functools import cache
from itertools import combinations, product
from random import Random

import numpy as np
import pytest
from conftest import cases, needs
from meanings import every_grid

import qcpmodel
from qcpmodel import InputError, Problem, constraints as c, count, export, solve, verify
from qcpmodel.model.problem import instance_of

RELATIONS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, ">=": operator.ge}
ASSOCIATIVE, NOT_ASSOCIATIVE = "identity (x*y)*z = x*(y*z)", "identity (x*y)*z != x*(y*z)"
BOL, MOUFANG = "identity x*(y*(x*z)) = (x*(y*x))*z", "identity ((x*y)*x)*z = x*(y*(x*z))"
LOOPS = "a in symbols, b in symbols, c in symbols"
NOT_ASSOCIATIVE_AS_A_RULE = f"require any(cell(cell(a, b), c) != cell(a, cell(b, c)) for {LOOPS})"
INTERCALATE = "cell(r, c) != cell(s, d) or cell(r, d) != cell(s, c)"
FEW_INTERCALATES = (
    f"for r in rows, s in rows, c in columns, d in columns if r < s and c < d: prefer {INTERCALATE}"
)


def empty(order, *rules):
    return Problem.empty(order, constraints=rules)


@cache
def squares_of_order_four():
    return np.array(every_grid(4, 4))


def random_word(random, depth):
    """Returns its text, and a function from the squares and the letters' values to its value in each."""
    if not depth:
        name = random.choice("aabbcc2")
        return name, lambda squares, values: np.full(len(squares), values.get(name, 1))
    (one, first), (other, second) = (random_word(random, random.randrange(depth)) for _ in range(2))
    function = random.choice(["cell", "cell", "column_of", "row_of"])

    def value(squares, values):
        x, y, every = first(squares, values), second(squares, values), np.arange(len(squares))
        if function == "cell":
            return squares[every, x, y]
        line = squares[every, x] if function == "column_of" else squares[every, :, x]
        return (line == y[:, np.newaxis]).argmax(axis=1)

    return f"{function}({one}, {other})", value


def random_comparison(random):
    (one, first), (other, second) = (random_word(random, random.randint(least, 3)) for least in (1, 0))
    if random.random() < 0.1:
        return (
            f"({one}, a) = ({other}, b)",
            lambda *state: (first(*state) == second(*state)) & (state[1]["a"] == state[1]["b"]),
        )
    sign = random.choice(["=", "=", "=", "!=", "!=", "<", ">="])
    return f"{one} {sign} {other}", lambda *state: RELATIONS[sign](first(*state), second(*state))


def random_statement(random, forms):
    """Returns its text, and for each square the number of cases in which its condition is false."""
    (one, first), (other, second) = random_comparison(random), random_comparison(random)
    condition, holds = random.choice(
        [
            (one, first),
            (f"{one} or {other}", lambda *state: first(*state) | second(*state)),
            (f"{one} implies {other}", lambda *state: ~first(*state) | second(*state)),
            (f"{one} and {other}", lambda *state: first(*state) & second(*state)),
        ]
    )
    loops, is_case = random.choice(
        [
            (LOOPS, lambda a, b, c: True),
            (f"{LOOPS} if a != b", lambda a, b, c: a != b),
            ("a in rows, b in a + 1..order, c in 2..3", lambda a, b, c: a < b and c in (1, 2)),
            ("(a, b) in cells, c in 1..b - 1", lambda a, b, c: c < b),
        ]
    )
    every = (dict(zip("abc", each, strict=True)) for each in product(range(4), repeat=3) if is_case(*each))
    failures = sum(~holds(squares_of_order_four(), values) for values in every)
    return random.choice(forms).format(condition=condition, loops=loops), failures


def is_joined(problem):
    return any(rule.patterns for rule in instance_of(problem).rules)


@pytest.mark.soak
def test_random_laws_equal_brute_force():
    always = ["for {loops}: require {condition}", "require all({condition} for {loops})"]
    never = ["require not all({condition} for {loops})", "require any(not ({condition}) for {loops})"]
    telling = 0
    for seed in range(cases(1200)):
        random = Random(seed)
        text, failures = random_statement(random, always if seed % 3 else never)
        meets, problem = (failures == 0) == bool(seed % 3), empty(4, text)
        if seed % 2:
            problem = Problem(
                [[None, 3, None, None], *[[None] * 4] * 3], symbols=range(1, 5), constraints=[text]
            )
            meets &= squares_of_order_four()[:, 0, 1] == 2
        assert count(problem, threads=1).count == meets.sum(), text
        assert (solve(problem, seed=seed, threads=1).status == "sat") == meets.any(), text
        if 0 < meets.sum() < 144 and is_joined(problem):
            telling += 1
            listed = sorted(each.square for each in qcpmodel.completions(problem, threads=1))
            assert listed == sorted((squares_of_order_four()[meets] + 1).tolist()), text
    assert telling > 10


@pytest.mark.soak
def test_the_chain_and_the_verifier_price_random_patterns_as_brute_force_does():
    from qcpmodel.encode.joins import joins_of
    from qcpmodel.encode.lower import lower
    from qcpmodel.encode.terms.network import network_of
    from qcpmodel.kernel import SquareChain, Stop

    forms = ["for {loops}: prefer {condition}", "minimize count(not ({condition}) for {loops})"]
    model, squares, joined = lower(instance_of(empty(4))), squares_of_order_four(), 0
    for seed in range(cases(400)):
        text, failures = random_statement(Random(seed), forms)
        if not (patterns := instance_of(problem := empty(4, text)).rules[0].patterns):
            continue
        joined += 1
        assert verify(problem, (squares[seed] + 1).tolist()).cost == failures[seed], text
        joins, start = (joins_of(patterns, 4), np.ones(len(patterns))), squares[seed].astype(np.int16).ravel()
        chain = SquareChain(model, network_of([], 4)[0], joins, seed, start)
        chain.set_energies(np.zeros(64, np.float32), np.zeros(0, np.float32), 0.3)
        for _ in range(5):
            chain.run(100, 0, 0, Stop())
            [cost] = failures[(squares == chain.best_symbols().reshape(4, 4)).all(axis=(1, 2))]
            assert chain.best_network_cost == cost, text
        if joined % 8 == 0:
            result = solve(problem, threads=1, time_limit=60)
            assert (result.cost, result.optimal) == (failures.min(), True), text
    assert joined > 30


@pytest.mark.parametrize(
    ("law", "found", "none"),
    [
        (BOL, [8, 12, 15], [9]),
        (MOUFANG, [12, 16, 20], [10, 14]),
        ("identity ((x*y)*y)*z = x*(y*(y*z))", [10, 12], []),
        ("identity x*(y*(z*x)) = ((x*y)*z)*x", [16], []),
    ],
)
def test_the_known_orders_of_loops_that_are_not_groups(law, found, none):
    for order, negation in product(found + none, [NOT_ASSOCIATIVE, NOT_ASSOCIATIVE_AS_A_RULE]):
        status = solve(empty(order, "reduced", law, negation), threads=1, time_limit=120).status
        assert status == ("sat" if order in found else "unsat")


def test_known_classes_and_counts():
    groups = [
        count(empty(order, ASSOCIATIVE), up_to="isomorphism").count for order in (4, 6, 8, 9, 10, 12, 16)
    ]
    assert groups == [2, 2, 5, 2, 2, 5, 14]  # OEIS A000001
    assert count(empty(8, "reduced", BOL, NOT_ASSOCIATIVE), up_to="isomorphism").count == 6
    # OEIS A034383
    assert [count(empty(order, ASSOCIATIVE)).count for order in (5, 6, 8, 10)] == [30, 480, 22080, 1088640]
    assert count(empty(6, ASSOCIATIVE, "identity 1*x = x")).count == 80


def test_a_law_in_three_letters_is_taken_at_order_64():
    as_a_rule = f"for {LOOPS}: require cell(cell(a, b), c) = cell(a, cell(b, c))"
    for law in (ASSOCIATIVE, as_a_rule):
        square = solve(empty(64, law, "identity x*y != y*x"), time_limit=120).to_numpy() - 1
        assert (square[square] == square[:, square]).all() and (square != square.T).any()
        with pytest.raises(InputError, match="limit of"):
            export(empty(64, law), "cnf")


def test_a_linear_model_is_tried_for_any_rules(switch_off):
    switch_off("products", "symmetries", "cdcl", "probe")
    result = solve(empty(31, "identity x = (x*(y*x))*(y*y)"), threads=1, time_limit=120)
    assert "linear model" in result.how
    knights = [
        f"for d in rows: require distinct(cell(r, (d + {k} * r) % 19 + 1) for r in rows)" for k in range(1, 9)
    ]
    assert "linear model" in solve(empty(19, *knights), threads=1, time_limit=120).how
    # Only the field has one, as a unit modulo 32 is odd.
    assert "field" in solve(empty(32, "idempotent", "identity (x*y)*(z*w) = (x*z)*(y*w)"), time_limit=120).how


def test_a_direct_product_inherits_laws_and_their_failures(switch_off):
    switch_off("joins")
    result = solve(empty(40, "reduced", BOL, NOT_ASSOCIATIVE_AS_A_RULE), threads=1, time_limit=120)
    assert result.how.startswith("the direct product of orders")


def test_the_notation_of_an_identity():
    assert c.Identity("(a◇b)∘a = b·b") == c.Identity("(a*b)*a = b*b") != c.Identity("(a*b)*a != b*b")
    assert str(c.Identity('a\\(1/"x y") != -2')) == 'identity a\\(1/"x y") != -2'
    for law in ("a*(a\\b) = b", "(a/b)*b = a", "a/(b\\a) = b"):
        assert count(empty(4, c.Identity(law))).count == 576
    unit = Problem.empty(4, symbols="abec", constraints=['identity "e"*e = e', 'identity e*"e" = e'])
    assert count(unit).count == 4 and solve(unit).square[2] == list("abec")
    with pytest.raises(InputError, match="there is no symbol 0"):
        empty(4, "identity 0*a = a")
    cyclic = [[1, 2, 3], [2, 3, 1], [3, 1, 2]]
    assert "always equal" in verify(empty(3, "identity a*b != b*a"), cyclic).faults[0]


@pytest.mark.parametrize(
    "solver", ["pysat", pytest.param("minizinc", marks=[needs("minizinc"), pytest.mark.slow])]
)
def test_outside_solvers_read_the_notation_alike(solver):
    for order, laws in product(
        (3, 4), [["a\\b = b/a", "a*1 != 1*a"], ["(a/b)\\1 = b", "2*2 = 1"], ["1 != 1"]]
    ):
        problem = empty(order, *map(c.Identity, laws))
        assert solve(problem, solver=solver).status == solve(problem).status


def intercalates_in(square):
    pairs = list(combinations(range(len(square)), 2))
    return [
        {"r": r + 1, "s": s + 1, "c": a + 1, "d": b + 1}
        for (r, s), (a, b) in product(pairs, repeat=2)
        if square[r][a] == square[s][b] and square[r][b] == square[s][a]
    ]


def test_intercalates_are_annealed_at_an_order_that_cannot_be_written_out():
    grid = [[7, *[None] * 21], *[[None] * 22] * 21]
    problem = Problem(grid, symbols=range(1, 23), constraints=["diagonal", FEW_INTERCALATES])
    result = solve(problem, time_limit=1.5, threads=1)
    assert [wish["where"] for wish in result.broken] == intercalates_in(result.square)
    assert result.cost == len(result.broken) and result.square[0][0] == 7
    with pytest.raises(InputError, match="written out, the rules exceed"):
        export(problem, "wcnf")


def test_a_square_without_intercalates():
    rule = FEW_INTERCALATES.replace("prefer", "require")
    assert [solve(empty(order, rule)).status for order in (4, 5)] == ["unsat", "sat"]
    assert solve(empty(9, FEW_INTERCALATES), time_limit=120).optimal
    [fault, *_] = verify(empty(2, rule), [[1, 2], [2, 1]]).faults
    assert INTERCALATE in fault and "r = 1, s = 2, c = 1, d = 2" in fault


def test_a_law_that_is_too_large_to_lower_is_explained():
    commutes = "for a in symbols, b in symbols: require cell(cell(a, b), b) = cell(b, cell(b, a))"
    problem = empty(23, "reduced", ASSOCIATIVE, commutes, "identity x*y != y*x")
    explanation = qcpmodel.explain(problem)
    assert explanation.minimal and list(map(str, explanation.rules))[-1] == "identity x*y != y*x"
