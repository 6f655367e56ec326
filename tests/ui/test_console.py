import shutil
import sys
import threading

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QMessageBox

from acousmatic import __version__
from acousmatic.log import log_path
from acousmatic.stimuli.manifest import manifest_path
from acousmatic.stimuli.stimulus_set import needs_rendering
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_listeners
from acousmatic.store.safety.backups import list_backups, study_database
from acousmatic.study.folder import Study
from acousmatic.tables.answers import read_answers
from acousmatic.ui import preferences, theme
from acousmatic.ui.application import ErrorReporter
from acousmatic.ui.console.window import ConsoleWindow
from acousmatic.ui.jobs import Job, running_jobs
from acousmatic.ui.workspace import Tab
from tests.support import work
from tests.support.listening import use_silent_device
from tests.support.studies import make_study, run_listener
from tests.support.ui import (
    PATIENCE,
    find,
    pick_files,
    unnamed_controls,
    visible_text,
    when_dialog_opens,
)


@pytest.fixture
def window(ui, message_boxes):
    console = ConsoleWindow()
    console.show()
    yield console
    console.close_study()
    console.close()
    console.deleteLater()


@pytest.fixture
def study(tmp_path):
    return make_study(tmp_path / "Bow & arrow")


@pytest.fixture
def open_study(qtbot, window):
    def open_(study):
        window.open_study(study.folder)
        qtbot.wait(1)
        qtbot.waitUntil(lambda: not running_jobs(), timeout=PATIENCE)

    return open_


def action(window, text):
    [found] = [a for a in window.findChildren(QAction) if a.text().replace("&", "") == text]
    return found


def codes(study):
    return [listener.code for listener in read_listeners(open_database(study))]


@pytest.mark.slow
def test_a_new_study_is_made_from_the_welcome_screen_behind_a_progress_bar(qtbot, window, tmp_path):
    def name_it(dialog):
        find(dialog, "Inside the folder").setText(str(tmp_path))
        for name, objection in (("a/b", "cannot hold"), ("taken", "exists there"), ("Étude", "")):
            find(dialog, "Name").setText(name)
            assert objection in visible_text(dialog)
            assert find(dialog, "Create").isEnabled() == (not objection)
        find(dialog, "Create").click()

    def cancel_rendering(dialog):
        assert dialog.windowTitle() == "Making the sounds"
        find(dialog, "Cancel").click()

    (tmp_path / "taken").write_bytes(b"")
    assert not unnamed_controls(window)
    when_dialog_opens(name_it)
    find(window, "New study").click()
    assert window.windowTitle() == "Étude – Acousmatic"
    when_dialog_opens(cancel_rendering)
    qtbot.waitUntil(lambda: "sounds were not made" in visible_text(window), timeout=PATIENCE)
    assert needs_rendering(tmp_path / "Étude")

    with qtbot.waitSignal(window.workspace.stimuli_changed, timeout=PATIENCE):
        find(window.view.health, "Make the sounds").click()
    assert len(Study.open(tmp_path / "Étude").load_snapshot().test) == 12
    assert window.view.health.isHidden()

    (tmp_path / "Étude" / "stimuli" / "S4.wav").unlink()
    window.open_study(tmp_path / "Étude")
    qtbot.waitUntil(lambda: "A sound is missing" in visible_text(window), timeout=PATIENCE)


@pytest.mark.slow
def test_every_tab_opens_and_fits_a_small_screen(window, study, open_study):
    open_study(study)
    assert [title for title, tab in window.view.tabs.items() if tab.content] == ["Sessions"]
    for title in Tab:
        action(window, title).trigger()
        tab = window.view.tabs[title]
        assert tab.isVisible() and tab.content, visible_text(tab)
        assert not unnamed_controls(tab), title
    needed = window.minimumSizeHint()
    assert needed.width() <= 1280 and needed.height() <= 660


@pytest.mark.slow
def test_a_recent_study_reopens_by_keyboard(qtbot, window, study, open_study):
    open_study(study)
    action(window, "Close study").trigger()
    assert not action(window, "Export…").isEnabled()
    recent = find(window, "Recent studies")
    recent.selectRow(0)
    qtbot.keyClick(recent, Qt.Key.Key_Return)
    assert window.workspace.study == study


def test_a_folder_that_is_no_study_leaves_the_open_one_alone(
    window, study, open_study, tmp_path, message_boxes
):
    open_study(study)
    window.open_study(tmp_path)
    assert "it has no study.toml" in message_boxes.texts[0]
    assert window.workspace.study == study


@pytest.mark.slow
def test_a_mistake_made_by_hand_is_shown_with_key_and_line_until_it_is_mended(
    qtbot, window, study, open_study
):
    open_study(study)
    good = study.protocol_path.read_text(encoding="utf-8")
    line = good.splitlines().index("replays = 1") + 1
    study.protocol_path.write_text(good.replace("replays = 1", "replays = -1"), encoding="utf-8")
    health = window.view.health
    qtbot.waitUntil(health.isVisible, timeout=PATIENCE)
    assert f"study.toml, line {line}, replays" in visible_text(health)
    study.protocol_path.write_text(good, encoding="utf-8")
    qtbot.waitUntil(health.isHidden, timeout=PATIENCE)


