"""What the rest of the app calls to import and export tables."""

from datetime import datetime

from PySide6.QtWidgets import QDialog, QWidget

from acousmatic.progress import Progress
from acousmatic.store.exchange.exporting import export_study
from acousmatic.store.exchange.importing import (
    AnswerImport,
    CovariateImport,
    plan_import,
    undo_import,
    what_undoing_removes,
)
from acousmatic.store.exchange.imports import Import, list_imports
from acousmatic.store.inclusion import pooling_warning
from acousmatic.store.opening import open_database
from acousmatic.tables.answers import AnswerTable
from acousmatic.tables.covariates import CovariateTable
from acousmatic.tables.options import ReadOptions
from acousmatic.ui.dialogs import (
    ask_for_file,
    ask_for_folder,
    ask_where_to_save,
    choose,
    run_dialog,
    show_message,
)
from acousmatic.ui.exchange.settings import TABLE_KINDS
from acousmatic.ui.exchange.table_dialog import TABLE_FILES, TableDialog
from acousmatic.ui.jobs import Job, run_with_progress
from acousmatic.ui.widgets import TextTable, button, column, disable_because, label, row
from acousmatic.ui.workspace import LISTENER_SEATED, Workspace

_WORKBOOK, _FOLDER = "Excel workbook…", "Folder of CSV files…"


def import_into(workspace: Workspace, parent: QWidget | None) -> None:
    study, title = workspace.study, "Import a table"
    if workspace.session_running:
        # A long write would lock the database just when an answer has to be saved.
        show_message(parent, title, LISTENER_SEATED)
        return
    path = ask_for_file(parent, title, TABLE_FILES)
    if path is None:
        return

    def plan(
        table: AnswerTable | CovariateTable, options: ReadOptions
    ) -> AnswerImport | CovariateImport:
        return plan_import(study, path, table, options)

    dialog = TableDialog(
        parent,
        path,
        list(TABLE_KINDS),
        plan,
        into_study=True,
        offers=lambda planned: planned.offers if isinstance(planned, AnswerImport) else (),
    )
    planned = dialog.outcome if run_dialog(dialog) else None
    if planned:
        job = Job(lambda progress: planned.store(open_database(study)))
        if run_with_progress(parent, "Importing", job):
            workspace.data_changed.emit()
            show_message(parent, title, "\n\n".join(job.result))


class UndoDialog(QDialog):
    """`imports` gives each one with what would go with it."""

    def __init__(self, parent: QWidget | None, imports: list[tuple[Import, str]]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Undo an import")
        self.resize(640, 380)
        self.chosen: Import | None = None
        self._imports = imports
        self._table = TextTable("Imports", ["Number", "Import"])
        self._table.set_rows((each.number, str(each)) for each, _ in imports)
        self._what_goes = label()
        self._remove = button("Remove", self.accept)
        cancel = button("Cancel", self.reject)
        cancel.setDefault(True)
        advice = label("The file itself is not touched, and can be imported again.", "muted")
        buttons = row(None, self._remove, cancel)
        self.setLayout(column(self._table, self._what_goes, advice, buttons, spacing=10))
        self._table.selection_changed.connect(self._describe)
        self._table.selectRow(len(imports) - 1)

    def _describe(self) -> None:
        place = self._table.selected_row()
        self.chosen, what_goes = (None, "") if place is None else self._imports[place]
        self._what_goes.setText(what_goes)
        disable_because(self._remove, None if self.chosen else "Choose an import.")


def undo_import_in(workspace: Workspace, parent: QWidget | None) -> None:
    study, title = workspace.study, "Undo an import"

    def read(progress: Progress) -> list[tuple[Import, str]]:
        database = open_database(study)
        return [(each, what_undoing_removes(database, each)) for each in list_imports(database)]

    listing = Job(read)
    if not run_with_progress(parent, title, listing):
        return
    if not listing.result:
        show_message(parent, title, "Nothing has been imported into this study.")
        return
    dialog = UndoDialog(parent, listing.result)
    if run_dialog(dialog) and (chosen := dialog.chosen):
        job = Job(lambda progress: undo_import(open_database(study), chosen))
        if run_with_progress(parent, title, job):
            workspace.data_changed.emit()
            show_message(parent, title, "\n\n".join(job.result))


def export_from(workspace: Workspace, parent: QWidget | None) -> None:
    study, title = workspace.study, "Export the data"
    form = choose(
        parent,
        title,
        "The export holds the trials, the listeners with their scores, the questionnaire answers, "
        "a table for BayesMallows, and a codebook that explains each column.",
        [_WORKBOOK, _FOLDER],
    )
    if form is None:
        return
    name = f"{study.name} {datetime.now().astimezone():%Y-%m-%d %H%M%S}"
    if form == _FOLDER:
        place = ask_for_folder(parent, "Choose where to make the folder", study.folder)
        out = place and place / name
    else:
        kinds = {".xlsx": "Excel workbook"}
        out = ask_where_to_save(parent, title, study.folder / f"{name}.xlsx", kinds)
    if out is None:
        return

    def export(progress: Progress) -> list[str]:
        database = open_database(study)
        report = export_study(database, out, overwrite=True, progress=progress)
        return [*report, *filter(None, [pooling_warning(database)])]

    job = Job(export)
    if run_with_progress(parent, "Exporting", job):
        show_message(parent, title, "\n\n".join(job.result))
