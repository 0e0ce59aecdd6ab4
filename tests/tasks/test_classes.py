import json
import math
from itertools import combinations, permutations, product
from random import Random

import igraph
import numpy as np
import pytest
from conftest import cases
from mixes import all_squares, brute_force, random_shape

import qcpmodel
from qcpmodel import InputError, Problem
from qcpmodel.model.problem import instance_of
from qcpmodel.model.rule import Symmetry

KINDS = ("isomorphism", "isotopy", "main-class")
GROUP, TRIPLE_SYSTEM = ["identity (a*b)*c = a*(b*c)"], ["idempotent", "symmetric", "identity a*(a*b) = b"]


def graph_of(square, kind):
    """After McKay, Meynert and Myrvold: a vertex for each cell, point, kind of point, and element."""
    (height, width), order = np.shape(square), max(np.shape(square))
    colours = [0] * (3 * order) + ([1] * 3 if kind == "main-class" else [1, 2, 3])
    sizes = height, width, order
    edges = [(axis * order + at, 3 * order + axis) for axis in range(3) for at in range(sizes[axis])]
    joined = [(r, order + c, 2 * order + s) for (r, c), s in np.ndenumerate(square)]
    colours += [4] * len(joined)
    if kind == "isomorphism":
        joined, colours = (
            joined + [(at, order + at, 2 * order + at) for at in range(order)],
            colours + [5] * order,
        )
    edges += [(3 * order + 3 + number, point) for number, points in enumerate(joined) for point in points]
    graph = igraph.Graph(len(colours), edges, vertex_attrs={"colour": colours})
    graph.delete_vertices(graph.vs.select(_degree=0))
    return graph


def bliss_form(square, kind):
    graph = graph_of(square, kind)
    graph = graph.permute_vertices(graph.canonical_permutation(color="colour"))
    return tuple(graph.vs["colour"]), tuple(sorted(graph.get_edgelist()))


def disguised(square, kind, random):
    order = len(square)
    names = [random.sample(range(order), order) for _ in range(3)]
    names = names[:1] * 3 if kind == "isomorphism" else names
    axes, other = random.sample(range(3), 3) if kind == "main-class" else range(3), np.empty_like(square)
    for (r, c), s in np.ndenumerate(square):
        row, column, symbol = (names[axis][(r, c, s)[axis]] for axis in axes)
        other[row, column] = symbol
    return other


def abelian(*factors):
    elements = np.array(list(product(*map(range, factors))))
    return np.ravel_multi_index(np.moveaxis((elements[:, None] + elements) % factors, -1, 0), factors)


def switched(square, random):
    """Two rows trade their symbols along one cycle."""
    square, rows = square.copy(), random.sample(range(len(square)), 2)
    columns = [random.randrange(len(square))]
    while (column := list(square[rows[0]]).index(square[rows[1], columns[-1]])) != columns[0]:
        columns.append(column)
    square[np.ix_(rows, columns)] = square[np.ix_(rows[::-1], columns)]
    return square


def classified(squares, kind):
    return qcpmodel.classify([Problem(each) for each in squares], kind, time_limit=0)


@pytest.mark.soak
@pytest.mark.parametrize("kind", KINDS)
def test_canonical_forms_and_symmetries_agree_with_bliss(kind):
    random, squares = Random(1), []
    for seed in range(cases(120)):
        square = abelian(*random.choice([[2], [4], [2, 2], [5], [6], [7], [2, 4], [2, 2, 2], [3, 3], [2, 6]]))
        square = disguised(square, "isotopy", random) if seed % 3 == 0 else square
        for _ in range(random.choice([0, 1, 1, 2, 9])):
            square = switched(square, random)
        squares += [square, disguised(square, kind, random)]
    numbers = {}
    for square, found in zip(squares, classified(squares, kind), strict=True):
        form = bliss_form(square, kind)
        assert found.number == numbers.setdefault(form, len(numbers) + 1)
        assert bliss_form(np.array(found.canonical), kind) == form
        assert found.symmetries == graph_of(square, kind).count_automorphisms(color="colour")


