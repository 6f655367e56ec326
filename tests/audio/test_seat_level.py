"""Trims for single sounds, from the meter's reading to the samples and the listener's record."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from acousmatic.audio.booth import Booth, SoundTrim, load_booth, save_booth
from acousmatic.audio.playback.preflight import preflight
from acousmatic.audio.render import render
from acousmatic.files.hashes import file_sha256
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.ui.audio.seat_level import SeatLevelDialog, _read_sounds
from acousmatic.ui.audio.settings import BoothSettings
from acousmatic.ui.jobs import running_jobs
from tests.support.audio import RATE, noise, write_clip
from tests.support.listening import use_silent_device
from tests.support.ui import PATIENCE, find, unnamed_controls, visible_text


@pytest.fixture
def open_dialog(workspace, monkeypatch, qtbot):
    use_silent_device(monkeypatch)
    dialogs = []

    def open_():
        sounds = _read_sounds(workspace.folder, lambda *_: None)
        dialogs.append(SeatLevelDialog(None, BoothSettings(workspace, workspace), sounds))
        qtbot.addWidget(dialogs[-1], before_close_func=SeatLevelDialog.reject)
        dialogs[-1].show()
        return dialogs[-1]

    return open_


def enter(qtbot, dialog, name, number):
    field = find(dialog, name)
    field.selectAll()
    qtbot.keyClicks(field, str(number))
    qtbot.keyClick(field, Qt.Key.Key_Return)


def gains_db(folder):
    """What the saved trims do to the samples of S1 to S4."""
    booth = load_booth(folder)
    booths = (booth, booth.changed(sound_trims=()))
    levels = [[render(s.clip, b, RATE).std() for b in booths] for s in load_stimuli(folder).test]
    return pytest.approx([20 * np.log10(trimmed / plain) for trimmed, plain in levels], abs=1e-3)


def test_readings_bring_each_sound_to_the_first_and_then_to_a_new_target(
    open_dialog, workspace, qtbot
):
    dialog = open_dialog()
    assert not unnamed_controls(dialog)
    find(dialog, "Play").click()
    for reading in (65, 66, 59.5):
        enter(qtbot, dialog, "Meter reading", reading)
    assert (find(dialog, "Sounds").selected_row(), workspace.playback.playing) == (3, True)
    assert gains_db(workspace.folder) == [0, -1, 5.5, 0]
    assert find(dialog, "Sounds").rows()[2] == ["S3", "mono", "59.5", "+5.5", "65.0"]
    dialog.accept()
    assert not workspace.playback.playing

    dialog = open_dialog()
    assert find(dialog, "Target").value() == 65
    enter(qtbot, dialog, "Target", 63)
    assert gains_db(workspace.folder) == [-2, -3, 3.5, 0]


def test_a_slip_is_typed_again_but_a_second_measurement_includes_the_trim(
    open_dialog, workspace, qtbot
):
    dialog = open_dialog()
    for reading in (65, 56, 6.5):
        enter(qtbot, dialog, "Meter reading", reading)
    assert "“S3” would need a trim of +58.5 dB" in visible_text(dialog)
    find(dialog, "Sounds").selectRow(1)
    enter(qtbot, dialog, "Meter reading", 62)
    assert gains_db(workspace.folder) == [0, 3, 0, 0]
    find(dialog, "Sounds").selectRow(1)
    find(dialog, "Play").click()
    enter(qtbot, dialog, "Meter reading", 64.5)
    assert gains_db(workspace.folder) == [0, 3.5, 0, 0]


def test_a_trim_for_many_is_checked_for_headroom(open_dialog, workspace, qtbot, message_boxes):
    save_booth(workspace.folder, Booth(level_db=6))
    clips = [each.clip for each in load_stimuli(workspace.folder).test]
    dialog = open_dialog()
    find(dialog, "Find").setText("s")
    find(dialog, "Sounds").selectAll()
    enter(qtbot, dialog, "Trim", 24)
    qtbot.waitUntil(lambda: "“S4” would clip" in visible_text(dialog), timeout=PATIENCE)
    assert "4 of 5 sounds trimmed" in visible_text(dialog)
    assert len(preflight(load_booth(workspace.folder), clips).problems) == 4

    message_boxes.press = ["Clear all"]
    find(dialog, "Clear all").click()
    qtbot.waitUntil(lambda: not running_jobs(), timeout=PATIENCE)
    assert "would clip" not in visible_text(dialog)
    assert "trims" not in (workspace.folder / "booth.toml").read_text()


def test_a_trim_follows_the_samples_and_holds_for_one_rig(tmp_path, monkeypatch):
    use_silent_device(monkeypatch)
    clip = write_clip(tmp_path / "a.wav", noise(0.5), "mono")
    trim = SoundTrim(name="A", sha256=file_sha256(clip.path), rig="stereo", trim_db=4)
    booth = Booth(rig="stereo", sound_trims=(trim,))

    def checked(booth, clip):
        check = preflight(booth, [clip])
        [sound] = check.record["sounds"]
        warnings = " ".join(warning for warning in check.warnings if "trim" in warning)
        return sound["trim_db"], sound["headroom_db"], warnings

    plain = checked(Booth(rig="stereo"), clip)[1]
    moved = replace(clip, path=shutil.copy(clip.path, tmp_path / "moved.wav"))
    assert checked(booth, moved) == (4, pytest.approx(plain - 4), "")
    trim_db, _, warning = checked(booth.changed(rig="headphones"), clip)
    assert (trim_db, "on another rig" in warning) == (0, True)
    trim_db, _, warning = checked(booth, write_clip(clip.path, noise(0.6), "mono"))
    assert (trim_db, "not used: “A”" in warning) == (0, True)
