import numpy as np
import pytest
from scipy import special, stats

import analysis
from analysis.mallows import distance_counts
from analysis.mallows.settings import DISTANCES
from tests.support.brute_force import DISTANCE, all_rankings, mallows


@pytest.mark.parametrize("distance", DISTANCES)
def test_rankings_follow_the_mallows_law(distance):
    alpha = 1 if distance == "spearman" else 3
    truth = analysis.simulate(
        items=4, listeners=4000, pairs=1, alpha=alpha, distance=distance, seed=1
    ).truth
    counts = (truth["rankings"][:, None] == all_rankings(4)).all(axis=2).sum(axis=0)
    expected = 4000 * mallows(distance, truth["rho"][0].tolist(), alpha)
    assert stats.chisquare(counts, expected).pvalue > 0.001


@pytest.mark.parametrize(
    ("distance", "alpha"),
    [
        ("footrule", 0.5),
        ("footrule", 4.5),
        ("kendall", 5),
        ("cayley", 60),
        ("hamming", 60),
        ("ulam", 80),
    ],
)
def test_rankings_of_many_items_have_forgotten_their_start(distance, alpha):
    n, count = 25, 160
    truth = analysis.simulate(
        items=n, listeners=count, alpha=alpha, distance=distance, seed=1
    ).truth
    apart = [DISTANCE[distance](r, truth["rho"][0].tolist()) for r in truth["rankings"].tolist()]
    counts = np.array(getattr(distance_counts, distance)(n), float)
    values = np.arange(len(counts))
    expected = np.average(values, weights=counts * np.exp(-alpha / n * values))
    assert stats.ttest_1samp(apart, expected).pvalue > 0.001


@pytest.mark.parametrize(
    ("options", "chance"),
    [
        ({"theta": 0.2}, lambda gap: 0.2),
        ({"mistakes": "none"}, lambda gap: 0.0),
        ({"mistakes": "logistic", "beta0": 0.5}, lambda gap: special.expit(-0.5 - (gap - 1))),
    ],
)
def test_mistakes_come_at_the_rate_asked_for(options, chance):
    simulated = analysis.simulate(items=5, listeners=2000, pairs=10, seed=1, **options)
    data, ranks = simulated.data, simulated.truth["rankings"]
    gaps = ranks[data.listener, data.winner] - ranks[data.listener, data.loser]
    for gap in range(1, 5):
        wrong, asked = (gaps == gap).sum(), (np.abs(gaps) == gap).sum()
        assert stats.binomtest(int(wrong), int(asked), chance(gap)).pvalue > 0.001


def test_pairs_differ_and_may_vary_in_number():
    data = analysis.simulate(listeners=300, pairs=20, vary_pairs=True, seed=1).data
    pairs = np.column_stack([data.listener, np.sort([data.winner, data.loser], axis=0).T])
    assert len(np.unique(pairs, axis=0)) == len(data)
    counts = np.bincount(data.listener)
    assert counts.mean() == pytest.approx(20, abs=1)
    assert counts.var() == pytest.approx(20, rel=0.3)


def test_the_seed_is_kept_and_repeats_the_data():
    first = analysis.simulate(groups=2)
    again = analysis.simulate(groups=2, seed=first.seed)
    assert np.array_equal(first.data.winner, again.data.winner)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"items": 5, "pairs": 11}, "pairs must be a whole number from 1 to 10"),
        ({"alpha": [1, 2]}, "alpha has 2 values, but groups is 1"),
        ({"theta": 0.6}, "theta must be"),
        ({"consensus": [["S1"]]}, "list every item once"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(analysis.InputError, match=message):
        analysis.simulate(**options)


def test_with_few_items_every_pair_is_heard_by_default():
    assert len(analysis.simulate(items=5, listeners=2).data) == 20
