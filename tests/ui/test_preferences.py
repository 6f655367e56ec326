import json
import os
import subprocess
import sys

import pytest

from acousmatic.ui import preferences


def test_recent_studies_are_newest_first_without_repeats_or_vanished_folders(tmp_path):
    one, two, gone = folders = [tmp_path / name for name in ("one, 1", "två", "gone")]
    for folder in folders:
        folder.mkdir()
    preferences.remember_study(one)
    assert preferences.recent_studies() == [one]
    for folder in (two, gone, one):
        preferences.remember_study(folder)
    gone.rmdir()
    assert preferences.recent_studies() == [one, two]


@pytest.mark.slow
def test_with_two_screens_the_listener_gets_the_other_unless_one_is_chosen(tmp_path):
    screens = [
        {"name": name, "x": x, "y": 0, "width": 1280, "height": 720}
        for name, x in (("desk", 0), ("booth", 1280))
    ]
    (tmp_path / "screens.json").write_text(json.dumps({"screens": screens}), encoding="utf-8")
    script = """
from PySide6.QtWidgets import QApplication
from acousmatic.ui.editor.procedure import ScreenChooser
from acousmatic.ui.preferences import listener_screen

application = QApplication()
chooser = ScreenChooser()
for choice in ("", "desk"):
    chooser.setCurrentIndex(chooser.findData(choice))
    desk, booth = sorted(application.screens(), key=lambda screen: screen.geometry().x())
    print(listener_screen(desk).name(), listener_screen(booth).name())
"""
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen:configfile=screens.json"}
    printed = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True
    )
    assert printed.splitlines() == ["booth desk", "desk desk"]
