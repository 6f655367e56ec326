import numpy as np
import pytest
from scipy.special import logsumexp

import analysis
from analysis.held_out import suggest
from analysis.mallows.likelihood import log_likelihoods
from analysis.mallows.selection import Score
from tests.support.brute_force import answer_likelihoods, mallows


@pytest.mark.parametrize("n", [2, 5])
@pytest.mark.parametrize("distance", ["footrule", "spearman", "kendall", "hamming"])
def test_the_exact_likelihood_against_enumeration(distance, n):
    rng, draws = np.random.default_rng(n), 35
    rows = [(j, *rng.choice(n, 2, replace=False)) for j in range(3) for _ in range(4 + 4 * j)]
    data = analysis.Comparisons.from_rows(rows, ties=[(0, 0, 1)], items=range(n))
    theta, alpha = rng.uniform(0, 0.5, draws), rng.exponential(5, (draws, 2))
    eta = rng.dirichlet([1, 1], draws)
    rho = rng.permuted(np.tile(np.arange(1, n + 1), (draws, 2, 1)), axis=2)
    found = log_likelihoods(data, distance, theta, alpha, eta, rho)
    for d in range(draws):
        prior = sum(eta[d, g] * mallows(distance, rho[d, g].tolist(), alpha[d, g]) for g in (0, 1))
        expected = np.log(answer_likelihoods(data, lambda gap, d=d: theta[d]) @ prior)
        assert found[:, d] == pytest.approx(expected, abs=1e-7)


@pytest.mark.slow
def test_the_score_matches_really_leaving_a_listener_out(two_camps):
    data = two_camps.data
    selection = analysis.select(data, max_groups=2, seed=1)
    assert "also the largest tried" in selection.notes[0]
    score = selection.candidates[1].score
    for listener in (0, int(score.by_listener.argmin())):
        rest = analysis.fit(data.without([data.listeners[listener]]), groups=2, seed=2).draws
        pooled = (rest[k].reshape(-1, *rest[k].shape[2:]) for k in ("theta", "alpha", "eta", "rho"))
        own = log_likelihoods(data, "footrule", *pooled)[listener]
        refitted = logsumexp(own) - np.log(len(own))
        assert score.by_listener[listener] == pytest.approx(refitted, abs=0.1)


@pytest.mark.slow
def test_two_groups_are_suggested_for_two_camps(two_camps):
    selection = analysis.select(two_camps.data, max_groups=3, seed=1)
    one, two, _ = selection.candidates
    assert selection.suggested == 2
    assert "largest tried" not in selection.notes[0]
    assert all(candidate.converged for candidate in selection.candidates)
    assert two.within_distance.mean() < one.within_distance.mean() / 2
    data, truth = two_camps.data, two_camps.truth
    own = truth["rho"][truth["z"][data.listener]]
    answers = np.arange(len(data))
    against_truth = (own[answers, data.winner] > own[answers, data.loser]).sum()
    assert two.misfit.mean() == pytest.approx(against_truth, rel=0.1)


@pytest.mark.slow
def test_held_out_answers_find_two_camps_where_the_exact_likelihood_is_out_of_reach(two_camps):
    options = {"mistakes": "logistic", "max_iterations": 400, "seed": 1}
    selection = analysis.select(two_camps.data, max_groups=3, **options)
    assert selection.suggested == 2 and "held-out answers" in selection.notes[0]


def test_one_group_is_suggested_for_one_camp_without_mistakes():
    data = analysis.simulate(items=6, listeners=30, pairs=8, mistakes="none", seed=1).data
    assert analysis.select(data, max_groups=2, mistakes="none", seed=1).suggested == 1


def test_groups_is_not_taken_for_max_groups(two_camps):
    with pytest.raises(analysis.InputError, match="give max_groups"):
        analysis.select(two_camps.data, groups=3)


def test_a_lead_counts_only_when_it_is_clear():
    noise = np.tile([1.0, -1.0], 50)  # a standard error of about 10
    scores = [Score(gain + k * noise, np.zeros(100)) for k, gain in enumerate([0, 0.3, 0.45])]
    assert suggest(scores) == 2
    assert suggest(scores[1:]) == 1
    steady = [Score(np.full(100, gain), np.zeros(100)) for gain in (0, 0.03, 0.06)]
    assert suggest(steady) == 2


@pytest.mark.parametrize(
    ("simulated", "options", "cause"),
    [
        ({}, {"distance": "cayley"}, "Cayley"),
        ({}, {"mistakes": "logistic"}, "logistic"),
        ({"items": 17}, {}, "17 items"),
        ({"listeners": 1}, {}, "three listeners"),
    ],
)
@pytest.mark.slow
def test_without_the_exact_likelihood_the_elbows_remain(simulated, options, cause):
    data = analysis.simulate(**{"items": 5, "listeners": 8, "pairs": 6, "seed": 1} | simulated).data
    selection = analysis.select(data, max_groups=2, max_iterations=200, seed=1, **options)
    assert selection.suggested == (None if len(data.listeners) == 1 else 1)
    assert all(bool(each.held_out) == bool(selection.suggested) for each in selection.candidates)
    assert cause in selection.notes[0]
    assert len(selection.candidates) == min(2, len(data.listeners))
    assert all(c.score is None and len(c.misfit) > 100 for c in selection.candidates)
