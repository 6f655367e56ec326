"""The report of every attribute or material, and not just of the one on show."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from acousmatic.progress import Progress
from acousmatic.results.chapters import analyse_each, chapters_of
from acousmatic.results.dataset import Dataset
from acousmatic.results.feature_choice import FeatureChoice
from acousmatic.results.features import with_features
from acousmatic.results.grouping import newest_grouping
from acousmatic.results.model import Model, Request
from acousmatic.results.saved import SavedFit, list_fits, load_fit
from acousmatic.results.views.results import Results, ViewOptions
from acousmatic.study.folder import Study
from acousmatic.ui.analysis.state import AnalysisState
from acousmatic.ui.analysis.work import at_low_priority, save_result
from acousmatic.ui.dialogs import ask_where_to_save, choose, open_file
from acousmatic.ui.jobs import Job, run_with_progress
from acousmatic.ui.report.writing import REPORT_FORMATS, write_report

SHOWN, BY_ATTRIBUTE, BY_MATERIAL = "What is shown", "Every attribute", "Every material too"
POOLED = "The materials pooled"


def ask_extent(parent: QWidget, whole: Dataset, *, shown_is_ready: bool) -> str | None:
    data = whole.comparisons
    offers = {
        SHOWN: shown_is_ready,
        POOLED: len(data.attributes) == 1 and not shown_is_ready,
        BY_ATTRIBUTE: len(data.attributes) > 1,
        BY_MATERIAL: len(data.materials) > 1,
    }
    question = "What should the report cover?"
    if data.has_listeners:
        question += " Whatever has no saved fit is analysed first, with the present settings."
    return choose(parent, "Report", question, [text for text, useful in offers.items() if useful])


def save_whole_report(
    parent: QWidget, study: Study, state: AnalysisState, request: Request, *, by_material: bool
) -> None:
    assert state.contents and state.contents.whole and state.dataset
    whole, features = state.contents.whole, state.dataset.features.choice
    offered = study.folder / f"{Path(whole.name).stem} report.pdf"
    path = ask_where_to_save(parent, "Report", offered, REPORT_FORMATS)
    if path is None:
        return
    opening = Job(_with_saved_fits, study, whole, request, features, by_material)
    if not run_with_progress(parent, "Opening the saved fits", opening):
        return
    fitting = Job(at_low_priority, analyse_each, opening.result, request, process=True)
    if not run_with_progress(parent, "Analysing", fitting):
        return
    new = [now for was, now in zip(opening.result, fitting.result, strict=True) if not was.analysis]
    chapters = [
        replace(each, comparison=state.comparisons.get(each.dataset.fingerprint))
        for each in fitting.result
    ]
    writing = Job(write_report, path, chapters, ViewOptions(), process=True)
    if (
        run_with_progress(parent, "Saving the fits", Job(_save_fits, study, new))
        and run_with_progress(parent, "Writing the report", writing)
        and choose(parent, "Report", f"The report is saved as {path}", ["Open it"])
    ):
        open_file(parent, path)


def _with_saved_fits(
    study: Study,
    whole: Dataset,
    request: Request,
    features: FeatureChoice,
    by_material: bool,
    progress: Progress,
) -> list[Results]:
    fits, model, chapters = list_fits(study)[0], request.model, []
    for part in chapters_of(whole, by_material=by_material):
        progress(None, part.scope)
        dataset = with_features(part, features, progress) if model.uses_features else part
        results = Results(dataset)
        if saved := next((f for f in fits if _serves(f, dataset, model)), None):
            results = Results(dataset, load_fit(saved.path), saved.header.app_version)
        grouping = newest_grouping(fits, dataset) if model.borrows_groups else None
        chapters.append(replace(results, grouping=grouping))
    return chapters


def _serves(saved: SavedFit, dataset: Dataset, model: Model) -> bool:
    inputs = saved.header.inputs
    fresh = not (saved.is_stale(dataset) or (inputs and inputs.differ_from(dataset)))
    return fresh and saved.header.model == model.name and saved.is_of(dataset)


def _save_fits(study: Study, chapters: list[Results], progress: Progress) -> None:
    for results in chapters:
        if results.analysis:
            save_result(study, results.dataset, results.analysis, progress)
