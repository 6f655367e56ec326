"""Fitting as a caller meets it: awkward data, limits, seeds and cancelling."""

import os
import pickle
import threading
from itertools import combinations

import numpy as np
import pytest

import analysis
from analysis import Comparisons, InputError
from analysis.mallows.sampler import chains
from analysis.mallows.settings import DISTANCES, MISTAKES


def finite(fit):
    figures = [*fit.convergence.rhat.values(), *fit.convergence.ess.values()]
    return np.isfinite(figures).all() and all(np.isfinite(a).all() for a in fit.draws.values())


def test_two_groups_are_recovered_with_the_larger_first(two_camps):
    fit = analysis.fit(two_camps.data, groups=2, seed=1)
    assert fit.converged
    assert fit.verdict.startswith("The fit has converged")
    assert ["".join(fit.cp_order(g)) for g in (0, 1)] == ["abcdef", "fedcba"]
    assert (fit.membership().argmax(axis=1) == two_camps.truth["z"]).mean() > 0.9
    # Relabelling has kept each draw whole: distances still run from a listener to their group.
    own = np.take_along_axis(fit.draws["rho"], fit.draws["z"][..., None].astype(int), 2)
    apart = np.abs(own - fit.draws["rankings"]).sum(axis=(2, 3))
    assert (apart == fit.draws["within_distance"]).all()


def test_groups_are_told_apart_when_the_first_hundreds_of_listeners_are_all_alike():
    orders = ["abcdefgh"] * 260 + ["efghabcd"] * 100 + ["hgfedcba"] * 60
    rows = [(j, *pair) for j, order in enumerate(orders) for pair in combinations(order, 2)]
    fit = analysis.fit(Comparisons.from_rows(rows), groups=3, max_iterations=40, seed=1)
    truth = np.repeat(np.eye(3), [260, 100, 60], axis=0)
    assert fit.membership() == pytest.approx(truth, abs=0.01)


@pytest.mark.slow
def test_one_seed_gives_one_result_whatever_the_cores_or_the_row_order(two_camps, monkeypatch):
    data = two_camps.data
    first = analysis.fit(data, groups=2)
    columns = (data.listener, data.winner, data.loser, data.tie)
    backwards = Comparisons(data.items, data.listeners, *(column[::-1] for column in columns))
    for cores, given in ((1, data), (8, backwards)):
        monkeypatch.setattr(os, "cpu_count", lambda cores=cores: cores)
        again = analysis.fit(given, first.settings)
        assert all(np.array_equal(first.draws[name], again.draws[name]) for name in first.draws)
    other = analysis.fit(data, first.settings, seed=first.settings.seed + 1)
    assert other.draws["theta"][0, 0] != first.draws["theta"][0, 0]


@pytest.mark.parametrize("mistakes", MISTAKES)
@pytest.mark.parametrize("distance", DISTANCES)
@pytest.mark.slow
def test_one_listener_and_two_items(distance, mistakes):
    data = Comparisons.from_rows([("only", "b", "a")] * 4)
    fit = analysis.fit(data, distance=distance, mistakes=mistakes, seed=1)
    assert fit.converged
    assert finite(fit)
    assert fit.cp_order() == ("b", "a")


@pytest.mark.parametrize("mistakes", MISTAKES)
def test_unanimous_answers(mistakes):
    data = analysis.simulate(items=6, listeners=20, pairs=15, alpha=1e4, theta=0, seed=1)
    fit = analysis.fit(data.data, mistakes=mistakes, seed=1)
    assert fit.converged
    assert finite(fit)
    assert (fit.ranks() == data.truth["rho"]).all()
    assert fit.mistake_curve()[0].mean < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("mistakes", ["bernoulli", "logistic"])
def test_coin_flip_answers(mistakes):
    data = analysis.simulate(items=8, listeners=30, pairs=28, theta=0.5, seed=1).data
    fit = analysis.fit(data, mistakes=mistakes, seed=1, min_ess=100)
    assert finite(fit)
    assert 0.35 < fit.mistake_curve()[0].mean < 0.5


def test_an_item_and_a_listener_without_answers_follow_the_model():
    rows = [(j, "a", "b") for j in range(10)]
    data = Comparisons.from_rows(rows, items="abz", listeners=range(11))
    fit = analysis.fit(data, seed=1, min_ess=2000)
    assert fit.rank_probabilities()[2].min() > 0.1
    assert 0.6 < fit.predictions("10")["a", "b"] < fit.preferences(listener="0")[0, 1]


@pytest.mark.parametrize("mistakes", ["bernoulli", "logistic"])
def test_ties_are_left_out_unless_a_coin_is_asked_for(mistakes):
    rows = [(j, *pair) for j in range(30) for pair in ("ab", "bc", "ac")]
    plain = Comparisons.from_rows(rows)
    tied = Comparisons.from_rows(rows, ties=[(j, "a", "b") for j in range(30)])
    without, ignored, tossed = (
        analysis.fit(data, mistakes=mistakes, ties=ties, seed=1).mistake_curve()[0].mean
        for data, ties in ((plain, "ignore"), (tied, "ignore"), (tied, "coin"))
    )
    assert ignored == without < 0.03
    # Half of the 30 tosses go wrong, among 120 answers, or the 90 between neighbours.
    assert tossed == pytest.approx(15 / {"bernoulli": 120, "logistic": 90}[mistakes], abs=0.02)


