"""The report of every attribute or material, and not just of the one on show."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from acousmatic.progress import Progress
from acousmatic.results.chapters import analyse_each, chapters_of
from acousmatic.results.dataset import Dataset
from acousmatic.results.model import Request
from acousmatic.results.saved import list_fits, load_fit
from acousmatic.results.views.results import Results, ViewOptions
from acousmatic.study.folder import Study
from acousmatic.ui.analysis.work import at_low_priority, save_result
from acousmatic.ui.dialogs import ask_where_to_save, choose, open_file
from acousmatic.ui.jobs import Job, run_with_progress
from acousmatic.ui.report.writing import REPORT_FORMATS, write_report

SHOWN, BY_ATTRIBUTE, BY_MATERIAL = "What is shown", "Every attribute", "Every material too"


def ask_extent(parent: QWidget, whole: Dataset, *, shown_is_ready: bool) -> str | None:
    data = whole.comparisons
    offers = {
        SHOWN: shown_is_ready,
        BY_ATTRIBUTE: len(data.attributes) > 1,
        BY_MATERIAL: len(data.materials) > 1,
    }
    question = "What should the report cover?"
    if data.has_listeners:
        question += " Whatever has no saved fit is analysed first, with the present settings."
    return choose(parent, "Report", question, [text for text, useful in offers.items() if useful])


def save_whole_report(
    parent: QWidget, study: Study, whole: Dataset, request: Request, *, by_material: bool
) -> None:
    offered = study.folder / f"{Path(whole.name).stem} report.pdf"
    path = ask_where_to_save(parent, "Report", offered, REPORT_FORMATS)
    if path is None:
        return
    opening = Job(_with_saved_fits, study, whole, request, by_material)
    if not run_with_progress(parent, "Opening the saved fits", opening):
        return
    fitting = Job(at_low_priority, analyse_each, opening.result, request, process=True)
    if not run_with_progress(parent, "Analysing", fitting):
        return
    new = [now for was, now in zip(opening.result, fitting.result, strict=True) if not was.analysis]
    writing = Job(write_report, path, fitting.result, ViewOptions(), process=True)
    if (
        run_with_progress(parent, "Saving the fits", Job(_save_fits, study, new))
        and run_with_progress(parent, "Writing the report", writing)
        and choose(parent, "Report", f"The report is saved as {path}", ["Open it"])
    ):
        open_file(parent, path)


def _with_saved_fits(
    study: Study, whole: Dataset, request: Request, by_material: bool, progress: Progress
) -> list[Results]:
    fits = [each for each in list_fits(study)[0] if each.header.model == request.model.name]
    chapters = []
    for dataset in chapters_of(whole, by_material=by_material):
        progress(None, dataset.scope)
        saved = next((f for f in fits if f.is_of(dataset) and not f.is_stale(dataset)), None)
        found = (load_fit(saved.path), saved.header.app_version) if saved else ()
        chapters.append(Results(dataset, *found))
    return chapters


def _save_fits(study: Study, chapters: list[Results], progress: Progress) -> None:
    for results in chapters:
        if results.analysis:
            save_result(study, results.dataset, results.analysis, progress)
