import math
from random import Random

import numpy as np
import pytest
from mixes import brute_force, random_shape

from qcpmodel import Problem, constraints as c, count, generate
from qcpmodel.encode.lower import lower
from qcpmodel.kernel import Stop, new_population
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import Job
from qcpmodel.runtime.listing import Listing
from qcpmodel.solvers import tuning
from qcpmodel.solvers.counting.estimation import diving, estimate_from
from qcpmodel.solvers.root import cover, enumerating_tree, presolved

pytestmark = pytest.mark.usefixtures("no_short_search")


def enumerated(problem):
    return enumerating_tree(lower(instance_of(problem)), 0).count(2**63, 2**63, Stop())


@pytest.mark.parametrize("step", [1e-9, 1])
def test_it_equals_brute_force_however_often_it_splits(monkeypatch, step):
    monkeypatch.setattr(tuning, "SLICE", step)
    random, sizes = Random(f"count {step}"), set()
    for _ in range(70):
        problem = random_shape(random)
        counted = count(problem, threads=random.choice([1, 2]))
        assert (counted.count, counted.exact) == (len(brute_force(problem)), True), problem.constraints
        sizes.add(counted.count)
    assert 0 in sizes and len(sizes) > 8


def with_interchangeable_parts(random, order):
    """Some symbols, rows and columns are cleared whole."""
    square = generate(
        "qwh", order, holes=random.randrange(order**2 // 3), seed=random.getrandbits(32)
    ).givens.copy()
    rows, columns, symbols = (random.sample(range(order), random.choice([0, 2, 2])) for _ in range(3))
    square[rows] = square[:, columns] = square[np.isin(square, symbols)] = -1
    cells = [(row + 1, column + 1) for row, column in np.argwhere(square < 0).tolist()]
    rules = (
        [c.Distinct(cells[::7][:4]), c.Compare(cells[0], "<", cells[-1]), c.CellNotIn(cells[0], [0])]
        if cells
        else []
    )
    return Problem(
        square, symbols=range(order), constraints=random.sample(rules, bool(rules) * random.randrange(2))
    )


@pytest.mark.parametrize("step", [2e-5, 1])
def test_it_equals_enumeration_where_parts_are_interchangeable(monkeypatch, step):
    monkeypatch.setattr(tuning, "SLICE", step)
    random = Random(step)
    problems = [with_interchangeable_parts(random, random.choice([5, 6, 6, 7])) for _ in range(60)]
    counts = [count(problem).count for problem in problems]
    assert counts == list(map(enumerated, problems)) and max(counts) > 10_000


@pytest.mark.parametrize("bits", [1, 14])
def test_it_equals_enumeration_whatever_the_memo_forgets(monkeypatch, bits):
    monkeypatch.setattr(tuning, "MEMO_BITS", tuning.Ramp(bits, bits))
    problems = [
        generate("qwh", order, holes=holes, seed=1) for order, holes in [(9, 52), (12, 78), (20, 160)]
    ]
    counts = [count(problem, threads=3).count for problem in problems]
    assert counts == list(map(enumerated, problems)) and min(counts) > 1000


def test_counts_have_any_size():
    order = 32
    cells = [(row, column) for row in range(order) for column in range(order)]
    pairs = [c.CellIn((row + 1, column + 1), [row ^ column, row ^ column ^ 1]) for row, column in cells]
    assert count(Problem.empty(order, symbols=range(order), constraints=pairs)).count == 2**256
    # Four of those parts become one.
    for row, column in [(0, 0), (0, 2), (2, 0), (2, 2)]:
        pairs[row * order + column] = c.CellIn((row + 1, column + 1), range(4))
    corner = count(
        Problem.empty(
            4, symbols=range(4), constraints=[pairs[r * order + k] for r, k in cells if max(r, k) < 4]
        )
    )
    assert count(Problem.empty(order, symbols=range(order), constraints=pairs)).count == corner.count * 2**252
    assert count(Problem.empty(40, constraints=[c.Height(1)])).count == math.factorial(40)


def test_a_part_beyond_64_bits_is_split():
    """A row whose symbols move by at most two places hangs together, and its count has a recurrence."""
    order, ways = 64, [1, 1, 2, 6, 14]
    while len(ways) <= order:
        ways.append(2 * ways[-1] + 2 * ways[-3] - ways[-5])  # OEIS A002524
    near = [c.CellIn((1, at), range(max(1, at - 2), min(order, at + 2) + 1)) for at in range(1, order + 1)]
    assert count(Problem.empty(order, constraints=[c.Height(1), *near])).count == ways[order] > 2**64


def sampler_of(problem, seed):
    job = Job(instance_of(problem), Settings(seed=seed), listing=Listing(instance_of(problem), 1, 1, False))
    return new_population(*cover(job)).estimate if cover(job) else diving(presolved(job), seed)


def sampled(problem, size, runs):
    sampler = sampler_of(problem, 0)
    return estimate_from([sampler(size, seed, Stop()) for seed in range(runs)])


def test_intervals_hold_the_truth():
    held = []
    for seed in range(30):
        problem = generate("qwh", 10, holes=58, seed=seed)
        _, low, high = sampled(problem, 6, 20)
        held += [] if low is None else [low <= math.log10(count(problem).count) <= high]
    assert len(held) > 20 and sum(held) >= 0.85 * len(held)


def test_intervals_hold_the_truth_under_side_constraints():
    chain = [c.Compare((1, column), "<", (1, column + 1)) for column in range(1, 5)]
    problem = Problem.empty(7, constraints=chain)
    truth, held = math.log10(61_479_419_904_000 / math.factorial(5)), []
    for first in range(0, 2000, 20):
        sampler = sampler_of(problem, first)
        _, low, high = estimate_from([sampler(5, first + run, Stop()) for run in range(20)], by_dives=True)
        held += [] if low is None else [low <= truth <= high]
    assert len(held) > 50 and sum(held) >= 0.95 * len(held)


@pytest.mark.parametrize(
    ("order", "rules", "size"),
    [
        (6, [], 1),
        (6, [c.Boxes(2, 3)], 2),
        (6, [c.Symmetric()], 2),
        (7, [c.Width(3)], 8),
        (5, [c.Compare((1, 1), "<", (2, 2)), c.Sum([(3, 3), (4, 5)], "=", 5)], 5),
        (4, [c.RowComplete()], 5),
    ],
)
def test_even_the_smallest_runs_are_unbiased(order, rules, size):
    problem = Problem.empty(order, constraints=rules)
    assert abs(sampled(problem, size, 1000).estimate_log10 - math.log10(count(problem).count)) < 0.03


def test_a_few_heavy_runs_give_no_interval():
    assert estimate_from([0.1, -0.1] * 10).low_log10 < 0 < estimate_from([0.1, -0.1] * 10).high_log10
    assert estimate_from([0.1, -0.1] * 10 + [5]).low_log10 is estimate_from([0.1, -0.1] * 3).low_log10 is None
    assert estimate_from([-math.inf] * 50) == estimate_from([]) == (None, None, None)
