import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QComboBox, QFileDialog, QLineEdit, QPushButton

from acousmatic.store.opening import open_database
from acousmatic.store.records import read_trials
from acousmatic.tables.answers import read_answers
from acousmatic.ui.exchange import dialogs
from acousmatic.ui.exchange.settings import TABLE_KINDS
from acousmatic.ui.exchange.table_dialog import TableDialog
from acousmatic.ui.jobs import running_jobs
from acousmatic.ui.widgets import TextTable
from acousmatic.ui.workspace import LISTENER_SEATED
from tests.support.studies import run_listener
from tests.support.tables import saved, workbook
from tests.support.ui import PATIENCE, find, unnamed_controls, visible_text, when_dialog_opens


class User:
    """Works the table dialog, waiting after each step until it has read the file again."""

    def __init__(self, qtbot, dialog):
        self.qtbot, self.dialog = qtbot, dialog
        self.wait()

    def wait(self):
        self.qtbot.waitUntil(lambda: not running_jobs(), timeout=PATIENCE)

    def press(self, words):
        buttons = self.dialog.findChildren(QPushButton)
        [button] = [each for each in buttons if words in each.text() and each.isVisible()]
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        self.wait()

    def pick(self, name, text):
        box = find(self.dialog, name, QComboBox)
        assert box.isVisible()
        box.setCurrentIndex(index := box.findText(text))
        box.activated.emit(index)
        self.wait()

    @property
    def understood(self):
        assert (self.dialog.outcome is not None) == find(self.dialog, "Import").isEnabled()
        table = find(self.dialog, "As understood", TextTable)
        return [row[1:] for row in table.rows()] if self.dialog.outcome else None


@pytest.fixture
def preview(ui, qtbot, tmp_path):
    def show(content):
        path = saved(tmp_path, content)
        dialog = TableDialog(None, path, list(TABLE_KINDS), lambda table, _: table, into_study=True)
        qtbot.addWidget(dialog)
        dialog.show()
        return User(qtbot, dialog)

    return show


@pytest.fixture
def through_dialogs(ui, qtbot):
    """Runs an action, choosing `path` in its file dialog and doing `steps` in its table dialog."""

    def run(action, path, steps=None):
        failures = []

        def respond():
            dialog = QApplication.activeModalWidget()
            try:
                if isinstance(dialog, QFileDialog):
                    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
                    dialog.accept()
                elif isinstance(dialog, TableDialog):
                    steps(User(qtbot, dialog))
            except BaseException as failure:
                failures.append(failure)
                dialog.reject()

        timer = QTimer(interval=10)
        timer.timeout.connect(respond)
        timer.start()
        result = action()
        timer.stop()
        assert not failures
        return result

    return run


def test_choosing_the_losers_column_as_the_winner_swaps_them(preview):
    user = preview("assessor,bottom_item,top_item\na,X,Y\n")
    assert user.understood == [["a", "Y", "X"]]
    user.pick("Winner", "bottom_item")
    assert user.understood == [["a", "X", "Y"]]
    user.press("Start again")
    assert user.understood == [["a", "Y", "X"]]
    assert unnamed_controls(user.dialog) == []


def test_one_doubt_after_another_is_settled_by_buttons(preview):
    text = "listener,first,second,choice\nЛена,1,2,1\nлена,2,1,1\nЛена,1,3,\n"
    user = preview(text.encode("cp1251"))
    for words in ("Cyrillic", "Leave out this row", "They are one listener", "positions"):
        assert user.understood is None
        user.press(words)
    assert user.understood == [["Лена", "1", "2"], ["Лена", "2", "1"]]
    assert "Left out row 4" in visible_text(user.dialog)


def test_the_row_in_doubt_is_shown_even_far_down_the_file(preview):
    user = preview("listener,winner,loser\n" + "a,X,Y\n" * 900 + "b,<b>X&Y,\n")
    table = find(user.dialog, "In the file", TextTable)
    assert table.rows()[table.selected_row()] == ["902", "b", "<b>X&Y", ""]


def test_sheet_layout_and_columns_can_all_be_chosen(preview):
    rows = [("wer", "links", "rechts", "Wahl"), ("a", "X", "Y", "rechts")]
    user = preview(workbook(Mai=rows[:1], Juni=rows))
    user.press("Juni")
    user.pick("Holds", "First, second and choice")
    for role, heading in zip(["Listener", "First", "Second", "Choice"], rows[0], strict=True):
        assert user.understood is None
        user.pick(role, heading)
    assert user.understood == [["a", "Y", "X"]]


