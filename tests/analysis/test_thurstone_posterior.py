"""The hierarchical sampler draws from the right posterior. The long versions are benchmarks."""

import numpy as np
import pytest
from scipy import stats

import analysis
from analysis.thurstone.fitting import model_of
from analysis.thurstone.gibbs import Population
from analysis.thurstone.model import COVARIATE
from tests.support import hierarchical
from tests.support.hierarchical import Design


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        Design(4, 3, 3, 2, "probit", "forced"),
        Design(3, 3, 3, 1, "probit", "grades", predictors=True),
        Design(3, 3, 3, 0, "logit", "ties"),
    ],
    ids=repr,
)
def test_posterior_moments_match_integration(design):
    errors = hierarchical.errors_against_integration(design, 0, 300_000, 300)
    assert max(errors.values()) < 4, errors


def model_for(design):
    _, data = design.study(np.random.default_rng(0))
    features = {"f": dict(zip(data.items, design.feature, strict=True))}
    covariates = {
        "c": dict(zip(data.listeners, design.covariate, strict=True)),
        "d": dict(zip(data.listeners, np.exp(design.covariate), strict=True)),
    }
    settings = analysis.ThurstoneSettings(dimensions=design.dimensions, seed=1, chains=2)
    return model_of(
        data, settings, design.link, *((features, covariates) if design.predictors else ())
    )


def smallest_p_after_gibbs_steps():
    """They see only the scales, so they must leave those as they are and keep the prior."""
    model, rng = model_for(Design(4, 5, 3, 2, predictors=True)), np.random.default_rng(1)
    moved, fresh = (
        np.where(np.isnan(model.known), model.noise(3000, rng), model.known) for _ in range(2)
    )
    point = model.point(moved)

    def scales():
        return model.values(point) * np.exp(model.log_consistency(point))[:, None]

    before, amplitudes = scales(), point.amplitudes.copy()
    for _ in range(6):
        Population(model, point, rng).redraw()
    assert scales() == pytest.approx(before, abs=1e-6)
    assert np.delete((point.amplitudes != amplitudes).mean(axis=0), COVARIATE).min() > 0.9
    free = np.isnan(model.known)
    return stats.ks_2samp(abs(moved[:, free]), abs(fresh[:, free]), method="asymp").pvalue.min()


@pytest.mark.slow
def test_the_gibbs_steps_keep_the_prior_and_a_planted_error_does_not(monkeypatch):
    assert smallest_p_after_gibbs_steps() > 1e-4
    hierarchical.plant_an_error(monkeypatch.setattr)
    assert smallest_p_after_gibbs_steps() < 1e-12


@pytest.mark.parametrize("link", ["probit", "logit"])
@pytest.mark.parametrize("answers", ["forced", "ties", "grades"])
def test_the_likelihood_and_its_gradient(link, answers):
    from analysis.thurstone.chains import Chains
    from analysis.thurstone.draws import read_draw

    model = model_for(Design(4, 5, 8, 1, link, answers, predictors=True))
    chains = Chains(model)
    expected = hierarchical.log_likelihoods(read_draw(model, chains.point), model.data, link)
    assert chains.log_likelihood == pytest.approx(expected, abs=1e-4)
    gradient, still = chains._gradient.copy(), np.zeros_like(chains._position)
    for k in np.flatnonzero(np.isnan(model.known)):
        chains._position[:, k] += 1e-6
        slope = (chains._travel(still, 0) - chains.log_likelihood) / 1e-6
        chains._position[:, k] -= 1e-6
        assert gradient[:, k] == pytest.approx(slope, abs=0.005, rel=1e-3)


@pytest.mark.slow
def test_calibration_passes_and_a_planted_error_fails_it(monkeypatch):
    design = Design(2, 80, 40)
    assert min(hierarchical.calibration_p_values(design, 12, bins=4).values()) > 0.002
    hierarchical.plant_an_error(monkeypatch.setattr)
    assert hierarchical.calibration_p_values(design, 12, bins=4)["residual_sd"] < 0.002


@pytest.mark.slow
def test_intervals_hold_the_truth_with_listeners_who_differ_and_repeat():
    studies = (hierarchical.intervals_hold(seed, chains=2, max_iterations=120) for seed in range(5))
    held = np.concatenate([each for study in studies for each in study.values()])
    assert 0.87 < held.mean() < 1  # of 185 intervals, which are far from independent


@pytest.mark.slow
def test_the_published_sounds_give_the_reference_feature_weights(sounds, real_data):
    """The reference is a rough run of each listener's weights on the features and nothing else."""
    table = np.genfromtxt(real_data / "sounds_items.csv", delimiter=",", names=True)
    features = {name: dict(enumerate(table[name], 1)) for name in table.dtype.names[1:]}
    nothing_else = analysis.ThurstonePriors(value_sd=0.001, residual_sd=0.001)
    fit = analysis.fit_thurstone(
        sounds, features=features, dimensions=0, priors=nothing_else, seed=1
    )
    reference = {
        "front": (-0.16, -0.40, 0.09),
        "mono": (-0.50, -0.78, -0.23),
        "flatten": (-0.30, -0.53, -0.08),
        "steady_volume": (-0.38, -0.61, -0.15),
        "steady_pitch": (-0.26, -0.47, -0.05),
        "slowing": (-0.25, -0.48, -0.02),
    }
    found = {name: fit.estimate("feature_effects", name) for name in reference}
    spreads = fit.draws["feature_spreads"].mean(axis=(0, 1))
    assert fit.converged
    for name, wanted in reference.items():
        assert (found[name].mean, *found[name].hpd) == pytest.approx(wanted, abs=0.06)
    assert (spreads.min(), spreads.max()) == pytest.approx((0.45, 0.64), abs=0.1)
