"""What the rest of the app calls to import and export tables."""

from datetime import datetime

from PySide6.QtWidgets import QInputDialog, QWidget

from acousmatic.progress import Progress
from acousmatic.store.exchange.exporting import export_study
from acousmatic.store.exchange.importing import (
    AnswerImport,
    CovariateImport,
    plan_import,
    undo_import,
    what_undoing_removes,
)
from acousmatic.store.exchange.imports import list_imports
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
    confirm,
    run_dialog,
    show_message,
)
from acousmatic.ui.exchange.settings import TABLE_KINDS
from acousmatic.ui.exchange.table_dialog import TABLE_FILES, TableDialog
from acousmatic.ui.jobs import Job, run_with_progress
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

    dialog = TableDialog(parent, path, list(TABLE_KINDS), plan, into_study=True)
    planned = dialog.outcome if run_dialog(dialog) else None
    if planned:
        job = Job(lambda progress: planned.store(open_database(study)))
        if run_with_progress(parent, "Importing", job):
            workspace.data_changed.emit()
            show_message(parent, title, "\n\n".join(job.result))


def undo_import_in(workspace: Workspace, parent: QWidget | None) -> None:
    study, title = workspace.study, "Undo an import"
    listing = Job(lambda progress: list_imports(open_database(study)))
    if not run_with_progress(parent, title, listing):
        return
    imports = {f"{each.number}: {each}": each for each in listing.result}
    if not imports:
        show_message(parent, title, "Nothing has been imported into this study.")
        return
    name, chosen = next(iter(imports)), True
    if len(imports) > 1:
        name, chosen = QInputDialog.getItem(parent, title, "Import", list(imports), 0, False)
    if not chosen:
        return
    question = what_undoing_removes(open_database(study), imports[name])
    question += " The file itself is not touched, and can be imported again."
    if confirm(parent, title, question, "Remove"):
        job = Job(lambda progress: undo_import(open_database(study), imports[name]))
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