def test_a_layout_that_is_chosen_but_not_filled_in_cannot_be_imported(preview):
    user = preview("listener,winner,loser\na,X,Y\n")
    user.pick("Holds", "First, second and choice")
    assert user.understood is None


def test_a_table_is_imported_once_and_can_be_taken_out_again(
    workspace, through_dialogs, message_boxes, qtbot, tmp_path
):
    def steps(user):
        qtbot.keyClicks(find(user.dialog, "Item prefix"), "S")
        user.wait()
        user.press("Import")

    def stored():
        return [
            (t.listener, t.winner, t.loser) for t in read_trials(open_database(workspace.study))
        ]

    changes = []
    workspace.data_changed.connect(lambda: changes.append(stored()))
    path = saved(tmp_path, "assessor,bottom_item,top_item\n1,2,3\n")
    through_dialogs(lambda: dialogs.import_into(workspace, None), path, lambda u: u.press("Cancel"))
    for _ in range(2):
        through_dialogs(lambda: dialogs.import_into(workspace, None), path, steps)
    when_dialog_opens(lambda dialog: find(dialog, "Remove").click(), "Imports")
    dialogs.undo_import_in(workspace, None)
    assert changes == [[("1", "S3", "S2")], [("1", "S3", "S2")], []]
    assert message_boxes.texts[1].startswith("Nothing was imported")


def test_a_listener_taken_for_one_of_the_studys_can_be_given_a_prefix(
    workspace, through_dialogs, message_boxes, tmp_path
):
    def as_other_people(user):
        assert "give their codes a prefix" in visible_text(user.dialog)
        user.press("They are other people")
        user.press("Import")

    for name, rows, steps in (
        ("oslo", "1,S1,S2", lambda user: user.press("Import")),
        ("york", "1,S1,S2\n2,S2,S1", as_other_people),
    ):
        (path := tmp_path / f"{name}.csv").write_text(f"listener,winner,loser\n{rows}\n")
        through_dialogs(lambda: dialogs.import_into(workspace, None), path, steps)
    database = open_database(workspace.study)
    assert [trial.listener for trial in read_trials(database)] == ["1", "york-1", "york-2"]

    def remove_the_first(dialog):
        assert "york-2" in visible_text(dialog)
        find(dialog, "Imports").selectRow(0)
        assert "york-2" not in visible_text(dialog)
        find(dialog, "Remove").click()

    when_dialog_opens(remove_the_first, "Imports")
    dialogs.undo_import_in(workspace, None)
    assert [trial.listener for trial in read_trials(database)] == ["york-1", "york-2"]


def test_nothing_is_imported_while_a_listener_is_seated(workspace, message_boxes):
    workspace.session_running = True
    dialogs.import_into(workspace, None)
    assert message_boxes.texts == [LISTENER_SEATED]


@pytest.mark.parametrize(
    ("form", "name", "written"),
    [("Excel workbook…", "data", "data.xlsx"), ("Folder of CSV files…", "", "study */trials.csv")],
)
def test_the_data_are_exported(
    workspace, through_dialogs, message_boxes, tmp_path, form, name, written
):
    run_listener(workspace.study)
    message_boxes.press = [form]
    through_dialogs(lambda: dialogs.export_from(workspace, None), tmp_path / name)
    [path] = tmp_path.glob(written)
    assert len(read_answers(path).answers) == len(read_trials(open_database(workspace.study))) > 0
    assert message_boxes.texts[-1].startswith("Exported to")


def test_a_matrix_is_asked_about_and_shown_as_counts(preview):
    user = preview(",bell,drum\nbell,,7\ndrum,3,\n")
    assert user.understood is None
    assert find(user.dialog, "Holds", QComboBox).currentText() == "A win matrix"
    user.press("the column wins")
    assert [tuple(row) for row in user.understood] == [("drum", "bell", "7"), ("bell", "drum", "3")]


def test_rows_are_filtered_and_further_roles_given_by_hand(preview, qtbot):
    user = preview("listener,piece,day,winner,loser\nP,song,1,x,y\nP,song,2,y,x\n")
    assert not find(user.dialog, "Material", QComboBox).isVisible()
    user.press("More columns")
    user.pick("Material", "piece")
    columns = find(user.dialog, "Rows", QPushButton).menu().actions()
    [day] = [each.menu() for each in columns if each.text() == "day"]
    day.actions()[1].trigger()
    qtbot.wait(1)
    user.wait()
    assert [tuple(row) for row in user.understood] == [("P", "y", "x", "song")]
    user.pick("Listener", "None")
    assert not user.dialog.outcome.has_listeners
