"""Features from a study's recipe and from its audio, in the library and from the command line."""

import html
import json
import re
import shlex
from dataclasses import replace

import PySide6  # noqa: F401 - the reports need the fixtures that come with Qt
import pytest
import soundfile

from acousmatic.errors import UserError
from acousmatic.results.feature_choice import FeatureChoice
from acousmatic.results.features import with_features
from acousmatic.results.saved import list_fits
from acousmatic.results.source import study_dataset
from acousmatic.stimuli.recipe import SynthesisedSound
from acousmatic.stimuli.stimulus_set import ChosenFile, render_stimuli, use_own_files
from acousmatic.study.folder import Study
from tests.support.answers import two_camps, write_table
from tests.support.cli import run_cli
from tests.support.results import dataset_of
from tests.support.sounds import RATE, edit_synthesis, tone, write_short_stimuli
from tests.support.studies import make_study, run_listener

BRIEF = ("--model", "thurstone", "--seed", 1, "--max-iterations", 40, "--chains", 2)
ALL = FeatureChoice(measure=("duration", "loudness", "brightness"))


@pytest.fixture
def study(tmp_path):
    study = make_study(tmp_path / "study", questionnaires=())
    for seed in range(3):
        run_listener(study, ["S1", "S2", "S3", "S4"], mistakes=0.1, seed=seed)
    return study


def test_the_sounds_that_were_heard_are_measured(study):
    write_short_stimuli(study.folder, seconds=0.3)
    found = with_features(study_dataset(study), ALL).features.values
    assert list(found["brightness (Hz)"].values()) == pytest.approx([400, 600, 800, 1000], abs=2)
    assert set(found["duration (s)"].values()) == {0.15}
    assert len(set(found["loudness (LUFS)"].values())) == 1  # matched, so no feature at all
    assert not with_features(study_dataset(study), FeatureChoice()).features.values


def test_measures_are_averaged_over_the_materials_in_the_answers(tmp_path):
    study, files = Study.create(tmp_path / "study"), []
    pitches = {("A", "x"): 400, ("A", "y"): 800, ("B", "x"): 1000, ("B", "y"): 3000}
    for (name, material), hertz in pitches.items():
        soundfile.write(path := tmp_path / f"{name}{material}.wav", tone(hertz), RATE)
        files.append(ChosenFile(path=path, name=name, format="mono", material=material))
    use_own_files(study.folder, files)
    table = write_table(
        tmp_path / "t.csv", [("p", "A", "B", m) for m in "xy"], "listener,winner,loser,material"
    )
    run_cli("import", study.folder, table)
    pooled = study_dataset(study)
    for dataset, wanted in ((pooled, [600, 2000]), (pooled.narrowed("material", "y"), [800, 3000])):
        found = with_features(dataset, ALL).features.values["brightness (Hz)"]
        assert list(found.values()) == pytest.approx(wanted, abs=2)
    other = replace(pooled, comparisons=dataset_of([("p", "A", "C", "first")]).comparisons)
    with pytest.raises(UserError, match="no sound to measure for “C”"):
        with_features(other, ALL)


@pytest.mark.slow
def test_a_recipe_gives_features_only_to_the_sounds_that_it_made(tmp_path):
    study = make_study(tmp_path / "study", questionnaires=())
    recipe = study.folder / "stimuli" / "recipe.toml"
    recipe.write_text(
        recipe.read_text("utf-8").replace('use = "files"', 'use = "synthesis"'), "utf-8"
    )
    sounds = (
        SynthesisedSound(name="S1", speed=4),
        SynthesisedSound(name="S2", speed=3, space="mono"),
    )
    edit_synthesis(study.folder, test=sounds, training=())
    render_stimuli(study.folder)
    run_listener(study, ["S1", "S2"])
    features = with_features(study_dataset(study), FeatureChoice()).features
    assert features.values == {"mono": {"S1": 0, "S2": 1}, "speed": {"S1": 4, "S2": 3}}
    for flags, names in (((), ["mono", "speed"]), (["--no-features"], [])):
        assert (
            list(json.loads(run_cli("fit", study.folder, *BRIEF, *flags, "--json").out)["features"])
            == names
        )
    edit_synthesis(study.folder, test=(sounds[0], SynthesisedSound(name="S2", speed=3)))
    render_stimuli(study.folder)
    assert not with_features(study_dataset(study), FeatureChoice()).features.values


@pytest.mark.slow
def test_the_command_in_a_report_repeats_it(study, tmp_path, ui):
    run_cli("fit", study.folder, "--groups", 2, "--seed", 1, "--max-iterations", 40, "--save")
    [mixture], out = list_fits(study)[0], tmp_path / "r.html"
    flags = ("--measure", "brightness", "--groups-from", mixture.path, "--out", out)
    run_cli("report", study.folder, *BRIEF, *flags)
    first = out.read_text("utf-8")
    assert "brightness (Hz), from 400" in first and "saved Mallows fit" in first
    assert "Which model" not in first
    [command] = re.findall(r"acousmatic (report [^<]*)", first)
    out.unlink()
    run_cli(*shlex.split(html.unescape(command).replace("\\", "/")))
    assert out.read_text("utf-8") == first


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--measure", "duration"], "--measure needs --model thurstone"),
        (["--colour-by", "age"], "--colour-by needs --model thurstone"),
        ([*BRIEF, "--colour-by", "age"], "but the data have none"),
        ([*BRIEF, "--measure", "duration", "--no-features"], "not both"),
        ([*BRIEF, "--measure", "width"], "“width” is not one of “duration”"),
        ([*BRIEF, "--measure", "duration"], "t.csv is not a study"),
        ([*BRIEF, "--groups-from", "gone.npz"], "gone.npz cannot be read"),
    ],
)
def test_what_cannot_be_done_is_refused(tmp_path, flags, complaint, ui):
    table = write_table(tmp_path / "t.csv", two_camps())
    assert complaint in run_cli("report", table, *flags, "--out", tmp_path / "r.html").err
    assert not (tmp_path / "r.html").exists()
