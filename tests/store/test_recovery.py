"""Simulated listeners with known tastes, through the real session and database, into the fit."""

import pytest
from scipy.stats import kendalltau

import analysis
from acousmatic.results.source import study_dataset
from tests.support.studies import make_study, run_listener

# Neither is the other reversed, or a fit with the wrong polarity would only swap the groups.
MAJORITY = ["S5", "S2", "S8", "S1", "S7", "S3", "S6", "S4"]
MINORITY = ["S3", "S1", "S4", "S5", "S6", "S8", "S2", "S7"]
MISTAKES = 0.08


@pytest.mark.slow
def test_two_groups_are_recovered_with_the_favourite_first(tmp_path):
    study = make_study(tmp_path, count=8, pairs_per_listener=22, questionnaires=[])
    tastes = [MAJORITY, MAJORITY, MINORITY] * 8
    codes = [run_listener(study, taste, MISTAKES, seed=n) for n, taste in enumerate(tastes)]

    data = study_dataset(study).comparisons
    fit = analysis.fit(data, groups=2, seed=1, min_ess=100)

    assert fit.converged
    for group, truth in enumerate([MAJORITY, MINORITY]):
        found = fit.cp_order(group)
        assert (found[0], found[-1]) == (truth[0], truth[-1])
        assert kendalltau(range(8), [truth.index(name) for name in found]).statistic > 0.9
    assigned = dict(zip(data.listeners, fit.membership().argmax(axis=1), strict=True))
    assert [assigned[code] for code in codes] == [0, 0, 1] * 8
    low, high = fit.estimate("theta").hpd
    assert low < MISTAKES < high
