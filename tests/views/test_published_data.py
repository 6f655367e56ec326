"""The numbers behind the views of Barrett and Crispino's data, against an independent sampler.

Its groups A, B and C are our groups 3, 2 and 1.
"""

import numpy as np
import pytest
from pytest import approx

from acousmatic.results.mallows import MallowsAnalysis
from acousmatic.results.source import read_source
from acousmatic.results.views.results import Results, ViewOptions
from analysis import fit, select
from tests.support.results import notes, part

pytestmark = pytest.mark.slow

MEAN_RANKS = {
    "A": [10.3, 8.9, 9.8, 6.5, 3.3, 6.4, 6.8, 2.6, 3.6, 3.2, 8.2, 8.6],
    "B": [6.8, 4.6, 5.5, 2.9, 3.1, 5.5, 8.1, 10.8, 10.8, 11.2, 4.7, 4.1],
    "C": [1.5, 3.8, 7.8, 4.1, 9.3, 6.4, 2.4, 11.0, 9.7, 11.6, 4.3, 6.1],
}


@pytest.fixture(scope="module")
def dataset(real_data):
    return read_source(real_data / "sounds.csv", covariates=real_data / "sounds_listeners.csv")


@pytest.fixture(scope="module")
def results(dataset):
    # A median over a dozen listeners needs more draws than a mean rank does.
    return Results(
        dataset, MallowsAnalysis(fit(dataset.comparisons, groups=3, seed=1, min_ess=2500))
    )


@pytest.fixture(scope="module")
def number_of(results):
    """The index of each of A, B and C. A and B are too close in size to have a fixed order."""
    ranks = np.array([results.fit.ranks(group).mean(axis=0) for group in range(3)])
    return {name: int(abs(ranks - mean).sum(axis=1).argmin()) for name, mean in MEAN_RANKS.items()}


def test_data(dataset):
    results = Results(dataset)
    assert "46 listeners gave 1,380 answers about 12 stimuli. 37 of" in notes(results, "Data")
    assert np.nansum(part(results, "Data", "Pair coverage").panels[0].values) == 2 * 1380
    assert len(part(results, "Data", "Cycles").rows) == 37


def test_group_table(results, number_of):
    rows = part(results, "Groups", "The groups").rows
    expected = {
        "A": (2.66, 0.0, 4.7, 0.31),
        "B": (4.90, 2.2, 8.0, 0.33),
        "C": (5.16, 3.2, 7.2, 0.37),
    }
    for name, (alpha, low, high, eta) in expected.items():
        _, _, shown_alpha, shown_eta, _ = rows[number_of[name]]
        assert shown_alpha.value == approx(alpha, abs=0.3)
        assert shown_alpha[1:] == approx((low, high), abs=0.6)
        assert shown_eta.value == approx(eta, abs=0.02)
    assert part(results, "Groups", "Mistakes").rows[0][1].value == approx(0.1725, abs=0.003)


def test_rank_probabilities_and_orders(results, number_of):
    panels = part(results, "Groups", "Rank probabilities").panels
    orders = part(results, "Groups", "Consensus orders").rows
    for name, expected in MEAN_RANKS.items():
        heat = panels[number_of[name]]
        means = dict(zip(heat.rows.labels, heat.values @ np.arange(1, 13), strict=True))
        assert [means[str(item)] for item in range(1, 13)] == approx(expected, abs=0.45)
        assert [row[1 + number_of[name]] for row in orders] == list(heat.rows.labels)
    assert panels[number_of["C"]].rows.labels[:2] == ["1", "7"]


def test_listener_30(results, number_of):
    membership = part(results, "Membership", "Membership").panels[0]
    column = membership.columns.labels.index("30")
    assert membership.values[number_of["A"], column] == approx(0.85, abs=0.05)
    heat = part(results, "Top k", "The top 4 of each group").panels[number_of["A"]]
    own = dict(zip(heat.rows.labels, heat.values[:, heat.columns.labels.index("30")], strict=True))
    assert (own["3"], own["6"]) == approx((0.82, 0.83), abs=0.04)


def test_questionnaires(results):
    choices = ViewOptions(top=("1", "7"), bottom=("8", "10"))
    single, _, joint = part(results, "Questionnaires", "The top 4 by SAA", choices).panels
    assert [box.label for box in joint.boxes] == ["0", "1", "2", "3 or more"]
    assert [box.summary()["Median"] for box in joint.boxes] == approx(
        [0.08, 0.02, 0.58, 0.61], abs=0.04
    )
    assert (single.references[0].value, joint.references[0].value) == approx((1 / 3, 1 / 11))
    joint = part(results, "Questionnaires", "The bottom 4 by MSI", choices).panels[-1]
    medians = {box.label: box.summary()["Median"] for box in joint.boxes}
    assert medians == approx({"500 or less": 0.56, "above 500": 0.65}, abs=0.04)


def test_number_of_groups(dataset):
    selection = select(dataset.comparisons, max_groups=4, seed=1, min_ess=100, max_iterations=8000)
    results = Results(
        dataset, MallowsAnalysis(fit(dataset.comparisons, max_iterations=40), selection)
    )
    rows = part(results, "Number of groups", "Numbers of groups compared").rows
    assert [row[1] for row in rows] == approx([1650, 1350, 1000, 860], rel=0.05)
    assert [row[3] for row in rows] == approx([-885, -871, -864, -859], abs=3)
    assert [row[0] for row in rows if "suggested" in row[-1]] == [selection.suggested]


def test_one_group(dataset):
    results = Results(dataset, MallowsAnalysis(fit(dataset.comparisons, seed=1)))
    assert part(results, "Groups", "Mistakes").rows[0][1].value == approx(0.168, abs=0.003)
    assert part(results, "Groups", "The groups").rows[0][2].value == approx(1.62, abs=0.05)
    order = [row[1] for row in part(results, "Groups", "Consensus orders").rows]
    assert (order[:2], order[-3:]) == (["1", "4"], ["9", "8", "10"])
