"""Classical scaling on small and simulated data."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from analysis import Comparisons, InputError, bradley_terry, scale
from analysis.answers import NO_LISTENER, Answer
from analysis.comparisons import comparisons_of
from analysis.scaling.counts import PairCounts
from analysis.scaling.departures import material_test
from analysis.scaling.intervals import estimates_of, share_interval
from analysis.scaling.likelihood import PairModel
from analysis.scaling.scale import JOD_PER_PROBIT
from tests.support.scales import differing_listeners, held

TRUTH = np.linspace(-1, 1, 4)


def from_pairs(pairs, ties="", listeners="xyz", **given):
    """Every listener gives the same answers, written as winner and loser: "ab bc"."""
    decided, tied = ([(k, *p) for k in listeners for p in text.split()] for text in (pairs, ties))
    return Comparisons.from_rows(decided, ties=tied, **given)


def test_three_wins_in_four_are_one_jod():
    found = scale(from_pairs("ab ab ab ba"))
    assert found.differences[0].estimate == approx(1, abs=1e-4)
    assert (found.worth["a"].estimate, found.share["a"].estimate) == approx((0.75, 0.75))


def test_ties_and_order_match_a_general_optimiser():
    rng = np.random.default_rng(1)
    pairs = list(itertools.permutations(range(3), 2)) * 30 + [(0, 1)] * 40
    choices = rng.choice(3, len(pairs), p=[0.25, 0.2, 0.55])
    words = np.array(["first", "tie", "second"])[choices]
    answers = [Answer("x", str(a), str(b), c, True) for (a, b), c in zip(pairs, words, strict=True)]
    first, second = np.array(pairs).T

    def deviance(x):
        a, b = np.exp([0, *x[:2]])[first], np.exp([0, *x[:2]])[second]
        odds = np.stack([a, np.exp(x[3]) * np.sqrt(a * b), np.exp(x[2]) * b])
        return -np.log(odds[choices, range(len(pairs))] / odds.sum(axis=0)).sum()

    best = optimize.minimize(deviance, np.zeros(4)).x
    steps = 1e-3 * np.eye(4)
    curvature = [
        [
            sum(s * t * deviance(best + s * u + t * v) for s in (1, -1) for t in (1, -1))
            for u in steps
        ]
        for v in steps
    ]
    reach = 1.959964 * np.sqrt(np.linalg.inv(np.array(curvature) / 4e-6)[2, 2])
    expected = np.exp(best[2] + np.array([0, -reach, reach]))
    assert scale(comparisons_of(answers)).order_effect == approx(expected, rel=1e-3)


def test_repeating_every_answer_adds_nothing_unless_listeners_are_unknown():
    data = differing_listeners(np.random.default_rng(1), TRUTH, 30, repeats=6)
    again = data._rows(np.tile(np.arange(len(data)), 4))
    assert bradley_terry(again).standard_error == approx(bradley_terry(data).standard_error)
    once, four = (
        bradley_terry(replace(each, listeners=(NO_LISTENER,), listener=0 * each.listener))
        for each in (data, again)
    )
    assert four.standard_error == approx(once.standard_error / 2)


def test_a_share_is_wilsons_until_listeners_differ():
    wilson = stats.binomtest(64, 120).proportion_ci(method="wilson")
    listener = np.arange(4).repeat(30)
    alike, unlike = (
        share_interval(np.concatenate([np.arange(30) < k for k in hits]), listener)
        for hits in ([16, 15, 17, 16], [30, 2, 30, 2])
    )
    assert alike == approx((64 / 120, *wilson))
    assert unlike.high - unlike.low > 3 * (wilson.high - wilson.low)


def test_unanimous_listeners_count_once_each():
    found = scale(from_pairs("ab " * 20, listeners="vwxyz"))
    wilson = stats.binomtest(5, 5).proportion_ci(method="wilson")
    assert found.jod is None and found.share["a"] == approx((1, *wilson))


def test_mean_grades_have_students_interval_over_listeners():
    grades = [3, 1, -1, 2, 2, 0]
    choice = {1: "second", 0: "tie", -1: "first"}
    answers = [
        Answer(str(k), "a", "b", choice[np.sign(grade)], grade=grade)
        for k, grade in enumerate(grades)
    ]
    found = scale(comparisons_of(answers * 5)).mean_grade
    expected = stats.ttest_1samp(grades, 0).confidence_interval()
    assert found["b"] == approx((7 / 6, *expected))
    assert found["a"].estimate == approx(-7 / 6)


@pytest.mark.parametrize(
    ("pairs", "ties", "reason", "sets"),
    [
        ("ab ba cd dc", "", "“a”, “b” never met the rest", ["ab", "cd"]),
        ("ab ac bc cb", "", "“a” won every comparison", ["bc"]),
        ("ac ab ba", "", "“c” lost every comparison", ["ab"]),
        ("ab bc", "", "“a” won every comparison", []),
        ("ab", "bc", "“a” won every comparison", ["bc"]),
    ],
)
def test_without_one_scale_it_says_why_and_scales_what_it_can(pairs, ties, reason, sets):
    found = scale(from_pairs(pairs, ties))
    assert found.jod is found.worth is found.differences is None
    assert reason in found.missing["jod"]
    assert ["".join(each.jod) for each in found.sets] == sets
    assert found.share["a"].estimate >= 0.5


def test_ties_alone_can_give_a_scale_but_no_worths():
    found = scale(from_pairs("ab", "ab"))
    assert found.differences[0].estimate == approx(1, abs=1e-4)
    assert found.worth is None and "one-sided" in found.missing["worth"]


def test_an_order_that_never_changes_has_no_effect_to_find():
    answers = [Answer("x", "ref", b, c, True) for b in "ab" for c in ("first", "second")]
    found = scale(comparisons_of(answers))
    assert found.jod and found.order_effect is None and "apart" in found.missing["order_effect"]


@pytest.mark.slow
def test_whatever_is_missing_has_a_reason_and_the_rest_is_finite(monkeypatch):
    monkeypatch.setattr("analysis.scaling.intervals._MOST_RESAMPLES", 200)
    rng = np.random.default_rng(2)
    for _ in range(25):
        answers = [
            Answer(
                str(rng.integers(3)),
                *rng.choice(list("abcd")[: rng.integers(2, 5)], 2, replace=False),
                rng.choice(["first", "second", "tie"]),
                bool(rng.integers(2)),
                material=rng.choice(["m", "n"]),
            )
            for _ in range(rng.integers(1, 16))
        ]
        found = scale(comparisons_of(answers, ["unheard"]))
        absent = {name for name, value in vars(found).items() if value is None}
        assert absent == set(found.missing)
        for values in filter(None, (found.jod, found.worth, found.share)):
            estimate, low, high = np.array(list(values.values())).T
            assert (low <= estimate).all() and (estimate <= high).all() and np.isfinite(high).all()


def test_kendalls_figures_need_every_pair_once():
    found = scale(from_pairs("ab bc ca ad bd cd"))
    assert (found.consistency, found.circular_share, found.agreement) == (0.5, 0.25, 1)
    twice = scale(from_pairs("ab ab bc ca ad bd cd"))
    assert (twice.consistency, twice.circular_share, twice.agreement) == (None, 0.25, None)


def test_the_seed_fixes_the_intervals_and_is_checked():
    data = differing_listeners(np.random.default_rng(3), TRUTH, 10)
    assert scale(data, seed=1).jod == scale(data, seed=1).jod != scale(data, seed=2).jod
    with pytest.raises(InputError, match="seed must be"):
        scale(data, seed=-1)


@pytest.mark.slow
def test_intervals_hold_and_null_differences_are_rare(monkeypatch):
    monkeypatch.setattr("analysis.scaling.intervals._MOST_RESAMPLES", 200)
    rng, unit = np.random.default_rng(4), JOD_PER_PROBIT * np.eye(4)
    contrasts = np.array([a - b for a, b in itertools.combinations(unit, 2)])
    holds, naive, any_false = [], [], []
    for _ in range(400):
        model = PairModel(PairCounts.of(differing_listeners(rng, TRUTH, 15, repeats=5)), "probit")
        found = estimates_of(model, True, rng)
        for record, each in ((holds, found), (naive, estimates_of(model, False, rng))):
            _, low, high = each.intervals(unit).T
            record += list((low <= TRUTH) & (high >= TRUTH))
        _, low, high = found.simultaneous(contrasts, rng)[0].T
        any_false.append(
            (
                (low > contrasts @ TRUTH / JOD_PER_PROBIT)
                | (high < contrasts @ TRUTH / JOD_PER_PROBIT)
            ).any()
        )
    assert 0.92 <= np.mean(holds) <= 0.97
    assert np.mean(naive) < 0.85
    assert 0.02 <= np.mean(any_false) <= 0.08


@pytest.mark.slow
def test_materials_differ_at_the_stated_rate_unless_they_do():
    rng = np.random.default_rng(5)

    def declared(second, studies, by_listener=True):
        tests = (
            material_test(differing_listeners(rng, [TRUTH, second], 15, 5), by_listener, rng)
            for _ in range(studies)
        )
        return np.mean([test.p <= 0.05 for test in tests])

    assert 0.02 <= declared(TRUTH, 300) <= 0.08
    assert declared(TRUTH, 60, by_listener=False) > 0.15
    assert declared(TRUTH[[0, 3, 2, 1]], 20) > 0.8


@pytest.mark.slow
def test_materials_differ_at_the_stated_rate_when_each_listener_hears_one():
    rng, same = np.random.default_rng(7), [np.linspace(-1, 1, 6)] * 3
    studies = (differing_listeners(rng, same, 8, between=True) for _ in range(400))
    assert 0.02 <= np.mean([material_test(data, True, rng).p <= 0.05 for data in studies]) <= 0.08


def test_a_clear_difference_has_a_small_p():
    found = scale(differing_listeners(np.random.default_rng(6), np.linspace(-1, 1, 8), 20))
    assert {each.clear for each in found.differences} == {True, False}
    assert all(each.clear == (each.p <= 0.05) for each in found.differences)
    assert np.mean(held(found.jod.values(), np.linspace(-1, 1, 8))) > 0.7