@pytest.mark.parametrize("kind", KINDS)
def test_large_squares_keep_their_class_in_disguise(kind):
    random, group = Random(2), abelian(2, 2, 2, 2, 2)
    squares = [group, switched(group, random), qcpmodel.generate("square", 70, seed=1).givens]
    found = classified([*squares, *(disguised(each, kind, random) for each in squares)], kind)
    assert [each.number for each in found] == [1, 2, 3, 1, 2, 3]
    automorphisms = math.prod(32 - 2**k for k in range(5))
    assert (
        found[0].symmetries
        == automorphisms * {"isomorphism": 1, "isotopy": 32**2, "main-class": 6 * 32**2}[kind]
    )


def test_intercalates_and_transversals_equal_brute_force():
    for seed in range(12):
        square = qcpmodel.generate("square", order := 1 + seed % 7, seed=seed).givens
        [found], pairs = qcpmodel.classify([square]), list(combinations(range(order), 2))
        boxes = (square[np.ix_(rows, columns)] for rows in pairs for columns in pairs)
        assert found.intercalates == sum(len(set(box.flat)) == 2 for box in boxes)
        diagonals = (square[range(order), columns] for columns in permutations(range(order)))
        assert found.transversals == sum(len(set(each)) == order for each in diagonals)
    cyclic = qcpmodel.classify([abelian(order) for order in (9, 10, 11, 30)])
    assert [each.transversals for each in cyclic] == [2025, 0, 37851, None]
    assert qcpmodel.classify([abelian(17)], time_limit=0.01)[0].transversals is None


@pytest.mark.parametrize(
    ("rules", "kind", "counts"),
    [
        ([], "isotopy", dict(enumerate([1, 1, 1, 2, 2, 22, 564], 1))),
        ([], "main-class", dict(enumerate([1, 1, 1, 2, 2, 12, 147], 1))),
        ([], "isomorphism", dict(enumerate([1, 1, 5, 35, 1411], 1))),
        (["reduced"], "isomorphism", dict(enumerate([1, 1, 1, 2, 6, 109, 23746], 1))),
        (GROUP, "isomorphism", {4: 2, 6: 2, 8: 5, 9: 2, 10: 2, 12: 5}),
        (TRIPLE_SYSTEM, "isomorphism", {7: 1, 8: 0, 9: 1, 13: 2}),
        (
            ["symmetric", "idempotent", "for (a, b) in cells: require cell(a, cell(a, b)) = b"],
            "isomorphism",
            {13: 2},
        ),
        (["height 3"], "isotopy", {7: 56}),
    ],
)
@pytest.mark.slow
def test_known_counts(rules, kind, counts):
    for order, known in counts.items():
        counted = qcpmodel.count(Problem.empty(order, constraints=rules), up_to=kind, time_limit=60)
        assert (counted.count, counted.exact) == (known, True)


@pytest.mark.soak
def test_quasigroups_of_order_six():
    limit = None if cases(3) == 3 else 20_000
    assert qcpmodel.count(Problem.empty(6), limit, up_to="isomorphism").count == (limit or 1_130_531)


@pytest.mark.soak
def test_pruning_and_filtering_equal_brute_force():
    random, forms = Random(3), {}

    def form(problem, square, kind):
        positions = tuple(tuple(map(list(problem.symbols).index, row)) for row in square)
        if (positions, kind) not in forms:
            forms[positions, kind] = bliss_form(np.array(positions), kind)
        return forms[positions, kind]

    for seed in range(cases(450)):
        if instance_of(problem := random_shape(random)).mates:
            continue
        kind = random.choice(KINDS) if instance_of(problem).is_square else "isotopy"
        expected = sorted({form(problem, square, kind) for [square] in brute_force(problem)})
        solver = "csp" if seed % 4 == 0 else "auto"
        listed = qcpmodel.completions(problem, up_to=kind, solver=solver, seed=seed)
        assert sorted(form(problem, each.square, kind) for each in listed) == expected
        counted = qcpmodel.count(problem, limit := random.choice([None, 2, 50]), up_to=kind)
        assert counted.count == min(len(expected), limit or math.inf)
        assert counted.exact or counted.count == limit


def test_pruning_agrees_with_filtering_where_few_givens_leave_some_symmetry():
    for seed, kind in enumerate(KINDS * 3):
        grid = qcpmodel.generate("square", 5, seed=seed).grid
        kept = Random(seed).sample(list(product(range(3), repeat=2)), 4)
        problem = Problem(
            [[grid[i][j] if (i, j) in kept else None for j in range(5)] for i in range(5)], symbols=range(5)
        )
        assert (
            qcpmodel.count(problem, up_to=kind).count
            == qcpmodel.count(problem, up_to=kind, solver="csp").count
        )


