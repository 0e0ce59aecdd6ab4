import numpy as np
import pytest

from qcpmodel.tasks.experiments.statistics import Sample, best_cutoff, hill_estimate, survival


def censored_pareto(index, seed, runs=20_000, share_cut_off=0.03):
    costs = 5 * (1 + np.random.default_rng(seed).pareto(index, runs))
    cutoff = np.quantile(costs, 1 - share_cut_off)
    return Sample(np.minimum(costs, cutoff), costs > cutoff)


@pytest.mark.parametrize("index", [0.3, 0.7, 1.5])
def test_the_estimator_recovers_the_index_of_a_censored_pareto_sample(index):
    estimates, errors = np.array([hill_estimate(censored_pareto(index, seed), 0.1) for seed in range(400)]).T
    assert estimates.mean() == pytest.approx(index, rel=0.015)
    assert errors.mean() == pytest.approx(estimates.std(), rel=0.15)
    # Taking the cutoff for a true length would be far off.
    sample = censored_pareto(index, 0)
    assert hill_estimate(Sample(sample.costs, np.zeros_like(sample.cut_off)), 0.1)[0] > 1.25 * index


def test_too_short_a_tail_gives_no_estimate():
    assert hill_estimate(Sample.of([(0, False)] * 500), 0.1) is None


def test_the_best_cutoff_minimises_the_expected_cost():
    sample = Sample.of([(2, False)] * 2 + [(10, False)] + [(1000, True)])
    # At 2: (2 + 2 + 2 + 2) / 2 successes. At 10: (2 + 2 + 10 + 10) / 3.
    assert best_cutoff(sample) == (2, 4)
    assert best_cutoff(Sample.of([(9, False)] * 9 + [(1, False), (1000, True)])) == (9, 9.1)
    assert best_cutoff(Sample.of([(1000, True)])) is None


def test_cut_off_runs_count_as_infinite_in_a_median_and_stay_in_the_tail():
    sample = Sample.of([(1, False), (3, False), (2, True)])
    assert (sample.median, sample.median_of_finished) == (3, 2)
    assert Sample.of([(1, False), (2, True), (2, True)]).median == np.inf
    assert np.allclose(survival(sample), [[1, 3], [2 / 3, 1 / 3]])