@pytest.mark.slow
def test_a_damaged_database_is_named_and_restored(window, study, open_study, message_boxes):
    listeners = [run_listener(study, seed=seed) for seed in (1, 2)]
    study_database(study).path.write_bytes(b"not a database" * 100)
    open_study(study)
    assert "is damaged" in visible_text(window.view.health)

    def restore_newest(dialog):
        assert "listeners 2, answers 12" in visible_text(dialog)
        find(dialog, "Restore").click()

    when_dialog_opens(restore_newest)
    find(window.view.health, "Restore a backup").click()
    assert "The backup was restored" in message_boxes.texts[-1]
    assert codes(study) == listeners
    assert window.view.health.isHidden()


@pytest.mark.slow
def test_a_damaged_database_without_a_backup_is_no_dead_end(
    window, study, open_study, message_boxes
):
    study_database(study).path.parent.mkdir(exist_ok=True)
    study_database(study).path.write_bytes(b"not a database" * 100)
    open_study(study)
    find(window.view.health, "Restore a backup").click()
    assert "There was no backup" in message_boxes.texts[-1]
    assert "is kept as" in message_boxes.texts[-1]
    assert codes(study) == []


@pytest.mark.slow
def test_an_interrupted_listener_is_ready_to_resume_on_opening(window, study, open_study):
    run_listener(study, stop_after=2)
    open_study(study)
    assert find(window, "Resume").isEnabled()


@pytest.mark.slow
def test_a_change_that_could_not_be_saved_is_named_before_a_listener_starts(
    window, study, open_study, monkeypatch, message_boxes
):
    use_silent_device(monkeypatch)
    open_study(study)
    action(window, "Study").trigger()
    parts = find(window, "Parts of the study")
    parts.setCurrentItem(parts.findItems("Trials", Qt.MatchFlag.MatchContains)[0])
    find(window, "Progress").setPlainText("Paar {Nummer}")
    action(window, "Sessions").trigger()
    find(window, "Start a listener").click()
    assert "not saved, so the listener will not get it. See Trials." in message_boxes.texts[0]
    assert codes(study) == []


@pytest.mark.slow
def test_the_versions_can_be_reached_by_keyboard(qtbot, window, study, open_study):
    def tab_to_close(dialog):
        qtbot.waitUntil(dialog.isActiveWindow, timeout=PATIENCE)
        qtbot.keyClick(dialog.windowHandle(), Qt.Key.Key_Tab)
        assert find(dialog, "Close").hasFocus()
        dialog.accept()

    run_listener(study)
    open_study(study)
    when_dialog_opens(tab_to_close)
    find(window, "Versions").click()


@pytest.mark.slow
def test_an_older_database_is_named_and_brought_together(
    qtbot, window, study, open_study, message_boxes
):
    run_listener(study)
    older = study_database(study).path.read_bytes()
    run_listener(study)
    study_database(study).path.write_bytes(older)
    open_study(study)
    assert "answers of “L002”" in visible_text(window.view.health)
    find(window.view.health, "Bring them together").click()
    assert "Recovered" in message_boxes.texts[-1] and codes(study) == ["L001", "L002"]
    qtbot.waitUntil(window.view.health.isHidden, timeout=PATIENCE)


@pytest.mark.slow
def test_a_second_copy_is_chosen_missed_and_stopped(
    qtbot, window, study, open_study, tmp_path, monkeypatch, message_boxes
):
    (drive := tmp_path / "drive").mkdir()
    open_study(study)
    pick_files(monkeypatch, drive)
    message_boxes.press = ["Choose a folder…"]
    action(window, "Second copy of the backups…").trigger()
    assert len(list(drive.glob("*/*.sqlite"))) == 1
    shutil.rmtree(drive)
    open_study(study)
    assert "cannot be reached" in visible_text(window.view.health)
    message_boxes.press = ["Stop the second copy"]
    action(window, "Second copy of the backups…").trigger()
    qtbot.waitUntil(window.view.health.isHidden, timeout=PATIENCE)


def test_a_database_file_is_merged(window, study, open_study, tmp_path, monkeypatch):
    booth = make_study(tmp_path / "booth")
    run_listener(booth)
    open_study(study)
    pick_files(monkeypatch, study_database(booth).path)
    action(window, "Merge a database file…").trigger()
    assert codes(study) == ["L001"]


def test_sounds_that_have_lost_their_manifest_are_not_replaced_unasked(window, study, open_study):
    manifest_path(study.folder).unlink()
    sounds = {path: path.read_bytes() for path in study.stimuli_folder.rglob("*.wav")}
    open_study(study)
    assert find(window.view.health, "Make the sounds").isVisible()
    assert needs_rendering(study.folder)
    assert {path: path.read_bytes() for path in study.stimuli_folder.rglob("*.wav")} == sounds


