from itertools import chain, combinations, compress, pairwise, permutations
from random import Random

import numpy as np
import pytest
from mixes import all_squares
from oracles import completions as all_completions, random_partial

from qcpmodel import Problem, completions, constraints as c, count, explain, generate, solve
from qcpmodel.kernel import Partitions, Stop, transversals
from qcpmodel.model.problem import instance_of
from qcpmodel.solvers.algebraic.certificates import certificate
from qcpmodel.solvers.algebraic.orthogonal import best_recipe, orthogonal_squares

QG3, QG5 = c.Identity("(a*b)*(b*a) = a"), c.Identity("((b*a)*b)*b = a")


def empty(order, *constraints):
    return Problem.empty(order, constraints=constraints)


def cyclic(order):
    return [[(i + j) % order for j in range(order)] for i in range(order)]


def scrambled(square, seed):
    rows, columns, names = (np.random.default_rng([seed, k]).permutation(len(square)) for k in range(3))
    return names[np.array(square)[rows][:, columns]].tolist()


def test_every_recipe_gives_as_many_squares_as_it_promises():
    for order in [*range(3, 60), 74, 82, 100]:
        most = min(best_recipe(order).squares, 5)
        assert most >= 2 or order in (6, 10, 14)
        layers = [*np.indices((order, order)), *orthogonal_squares(order, max(most, 1))]
        for first, second in combinations(layers, 2):
            assert sorted((order * first + second).ravel().tolist()) == list(range(order**2))


@pytest.mark.parametrize("order", [2, 10, 34, 100])
def test_row_complete_squares_of_even_order(order):
    result = solve(empty(order, c.RowComplete(), c.Reduced()))
    assert len({pair for row in result.square for pair in pairwise(row)}) == order * (order - 1)
    assert result.solver == "formula"


@pytest.mark.parametrize(
    "problem",
    [
        empty(17, c.Mates(15)),
        empty(98, c.Mates(1), c.Reduced()),
        empty(66, c.Mates(1), c.Idempotent()),
        empty(49, c.Mates(2), c.Diagonal()),
        empty(60, c.Mates(1), c.Compare((1, 1), "<", (2, 2)), c.CellIn((3, 3), [1, 2])),
        empty(50, c.Mates(1), c.Width(7)),
        empty(
            50,
            c.RowComplete(),
            c.ColumnComplete(),
            *(c.CellNotIn((row, 1), range(1, 20)) for row in range(1, 9)),
        ),
        Problem(scrambled(cyclic(45), 1), constraints=[c.Mates(1)]),
        empty(27, c.OrthogonalTo(scrambled(cyclic(27), 2)), c.CellIn((2, 2), [5])),
    ],
)
def test_a_formula_is_fitted_to_givens_and_rules(problem):
    assert solve(problem, time_limit=60).solver == "formula"


@pytest.mark.parametrize(
    "problem",
    [
        empty(14, c.Mates(1), c.Reduced()),
        empty(17, c.Idempotent(), QG5, c.CellIn((1, 2), [9])),
        empty(13, c.Idempotent(), QG3),
        empty(16, c.Idempotent(), QG3),
        empty(9, c.RowComplete()),
    ],
)
def test_an_assumed_symmetry_is_named(problem, switch_off):
    switch_off("linear models", "products", "joins", "turn squares")
    result = solve(problem, threads=1, time_limit=60)
    assert result.solver == "quotient" and result.to_dict()["how"].startswith("assumed the symmetry Z")
    assert solve(problem, threads=1, time_limit=60).square == result.square


def test_givens_that_no_formula_fits_still_get_a_mate():
    problem = Problem(generate("qwh", 10, holes=60, seed=1).grid, constraints=[c.Mates(1)])
    assert solve(problem, time_limit=60).status == "sat"


def test_transversals_of_cyclic_squares_are_the_known_numbers():
    found = [
        len(transversals(order, np.array(cyclic(order), np.int16), np.ones((order, order), bool), Stop()))
        for order in range(1, 12)
    ]
    assert found == [1, 0, 3, 0, 15, 0, 133, 0, 2025, 0, 37851]  # OEIS A006717


