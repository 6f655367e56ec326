"""A researcher's hands on the Study tab."""

from PySide6.QtCore import Qt

from acousmatic.ui.editor.tab import StudyTab
from tests.support.ui import find


def open_tab(qtbot, workspace):
    tab = StudyTab(workspace)
    qtbot.addWidget(tab)
    tab.show()
    return tab


def turn_to(editor, name):
    contents = find(editor, "Parts of the study")
    [item] = contents.findItems(f"    {name}", Qt.MatchFlag.MatchCaseSensitive)
    contents.setCurrentItem(item)
