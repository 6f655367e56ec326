"""The Stimuli tab and its dialogs, driven through their real controls."""

from functools import partial

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QCheckBox

from acousmatic.audio.booth import Booth, save_booth
from acousmatic.audio.playback.player import SilentPlayer
from acousmatic.audio.render import render
from acousmatic.sonify.capture.reader import read_capture, read_motion
from acousmatic.stimuli.recipe import default_recipe, load_recipe, recipe_path
from acousmatic.stimuli.stimulus_set import find_by_hash, load_stimuli, render_stimuli
from acousmatic.study.folder import Study
from acousmatic.ui.jobs import running_jobs
from acousmatic.ui.stimuli.capture_dialog import CaptureDialog
from acousmatic.ui.stimuli.own_files_dialog import OwnFilesDialog
from acousmatic.ui.stimuli.synthesis_dialog import SynthesisDialog
from acousmatic.ui.stimuli.tab import StimuliTab
from tests.support.jack import find_sound, jack_server  # noqa: F401
from tests.support.motion_files import hand, markers, qualisys
from tests.support.sound_files import write_amb, write_vorbis_five_one
from tests.support.sounds import edit_synthesis, tone, write_quick_recipe
from tests.support.studies import run_listener
from tests.support.ui import PATIENCE, find, pick_files, unnamed_controls, visible_text
from tests.support.underflows import attempts


@pytest.fixture(autouse=True)
def no_device_unless_asked(request, monkeypatch):
    if not request.node.get_closest_marker("real_audio"):
        monkeypatch.setattr("acousmatic.ui.playback.Player", SilentPlayer)


@pytest.fixture
def settle(qtbot):
    return lambda: qtbot.waitUntil(lambda: not running_jobs(), timeout=PATIENCE)


@pytest.fixture
def show(qtbot, ui, settle):
    def show_(widget):
        qtbot.addWidget(widget)
        widget.show()
        settle()
        assert not unnamed_controls(widget)
        return widget

    yield show_
    settle()


@pytest.fixture
def synthesised(open_workspace, tmp_path):
    study = Study.create(tmp_path / "synthesised")
    write_quick_recipe(study.folder)
    render_stimuli(study.folder)
    return open_workspace(study)


@pytest.fixture
def pick(monkeypatch):
    """Answers the system's next file dialogs with these paths."""
    return partial(pick_files, monkeypatch)


def choose(parent, name, words):
    field = find(parent, name)
    field.setCurrentIndex(field.findText(words, Qt.MatchFlag.MatchStartsWith))


def test_the_tab_owns_to_a_reconstruction_and_draws_the_selected_sound(show, settle, synthesised):
    tab = show(StimuliTab(synthesised))
    assert "are a reconstruction" in visible_text(tab)
    assert find(tab, "Sounds").rows()[1] == ["S2", "Test", "In front, 400% speed"]
    above = find(tab, "Path from above (m)")
    assert above.path.getData()[1].min() < 0
    for row in (2, 0, 1):
        find(tab, "Sounds").selectRow(row)
    settle()
    assert above.path.getData()[1].min() > 0
    assert "AmbiX, 1.25 s, 16 channels, 48 kHz" in visible_text(tab)
    assert find(tab, "Spectrogram (Hz)").image.image.max() == 0


@pytest.mark.slow
def test_the_tab_offers_to_make_sounds_that_lag_behind_the_recipe(show, settle, synthesised):
    before = load_stimuli(synthesised.folder).test[0].sha256()
    edit_synthesis(synthesised.folder, seed=3)
    tab = show(StimuliTab(synthesised))
    assert "have changed since" in visible_text(tab)
    find(tab, "Make the sounds").click()
    assert "have changed since" not in visible_text(tab)
    assert load_stimuli(synthesised.folder).test[0].sha256() != before
    assert find_by_hash(synthesised.folder, before) is None  # nobody had heard it


def test_a_missing_file_and_a_broken_recipe_are_named(show, workspace):
    load_stimuli(workspace.folder).test[0].clip.path.unlink()
    recipe_path(workspace.folder).write_text("use = maybe")
    text = visible_text(show(StimuliTab(workspace)))
    assert "S1.wav is missing" in text
    assert "recipe.toml, line 1" in text


def test_nothing_plays_or_changes_while_a_listener_is_seated(show, workspace):
    tab = show(StimuliTab(workspace))
    controls = [find(tab, name) for name in ("Play", "Motion and mapping", "Your own sounds")]
    workspace.session_running = True
    assert all(not each.isEnabled() and "seated" in each.toolTip() for each in controls)
    workspace.session_running = False
    assert all(each.isEnabled() for each in controls)


