import math
from random import Random

import pytest
from conftest import HARD, IMPOSSIBLE, INSTANCES
from mixes import brute_force, random_shape
from oracles import completions as brute_completions, random_partial
from processes import shell_words

import qcpmodel
from qcpmodel import Count, InputError, Problem, completions, constraints as c, count, generate, solve
from qcpmodel.base.watching import Watch
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.solvers import tuning
from qcpmodel.tasks.count import count_completions

QG3, QG5 = c.Identity("(a*b)*(b*a) = a"), c.Identity("((b*a)*b)*b = a")


def empty(order, *constraints):
    return Problem.empty(order, constraints=constraints)


# By order. The first four are OEIS A002860, A000315, A035482 and A274806, and Sudoku is A107739.
@pytest.mark.parametrize(
    ("constraints", "counts"),
    [
        ([], {1: 1, 2: 2, 3: 12, 4: 576, 5: 161_280, 6: 812_851_200, 7: 61_479_419_904_000}),
        ([c.Reduced()], {1: 1, 2: 1, 3: 1, 4: 4, 5: 56, 6: 9408, 7: 16_942_080}),
        ([c.Symmetric()], {1: 1, 2: 2, 3: 6, 4: 96, 5: 720, 6: 328_320}),
        ([c.Diagonal()], {1: 1, 2: 0, 3: 0, 4: 48, 5: 960, 6: 92_160}),
        ([c.Idempotent()], {4: 2, 5: 48, 6: 10_752}),
        ([c.RowComplete()], {3: 0, 4: 144, 5: 0, 7: 0}),
        ([c.Boxes(2, 2)], {4: 288}),
        ([c.Boxes(2, 3)], {6: 28_200_960}),
        ([c.Height(2)], {4: 216, 5: 5280}),
        ([c.Width(3)], {4: 576, 5: 66_240}),
    ],
)
def test_known_counts(constraints, counts):
    for order, known in counts.items():
        counted = count(empty(order, *constraints))
        assert (counted.count, counted.exact) == (known, True)


@pytest.mark.parametrize(
    ("constraints", "exists", "does_not"),
    [
        ([c.RowComplete()], [6], [3, 5]),
        ([c.Mates(1)], [3, 4, 5], [2]),
        ([c.Idempotent(), QG5], [5, 7, 8], [6, 9]),
        ([c.Idempotent(), QG3], [4, 8], [5, 7]),
    ],
)
def test_known_existence(constraints, exists, does_not):
    verdicts = [solve(empty(order, *constraints)).status for order in exists + does_not]
    assert verdicts == ["sat"] * len(exists) + ["unsat"] * len(does_not)


@pytest.mark.parametrize("order", [3, 4, 5, 6])
def test_a_cyclic_square_has_a_mate_only_at_odd_orders(order):
    cyclic = [[(row + column) % order for column in range(order)] for row in range(order)]
    for problem in (Problem(cyclic, constraints=[c.Mates(1)]), empty(order, c.OrthogonalTo(cyclic))):
        assert solve(problem).status == ("sat" if order % 2 else "unsat")


@pytest.mark.parametrize("seed", range(2))
def test_native_search_equals_brute_force_on_random_mixes(seed):
    random, sizes = Random(seed), set()
    for _ in range(40):
        problem = random_shape(random)
        expected = brute_force(problem)
        assert sorted([result.square, *result.mates] for result in completions(problem)) == expected, (
            problem.constraints
        )
        assert count(problem).count == len(expected)
        for solver in ("auto", "csp", "hybrid"):
            result = solve(problem, solver=solver, lp_percent=100, cutoff=2, cutoff_step=1)
            assert result.status == ("sat" if expected else "unsat"), problem.constraints
        sizes.add(len(expected))
    assert 0 in sizes and len(sizes) > 8


