"""What the rule language means, against known counts, brute force and other solvers."""

import pickle

import pytest
import soak_rules
from conftest import needs
from meanings import every_grid

from qcpmodel import Problem, constraints as c, count, read, solve, verify
from qcpmodel.base.limits import MAX_DEPTH

CYCLIC = [[1, 2, 3], [2, 3, 1], [3, 1, 2]]
IDENTITY = c.Identity("(a*b)*a = b")
BETWEEN = "sum(cell(1, k) for k in columns if min(ends) < k < max(ends))"
KNOWN_COUNTS = {
    "for p, q in pairs(2, 1): require cell(p) != cell(q)": 240,
    "require all(abs(cell(p) - cell(q)) != 1 for p, q in pairs(1, 0))": 20,
    "require cell(2, 3) > cell(2, 2) > cell(1, 1)\nrequire cell(4, 4) + cell(5, 5) == cell(3, 3)": 606,
    f"let ends = [column_of(1, 1), column_of(1, order)]\nrequire {BETWEEN} = 5": 10752,
    "require 3 = count(cell(2, k) = max(cell(2, j) for j in 1..k) for k in columns)": 47040,
    "require different((cell(i, j), cell(j, i)) for i, j in cells) = 25": 1440,
    "for step in [1, 4], k in 0..4: require distinct(cell(i, (k + step * i) % 5 + 1) for i in rows)": 240,
    "for x in symbols:\n  for y in symbols: require y = cell(x, cell(x, y))\nend": 720,
}
# Those that once showed a fault, too.
QUICK_CASES = [*range(20), 60, 74, 1046]


def counted(order, *rules, **labels):
    return count(Problem.empty(order, constraints=rules, **labels)).count


@pytest.mark.parametrize("rules", KNOWN_COUNTS)
@pytest.mark.slow
def test_known_counts_at_order_five(rules):
    assert counted(5, rules) == KNOWN_COUNTS[rules]


def test_no_square_of_order_five_has_more_than_fifteen_pairs_of_neighbours():
    rule = "minimize 20 - different((cell(i, j - 1), cell(i, j)) for i in rows, j in 2..order)"
    result = solve(Problem.empty(5, constraints=[rule]), time_limit=120)
    assert (result.cost, result.optimal, result.broken) == (5, True, [])


def test_random_rules_equal_brute_force():
    kinds = {kind for number in QUICK_CASES for kind in soak_rules.check_case(number, with_minizinc=False)}
    assert kinds == {"rules sat", "rules unsat", "rules with costs"}


@needs("minizinc")
def test_random_rules_equal_brute_force_in_minizinc():
    for number in [*range(100, 104), 397, 484, 1112, 1205, 1279, 2869, 3794, 4373]:
        soak_rules.check_case(number)


@pytest.mark.parametrize(
    "condition",
    [
        "-7 // cell(1, 2) = -4 and -7 % cell(1, 3) = 2 and 7 % -cell(1, 3) = -2",
        "1 + cell(1, 2) * 3 - 4 // 2 = 5 and -cell(1, 2) * -2 = 4 and 2 - 1 - cell(1, 1) = 0",
        "cell(1, 1) = 1 or cell(1, 1) = 2 and cell(1, 1) = 3",
        "not cell(1, 1) = 2 and not not cell(1, 1) = 1",
        "cell(1, 1) = 2 implies cell(1, 1) = 2 implies cell(1, 1) = 3",
        "(5 if cell(1, 1) = 2 else 6 if cell(1, 1) = 1 else 7) = 6",
        "(cell(1, 1) = 1) + (cell(1, 2) = 2) + (cell(1, 3) = 1) = 2",
        "cell(1, 3) in 1..order and cell(1, 3) not in 1..order - 1 and 2 in cell(1, 1)..cell(1, 2)",
        "0.1 + 0.2 * cell(1, 1) = 0.30 and 1.5 * cell(1, 3) // 1 = 4",
        "not cell(1, cell(1, 3) + 1) = 1 and not cell(1, cell(1, 3) + 1) != 1",
        "not 1 // (cell(1, 1) - 1) = 0 and not max(cell(p) for p in cells if cell(p) > 3) > 0",
        "all(k < order implies cell(1, k) < cell(1, k + 1) for k in columns)",
        "sum(cell(1, k + 1) if k < 3 else 10 for k in columns) = 15",
        "count(pairs(0, 1)) = 12 and count(pairs(1, 1)) = 8 and count(pairs(1, 2)) = 8 = 8 * cell(1, 1)",
        "count(p for p in cells if cell(p) = 1) = 3 and sum(cell(p) for p in {(1, 2), (1, 2)}) = 2",
        "[7, 8, 9][cell(1, 2)] = 8 and (4, cell(1, 3))[2] = 3 and (1, cell(1, 3)) < (2, 1)",
        "row_of(3, 1) = 2 and column_of(2, cell(1, 1)) = 3 and rank(cell(3, 1)) = 3",
        "SUM(Cell(1, k) FOR k IN Columns) = 6 AND (\n  cell(1, 1) # a comment\n  = 1)",
    ],
)
def test_conditions_that_hold_in_the_cyclic_square(condition):
    for text, holds in ((f"require {condition}", True), (f"require not ({condition})", False)):
        assert bool(verify(Problem.empty(3, constraints=text), CYCLIC)) == holds
        assert count(Problem(CYCLIC, constraints=text)).count == holds


