import math

import numpy as np
import pytest
from scipy.special import logsumexp

from analysis.mallows import distance_counts
from analysis.mallows.partition import MAX_ALPHA, log_partition, partition, tabulate
from analysis.mallows.settings import DISTANCES
from analysis.mallows.spearman_counts import estimate_counts
from tests.support.brute_force import distances_from

ALPHAS = [0, 1e-9, *np.exp(np.random.default_rng(0).uniform(-9, 8, 40)), MAX_ALPHA]


@pytest.mark.parametrize("n", [2, 3, 4, 5, 6, 7])
@pytest.mark.parametrize("distance", DISTANCES)
def test_against_enumeration(distance, n):
    apart = distances_from(distance, list(range(1, n + 1)))
    assert getattr(distance_counts, distance)(n) == np.bincount(apart).tolist()
    table = partition(distance, n)
    assert table.exact
    for alpha in ALPHAS:
        exact = logsumexp(-alpha / n * apart)
        assert log_partition(table.knots, alpha) == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize("distance", DISTANCES)
def test_counts_add_up_past_64_bits(distance):
    n = 12 if distance == "spearman" else 30
    counts = getattr(distance_counts, distance)(n)
    assert min(counts) >= 0
    assert sum(counts) == math.factorial(n)


def test_kendall_against_its_closed_form_at_the_largest_size():
    n, k = 100, np.arange(1, 101)
    for alpha in ALPHAS[1:]:
        exact = np.log(np.expm1(-alpha / n * k) / np.expm1(-alpha / n)).sum()
        assert log_partition(partition("kendall", n).knots, alpha) == pytest.approx(exact, abs=1e-8)


def shapes(n, widest):
    if n == 0:
        yield ()
    for width in range(1, min(n, widest) + 1):
        yield from ((width, *rest) for rest in shapes(n - width, width))


def test_ulam_against_hook_lengths():
    n = 23
    counts = [0] * n
    for shape in shapes(n, n):
        hooks = math.prod(
            width - column + sum(below > column for below in shape[row + 1 :])
            for row, width in enumerate(shape)
            for column in range(width)
        )
        counts[n - shape[0]] += (math.factorial(n) // hooks) ** 2
    assert distance_counts.ulam(n) == counts


@pytest.mark.slow
def test_importance_sampled_spearman_against_the_exact_counts():
    n = 13
    estimated, exact = tabulate(estimate_counts(n), n), partition("spearman", n).knots
    assert np.abs(estimated[:, 0] - exact[:, 0]).max() < 0.01


@pytest.mark.slow
def test_spearman_says_when_it_is_estimated():
    n = distance_counts.SPEARMAN_EXACT_ITEMS + 1
    table = partition("spearman", n)
    assert not table.exact
    assert log_partition(table.knots, 0) == pytest.approx(math.lgamma(n + 1), abs=0.01)