def test_a_new_study_in_a_synced_folder_is_warned_of(window, tmp_path):
    def look(dialog):
        for place, synced in ((tmp_path / "OneDrive", True), (tmp_path / "Work", False)):
            place.mkdir()
            find(dialog, "Inside the folder").setText(str(place))
            assert ("synced by OneDrive" in visible_text(dialog)) == synced
            assert find(dialog, "Create").isEnabled()
        dialog.reject()

    when_dialog_opens(look)
    window.new_study()


def test_back_up_now(window, study, open_study, message_boxes):
    open_study(study)
    action(window, "Restore a backup…").trigger()
    assert "There is no backup" in message_boxes.texts[-1]
    action(window, "Back up now").trigger()
    [backup] = list_backups(study)
    assert str(backup.path) in message_boxes.texts[-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sounds", "answer", "listeners"), [(4, [], 2), (5, [], 1), (5, ["Add as a separate set"], 2)]
)
def test_merging_a_booth_asks_first_if_its_sounds_differ(
    window, study, open_study, tmp_path, monkeypatch, message_boxes, sounds, answer, listeners
):
    booth = make_study(tmp_path / "booth", count=sounds)
    run_listener(study, seed=1)
    run_listener(booth, seed=2)
    open_study(study)
    pick_files(monkeypatch, booth.folder)
    message_boxes.press = list(answer)
    action(window, "Merge another booth's study…").trigger()
    assert len(codes(study)) == listeners
    assert ("different stimuli" in message_boxes.texts[0]) == (sounds == 5)


@pytest.mark.slow
def test_the_file_menu_imports_exports_and_undoes_an_import(
    qtbot, window, study, open_study, tmp_path, monkeypatch, message_boxes
):
    def accept_table(dialog):
        qtbot.waitUntil(find(dialog, "Import").isEnabled, timeout=PATIENCE)
        find(dialog, "Import").click()

    table = tmp_path / "last year.csv"
    table.write_text("listener,winner,loser\nAnna,S2,S1\n", encoding="utf-8")
    open_study(study)
    pick_files(monkeypatch, table)
    when_dialog_opens(accept_table)
    action(window, "Import a table…").trigger()
    assert codes(study) == ["Anna"]

    pick_files(monkeypatch, tmp_path / "data")
    message_boxes.press = ["Excel workbook…"]
    action(window, "Export…").trigger()
    assert read_answers(tmp_path / "data.xlsx").answers == read_answers(table).answers

    when_dialog_opens(lambda dialog: find(dialog, "Remove").click(), "Imports")
    action(window, "Undo an import…").trigger()
    assert codes(study) == []


def test_a_seated_listener_is_not_stopped_by_accident(
    window, study, open_study, tmp_path, message_boxes
):
    open_study(study)
    window.workspace.session_running = True
    for text in (
        "New study…",
        "Open study…",
        "Close study",
        "Import a table…",
        "Restore a backup…",
    ):
        assert not action(window, text).isEnabled()
        assert "listener is seated" in action(window, text).toolTip()
    window.open_study(make_study(tmp_path / "other").folder)
    assert not window.close()
    assert window.workspace.study == study
    message_boxes.press = ["Stop and close"]
    assert window.close()


@pytest.mark.slow
def test_closing_the_window_stops_every_job(qtbot, window, study, open_study):
    open_study(study)
    job = Job(work.hang, process=True)
    with qtbot.waitSignal(job.progress, timeout=PATIENCE):
        job.start()
    window.close()
    assert not running_jobs()


@pytest.mark.slow
def test_the_appearance_is_applied_and_remembered(window):
    action(window, "Dark").trigger()
    assert theme.colours() is theme.DARK and preferences.appearance() == "dark"
    action(window, "Light").trigger()
    assert theme.colours() is theme.LIGHT


@pytest.mark.slow
def test_about_gives_the_version_and_credits(window, message_boxes):
    action(window, "About Acousmatic").trigger()
    assert __version__ in message_boxes.texts[0] and "Gardner" in message_boxes.texts[0]


@pytest.mark.qt_no_exception_capture
@pytest.mark.parametrize("where", ["slot", "thread"])
def test_an_unexpected_error_goes_to_the_log_and_one_dialog(qtbot, window, monkeypatch, where):
    def divide():
        return 1 / 0

    for module in (sys, threading):
        monkeypatch.setattr(module, "excepthook", module.excepthook)
    ErrorReporter(window).install()
    for _ in range(3):
        if where == "slot":
            QTimer.singleShot(0, divide)
        else:
            (thread := threading.Thread(target=divide)).start()
            thread.join()
    qtbot.waitUntil(lambda: bool(window.findChildren(QMessageBox)), timeout=PATIENCE)
    [box] = window.findChildren(QMessageBox)
    assert "ZeroDivisionError" in box.text() and str(log_path()) in box.text()
    assert QApplication.activeModalWidget() is None
    assert log_path().read_text(encoding="utf-8").count("in divide") == 1