@pytest.mark.parametrize(
    ("statement", "is_invariant"),
    [
        ("for a in symbols, b in symbols if a != b: require cell(cell(a, b), a) != a", True),
        ("require distinct([cell(i, i) for i in rows])", True),
        ("require count([cell(r, c) = cell(c, r) for (r, c) in cells]) = 10", True),
        ("for r in rows: require any([column_of(r, s) = s for s in symbols])", True),
        ("for a in symbols, b in symbols if a < b: require cell(a, b) != a", False),
        ("for a in symbols: require cell(a, a) != 1", False),
        ("for a in 1..3: require cell(a, a) = a", False),
        ("for a in rows: require cell(a, 1) != a", False),
        ("for a in rows: require cell(a, 5 - a) != a", False),
        ("require min([cell(a, a) for a in rows]) = cell(1, 2)", False),
        ("for a in rows: require cell(a, a) in {1, 2}", False),
        ("for a in rows: require cell(a, a) != [b for b in rows if b != a][1]", False),
    ],
)
def test_a_rule_is_taken_to_treat_elements_alike_only_if_it_does(statement, is_invariant):
    problem = Problem.empty(4, constraints=[statement])
    assert (Symmetry.ELEMENTS in instance_of(problem).rules[0].symmetry) == is_invariant
    valid = [np.array(each) for each in all_squares(4) if qcpmodel.verify(problem, np.add(each, 1))]
    known, random = {each.tobytes() for each in valid}, Random(0)
    assert (
        all(disguised(each, "isomorphism", random).tobytes() in known for each in valid * 4) == is_invariant
    )
    classes = {each.number for each in classified(valid, "isomorphism")}
    assert qcpmodel.count(problem, up_to="isomorphism").count == len(classes)


def test_headings_say_which_element_a_line_is():
    table = Problem(
        [["a", "b", "c"], ["b", "c", "a"], ["c", "a", "b"]], rows=list("abc"), columns=list("abc")
    )
    moved = Problem(
        [["c", "a", "b"], ["a", "b", "c"], ["b", "c", "a"]], rows=list("cab"), columns=list("abc")
    )
    other = Problem(
        [["b", "a", "c"], ["a", "c", "b"], ["c", "b", "a"]], rows=list("abc"), columns=list("abc")
    )
    assert [each.number for each in qcpmodel.classify([table, moved, other], "isomorphism")] == [1, 1, 2]


def test_commands(cli, write):
    spec = write("order 5\nreduced\n", "loops.qcp")
    assert cli("count", spec, "--up-to", "isomorphism").out == "6\n"
    ran = cli("solve", spec, "--all", "--up-to", "isomorphism", "-o", "loops.txt")
    assert ran.code == 0 and "6 completions up to isomorphism, and no others" in ran.err
    found = [json.loads(line) for line in cli("classify", "loops.txt", "--json").out.splitlines()]
    assert len(found) == 6 and found[0]["class"] == 1
    facts = {(each["symmetries"], each["intercalates"], each["transversals"]) for each in found}
    assert facts == {(100, 0, 15), (12, 4, 3)} and len({str(each["canonical"]) for each in found}) == 2
    assert "6 squares, of which 2 differ up to isotopy" in cli("classify", "loops.txt").err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["classify"], "only a full square has a class"),
        (["solve", "--up-to", "isotopy"], "goes with --all"),
        (["count", "--up-to", "isotopy", "--estimate"], "without --estimate"),
        (["count", "--up-to", "isotopy", "--rule", "mates 1"], "not with `mates`"),
        (["count", "--up-to", "main-class", "--rule", "height 2"], "only up to isotopy"),
    ],
)
def test_refusals(cli, write, words, cause):
    ran = cli(*words, write("order 4\n", "empty.qcp"))
    assert ran.code == 2 and cause in ran.err and not ran.out


def test_an_unknown_kind_is_refused_and_a_time_limit_gives_a_lower_bound():
    with pytest.raises(InputError, match="isomorphism, isotopy, main-class"):
        qcpmodel.count(Problem.empty(3), up_to="paratopy")
    assert not qcpmodel.count(Problem.empty(9), up_to="isotopy", time_limit=0.1).exact
