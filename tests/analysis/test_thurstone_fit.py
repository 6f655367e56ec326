"""Fitting the hierarchical model: seeds, awkward data, predictors, and reading the result."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import ortho_group

import analysis
from analysis.thurstone import fitting
from analysis.thurstone.cautions import design_notes
from analysis.thurstone.draws import aligned
from analysis.thurstone.predictors import item_features, listener_covariates
from tests.support.hierarchical import all_pairs, centred

BRIEF = {"seed": 1, "chains": 2, "max_iterations": 40}


def test_a_seed_gives_one_fit_with_threads_or_without(two_camps, monkeypatch):
    first = analysis.fit_thurstone(two_camps.data, **BRIEF)
    assert not first.converged and "at its cap" in first.verdict
    monkeypatch.setattr(fitting, "WORTH_THREADS", 0)
    second = analysis.fit_thurstone(two_camps.data, **BRIEF)
    assert all(np.array_equal(draws, second.draws[name]) for name, draws in first.draws.items())


def test_progress_can_cancel(two_camps):
    def cancel(fraction, sentence):
        if fraction is not None:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        analysis.fit_thurstone(two_camps.data, min_ess=100_000, progress=cancel)


def test_large_data_keep_fewer_draws_of_the_listeners(two_camps, monkeypatch):
    options = BRIEF | {"max_iterations": 100}
    whole = analysis.fit_thurstone(two_camps.data, **options)
    monkeypatch.setattr(fitting, "LISTENER_BYTES", 1)
    monkeypatch.setattr(fitting, "MIN_ROOM", 100)
    thinned = analysis.fit_thurstone(two_camps.data, **options, min_ess=25)
    assert (thinned.run.thinning, thinned.run.listener_stride) == (2, 4)
    skipped = thinned.run.warm_up - whole.run.warm_up
    assert np.array_equal(thinned.draws["mean"], whole.draws["mean"][:, skipped::2])
    assert np.array_equal(thinned.draws["scales"], whole.draws["scales"][:, skipped::8])


@pytest.mark.slow
def test_unanimous_listeners_converge_and_are_cautioned_about():
    data = all_pairs(np.tile(np.arange(4) * -50.0, (15, 1)), np.random.default_rng(0))
    fit = analysis.fit_thurstone(data, seed=1)
    assert fit.converged and fit.cp_order() == data.items
    assert fit.preferences()[0, 1] > 0.99 and "won every comparison" in fit.notes[0]


def test_two_items_have_no_room_for_taste():
    data = all_pairs(np.tile([0.5, -0.5], (12, 1)), np.random.default_rng(0), repeats=6)
    fit = analysis.fit_thurstone(data, **BRIEF)
    assert fit.settings.dimensions == 0 and "no dimensions" in fit.notes[0]
    assert fit.estimate("mean", "S1").mean == pytest.approx(0.5, abs=0.2)
    with pytest.raises(analysis.InputError, match="name item"):
        fit.estimate("mean")


def test_flaws_of_the_design_are_named():
    rows = [(j, *pair) for j in range(5) for pair in ("ab", "ba", "bc", "cb")]
    data = analysis.Comparisons.from_rows(rows)
    assert design_notes(data) == []
    assert "2 sets" in design_notes(analysis.Comparisons.from_rows([*rows, (0, "x", "y")]))[0]
    assert "few listeners (4)" in design_notes(data.without(["0"]))[0]
    alphabetical = (data.winner < data.loser).astype(float)
    assert "one order" in design_notes(replace(data, winner_first=alphabetical))[0]
    alphabetical[0] = 1 - alphabetical[0]
    assert design_notes(replace(data, winner_first=alphabetical)) == []


def test_alignment_undoes_any_turn_and_keeps_each_listener_s_values():
    rng = np.random.default_rng(0)
    loadings, taste = centred(rng.normal(size=(2, 6))).T, rng.normal(size=(5, 2))
    turns = ortho_group.rvs(2, 20, random_state=rng).reshape(2, 10, 2, 2)
    found = aligned(loadings @ turns, taste @ turns[:, ::2], 2)
    assert np.ptp(found["loadings"], axis=(0, 1)).max() < 1e-9
    ours = found["loadings"][0, 0]
    assert found["taste"][1, 3] @ ours.T == pytest.approx(taste @ loadings.T, abs=1e-5)
    (first, shared), (_, second) = ours.T @ ours
    assert first > second and shared == pytest.approx(0, abs=1e-9)


def test_features_that_are_too_many_or_alike_are_warned_of():
    items, rng = "abcdefgh", np.random.default_rng(0)
    table = {name: dict(zip(items, rng.normal(size=8), strict=True)) for name in "wxyz"}
    assert item_features(table, items).notes == ()
    table["double"] = {item: 2 * value for item, value in table["w"].items()}
    crowded, flat, tangled = item_features(table | {"flat": dict.fromkeys(items, 1)}, items).notes
    assert "too many features (5)" in crowded and "“flat” was left out" in flat
    assert "others: w, double." in tangled
    with pytest.raises(analysis.InputError, match="no value for the item 'b'"):
        item_features({"x": {"a": 1}}, items)


def test_categories_and_gaps_among_the_covariates():
    codes = [str(k) for k in range(30)]
    table = {
        "room": {k: "abbc"[k % 4] for k in range(30)},
        "name": {k: f"N{k}" for k in range(30)},
        "years": {k: k + 9.0 * (k % 3) for k in range(30)},
        "age": {k: k + 20.0 for k in range(28)} | {28: float("nan")},
    }
    found = listener_covariates(table, codes)
    assert found.labels == ["room: a", "room: c", "years", "age"]
    assert (found.terms[0].reference, found.terms[3].missing) == ("b", 2)
    assert "too many categories" in found.notes[0] and "missing for 2 of 30" in found.notes[1]
    assert found.values.mean(axis=1) == pytest.approx(0, abs=1e-12)
    assert found.values[3, 29] > 0.8  # as this listener's years suggest
