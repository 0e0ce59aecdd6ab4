from collections import Counter

import numpy as np
import pytest
from oracles import is_completion

from qcpmodel import InputError, generate, solve
from qcpmodel.kernel import JacobsonMatthews

# The 0.1 % and 99.9 % points of chi-square with 575 degrees of symmetry.
CHI_SQUARE_RANGE = (475.9, 685.5)


def chain_sample(seed):
    chain = JacobsonMatthews(4, seed)
    chain.advance(64)
    return chain.symbols()


@pytest.mark.parametrize("sample", [chain_sample, lambda seed: generate("square", 4, seed=seed).givens])
def test_squares_of_order_4_are_uniform(sample):
    expected = 25
    counts = Counter(sample(seed).tobytes() for seed in range(576 * expected))
    assert len(counts) == 576
    chi_square = sum((count - expected) ** 2 / expected for count in counts.values())
    assert CHI_SQUARE_RANGE[0] < chi_square < CHI_SQUARE_RANGE[1]


@pytest.mark.parametrize(("order", "squares"), [(1, 1), (2, 2), (3, 12)])
def test_every_tiny_square_occurs(order, squares):
    assert len({generate("square", order, seed=seed) for seed in range(200)}) == squares


@pytest.mark.parametrize("order", [7, 70])
def test_squares_are_latin(order):
    square = generate("square", order, seed=1).grid
    assert is_completion(square, square)


@pytest.mark.parametrize("kind", ["qwh", "qcp"])
@pytest.mark.parametrize("holes", [0, 1, 37, 99, 100])
def test_holes_are_exact_and_balanced_on_request(kind, holes):
    assert generate(kind, 10, holes=holes, seed=2).holes == holes
    is_hole = generate(kind, 10, holes=holes, balanced=True, seed=2).givens < 0
    assert is_hole.sum() == holes
    assert np.ptp(is_hole.sum(axis=0)) <= 1 and np.ptp(is_hole.sum(axis=1)) <= 1


def test_qwh_is_always_completable_and_qcp_is_not():
    def verdicts(kind):
        return {solve(generate(kind, 9, holes=45, seed=seed), solver="csp").status for seed in range(40)}

    assert verdicts("qwh") == {"sat"}
    assert verdicts("qcp") == {"sat", "unsat"}


@pytest.mark.parametrize(
    ("kind", "order", "holes"),
    [("qwh", 0, 0), ("qwh", 257, 1), ("qcp", 3, 10), ("square", 3, 1), ("x", 3, 1)],
)
def test_impossible_requests_are_refused(kind, order, holes):
    with pytest.raises(InputError):
        generate(kind, order, holes=holes)
