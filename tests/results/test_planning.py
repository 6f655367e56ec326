from dataclasses import replace

import numpy as np
import pytest

from acousmatic.results.mallows.groups import guessing_error
from acousmatic.results.mallows.planning import (
    Forecast,
    Pace,
    Scenario,
    consensus_distances,
    forecast,
    top_three_share,
    unheard_predictions,
)
from acousmatic.study.length import Workload
from acousmatic.study.protocol import Protocol
from analysis import fit, simulate
from tests.support.answers import QUICK


@pytest.fixture(scope="module")
def simulation():
    return simulate(items=8, listeners=10, pairs=20, groups=2, alpha=8, seed=3)


@pytest.fixture(scope="module")
def certain_of(simulation):
    """A function that gives a fit whose every draw is the given consensuses and rankings."""
    fitted = fit(simulation.data, QUICK, groups=2, max_iterations=40)

    def make(rho, rankings):
        draws = {"rho": np.tile(rho, (2, 3, 1, 1)), "rankings": np.tile(rankings, (2, 3, 1, 1))}
        return replace(fitted, draws=draws)

    return make


def test_the_truth_scores_perfectly_whatever_the_labels(simulation, certain_of):
    perfect = certain_of(simulation.truth["rho"][::-1], simulation.truth["rankings"])
    assert consensus_distances(perfect, simulation).tolist() == [[0, 0]] * 6
    assert top_three_share(perfect, simulation) == 1
    assert np.array(unheard_predictions(perfect, simulation)).tolist() == [[1] * (28 - 20)] * 10


def test_known_errors_give_known_scores(simulation, certain_of):
    rho, rankings = simulation.truth["rho"].copy(), simulation.truth["rankings"].copy()
    rho[1] = np.where(rho[1] == 1, 3, np.where(rho[1] == 3, 1, rho[1]))
    rankings[:4] = 9 - rankings[:4]
    rankings[4] = np.array([0, 3, 4, 5, 1, 2, 6, 7, 8])[rankings[4]]  # true ranks 4, 5, 1 lead
    rankings[5] = np.array([0, 1, 2, 6, 4, 5, 3, 7, 8])[rankings[5]]  # true rank 6 is third
    flawed = certain_of(rho, rankings)
    assert consensus_distances(flawed, simulation)[0].tolist() == [0, 4 / 8]
    assert top_three_share(flawed, simulation) == 0.5
    assert not unheard_predictions(flawed, simulation)[0].any()


@pytest.mark.slow
def test_more_listeners_and_more_pairs_recover_more():
    scenario = Scenario(sounds=7, listeners=12, pairs=10, groups=1, alpha=3, theta=0.15)
    made = forecast(scenario, replicates=3)
    places_off, top_three = made.places_off.mean(axis=2), made.top_three.mean(axis=2)
    assert (places_off[:, -1] < places_off[:, 0]).all()
    assert places_off[-1].mean() < places_off[0].mean() < guessing_error(7)
    assert top_three[-1].mean() > top_three[0].mean()


def test_the_sizes_tried_are_possible():
    tiny = Scenario(sounds=3, listeners=3, pairs=30, groups=3)
    assert (tiny.pair_counts(), tiny.listener_counts()) == ([2, 3], [3, 4, 6])


def test_a_lucky_dip_does_not_count_as_enough_listeners():
    means = np.array([[3, 2, 2, 1.5], [0.9, 1.1, 0.8, 0.7], [0.9, 0.5, 0.4, 0.3]])[..., None]
    assert Forecast(Scenario(listeners=40), means, means).listeners_needed(1) == [None, 60, 20]


def test_session_length_follows_the_protocol():
    pace = Pace(Protocol(break_every=10), Workload(5, training_seconds=15, questions=12))
    fixed = 180 + 15 + 30 * 3 + 2 * 60 + 12 * 10
    assert pace.length(30) == (30, (fixed + 330) / 60, (fixed + 660) / 60)
    plain = pace._replace(protocol=Protocol(replays=0, training=False))
    assert plain.length(30)[1:] == ((fixed - 15 - 120 + 330) / 60,) * 2
