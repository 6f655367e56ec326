"""`acousmatic new` with templates and the lab's own sounds."""

import numpy as np
import pytest
import soundfile

from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.study.folder import Study
from tests.support.cli import run_cli
from tests.support.sounds import tone, traces_of_the_paper, write_folder


def run(*arguments, code=0):
    outcome = run_cli(*arguments)
    assert outcome.code == code, outcome.err
    return outcome


@pytest.fixture
def sounds(tmp_path):
    return write_folder(tmp_path / "sounds", ["a", "b", "ref"], ["jazz", "speech"], channels=2)


@pytest.fixture
def study(tmp_path):
    return Study(tmp_path / "study")


@pytest.mark.parametrize(
    ("options", "answers", "pairs"),
    [
        ([], ["choice_or_tie"], 6),
        (["--template", "attributes"], ["forced_choice"] * 2, 16),
        (["--template", "comparison-scale"], ["scale"], 6),
        (["--template", "comparison-scale", "--reference", "ref"], ["scale"], 2),
    ],
)
def test_each_template_is_ready_to_run_with_no_trace_of_the_paper(
    study, sounds, options, answers, pairs
):
    result = run("new", study.folder, "--sounds", sounds, *options)
    assert "3 conditions in 2 materials" in result.out
    assert f"hears {pairs} pairs, and needs" in result.out
    assert "taken as stereo" in result.err
    snapshot = study.load_snapshot()
    assert [block.answer for block in snapshot.protocol.blocks] == answers
    assert (len(snapshot.test), snapshot.training, snapshot.questionnaires) == (6, (), {})
    assert not traces_of_the_paper(study.folder)
    study.protocol_path.unlink()
    Study.create(study.folder)  # as when a broken file is restored
    assert not traces_of_the_paper(study.folder)


def test_two_files_are_enough_for_a_template_with_repeats(study, sounds):
    run("new", study.folder, "--sounds", sounds / "a", "--template", "attributes", "--keep-levels")
    assert [(s.name, s.gain_db) for s in study.load_snapshot().test] == [("jazz", 0), ("speech", 0)]


def test_the_papers_protocol_takes_other_sounds_when_asked_by_name(study, sounds):
    run("new", study.folder, "--sounds", sounds, "--template", "acousmatic")
    assert list(study.load_snapshot().questionnaires) == ["msi", "saa"]


def test_a_template_can_wait_for_its_sounds(study):
    assert "no sounds" in run("new", study.folder, "--template", "preference").out
    assert not traces_of_the_paper(study.folder)


def test_formats_and_gaps_are_settled_by_options(study, sounds):
    write_folder(sounds, ["field"], ["jazz"], channels=4)
    soundfile.write(sounds / "a" / "jazz.wav", np.outer(tone(300, 0.4), [1, 1]), 48_000)
    command = ["new", study.folder, "--sounds", sounds]
    refusal = run(*command, code=2).err
    assert "“speech” is missing from “field”" in refusal and "lengths differ in “jazz”" in refusal
    command.append("--skip-incomplete")
    assert "“field” do not state their format" in run(*command, code=2).err
    run(*command, "--format", "b=binaural", "--format", "ambix", "--format", "stereo")
    formats = [each.clip.format for each in load_stimuli(study.folder).test]
    assert formats == ["stereo", "binaural", "ambix", "stereo"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "b - jazz.wav is silent"),
        (["--template", "mushra"], "no template “mushra”"),
        (["--template", "comparison-scale", "--reference", "x"], "not among the conditions"),
        (["--format", "ambix"], "fits none"),
    ],
)
def test_a_refusal_leaves_nothing_behind(study, sounds, options, cause):
    soundfile.write(sounds / "b" / "jazz.wav", np.zeros((7200, 2)), 48_000)
    assert cause in run("new", study.folder, "--sounds", sounds, *options, code=2).err
    assert not study.folder.exists()
