"""Summaries of a few draws that can be checked by eye."""

import numpy as np
import pytest

from analysis import Comparisons, Fit, InputError, Settings
from analysis.convergence import Convergence, Diagnostic, Quantity
from analysis.mallows.posterior import Run
from analysis.summaries import Estimate

ORDERS = ["abcd"] * 3 + ["bacd"] * 2 + ["bcad"] * 2 + ["bcda"] * 2 + ["dcba"]


@pytest.fixture
def fit():
    ranks = np.array([[order.index(item) + 1 for item in "abcd"] for order in ORDERS], np.int8)
    draws = {
        "beta0": np.full((2, 5), np.log(3)),
        "beta1": np.full((2, 5), 2 * np.log(3)),
        "alpha": np.arange(20.0).reshape(2, 5, 2),
        "eta": np.full((2, 5, 2), 0.5),
        "rho": np.stack([ranks, 5 - ranks], axis=1).reshape(2, 5, 2, 4),
        "z": np.array([0] * 7 + [1] * 3).reshape(2, 5, 1),
        "rankings": ranks.reshape(2, 5, 1, 4),
    }
    data = Comparisons.from_rows([("x", "a", "b"), ("x", "d", "c")], ties=[("x", "c", "a")])
    run = Run(0, 40, 8, 1, True, {})
    found = Convergence((Diagnostic(Quantity("beta0"), 1.0, 5.0),), 1)
    return Fit(data, Settings(groups=2, mistakes="logistic"), draws, run, found)


def test_orders(fit):
    assert fit.map_order(0) == tuple("abcd")
    assert fit.map_order(1) == tuple("dcba")
    assert fit.cp_order(0) == fit.cp_order(listener="x") == tuple("bacd")


def test_rank_and_top_probabilities(fit):
    assert fit.rank_probabilities(0)[0].tolist() == [0.3, 0.2, 0.2, 0.3]
    assert fit.top_probabilities(1, 0).tolist() == [0.3, 0.6, 0, 0.1]
    assert fit.top_probabilities(1, listener="x", bottom=True).tolist() == [0.3, 0, 0, 0.7]
    assert fit.joint_top_probability(["a", "b"], 2, 0) == 0.5
    assert fit.joint_top_probability(["a", "d"], 2, listener="x", bottom=True) == 0.4
    assert fit.best_top_set(3, listener="x") == (("a", "b", "c"), 0.7)


def test_predictions_are_for_unheard_pairs_only(fit):
    assert fit.predictions("x") == {("a", "d"): 0.7, ("b", "c"): 0.9, ("b", "d"): 0.9}
    assert fit.mistake_probabilities("x") == [("a", "b", 0.7), ("d", "c", 0.9)]


def test_parameters(fit):
    assert fit.membership().tolist() == [[0.7, 0.3]]
    assert fit.estimate("alpha", 1) == Estimate(10, 10, (1, 19))
    assert [point.mean for point in fit.mistake_curve()] == pytest.approx([1 / 4, 1 / 10, 1 / 28])
    assert fit.autocorrelation_times() == {"beta0": 16}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.cp_order(), "group must be a whole number from 0 to 1"),
        (lambda fit: fit.cp_order(0, listener="x"), "not both"),
        (lambda fit: fit.estimate("theta"), "one of beta0, beta1, alpha, eta"),
        (lambda fit: fit.predictions("y"), "no listener 'y'"),
        (lambda fit: fit.top_probabilities(5, 0), "k must be"),
        (lambda fit: fit.joint_top_probability(["e"], 2, 0), "no item 'e'"),
    ],
)
def test_bad_arguments(fit, call, message):
    with pytest.raises(InputError, match=message):
        call(fit)
