import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from acousmatic.audio.booth import Booth, DeviceName, load_booth, save_booth
from acousmatic.audio.noise import Noise
from acousmatic.audio.playback.player import SilentPlayer
from acousmatic.audio.spatial.layout import PRESETS
from acousmatic.ui.audio.tab import AudioTab
from acousmatic.ui.playback import Playback
from tests.support.heads import write_sofa
from tests.support.sounds import write_short_stimuli
from tests.support.ui import PATIENCE, find, pick_files, unnamed_controls, visible_text
from tests.support.underflows import attempts


@pytest.fixture
def open_tab(workspace, qtbot):
    tabs = []

    def open_(**booth):
        if booth:
            save_booth(workspace.folder, Booth(**booth))
        tabs.append(AudioTab(workspace))
        qtbot.addWidget(tabs[-1])
        tabs[-1].resize(1280, 650)
        tabs[-1].show()
        return tabs[-1]

    yield open_
    for tab in tabs:
        tab.shutdown()


def choose(tab, name, text):
    box = find(tab, name)
    box.setCurrentIndex(box.findText(text, Qt.MatchFlag.MatchStartsWith))
    box.activated.emit(box.currentIndex())


def type_in_cell(qtbot, tab, row, column, text):
    table = find(tab, "Speakers")
    table.setCurrentIndex(index := table.model().index(row, column))
    table.edit(index)
    editor = table.indexWidget(index)
    qtbot.keyClicks(editor, text)
    qtbot.keyClick(editor, Qt.Key.Key_Return)
    QApplication.processEvents()


def offer_file(monkeypatch, path):
    pick_files(monkeypatch, path)


def wait_for_scan(qtbot, tab):
    qtbot.waitUntil(lambda: "Scanning" not in visible_text(tab), timeout=PATIENCE)


def test_choosing_a_rig_saves_it_and_warns_of_its_limits(open_tab, workspace):
    write_short_stimuli(workspace.folder, format="ambix")
    tab = open_tab()
    assert not unnamed_controls(tab)
    assert "cannot convey" not in visible_text(tab)
    choose(tab, "Rig", "Ring")
    assert load_booth(workspace.folder).rig == "ring"
    assert "cannot convey height" in visible_text(tab)
    assert find(tab, "Speakers").model().rowCount() == 8


def test_editing_an_own_layout(open_tab, workspace, qtbot):
    tab = open_tab(rig="quad")
    find(tab, "Edit a copy").click()
    type_in_cell(qtbot, tab, 0, 2, "1,75")
    type_in_cell(qtbot, tab, 0, 3, "4")
    booth = load_booth(workspace.folder)
    assert (booth.layout[0].distance, booth.outputs) == (1.75, (4, 2, 3, 1))

    for column, text, cause in [(1, "91", "90"), (0, "-45", "same direction"), (0, "<b>", "“<b>”")]:
        type_in_cell(qtbot, tab, 0, column, text)
        assert cause in visible_text(tab).partition("Not changed.")[2]
        assert load_booth(workspace.folder) == booth

    find(tab, "Add speaker").click()
    assert load_booth(workspace.folder).outputs == (4, 2, 3, 1, 5)
    picture = find(tab, "Picture of the rig from above")
    assert picture.position(0).x() < picture.position(1).x()  # +45° is drawn on the left
    assert picture.position(0).y() < picture.position(2).y()  # and the front at the top
    qtbot.mouseClick(picture, Qt.MouseButton.LeftButton, pos=picture.position(1).toPoint())
    find(tab, "Remove speaker").click()
    assert load_booth(workspace.folder).outputs == (4, 3, 1, 5)


def test_a_loaded_layout_replaces_the_labs_own_only_if_it_is_good_and_wanted(
    open_tab, workspace, monkeypatch, message_boxes, tmp_path
):
    own = PRESETS["ring"][:5]
    tab = open_tab(rig="own", speakers=own)
    offer_file(monkeypatch, path := tmp_path / "rig.csv")
    path.write_text("azimuth,channel\n30,1\n-30,1")
    find(tab, "Load layout").click()
    assert "both on output 1" in visible_text(tab)
    path.write_text("azimuth,channel\n30,1\n-30,2")
    find(tab, "Load layout").click()
    assert load_booth(workspace.folder).layout == own
    message_boxes.press = ["Replace"]
    find(tab, "Load layout").click()
    assert load_booth(workspace.folder).layout == PRESETS["stereo"]
    assert "ear height" in visible_text(tab)


def test_coordinates_are_loaded_only_once_their_axes_are_chosen(
    open_tab, workspace, monkeypatch, message_boxes, tmp_path
):
    tab = open_tab()
    offer_file(monkeypatch, path := tmp_path / "rig.csv")
    path.write_text("x,y\n-2,2\n2,0\n")
    find(tab, "Load layout").click()
    assert load_booth(workspace.folder).layout == ()
    message_boxes.press = ["x right, y front, z up"]
    find(tab, "Load layout").click()
    assert [speaker.azimuth for speaker in load_booth(workspace.folder).layout] == [45, -90]


def test_a_sofa_file_is_copied_into_the_study(open_tab, workspace, monkeypatch, tmp_path):
    tab = open_tab()
    offer_file(monkeypatch, write_sofa(tmp_path / "mine.sofa"))
    find(tab, "Use a SOFA file").click()
    assert load_booth(workspace.folder).sofa == workspace.folder / "heads" / "mine.sofa"
    find(tab, "Use the built-in head").click()
    assert "Gardner and Martin" in visible_text(tab)


