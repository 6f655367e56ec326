"""`acousmatic scale`, above all on published data whose results are known."""

import json

import numpy as np
import pytest
from pytest import approx

from acousmatic.files.table import write_csv
from acousmatic.results.source import read_source
from analysis import bradley_terry
from analysis.scaling.departures import goodness_of_fit
from tests.support.cli import run_cli


def scaled(source, *options):
    done = run_cli("scale", source, "--json", *options)
    assert done.code == 0, done.err
    return json.loads(done.out)


def violations(found):
    return [found["transitivity_violations"][kind] for kind in ("weak", "moderate", "strong")]


def test_two_conditions_get_the_plain_answer(tmp_path):
    rows = [(k, *("AB" if k < 30 else "BA")) for k in range(40)]
    write_csv(tmp_path / "ab.csv", ["listener", "winner", "loser"], rows)
    text = " ".join(run_cli("scale", tmp_path / "ab.csv").out.split())
    assert "“A” was chosen in 75% (95% interval 59% to 86%)" in text
    assert "“A” is clearly ahead" in text
    found = scaled(tmp_path / "ab.csv", "--seed", "3")
    assert found["share"]["B"]["estimate"] == 0.25
    for key in ("goodness_of_fit", "transitivity_violations", "tie_parameter", "order_effect"):
        assert found[key] is None and found["missing"][key]


def test_an_item_that_always_wins_is_named_and_the_rest_are_scaled(tmp_path):
    rows = [("x", *pair) for pair in ("AB", "AC", "BC", "BC", "CB")]
    write_csv(tmp_path / "a.csv", ["listener", "winner", "loser"], rows)
    found = scaled(tmp_path / "a.csv")
    assert found["jod"] is None and found["intervals_from"] == "answers"
    assert found["sets"][0]["worth"]["B"]["estimate"] == approx(2 / 3)
    text = " ".join(run_cli("scale", tmp_path / "a.csv").out.split())
    assert "“A” won every comparison" in text and "There is one listener" in text


def test_sound_fields_with_ties(real_data):
    found = scaled(real_data / "soundfields_counts.csv", "--where", "material=flute")
    logs = np.log([found["worth"][f"F{k:03b}"]["estimate"] for k in range(8)])
    kousgaard = [-0.581, -1.039, 0.347, 0.205, 0.276, 0.347, 0.311, 0.135]
    assert (logs - logs.mean()) / 2 == approx(kousgaard, abs=5e-4)
    assert found["tie_parameter"] == approx(0.4553, abs=5e-5)
    assert found["agreement"] is None and "independent" in found["advice"][0]


def test_the_order_effect_in_lifting_weights(real_data):
    found = scaled(real_data / "heaviness_counts.csv")
    assert found["order_effect"]["estimate"] == approx(1.3373, abs=5e-5)


def test_unpleasant_sounds(real_data):
    found = scaled(real_data / "envirosound.csv")
    assert violations(found) == [0, 1, 39]
    assert [found["goodness_of_fit"][key] for key in ("g2", "df")] == approx([84.19, 55], abs=5e-3)
    assert found["agreement"] == approx(0.4497, abs=5e-5)
    assert found["consistency"] == approx(0.911, abs=5e-4)
    for item, worth, jod in (("circularsaw", 0.5434, 2.541), ("tyreongravel", 0.0030, -1.894)):
        assert found["worth"][item]["estimate"] == approx(worth, abs=5e-5)
        assert found["jod"][item]["estimate"] == approx(jod, abs=5e-4)


@pytest.mark.slow
def test_preference_for_formats(real_data):
    path = real_data / "soundquality_preference.csv"
    data = read_source(path).comparisons
    for pair, expected in ("Mono PhantomMono", [268, 515]), ("Stereo Original", [399, 384]):
        a, b = map(data.items.index, pair.split())
        assert data.wins()[[a, b], [b, a]].tolist() == expected
    found = scaled(path, "--where", "time=before")
    assert found["material_test"]["p"] < 0.001
    assert {
        name: (
            *violations(own),
            round(own["goodness_of_fit"]["g2"], 2),
            own["goodness_of_fit"]["df"],
        )
        for name, own in found["by_material"].items()
    } == {
        "Beethoven": (0, 2, 14, 9.13, 21),
        "Rachmaninov": (2, 4, 19, 16.96, 21),
        "SteelyDan": (0, 0, 12, 18.13, 21),
        "Sting": (0, 0, 13, 10.72, 21),
    }


@pytest.mark.slow
def test_two_of_32_attributes_fail_to_fit(real_data):
    path = real_data / "soundquality_attributes.csv"
    fits = {
        (*each.comparisons.materials, *each.comparisons.attributes): goodness_of_fit(
            each.comparisons, False, None
        )
        for attribute in read_source(path).split("attribute")
        for each in attribute.split("material")
    }
    assert len(fits) == 32
    failed = {case: round(fit.g2, 2) for case, fit in fits.items() if fit.p < 0.05}
    assert failed == {("SteelyDan", "envelopment"): 39.40, ("SteelyDan", "width"): 36.01}


@pytest.mark.slow
@pytest.mark.parametrize(("name", "times"), [("envirosound", 1.6), ("soundquality_preference", 3)])
def test_bradley_terrys_errors_respect_listeners(real_data, name, times):
    data = read_source(real_data / f"{name}.csv").comparisons
    found, wins = bradley_terry(data), data.wins()
    chance = 1 / (1 + np.exp(-np.subtract.outer(found.log_strength, found.log_strength)))
    weights = (wins + wins.T) * chance * chance.T
    naive = np.sqrt(np.diag(np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, 1e-10)))
    assert np.mean(found.standard_error / naive) == approx(times, rel=0.1)


def test_two_conditions_are_spared_the_checks_that_need_three(tmp_path):
    rows = [(k, m, *("AB" if (k + m) % 4 else "BA")) for k in range(8) for m in range(3)]
    write_csv(tmp_path / "ab.csv", ["listener", "material", "winner", "loser"], rows)
    text = run_cli("scale", tmp_path / "ab.csv").out
    assert "Agreement:" in text
    assert not [words for words in ("cycle", "Goodness of fit", "Transitivity") if words in text]
