"""The published experiment, against long runs of an independent sampler."""

import numpy as np
import pytest

import analysis

pytestmark = pytest.mark.slow

MEAN_RANKS = [
    [1.5, 3.8, 7.8, 4.1, 9.3, 6.4, 2.4, 11.0, 9.7, 11.6, 4.3, 6.1],
    [6.8, 4.6, 5.5, 2.9, 3.1, 5.5, 8.1, 10.8, 10.8, 11.2, 4.7, 4.1],
    [10.3, 8.9, 9.8, 6.5, 3.3, 6.4, 6.8, 2.6, 3.6, 3.2, 8.2, 8.6],
]


def test_cycles(sounds):
    assert len(sounds.cycles()) == 37


@pytest.mark.parametrize("options", [{}, {"leap": 1}, {"leap": 3}], ids=str)
def test_one_group(sounds, options):
    paper = {"sampler": "paper", "iterations": 30_000, "burn_in": 3000} if options else {}
    fit = analysis.fit(sounds, seed=1, **options, **paper)
    assert fit.estimate("theta").mean == pytest.approx(0.168, abs=0.004)
    assert fit.estimate("alpha").mean == pytest.approx(1.62, abs=0.08)


def test_three_groups(sounds):
    fit = analysis.fit(sounds, groups=3, seed=1)
    assert fit.converged
    assert fit.estimate("theta").mean == pytest.approx(0.1725, abs=0.004)
    assert fit.draws["rho"].mean(axis=(0, 1)) == pytest.approx(np.array(MEAN_RANKS), abs=0.5)
    assert fit.draws["alpha"].mean(axis=(0, 1)) == pytest.approx([5.16, 4.90, 2.66], abs=0.25)
    assert fit.draws["eta"].mean(axis=(0, 1)) == pytest.approx([0.37, 0.33, 0.31], abs=0.015)
    assert fit.membership()[29, 2] == pytest.approx(0.85, abs=0.05)
    assert fit.top_probabilities(4, listener="30")[[2, 5]] == pytest.approx([0.82, 0.83], abs=0.04)


def test_scores_and_elbows(sounds):
    found = analysis.select(sounds, max_groups=2, seed=1).candidates
    assert [c.within_distance.mean() for c in found] == pytest.approx([1650, 1350], abs=30)
    assert [c.score.total for c in found] == pytest.approx([-885, -871], abs=3)