def test_a_measurement_follows_the_level_and_goes_with_the_rig(open_tab, workspace, qtbot):
    tab = open_tab()
    find(tab, "Measured sound level").setValue(70)
    assert load_booth(workspace.folder).measured_spl == 70
    qtbot.keyClick(find(tab, "Level"), Qt.Key.Key_Right)
    booth = load_booth(workspace.folder)
    assert (booth.level_db, booth.measured_spl) == (-19, 71)
    choose(tab, "Rig", "Quad")
    assert load_booth(workspace.folder).measured_spl is None


def test_the_mouse_wheel_changes_nothing(open_tab, workspace):
    tab = open_tab()
    down = (QPoint(), QPoint(0, -120), Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    for name in ("Level", "Level in decibels", "Rig"):
        wheel = QWheelEvent(QPointF(5, 5), QPointF(), *down, Qt.ScrollPhase.NoScrollPhase, False)
        QApplication.sendEvent(find(tab, name), wheel)
    assert load_booth(workspace.folder) == Booth()


def test_a_measurement_is_typed_after_a_click_among_the_words(qtbot, open_tab, workspace):
    field = find(open_tab(), "Measured sound level")
    qtbot.mouseClick(field.lineEdit(), Qt.MouseButton.LeftButton)
    qtbot.keyClicks(field, "65")
    qtbot.keyClick(field, Qt.Key.Key_Return)
    assert load_booth(workspace.folder).measured_spl == 65


def test_nothing_can_be_changed_while_a_listener_is_seated(open_tab, workspace):
    tab = open_tab()
    controls = [find(tab, name) for name in ("Level", "Rig", "Output device", "Rescan")]
    workspace.session_running = True
    assert not any(control.isEnabled() for control in controls)
    assert "A listener is seated" in visible_text(tab)
    workspace.session_running = False
    assert all(control.isEnabled() for control in controls)


def test_a_broken_booth_file_is_explained_and_left_alone(open_tab, workspace):
    (workspace.folder / "booth.toml").write_text("level_db = loud")
    tab = open_tab()
    assert "booth.toml, line 1" in visible_text(tab)
    assert not find(tab, "Level").isEnabled()
    (workspace.folder / "booth.toml").write_text("level_db = -31")
    find(tab, "Read it again").click()
    assert find(tab, "Level").value() == -31


@pytest.mark.real_audio
def test_the_sound_check_from_a_missing_device_to_ready(jack_server, open_tab, qtbot):
    tab = open_tab(device=DeviceName(name="unplugged", host_api="ALSA"))
    wait_for_scan(qtbot, tab)
    assert "unplugged (ALSA) was not found" in visible_text(tab)
    walk = find(tab, "Walk the noise")
    assert not walk.isEnabled()
    assert "not found" in walk.toolTip()

    recorder = jack_server.add_recorder(2)
    find(tab, "Rescan").click()
    wait_for_scan(qtbot, tab)
    choose(tab, "Output device", "recorder")
    choose(tab, "Rig", "Quad")
    assert "needs 4 output channels" in visible_text(tab)
    choose(tab, "Rig", "Stereo")

    picture, meters = find(tab, "Picture of the rig from above"), find(tab, "Level meters")
    seen = set()

    def both_were_metered_or_it_stopped():
        if picture.lit is not None and meters.levels_db[picture.lit] > -50:
            seen.add(picture.lit)
        return seen == {0, 1} or not find(tab, "Stop").isEnabled()

    for _ in attempts():
        walk.click()
        qtbot.waitUntil(both_were_metered_or_it_stopped, timeout=PATIENCE)
        if seen == {0, 1}:
            break
    sounding = recorder.recording() != 0
    assert sounding.sum(axis=1).max() == 1
    assert 0 < np.argmax(sounding[:, 0]) < np.argmax(sounding[:, 1])

    find(tab, "Check everything").click()
    assert picture.lit is None
    assert "Ready:" in visible_text(tab)
    assert "sounds on recorder, 2 channels at 48000 Hz" in visible_text(tab)


@pytest.mark.real_audio
def test_the_device_is_opened_before_a_button_is_pressed(jack_server, open_tab, workspace, qtbot):
    recorder = jack_server.add_recorder(2)
    tab = open_tab(device=recorder.device)
    qtbot.waitUntil(lambda: workspace.playback._player.output is not None, timeout=PATIENCE)
    assert not recorder.recording().any()
    find(tab, "Rescan").click()
    assert workspace.playback._player._child is None  # the search has the device to itself
    qtbot.waitUntil(lambda: workspace.playback._player.output is not None, timeout=PATIENCE)


def test_every_play_ends_in_one_signal_even_if_a_slot_starts_another(ui, qtbot):
    playback, said = Playback(SilentPlayer()), []
    playback.finished.connect(lambda: said.append(("finished", playback.owner)))
    playback.stopped.connect(lambda: said.append(("stopped", playback.owner)))
    playback.ended.connect(
        lambda: playback.owner == "first" and playback.play([Noise(0.05)], owner="second")
    )
    playback.play([Noise(0)], owner="first")
    qtbot.waitUntil(lambda: not playback.playing, timeout=PATIENCE)
    playback.close()
    assert said == [("stopped", "first"), ("finished", "second")]
