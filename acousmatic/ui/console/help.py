"""The boxes of the Help menu."""

import platform
from pathlib import Path

from PySide6.QtCore import qVersion
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from acousmatic import __version__
from acousmatic.log import log_path
from acousmatic.ui.dialogs import ask_where_to_save, message_box, open_file, show_message
from acousmatic.ui.jobs import Job, run_with_progress
from acousmatic.ui.workspace import Workspace

_FIRST_STEPS = """\
1. Audio: choose the device and the headphones or loudspeakers, and set the level.

2. Stimuli: listen to the sounds, or bring your own sounds or motion.

3. Study: check the number of pairs, the consent text and the other wording.

4. Sessions: try a rehearsal, then start one listener after another. Every answer is saved \
at once, and an interrupted listener can resume.

5. Analysis: find the groups, read the figures and save a report.

The File menu imports and exports tables, merges the studies of several booths and restores \
backups."""

_ABOUT = """\
Acousmatic {version}

Paired-comparison listening experiments, and Bayesian Mallows mixtures to analyse them, after \
Crispino, Arjas, Vitelli, Barrett and Frigessi (2019), Annals of Applied Statistics, \
doi:10.1214/18-AOAS1203.

The built-in sounds are a reconstruction of that paper's, the SAA questions are a stand-in, and \
the wording of the MSI (Ollen 2006) is our own.

The headphone filters derive from the KEMAR measurements of Bill Gardner and Keith Martin \
(MIT Media Lab, 1994).

Python {python}; Qt {qt} with PySide6, under the LGPL version 3."""


def show_first_steps(parent: QWidget) -> None:
    _show_with_icon(parent, "First steps", _FIRST_STEPS)


def open_log(parent: QWidget) -> None:
    if log_path().exists():
        open_file(parent, log_path())
    else:
        show_message(parent, "Error log", "No unexpected error has been logged.")


def save_support_file(parent: QWidget, workspace: Workspace | None) -> None:
    from acousmatic.ui.console.support_file import write_support_file

    title, suggestion = "Save a support file", Path.home() / "acousmatic-support.txt"
    if not (path := ask_where_to_save(parent, title, suggestion, {".txt": "Text"})):
        return
    if workspace:
        workspace.playback.release()  # some systems hide a device that is in use
    job = Job(write_support_file, path, workspace.folder if workspace else None)
    if run_with_progress(parent, title, job):
        text = (
            f"{path} lists versions, audio devices and settings, and the error log. It holds no "
            "answers. It does name files and folders, so read it before you send it."
        )
        show_message(parent, title, text)


def show_about(parent: QWidget) -> None:
    text = _ABOUT.format(version=__version__, python=platform.python_version(), qt=qVersion())
    _show_with_icon(parent, "About Acousmatic", text)


def _show_with_icon(parent: QWidget, title: str, text: str) -> None:
    box = message_box(parent, QMessageBox.Icon.NoIcon, title, text)
    box.setIconPixmap(QApplication.windowIcon().pixmap(64))
    box.exec()