@pytest.mark.real_audio
def test_play_sends_the_selected_sound_to_the_device(qtbot, show, workspace, jack_server):  # noqa: F811
    recorder = jack_server.add_recorder(2)
    booth = Booth(device=recorder.device)
    save_booth(workspace.folder, booth)
    tab = show(StimuliTab(workspace))
    find(tab, "Sounds").selectRow(2)
    expected = render(load_stimuli(workspace.folder).test[2].clip, booth, 48_000)
    for _ in attempts():
        find(tab, "Play").click()
        assert find(tab, "Stop").isEnabled()
        qtbot.waitUntil(lambda: not workspace.playback.playing, timeout=PATIENCE)
        if found := find_sound(recorder.recording(), expected) is not None:
            break
    assert found
    workspace.close()


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "channels"), [("Binaural", 2), ("Speaker feeds", 4)])
def test_a_stimulus_is_exported(show, workspace, pick, message_boxes, tmp_path, kind, channels):
    save_booth(workspace.folder, Booth(rig="quad"))
    tab = show(StimuliTab(workspace))
    pick(tmp_path / "out")
    message_boxes.press = [kind]
    find(tab, "Export").click()
    samples, rate = soundfile.read(tmp_path / "out.wav")
    assert samples.shape[1] == channels
    peak_hz = np.abs(np.fft.rfft(samples[:, 0], rate)).argmax()
    assert peak_hz == pytest.approx(400, abs=2)
    assert "S1 was exported" in visible_text(tab)


def test_an_export_cannot_replace_a_stimulus(show, workspace, pick, message_boxes):
    other = load_stimuli(workspace.folder).test[1]
    before, tab = other.sha256(), show(StimuliTab(workspace))
    pick(other.clip.path)
    message_boxes.press = ["Binaural"]
    find(tab, "Export").click()
    assert "Export somewhere else" in visible_text(tab)
    assert other.sha256() == before


def test_the_preview_follows_the_mapping_and_cancel_changes_nothing(show, settle, synthesised):
    before = recipe_path(synthesised.folder).read_bytes()
    dialog = show(SynthesisDialog(None, synthesised))
    find(dialog, "Pitch at full speed").setValue(20)
    settle()
    assert find(dialog, "Pitch (semitones)").line.getData()[1].max() == pytest.approx(20)
    find(dialog, "Shortest grain").setValue(150)
    assert "shortest grain is longer" in visible_text(dialog)
    assert not find(dialog, "Make the sounds").isEnabled()
    find(dialog, "Restore the default mapping").click()
    settle()
    assert find(dialog, "Pitch (semitones)").line.getData()[1].max() == pytest.approx(9)
    assert find(dialog, "Make the sounds").isEnabled()
    find(dialog, "Cancel").click()
    assert recipe_path(synthesised.folder).read_bytes() == before


@pytest.mark.slow
def test_a_capture_and_a_grain_source_become_the_studys_sounds(
    show, settle, synthesised, pick, tmp_path
):
    (tmp_path / "take.tsv").write_bytes(qualisys(*markers(lost=[(0.5, 1.0)])))
    soundfile.write(tmp_path / "hum.wav", tone(500, 1), 48_000)
    dialog = show(SynthesisDialog(None, synthesised))

    def choose_the_hand():
        if isinstance(capture := QApplication.activeModalWidget(), CaptureDialog):
            choose(capture, "Marker", "hand")
            find(capture, "Use this motion").click()

    timer = QTimer(interval=10, timeout=choose_the_hand)
    timer.start()
    pick(tmp_path / "take.tsv")
    find(dialog, "Load a capture").click()
    timer.stop()
    pick(tmp_path / "hum.wav")
    find(dialog, "Load a sound").click()
    find(dialog, "Volume from speed").setValue(6)
    settle()
    find(dialog, "Make the sounds").click()

    synthesis = load_recipe(synthesised.folder).synthesis
    assert (synthesis.motion, synthesis.grain_source) == ("own/take hand 1-3 s.csv", "own/hum.wav")
    assert synthesis.mapping.volume_from_speed_db == 6
    motion = read_motion(synthesised.folder / "stimuli" / synthesis.motion)
    np.testing.assert_allclose(motion.positions, hand(1 + motion.times), atol=1e-4)
    assert soundfile.info(load_stimuli(synthesised.folder).test[0].clip.path).duration == 0.5