def test_no_square_of_order_6_has_a_mate():
    reduced = [list(range(6)), *([row, *[-1] * 5] for row in range(1, 6))]
    squares, most = list(all_completions(reduced)), 0
    for square in squares:
        found = transversals(6, np.array(square, np.int16), np.ones((6, 6), bool), Stop())
        most = max(most, len(found))
        symbols = np.full(len(found), -1, np.int16)
        assert not len(Partitions(6, found, symbols, symbols[:0]).next(1, 10**9, Stop()))
    assert (len(squares), most) == (9408, 32)
    assert "Tarry" in explain(empty(6, c.Mates(1))).reason


def test_counts_of_mates():
    # The cyclic squares of orders 5 and 7 split into transversals in 3 and 635 ways (OEIS A091261).
    assert count(Problem(cyclic(5), constraints=[c.Mates(1)])).count == 3 * 120
    assert count(empty(7, c.OrthogonalTo(cyclic(7)))).count == 635 * 5040
    assert count(Problem(cyclic(5), constraints=[c.Mates(3)])).count == 6 * 120**3
    assert count(empty(4, c.Mates(1))).count == 6912
    listed = [str(each.mates) for each in completions(Problem(cyclic(5), constraints=[c.Mates(1)]))]
    assert len(set(listed)) == len(listed) == 360


def test_mates_with_givens_against_brute_force():
    random, sizes = Random(4), set()
    every = [
        square.square for square in completions(Problem.empty(5, symbols=range(5), constraints=[c.Reduced()]))
    ]
    for _ in range(12):
        given, grid = (
            cyclic(5) if random.random() < 0.8 else random.choice(every),
            random_partial(random, 5, 5),
        )
        rules = [c.OrthogonalTo(given), *[c.CellNotIn((1, 1), [0])] * random.randrange(2)]
        problem = Problem(grid, symbols=range(5), constraints=rules)
        pairs = (zip(chain(*given), chain(*square), strict=True) for square in all_completions(grid))
        squares = compress(all_completions(grid), (len(set(each)) == 25 for each in pairs))
        expected = [square for square in squares if len(rules) == 1 or square[0][0]]
        assert sorted(each.square for each in completions(problem)) == expected
        assert count(problem).count == len(expected)
        sizes.add(len(expected))
    assert len(sizes) > 2


@pytest.mark.parametrize("seed", range(3))
def test_transversals_agree_with_a_sat_solver(seed):
    problem = Problem(generate("square", 7, seed=seed).grid, constraints=[c.Mates(1)])
    ours = solve(problem)
    assert (ours.solver, ours.status) == ("transversals", solve(problem, solver="pysat:cadical195").status)


def test_only_cyclic_squares_of_even_order_get_that_sentence():
    for square in all_squares(4)[::7]:
        none = not any(
            len({square[i][j] for i, j in enumerate(each)}) == 4 for each in permutations(range(4))
        )
        assert bool(certificate(instance_of(Problem(square, constraints=[c.Mates(1)])))) == none
    assert "no transversal" in explain(empty(30, c.OrthogonalTo(scrambled(cyclic(30), 3)))).reason
    full = Problem(scrambled(cyclic(40), 3), constraints=[c.Mates(1)])
    assert solve(full).status == "unsat" and count(full).count == 0
    assert "no transversal" in explain(full, time_limit=1).reason


def test_the_parity_argument_is_never_wrong():
    random, refuted = Random(5), 0
    for _ in range(150):
        order = random.randint(2, 6)
        grid = [[-1] * order for _ in range(order)]
        for index in random.sample(range(order), random.randint(order // 2, order)):
            grid[index][index] = random.randrange(order)
        problem = Problem(grid, symbols=range(order), constraints=[c.Symmetric()])
        if certificate(instance_of(problem)):
            refuted += 1
            assert solve(problem, solver="csp").status == "unsat"
    assert 30 < refuted < 140
    assert "an even number of times" in explain(empty(40, c.Symmetric(), c.Idempotent())).reason


def test_too_many_mates_and_odd_completeness_get_a_word(cli, write):
    assert "no more than 8 squares" in cli("solve", write("order 9\nmates 8")).err
    ran = cli("solve", write("order 5\nrow-complete"))
    assert ran.code == 20 and "qcpmodel design williams --treatments 5" in ran.err