def test_the_cap_is_reported_plainly(two_camps):
    fit = analysis.fit(two_camps.data, groups=5, max_iterations=40, seed=1)
    assert not fit.converged
    assert "has not converged. It stopped at its cap" in fit.verdict
    assert "try another number of groups" in fit.verdict
    assert finite(fit)


def test_thinning_bounds_memory_and_keeps_the_burn_in(two_camps):
    def paper(burn_in, iterations):
        return analysis.fit(
            two_camps.data, sampler="paper", burn_in=burn_in, iterations=iterations, seed=1
        )

    whole, thinned = paper(0, 1000), paper(300, 9000)
    assert (whole.run.thinning, thinned.run.thinning, thinned.run.warm_up) == (1, 16, 300)
    assert thinned.draws["theta"].shape == (4, 563)
    for name in ("theta", "rho", "rankings"):
        assert np.array_equal(whole.draws[name][:, 300::16], thinned.draws[name][:, :44])


def test_large_data_keep_rankings_for_only_some_draws(two_camps, monkeypatch):
    every = analysis.fit(two_camps.data, seed=1, min_ess=1000)
    monkeypatch.setattr(chains, "RANKING_BYTES", 200_000)
    some = analysis.fit(two_camps.data, seed=1, min_ess=1000)
    assert (every.run.ranking_stride, some.run.ranking_stride) == (1, 8)
    apart = np.abs(some.draws["rho"][:, ::8] - some.draws["rankings"]).sum(axis=(2, 3))
    assert (apart == some.draws["within_distance"][:, ::8]).all()


def test_raising_from_progress_cancels_and_stops_the_chains(two_camps):
    before = set(threading.enumerate())

    def progress(fraction, sentence):
        if sentence == "Burning in":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        analysis.fit(two_camps.data, sampler="paper", burn_in=10**12, progress=progress)
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
        assert not thread.is_alive()


def test_a_fit_can_be_pickled(two_camps):
    fit = analysis.fit(two_camps.data, seed=1)
    assert pickle.loads(pickle.dumps(fit)).cp_order() == fit.cp_order()


ONE = [(1, "a", "b")]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([], {}, "no answers"),
        (ONE, {"groups": 2}, r"more groups \(2\) than listeners \(1\)"),
        (ONE, {"groups": 1.5}, "groups must be a whole number"),
        (ONE, {"distance": "euclid"}, "one of footrule"),
        (ONE, {"group": 2}, "no setting 'group'"),
        (ONE, {"iterations": 5000}, "iterations needs sampler paper"),
        (ONE, {"sampler": "paper", "max_iterations": 50}, "max_iterations needs sampler default"),
        (ONE, {"settings": 2}, "must be a Settings"),
        (ONE, {"mistakes": "none", "ties": "coin"}, "needs a model with mistakes"),
        ([(1, k, k + 1) for k in range(100)], {}, "101 items; the most that fit is 100"),
        ([(j, "a", "b") for j in range(20_001)], {}, "20,001 listeners"),
        (ONE * 40_000, {}, "same answer more than"),
        (
            [*ONE, (2, "a", "b"), (2, "b", "c"), (2, "c", "a")],
            {"mistakes": "none"},
            "Listener 2 chose (. over )?a over b over c|Listener 2 chose b over c over a over b",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(rows, options, message):
    with pytest.raises(InputError, match=message):
        analysis.fit(Comparisons.from_rows(rows), **options)


def test_a_refusal_says_which_setting_even_from_another_process():
    with pytest.raises(InputError) as refusal:
        analysis.Settings(leap=2)
    error = pickle.loads(pickle.dumps(refusal.value))
    assert (error.setting, error.args) == ("leap", (str(refusal.value),))
    assert error.worded(str.upper).startswith("LEAP needs SAMPLER paper")
    assert InputError("leap needs nothing").setting is None


@pytest.mark.parametrize("function", [analysis.fit, analysis.select, analysis.bradley_terry])
def test_bare_rows_are_refused(function):
    with pytest.raises(InputError, match="from_rows"):
        function(ONE)


@pytest.mark.parametrize("value", [0, -1, float("nan"), float("inf"), "1"])
def test_bad_priors(value):
    with pytest.raises(InputError, match="alpha_rate must be a number"):
        analysis.Priors(alpha_rate=value)


@pytest.mark.parametrize("mistakes", ["bernoulli", "logistic"])
@pytest.mark.parametrize(
    ("shape", "rate"), [(0.001, 0.001), (0.001, 1e6), (1e6, 0.001), (1e6, 1e6)]
)
@pytest.mark.slow
def test_extreme_priors_give_no_nan(two_camps, shape, rate, mistakes):
    names = ["alpha_shape", "theta_a", "eta_concentration", "beta0_shape", "beta1_shape"]
    rates = ["alpha_rate", "theta_b", "beta0_rate", "beta1_rate"]
    priors = analysis.Priors(**dict.fromkeys(names, shape), **dict.fromkeys(rates, rate))
    options = {"groups": 3, "mistakes": mistakes, "max_iterations": 1000, "seed": 1}
    assert finite(analysis.fit(two_camps.data, priors=priors, **options))