@pytest.mark.slow
def test_the_capture_dialog_asks_for_what_the_file_does_not_say(show, settle, tmp_path):
    rows = markers(lost=[(0.5, 1.0), (2.0, 2.1)])[1][:, 3:]
    np.savetxt(tmp_path / "bare.csv", rows, "%.4f", ",", header="x,y,z", comments="")
    capture = read_capture(tmp_path / "bare.csv")
    dialog = show(CaptureDialog(None, capture, default_recipe().synthesis.mapping))
    use = find(dialog, "Use this motion")
    assert "Enter the frame rate" in use.toolTip()
    find(dialog, "Frame rate").setValue(100)
    settle()
    assert "what units" in use.toolTip()
    choose(dialog, "Units", "Millimetres")
    assert "Short gaps filled: 2.00 to 2.10 s" in visible_text(dialog)
    choose(dialog, "Front is", "+Y")
    assert dialog.motion.positions[0, 0] == pytest.approx(hand([1.0])[0, 1], abs=1e-4)
    assert use.isEnabled()
    find(dialog, "From").setValue(0.2)
    assert "was lost from 0.50 to 1.00 s" in visible_text(dialog)
    assert not use.isEnabled()


def test_own_files_need_a_declared_format_and_no_faults(
    qtbot, show, settle, synthesised, pick, tmp_path
):
    sounds = {f"take {n}": tone(100 * n, 0.5) for n in (10, 2, 1)}
    sounds |= {"x loud": np.clip(tone(300, 0.5, level=3), -1, 1), "z silent": np.zeros(9000)}
    for name, samples in sounds.items():
        soundfile.write(tmp_path / f"{name}.wav", samples, 48_000)
    dialog = show(OwnFilesDialog(None, synthesised))
    table, take = find(dialog, "Sound files"), find(dialog, "Use these sounds")
    pick(*tmp_path.glob("*.wav"))
    find(dialog, "Add files").click()
    settle()
    assert "z silent.wav is silent" in take.toolTip()
    find(dialog, "Remove").click()
    assert take.isEnabled()  # one channel can only be mono
    table.selectAll()
    choose(dialog, "Format", "Stereo")
    assert "has 1 channel, but is declared as stereo" in take.toolTip()
    choose(dialog, "Format", "Mono")
    assert "x loud.wav is clipped" in visible_text(dialog)
    table.clearSelection()
    table.selectRow(3)
    choose(dialog, "Use", "Training")
    find(dialog, "Name").selectAll()
    qtbot.keyClicks(find(dialog, "Name"), "<b>Warm up")
    take.click()

    stimuli = load_stimuli(synthesised.folder)
    assert [each.name for each in stimuli.test] == ["take 1", "take 2", "take 10"]
    assert [each.name for each in stimuli.training] == ["<b>Warm up"]
    assert "reconstruction" not in visible_text(show(StimuliTab(synthesised)))


@pytest.mark.slow
def test_a_format_goes_to_the_selected_files_that_it_fits(show, settle, workspace, pick, tmp_path):
    for name, channels in (("a", 1), ("b", 2), ("c", 1)):
        soundfile.write(tmp_path / f"{name}.wav", np.full((9000, channels), 0.1), 48_000)
    dialog = show(OwnFilesDialog(None, workspace))
    pick(*tmp_path.glob("*.wav"))
    find(dialog, "Add files").click()
    settle()
    assert "Select b.wav and say what its format is" in find(dialog, "Use these sounds").toolTip()
    choose(dialog, "Format", "Speaker feeds")  # which one channel would fit too
    choose(dialog, "Format", "Stereo")
    assert [row[2] for row in find(dialog, "Sound files").rows()[-3:]] == ["Mono", "Stereo", "Mono"]


def test_what_a_file_says_of_itself_is_preselected_and_binding(
    show, settle, workspace, pick, tmp_path
):
    paths = [write_amb(tmp_path / "a.amb"), write_vorbis_five_one(tmp_path / "b.ogg")]
    soundfile.write(tmp_path / "c.wav", tone(440, 1, level=0.0002), 48_000, "FLOAT")
    dialog = show(OwnFilesDialog(None, workspace))
    table, take = find(dialog, "Sound files"), find(dialog, "Use these sounds")
    pick(*paths, tmp_path / "c.wav")
    find(dialog, "Add files").click()
    settle()
    assert [row[2] for row in table.rows()[-3:]] == ["FuMa", "Speaker feeds", "Mono"]
    assert "c.wav is almost silent" in take.toolTip()
    dialog.findChild(QCheckBox).click()
    assert take.isEnabled()
    choose(dialog, "Format", "AmbiX")
    assert "a.amb says in its header that it is FuMa" in take.toolTip()


def test_changing_sounds_that_were_heard_asks_first(show, workspace, message_boxes):
    run_listener(workspace.study)
    dialog = show(OwnFilesDialog(None, workspace))
    dialog.findChild(QCheckBox).click()
    find(dialog, "Use these sounds").click()
    assert "already heard" in message_boxes.texts[0]
    assert load_stimuli(workspace.folder).test[0].clip.match_loudness
    message_boxes.press = ["Change the sounds"]
    find(dialog, "Use these sounds").click()
    assert not load_stimuli(workspace.folder).test[0].clip.match_loudness