def test_a_limit_stops_the_count_and_two_tests_uniqueness():
    assert [(each.count, each.exact) for each in (count(empty(5), 2), count(empty(5), 5000))] == [
        (2, False),
        (5000, False),
    ]
    assert [vars(count(empty(n), 10**6)) | {"seconds": 0} for n in (5, 12)] == [
        vars(Count(161_280, True, 0)),
        vars(Count(10**6, False, 0)),
    ]
    unique = count([[1, 2, 0], [0, 0, 0], [0, 0, 2]], limit=2)
    assert (unique.count, unique.exact) == (1, True)


def test_new_seeds_and_blocking_clauses_find_each_completion_once(switch_off):
    switch_off("depth first")
    random = Random(2)
    for _ in range(25):
        grid = random_partial(random, 5, 12)
        listed = completions(Problem(grid, symbols=range(5)), limit=1000)
        assert sorted(result.square for result in listed) == sorted(brute_completions(grid))


def test_a_few_completions_of_a_hard_instance():
    problem = qcpmodel.read(INSTANCES / "qwh-40-540.pls")
    assert len({str(result.square) for result in completions(problem, limit=3)}) == 3


def test_counts_do_not_depend_on_where_filtering_stops(monkeypatch):
    problem, counts = generate("qwh", 14, holes=92, seed=3), set()
    for holes in (0, 30, 70, 1000):
        monkeypatch.setattr(tuning, "FILTER_HOLES", holes)
        counts.add(sum(1 for _ in completions(problem)))
    assert len(counts) == 1 and min(counts) > 10


def test_running_out_of_time_is_never_silent():
    assert not count(empty(9), time_limit=0.05).exact
    with pytest.raises(TimeoutError):
        list(completions(empty(9), time_limit=0.05))


def test_counting_sees_what_solving_sees():
    crowded = empty(
        16, *(c.CellNotIn((row, column), [16]) for row in range(12, 17) for column in range(5, 17))
    )
    assert (count(crowded, time_limit=60).exact, list(completions(crowded, time_limit=60))) == (True, [])
    assert count(generate("qwh", 150, holes=11_000, seed=1), 2, time_limit=60).count == 2


@pytest.mark.parametrize("limit", [None, 3, 1000])
def test_a_completion_from_the_default_solver_is_counted_once(switch_off, limit):
    switch_off("depth first")
    for problem, total in ((empty(3), 12), (empty(4, c.Diagonal()), 48), (empty(3, c.Diagonal()), 0)):
        listed = [str(result.square) for result in completions(problem, limit)]
        assert len(listed) == len(set(listed)) == count(problem, limit).count == min(total, limit or total)


def test_a_count_that_runs_out_of_time_points_to_the_estimate(cli, write):
    ran = cli("count", write("order 9\nreduced\n", "nine.qcp"), "--time-limit", 0.3)
    assert ran.code == 30 and ran.out.startswith("at least ")
    ran = cli(*shell_words(ran.err.rpartition("qcpmodel ")[2]), "--time-limit", 1.5, "--json")
    assert not ran.json["exact"] and abs(ran.json["estimate_log10"] - math.log10(3.776e17)) < 0.3


def test_an_estimate_is_exact_where_that_is_quick(cli, write):
    some, none = (
        cli("count", write(text), "--estimate", "--json") for text in ("order 4\nreduced\n", IMPOSSIBLE)
    )
    keys = ["estimate_log10", "low_log10", "high_log10"]
    assert (some.code, some.json["exact"], *map(some.json.get, keys)) == (0, True, *[math.log10(4)] * 3)
    assert (none.code, none.json["count"], *(none.json[key] for key in keys)) == (0, 0, None, None, None)
    with pytest.raises(InputError, match="no limit"):
        count(empty(4), 2, estimate=True)


def test_an_estimate_says_when_it_has_no_interval(cli):
    ran = cli("count", HARD, "--estimate", "--time-limit", 0.3, "--json")
    assert (ran.code, ran.json["low_log10"]) == (30, None) and "cannot support an interval" in ran.err


def test_progress_tells_the_time_left():
    lines = []
    with Watch(lines.append):
        count_completions(instance_of(empty(8)), Settings(time_limit=0.5), None)
    assert lines[-1]["completions"] > 0 and lines[-1]["seconds_left"] > 0
