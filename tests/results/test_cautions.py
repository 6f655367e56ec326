import itertools

import numpy as np
import pytest

from acousmatic.results.mallows.groups import cautions, findings, guessing_error, places_off
from analysis import Comparisons, Priors, fit, simulate
from tests.support.answers import ITEMS, QUICK, two_camps


def test_the_error_of_guessing_is_that_of_all_rankings():
    rankings = np.array(list(itertools.permutations(range(5))))
    assert guessing_error(5) == pytest.approx(np.abs(rankings - np.arange(5)).mean())


def test_clear_answers_need_no_caution():
    fitted = fit(Comparisons.from_rows(two_camps(6, 6)), QUICK, groups=2)
    assert cautions(fitted) == []
    assert places_off(fitted, 0) < 0.1


@pytest.mark.slow
def test_coin_tosses_are_not_passed_off_as_a_consensus():
    data = simulate(items=8, listeners=30, theta=0.5, seed=1).data
    [caution] = cautions(fit(data, QUICK))
    assert "no clear consensus" in caution


def test_an_item_that_nobody_heard_is_named():
    data = Comparisons.from_rows(two_camps(6, 0), items=[*ITEMS, "silent"])
    assert "“silent”" in cautions(fit(data, QUICK, max_iterations=100))[-1]


def test_a_small_group_is_counted_and_not_sized_by_the_prior():
    data = Comparisons.from_rows(two_camps(18, 2))
    fitted = fit(data, QUICK, groups=2)
    assert fitted.estimate("eta", 1).mean > 0.3
    assert "Group 2 (2 of 20 listeners)" in findings(fitted)
    assert "pulls the shares" in cautions(fitted)[-1]
    assert cautions(fit(data, QUICK, groups=2, priors=Priors(eta_concentration=1))) == []
