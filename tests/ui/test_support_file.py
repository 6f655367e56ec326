from pathlib import Path

import numpy as np
import pytest
from PySide6.QtWidgets import QWidget

from acousmatic import __version__
from acousmatic.audio.booth import Booth, DeviceName, save_booth
from acousmatic.audio.playback.choice import Device
from acousmatic.log import log_fault
from acousmatic.ui.console import support_file
from acousmatic.ui.console.help import save_support_file
from tests.support.studies import run_listener
from tests.support.ui import pick_files


@pytest.fixture(autouse=True)
def one_device(monkeypatch):
    device = Device(DeviceName(name="Interface", host_api="Core Audio"), 8, 96000, True)
    monkeypatch.setattr(support_file, "list_devices", lambda: [device])
    monkeypatch.setattr(support_file, "portaudio_version", lambda: "PortAudio V19")


def test_it_holds_versions_devices_and_the_log_but_nothing_of_a_listener(
    workspace, message_boxes, monkeypatch, tmp_path
):
    run_listener(workspace.study, code="Wren")
    save_booth(workspace.folder, Booth(rig="dome"))
    log_fault(RuntimeError(f"stuck in {Path.home() / 'sounds'}"))
    log_fault(ValueError("Wren plays the oboe"))
    pick_files(monkeypatch, path := tmp_path / "support.txt")
    save_support_file(QWidget(), workspace)
    text = path.read_text("utf-8")
    wanted = (f"Acousmatic {__version__}", f"numpy {np.__version__}", "rig: dome", "stuck in ~")
    assert [each for each in wanted if each not in text] == []
    assert "Interface (Core Audio): 8 channels, 96000 Hz, default" in text
    assert "Wren" not in text
    assert "holds no answers" in message_boxes.texts[0]


def test_what_is_broken_is_reported_in_it(tmp_path):
    (tmp_path / "booth.toml").write_text("level_db = loud")
    support_file.write_support_file(path := tmp_path / "support.txt", tmp_path, lambda *_: None)
    assert "booth.toml, line 1" in (text := path.read_text("utf-8"))
    assert "Nothing has been logged" in text