def test_numbers_compare_by_value_and_words_by_rank():
    rising = "require cell(1, 1) < cell(1, 2) < cell(1, 3)"
    for symbols, row in (([30, 10, 20], [10, 20, 30]), (["Low", "Mid", "High"], ["Low", "Mid", "High"])):
        assert solve(Problem.empty(3, symbols=symbols, constraints=rising)).square[0] == row
    assert counted(3, "require cell(1, 1) = 1 or cell(1, 1) > X", symbols=[1, "X", 3]) == 8


def test_a_symbol_in_a_positions_place_goes_by_label_and_else_by_rank():
    law = "for a in symbols, b in symbols: require cell(cell(a, b), a) = b"
    for labels in ({"rows": "cabd", "columns": "dbac"}, {"rows": "cabd"}, {}):
        one, other = (
            Problem.empty(4, symbols="abcd", constraints=[rule], **labels) for rule in (law, IDENTITY)
        )
        found = solve(one).square
        assert count(one).count == count(other).count and verify(other, found)
    cayley = {"symbols": "abc", "rows": "cab", "columns": "cab"}
    assert (
        solve(Problem.empty(3, constraints="for r in rows: require cell(r, r) = r", **cayley)).square[0][0]
        == "c"
    )
    assert counted(3, "for s in symbols: require cell(s, s) = s", symbols=[7, 0, 2]) == 1


def test_a_label_stands_bare_unless_it_has_another_meaning():
    labels = {"symbols": ["order", "Max", "In", "a b"], "rows": "wxyz", "columns": ["Mon", "Tue", "Wed", "x"]}
    rules = ['require cell(x, x) = "order" and cell(w, Mon) in Max..In', 'let In = "a b"']
    rules.append("for w in {Tue, Wed}: require cell(z, w) != In")
    squares = every_grid(4, 4)
    holds = (squares[:, 1, 3] == 0) & (squares[:, 0, 0] % 3 > 0) & (squares[:, 3, 1:3] != 3).all(axis=1)
    assert counted(4, *rules, **labels) == holds.sum()


def test_a_number_is_always_a_position_and_other_numbers_as_labels_get_a_warning(recwarn):
    problem = Problem.empty(2, rows=[2, 1], constraints='require cell("1", 1) = 1')
    assert solve(problem).square[1][0] == 1 and not recwarn
    with pytest.warns(UserWarning, match='position from 1, never its label: write "2" in quotes'):
        problem = Problem.empty(2, rows=[2, 1], constraints="require cell(1, 1) = 1")
    assert solve(problem).square[0][0] == 1


def test_a_let_holds_for_the_lines_below_and_within_its_block(write):
    text = "order 3\nlet v = 1\nfor k in {2}:\n  let v = v + k\n  require cell(1, 1) = v\nend\n"
    problem = read(write(text + "require cell(1, 2) = v\nlet v = 2\n"), rules=["require cell(2, 1) = v"])
    assert solve(problem).square[:2] == [[3, 1, 2], [2, 3, 1]]


def test_a_rule_on_a_mate_keeps_its_symbols_from_being_renamed():
    rules = ["mates 1", "mate-symbols x y z w", "require mate(1, 1, 1) = w and mate(1, 1, 2) = x"]
    for seed in range(3):
        assert solve(Problem.empty(4, constraints=rules), seed=seed).mates[0][0][:2] == ["w", "x"]
    assert counted(4, *rules) == counted(4, "mates 1") // 12 == 576


def test_equal_wishes_add_up():
    wish = "prefer cell(1, 1) = cell(1, 2) weight 1.5"
    result = solve(Problem.empty(3, constraints=[wish, wish, "cost (1, *) 1 2"]))
    assert (result.cost, result.optimal, len(result.broken)) == (5, True, 2)


def test_a_cost_without_a_value_adds_nothing_and_says_so():
    with pytest.warns(UserWarning, match="adds nothing in a square in which it has no value"):
        problem = Problem(CYCLIC, constraints="minimize 7 + cell(1, cell(1, 3) + 1)")
    assert solve(problem).cost == 0


def test_the_deepest_rule_reaches_another_process():
    lets = [f"let e{k + 1} = e{k} if cell(1, 1) != {k % 3 + 1} else cell(2, 2)" for k in range(MAX_DEPTH - 6)]
    problem = Problem.empty(3, constraints=["let e0 = cell(3, 3)", *lets, f"require e{len(lets)} = 1"])
    assert count(pickle.loads(pickle.dumps(problem))).count == 4
