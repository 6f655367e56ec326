"""Writing the report, in the app's child process or from a command with no screen."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QApplication

from acousmatic.errors import UserError
from acousmatic.files.atomic import write_atomically
from acousmatic.progress import Progress
from acousmatic.results.views.results import Results, ViewOptions
from acousmatic.ui.report.document import compose
from acousmatic.ui.report.html import html_bytes
from acousmatic.ui.report.pdf import pdf_bytes

REPORT_FORMATS = {".pdf": "PDF document", ".html": "Web page in one file"}


def prepare_report(path: Path) -> None:
    """Find what would stop the report, which a command wants to know before a long fit."""
    if path.suffix.lower() not in REPORT_FORMATS:
        raise UserError(f"The report's name must end in .pdf or .html, and {path.name} does not.")
    if path.is_dir():
        raise UserError(f"{path} is a folder. Give the report another name.")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise UserError(
            f"{path} cannot be written: {folder} is not a folder that you may write to."
        )
    if QApplication.instance() is None:
        # Windows and macOS need no screen, and their off-screen platform finds no fonts.
        headless = [] if sys.platform in ("win32", "darwin") else ["-platform", "offscreen"]
        QApplication(["acousmatic", *headless])
    if not QFontDatabase.families():
        raise UserError("The report needs a font, and none is installed. DejaVu Sans will do.")


def write_report(
    path: Path, results: Results | Sequence[Results], choices: ViewOptions, *, progress: Progress
) -> None:
    prepare_report(path)
    document = compose(
        [results] if isinstance(results, Results) else results, choices, str(path), progress
    )
    encode = pdf_bytes if path.suffix.lower() == ".pdf" else html_bytes
    write_atomically(path, encode(document, progress))
