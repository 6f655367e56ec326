import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from analysis import Fit, Settings
from analysis.convergence import Convergence, Diagnostic, Quantity
from analysis.diagnostics import STUCK_RHAT, autocorrelation, rhat_and_ess, shortest_interval
from analysis.mallows.posterior import Run
from analysis.mallows.relabelling import stephens

THETA = Quantity("theta")


def autoregressive(memory, draws, seed):
    return lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=(4, draws)))


@pytest.mark.parametrize("draws", [40, 501, 2000])
@pytest.mark.parametrize("memory", [-0.4, 0, 0.6, 0.97])
@pytest.mark.parametrize("form", ["plain", "whole numbers", "one chain apart", "one chain wider"])
def test_they_match_arviz(form, memory, draws):
    series = autoregressive(memory, draws, draws)
    if form == "whole numbers":
        series = series.round()
    series[0] += 2 * (form == "one chain apart")
    series[0] *= 1 + 2 * (form == "one chain wider")
    rhat, ess = rhat_and_ess(series)
    assert rhat == pytest.approx(array_stats.rhat(series), rel=1e-9)
    assert ess == pytest.approx(array_stats.ess(series), rel=1e-9)
    assert shortest_interval(series) == pytest.approx(tuple(array_stats.hdi(series.ravel(), 0.95)))


def test_constant_series():
    assert rhat_and_ess(np.full((4, 100), 3)) == (1.0, 400.0)
    rhat, ess = rhat_and_ess(np.repeat([[1], [1], [1], [2]], 100, axis=1))
    assert rhat == STUCK_RHAT
    assert ess < 10
    assert autocorrelation(np.ones((2, 3))).tolist() == [1, 0, 0]


def test_autocorrelation_of_a_known_process():
    found = autocorrelation(autoregressive(0.8, 20_000, 0))[:6]
    assert found == pytest.approx(0.8 ** np.arange(6), abs=0.02)


@pytest.mark.parametrize("groups", [2, 3, 7])
def test_relabelling_undoes_shuffled_labels(groups):
    rng = np.random.default_rng(groups)
    truth = np.eye(groups)[np.arange(40) % groups]
    noisy = truth + rng.exponential(0.4, (600, 40, groups))
    noisy /= noisy.sum(axis=2, keepdims=True)
    shuffles = rng.permuted(np.tile(np.arange(groups), (600, 1)), axis=1)
    labels = stephens(np.take_along_axis(noisy, shuffles[:, None], 2))
    restored = np.take_along_axis(shuffles, labels, 1)
    assert (restored == restored[0]).all()


def verdict_of(rhats, ess=50, groups=1):
    found = Convergence(tuple(Diagnostic(*each, ess) for each in rhats.items()), 400)
    return Fit(None, Settings(groups=groups), {}, Run(0, 1000, 1, 1, True, {}), found).verdict


@pytest.mark.parametrize(
    ("rhats", "groups", "advice"),
    [
        ({THETA: 1.03}, 2, "move slowly"),
        ({THETA: 1.0, Quantity("rank", 0, "a"): 1.4}, 2, "only on the rank of a in group 1."),
        ({Quantity("alpha", 0): 1.4}, 1, "try more groups"),
        ({Quantity("alpha", 0): 1.4}, 2, "try another number of groups"),
    ],
)
def test_the_verdict_suggests_a_cause(rhats, groups, advice):
    assert advice in verdict_of(rhats, groups=groups)


def test_figures_at_the_limits_never_contradict_the_verdict():
    assert "has converged: the largest R-hat is 1.009 " in verdict_of({THETA: 1.0098}, 400.2)
    failed = verdict_of({THETA: 1.01}, 399.8)
    assert "R-hat is 1.010 " in failed and "size is 399 " in failed
