"""Both samplers against the posterior found by enumeration."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import analysis
from analysis.mallows.sampler import chains, run_length
from analysis.mallows.settings import DISTANCES, MISTAKES, Settings
from analysis.options import options_of
from tests.support.brute_force import posterior_means

LIMIT = 4.5  # standard errors; about 2,000 means are compared
BATCHES = 25
SAMPLERS = list(options_of(Settings)["sampler"].allowed)

# Unequal numbers of answers, a repeat, a tie, and an item that listener 4 never meets.
CONSISTENT = {1: "ab cd ad ab", 2: "ab ac bd", 3: "dc cb da ba", 4: "ba bc", 5: "ac dc ab"}
# Also a cycle, and one pair answered both ways.
CONTRADICTORY = CONSISTENT | {1: "ab bc cd ad ab", 2: "ab bc ca ad bd", 5: "ac dc ab ba cb"}
FIVE_ITEMS = {1: "ab bc cd de ea ac", 2: "ae be ce ab", 3: "ed dc ba ad"}
PRIORS = analysis.Priors(
    alpha_shape=3,
    alpha_rate=0.8,
    theta_a=2,
    theta_b=3,
    eta_concentration=2,
    beta0_shape=2,
    beta0_rate=2,
    beta1_shape=3,
    beta1_rate=1,
)


def comparisons(answers):
    rows = [(who, *pair) for who, pairs in answers.items() for pair in pairs.split()]
    return analysis.Comparisons.from_rows(rows, ties=[(1, "a", "c")])


DATA = {"consistent": CONSISTENT, "contradictory": CONTRADICTORY, "five": FIVE_ITEMS}


@cache
def exact(data_name, settings):
    return posterior_means(comparisons(DATA[data_name]), settings)


def sampled(fit):
    """The quantities of `posterior_means`, draw by draw."""
    draws, n = fit.draws, len(fit.data.items)
    group = draws["z"][:, :, :1].astype(int)
    rho = np.take_along_axis(draws["rho"], group[..., None], 2)[:, :, 0]
    return draws | {
        "alpha": np.take_along_axis(draws["alpha"], group, 2),
        "eta": np.take_along_axis(draws["eta"], group, 2),
        "rho": rho[..., None] == np.arange(1, n + 1),
        "ranking": draws["rankings"][:, :, 0],
        "together": draws["z"][:, :, 1:] == group,
    }


def worst_error(data_name, sampler, leap=3, **model):
    """The largest gap between a sampled and an exact mean, in Monte Carlo standard errors."""
    settings = analysis.Settings(priors=PRIORS, **model)
    paper = {"iterations": 60_000, "burn_in": 1000, "alpha_step": 0.8, "leap": leap}
    data = comparisons(DATA[data_name])
    options = paper if sampler == "paper" else {}
    fit = analysis.fit(data, settings, sampler=sampler, seed=11, min_ess=5000, **options)
    series, worst = sampled(fit), 0.0
    for name, truth in exact(data_name, settings).items():
        values = series[name].reshape(*series[name].shape[:2], -1).astype(float)
        batches = np.concatenate([b.mean(axis=1) for b in np.array_split(values, BATCHES, axis=1)])
        error = batches.std(axis=0, ddof=1) / np.sqrt(len(batches))
        # A chain so slow that any answer would pass is a failure too.
        assert (error <= 0.04 * values.std(axis=(0, 1))).all(), name
        # The floor stands for a rank so improbable that it was hardly ever drawn.
        floor = np.sqrt(np.abs(truth * (1 - truth)) / values[..., 0].size) if name == "rho" else 0
        gaps = np.abs(values.mean(axis=(0, 1)) - truth) / np.maximum(error, floor)
        worst = np.maximum(worst, gaps.max())
    return worst


@pytest.mark.slow
@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize("groups", [1, 2])
@pytest.mark.parametrize("mistakes", MISTAKES)
@pytest.mark.parametrize("distance", DISTANCES)
def test_four_items(distance, mistakes, groups, sampler):
    data = "consistent" if mistakes == "none" else "contradictory"
    assert worst_error(data, sampler, distance=distance, mistakes=mistakes, groups=groups) < LIMIT


@pytest.mark.parametrize("distance", DISTANCES)
def test_five_items(distance):
    assert worst_error("five", "default", distance=distance) < LIMIT


@pytest.mark.parametrize("mistakes", MISTAKES)
@pytest.mark.parametrize("distance", ["footrule", "spearman", "kendall"])
@pytest.mark.slow
def test_the_moves_that_are_kept_for_crowds(monkeypatch, distance, mistakes):
    monkeypatch.setattr(run_length, "CROWD", 1)
    data = "consistent" if mistakes == "none" else "contradictory"
    assert worst_error(data, "default", distance=distance, mistakes=mistakes, groups=2) < LIMIT


@pytest.mark.parametrize("leap", [1, 2, 4, 9])
@pytest.mark.slow
def test_the_leap_leaves_the_posterior_alone(leap):
    assert worst_error("five", "paper", leap=leap) < LIMIT


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_a_sampler_that_forgets_the_jacobian_of_its_alpha_step_fails(monkeypatch, sampler):
    right = chains.pack_model

    def wrong(settings, n):
        return right(replace(settings, priors=replace(PRIORS, alpha_shape=2)), n)

    monkeypatch.setattr(chains, "pack_model", wrong)
    assert worst_error("contradictory", sampler) > LIMIT


def test_a_sampler_that_counts_one_pair_twice_fails(monkeypatch):
    right = chains.pack_answers

    def wrong(data, toss_ties):
        answers = right(data, toss_ties)
        answers.net[:, [1, 2], [2, 1]] *= 2
        return answers

    monkeypatch.setattr(chains, "pack_answers", wrong)
    assert worst_error("contradictory", "default") > LIMIT
