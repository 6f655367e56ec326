from dataclasses import replace

import numpy as np
from pytest import approx
from scipy import stats

from analysis.answers import Answer
from analysis.comparisons import comparisons_of
from analysis.reliability import CatchTrial, reliability
from tests.support.scales import differing_listeners


def flagged(check):
    return np.flatnonzero(check.flagged).tolist()


def panel(seed=1):
    return differing_listeners(np.random.default_rng(seed), np.linspace(-5, 5, 12), 20, repeats=2)


def turned(data, rows):
    winner, loser = np.where(rows, (data.loser, data.winner), (data.winner, data.loser))
    return replace(data, winner=winner, loser=loser, winner_first=abs(rows - data.winner_first))


def test_shares_by_hand():
    pairs = {"x": "ab ab ba bc ca", "y": "ab bc ac", "z": "ab bc ac"}
    answers = [Answer(who, *pair) for who, own in pairs.items() for pair in own.split()]
    found = reliability(comparisons_of(answers))
    assert found.repeats.values == approx([1 / 3, np.nan, np.nan], nan_ok=True)
    assert found.cycles.values.tolist() == [1, 0, 0]
    assert found.fit.values[0] == approx(3 / 5)


def test_a_guesser_is_mostly_flagged_but_another_taste_only_for_its_fit():
    data, rng, caught = panel(), np.random.default_rng(0), []
    for _ in range(100):
        guessed = (data.listener == 3) & (rng.random(len(data)) < 0.5)
        found = reliability(turned(data, guessed | (data.listener == 7)))
        caught.append([check.flagged[3] for check in (found.repeats, found.cycles, found.fit)])
        assert {*flagged(found.repeats), *flagged(found.cycles), *flagged(found.side)} <= {3}
        assert set(flagged(found.fit)) - {3} == {7}
    assert np.any(caught, axis=1).all() and (np.mean(caught, axis=0) > 0.5).all()


def test_guessers_beat_chance_at_no_more_than_about_the_stated_rate():
    rng = np.random.default_rng(2)
    data = differing_listeners(rng, np.zeros(8), 600, repeats=3)
    found = reliability(turned(data, rng.random(len(data)) < 0.5))
    for check in (found.repeats, found.cycles, found.fit, found.side):
        assert 0.015 < check.unlike_chance.mean() < 0.075
        assert check.values.mean() == approx(check.chance, abs=0.015)


def test_side_bias_matches_the_binomial_test():
    answers = [
        Answer(str(k), "a", "b", "first" if trial < k else "second", True)
        for k in range(31)
        for trial in range(30)
    ]
    expected = [k for k in range(31) if stats.binomtest(k, 30).pvalue < 0.05 / 31]
    assert flagged(reliability(comparisons_of(answers)).side) == expected != []


def test_catch_trials_forgive_one_slip_and_identical_pairs_show_a_side():
    data = comparisons_of(Answer(who, "a", "b") for who in "xyz")
    choices = {"x": "first " * 4, "y": "second first first first", "z": "second tie first first"}
    catches = [CatchTrial(who, "", c, "first") for who in choices for c in choices[who].split()]
    catches += [CatchTrial("x", "", "second", None)] * 9
    catches += [CatchTrial("x", "other", "tie", "first"), CatchTrial("gone", "", "tie", "first")]
    found = reliability(data, catches)
    assert found.catch_trials.values.tolist() == [1, 0.75, 0.5]
    assert (flagged(found.catch_trials), flagged(found.side)) == ([2], [0])


def test_only_the_hasty_are_flagged_for_speed():
    data, rng = panel(), np.random.default_rng(3)
    pace = np.array([0.1, 10, *rng.lognormal(0, 0.3, 18)])
    timed = replace(data, response_seconds=pace[data.listener] * rng.lognormal(size=len(data)))
    assert flagged(reliability(timed).speed) == [0]


def test_two_repeats_seldom_flag_anyone_among_equally_careful_listeners():
    rng, studies_with_a_flag = np.random.default_rng(3), 0
    for _ in range(200):
        slips = rng.random((12, 2, 2)) < 0.1
        answers = [
            Answer(str(who), "a", "bc"[pair], "second" if slipped else "first")
            for (who, pair, _), slipped in np.ndenumerate(slips)
        ]
        studies_with_a_flag += reliability(comparisons_of(answers)).repeats.flagged.any()
    assert studies_with_a_flag <= 10
