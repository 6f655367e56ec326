"""New study with the lab's own sounds, and grids in the Stimuli tab, through real controls."""

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox

from acousmatic.audio.playback.player import SilentPlayer
from acousmatic.files.toml import save_toml
from acousmatic.stimuli.stimulus_set import load_stimuli, needs_rendering, render_stimuli
from acousmatic.study.creation import create_with_own_sounds, planned_length
from acousmatic.study.folder import Study
from acousmatic.study.length import Workload, session_length
from acousmatic.study.protocol import Protocol
from acousmatic.study.templates import PREFERENCE_QUESTION, TEMPLATES
from acousmatic.ui.console.new_study import NewStudyDialog
from acousmatic.ui.editor.tab import StudyTab
from acousmatic.ui.jobs import running_jobs
from acousmatic.ui.stimuli.own_files_dialog import OwnFilesDialog
from acousmatic.ui.stimuli.tab import StimuliTab
from tests.support.sounds import PAPERS_WORDS, tone, traces_of_the_paper, write_folder
from tests.support.ui import PATIENCE, find, pick_files, unnamed_controls, visible_text


@pytest.fixture
def show(qtbot, ui, monkeypatch):
    monkeypatch.setattr("acousmatic.ui.playback.Player", SilentPlayer)

    def settle():
        qtbot.waitUntil(lambda: not running_jobs(), timeout=PATIENCE)

    def show_(widget):
        widget.show()
        settle()
        assert not unnamed_controls(widget)
        shown.append(widget)
        return widget

    shown = []
    yield show_
    settle()
    for widget in shown:
        widget.close()


@pytest.fixture
def sounds(tmp_path, monkeypatch):
    """Is also the answer of the folder dialog."""
    folder = write_folder(tmp_path / "sounds", ["a", "b", "ref"], ["jazz", "pop", "speech"], 2)
    pick_files(monkeypatch, folder)
    return folder


@pytest.fixture
def dialog(show, tmp_path):
    dialog = show(NewStudyDialog(None))
    find(dialog, "Inside the folder").setText(str(tmp_path))
    return dialog


def cells(table):
    model = table.model()
    return {
        model.headerData(row, Qt.Orientation.Vertical): [
            model.index(row, column).data() for column in range(model.columnCount())
        ]
        for row in range(model.rowCount())
    }


def test_the_default_study_takes_one_press(dialog):
    assert "A listener hears 30 pairs" in visible_text(dialog)
    find(dialog, "Create").click()
    assert dialog.study.load_protocol() == Protocol()
    assert dialog.study.questionnaire_names() == ["msi", "saa"]


@pytest.mark.slow
def test_the_length_planned_for_the_default_study_is_that_of_the_study_made(tmp_path):
    render_stimuli((study := Study.create(tmp_path)).folder)
    made = session_length(Protocol(), None, Workload.of(study))
    assert planned_length(Protocol(), None) == pytest.approx(made, abs=0.1)


def test_a_folder_is_shown_mended_declared_and_made_into_a_study(dialog, sounds):
    (sounds / "b" / "pop.wav").unlink()
    soundfile.write(sounds / "a" / "speech.wav", np.outer(tone(300, 0.4), [1, 1]), 48_000)
    create = find(dialog, "Create")
    find(dialog, "Choose your sounds").click()
    assert find(dialog, "Template").currentText() == "Preference"
    assert not PAPERS_WORDS.search(visible_text(dialog))
    assert cells(find(dialog, "Sounds found"))["pop"][:2] == ["0.15 s, 2 channels", "✗ Missing"]
    assert "“pop” is missing from “b”" in create.toolTip()
    find(dialog, "Leave those out").click()
    assert "lengths differ in “speech”" in visible_text(dialog)
    assert "Say what format" in create.toolTip()
    find(dialog, "Their format").setCurrentText("Stereo")
    find(dialog, "Files to declare").setCurrentText("b")
    find(dialog, "Their format").setCurrentText("Binaural")
    assert "A listener hears 6 pairs, and needs 3 to 4 minutes" in visible_text(dialog)
    find(dialog, "Template").setCurrentText("Comparison scale")
    find(dialog, "Reference").setCurrentText("ref")
    assert "hears 2 pairs" in visible_text(dialog)
    create.click()

    snapshot = dialog.study.load_snapshot()
    assert snapshot.protocol.blocks[0].reference == "ref"
    assert [each.format for each in snapshot.test] == ["stereo", "binaural", "stereo"] * 2
    assert not traces_of_the_paper(dialog.study.folder)


