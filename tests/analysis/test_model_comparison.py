import math
from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis.convergence import Convergence, Diagnostic, Quantity
from analysis.held_out import Folds, HeldOut, calibration
from analysis.mallows.prediction import answer_chances
from analysis.model_comparison import ModelComparison, ScoredModel
from analysis.progress import CancelToken
from tests.support.hierarchical import study_of_kind

AGREED = Convergence((Diagnostic(Quantity("x"), 1.0, 500),), 400)


def test_each_answer_is_held_out_once_and_never_shown_with_itself():
    rows = [(j, a, a + 1 + j) for j in range(4) for a in range(10)]
    data = analysis.Comparisons.from_rows(rows, ties=[(0, 3, 9)])
    held = []

    def predict(shown, asked, effort, token):
        given, wanted = (set(zip(d.listener, d.winner, strict=True)) for d in (shown, asked))
        assert not given & wanted and len(given | wanted) == 40
        assert np.bincount(asked.listener).tolist() == [2] * 4
        held.extend(wanted)
        return 1 / (2 + asked.listener), AGREED

    score = Folds(data, 5, 1).score(predict, CancelToken())
    assert len(set(held)) == len(held) == 40
    assert score.by_listener == pytest.approx(-10 * np.log([2, 3, 4, 5]))


@pytest.mark.parametrize(("needed", "settled"), [(5, True), (6, False)])
def test_a_fold_whose_chains_disagree_is_run_for_longer(two_camps, needed, settled):
    apart = Convergence((Diagnostic(Quantity("x"), 1.3, 9),), 400)

    def predict(shown, asked, effort, token):
        return np.full(len(asked), effort / 10), AGREED if effort >= needed else apart

    score = Folds(two_camps.data, 2, 1).score(predict, CancelToken())
    assert score.settled == settled
    assert score.total == pytest.approx(len(two_camps.data) * math.log(0.5))


def test_calibration_counts_the_favourite_and_widens_for_listeners_who_differ():
    chances = np.array([0.75] * 80 + [0.25] * 20)
    [alike] = calibration(chances, np.arange(100) % 10)
    assert (alike.predicted, alike.observed, alike.answers) == (0.75, 0.8, 100)
    assert alike.interval == pytest.approx((0.7112, 0.8666), abs=1e-4)  # Wilson's, for 80 of 100
    [unlike] = calibration(chances, np.arange(100) // 10)
    assert unlike.interval == pytest.approx((0.4902, 0.9433), abs=1e-4)  # and for 8 of 10


@pytest.mark.parametrize("mistakes", ["bernoulli", "logistic"])
def test_a_mixture_predicts_with_each_draw_of_ranking_and_mistakes(two_camps, mistakes):
    data = two_camps.data
    fit = analysis.fit(data, mistakes=mistakes, seed=1, max_iterations=100)
    ranks = fit.ranks(listener=data.listeners[data.listener[0]])
    apart, draws = ranks[:, data.winner[0]] - ranks[:, data.loser[0]], fit.draws
    if mistakes == "bernoulli":
        slip = draws["theta"].ravel()
    else:
        odds = draws["beta0"].ravel() + draws["beta1"].ravel() * (abs(apart) - 1) / 4
        slip = 1 / (1 + np.exp(odds))
    chances = answer_chances(fit, data)
    assert chances[0] == pytest.approx(np.where(apart < 0, 1 - slip, slip).mean(), abs=0.002)
    turned = replace(data, winner=data.loser, loser=data.winner)
    assert chances + answer_chances(fit, turned) == pytest.approx(1)


@pytest.mark.parametrize(
    ("one_scale", "one_group", "mixture", "graded", "believed", "structure"),
    [
        (-3, -9, -2, 0, "one-scale", "alike"),
        (-50, -40, -20, 0, "thurstone", "continuum"),
        (-50, -40, 0, -20, "mallows-bernoulli", "distinct"),
        (-50, -1, 0, -20, "mallows-bernoulli", "one group"),
        (-50, -40, -2, 0, "thurstone", "undecided"),
    ],
)
def test_the_verdict(one_scale, one_group, mixture, graded, believed, structure):
    def scored(total):
        return HeldOut(np.full(10, total / 10), (), True)

    models = [
        ScoredModel("one-scale", scored(one_scale)),
        ScoredModel("mallows-bernoulli", scored(mixture), groups=2),
        ScoredModel("thurstone", scored(graded), dimensions=2),
    ]
    models.sort(key=lambda each: -each.score.total)
    found = ModelComparison(tuple(models), (scored(one_group), scored(mixture)), 100, 5, 1)
    assert (found.believed.name, found.structure) == (believed, structure)
    assert found.verdict.startswith(f"Believe {found.believed.description}")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "structure"), [("thurstone", "continuum"), ("mallows-bernoulli", "distinct")]
)
def test_the_true_family_is_believed(kind, structure):
    data = study_of_kind(kind, 0, 10, 40)
    found = analysis.compare(data, folds=2, max_groups=3, seed=1)
    assert (found.believed.name, found.structure) == (kind, structure)
    assert found.believed.score.total > len(data) * math.log(0.5)
    assert all(abs(b.observed - b.predicted) < 0.1 for b in found.believed.score.calibration)


def test_what_cannot_be_compared_is_refused(two_camps):
    pair = analysis.Comparisons.from_rows([(1, "a", "b"), (2, "b", "a")])
    with pytest.raises(analysis.InputError, match="at least 3 listeners"):
        analysis.compare(pair)
    with pytest.raises(analysis.InputError, match="folds must be"):
        analysis.compare(two_camps.data, folds=1)