def test_a_design_that_cannot_work_is_refused(dialog, tmp_path, monkeypatch):
    pick_files(monkeypatch, write_folder(tmp_path / "two", ["a", "ref"], ["jazz", "pop"]))
    find(dialog, "Template").setCurrentText("Comparison scale")
    find(dialog, "Choose your sounds").click()
    find(dialog, "Reference").setCurrentText("ref")
    assert "leaves no two conditions" in visible_text(dialog)
    assert not find(dialog, "Create").isEnabled()


def test_a_study_without_sounds_gets_a_grid_that_the_tab_shows(
    qtbot, show, open_workspace, sounds, tmp_path, monkeypatch
):
    protocol = TEMPLATES["preference"].protocol()
    study = create_with_own_sounds(Study(tmp_path / "study"), protocol, [], True, print)
    workspace = open_workspace(study)
    tab = show(StimuliTab(workspace))
    assert "no sounds yet" in visible_text(tab)
    dialog = show(OwnFilesDialog(None, workspace))
    find(dialog, "Choose a folder").click()
    find(dialog, "Their format").setCurrentText("Stereo")
    find(dialog, "Use these sounds").click()

    grid = find(tab, "Conditions and materials")
    assert list(cells(grid)) == ["jazz", "pop", "speech"]
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Right):
        qtbot.keyClick(grid, key)
    assert "b in pop" in visible_text(tab)
    played = []
    monkeypatch.setattr(workspace.playback, "play", lambda clips, owner: played.extend(clips))
    find(tab, "Play").click()
    assert [clip.path.read_bytes() for clip in played] == [(sounds / "b/pop.wav").read_bytes()]
    assert not PAPERS_WORDS.search(visible_text(tab))
    assert "Motion" not in visible_text(tab)

    before = load_stimuli(study.folder).test
    again = show(OwnFilesDialog(None, workspace))
    soundfile.write(tmp_path / "example.wav", tone(500), 48_000)
    pick_files(monkeypatch, tmp_path / "example.wav")
    find(again, "Add training sounds").click()
    qtbot.waitUntil(find(again, "Use these sounds").isEnabled, timeout=PATIENCE)
    find(again, "Use these sounds").click()
    assert load_stimuli(study.folder).test == before
    find(tab, "Sounds").selectRow(0)
    assert "example" in visible_text(tab) and not grid.selectedIndexes()


@pytest.mark.slow
@pytest.mark.parametrize("neutral", [True, False])
def test_own_sounds_in_a_default_study_bring_the_offer_of_neutral_wording(
    qtbot, show, open_workspace, sounds, tmp_path, neutral
):
    study = Study.create(tmp_path / "study")
    words = Protocol().words.model_copy(update={"consent": "Approved text"})
    save_toml(study.protocol_path, Protocol(words=words))
    editor = show(StudyTab(workspace := open_workspace(study)))
    dialog = show(OwnFilesDialog(None, workspace))
    [offer] = [box for box in dialog.findChildren(QCheckBox) if PREFERENCE_QUESTION in box.text()]
    assert offer.isVisible() and offer.isChecked()
    offer.setChecked(neutral)
    find(dialog, "Choose a folder").click()
    find(dialog, "Their format").setCurrentText("Stereo")
    find(dialog, "Use these sounds").click()
    protocol = study.load_snapshot().protocol
    assert protocol.words.consent == "Approved text"
    assert (protocol == Protocol(words=words)) != neutral
    assert bool(traces_of_the_paper(study.folder)) != neutral
    assert not needs_rendering(study.folder)

    qtbot.wait(10)
    pages, texts = find(editor, "Parts of the study"), [visible_text(editor)]
    for number in range(pages.count()):
        if pages.item(number).flags():
            pages.setCurrentRow(number)
            texts += [pages.item(number).text(), visible_text(editor)]
    found = PAPERS_WORDS.findall("\n".join(texts))
    assert bool(found) != neutral, found


def test_create_stays_on_the_screen_when_the_grid_appears(dialog, sounds):
    screen = dialog.screen().availableGeometry()
    dialog.move(screen.left(), screen.center().y())
    find(dialog, "Choose your sounds").click()
    assert dialog.frameGeometry().bottom() <= screen.bottom()
    assert dialog.frameGeometry().top() >= screen.top()
