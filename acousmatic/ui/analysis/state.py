"""The state behind the Analysis tab: which data, which fit, and the work in progress."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from acousmatic.errors import EXPECTED_ERRORS
from acousmatic.results.dataset import Dataset
from acousmatic.results.feature_choice import FeatureChoice
from acousmatic.results.features import with_features
from acousmatic.results.mallows.example import example_dataset
from acousmatic.results.model import Analysis, Request
from acousmatic.results.model_comparison import ModelComparison, compare
from acousmatic.results.saved import SavedFit
from acousmatic.store.inclusion import (
    LeftOut,
    exclude_listener,
    include_listener,
)
from acousmatic.store.opening import open_database
from acousmatic.ui.analysis.work import (
    Contents,
    ShownFit,
    Source,
    at_low_priority,
    read_contents,
    save_result,
)
from acousmatic.ui.jobs import Job, NewestJob
from acousmatic.ui.workspace import Workspace

_NOT_EXCLUDED = {
    LeftOut.UNFINISHED: "did not finish. Resume their session in the Sessions tab, or tick "
    "“Include unfinished listeners” in the Data menu.",
    LeftOut.OTHER_SOUNDS: "heard other sounds. Use “Choose which answers to analyse” in the "
    "Data menu.",
    LeftOut.OTHER_CONDITIONS: "had another question, questionnaire or rig. Use “Choose which "
    "answers to analyse” in the Data menu.",
}


class AnalysisState(QObject):
    changed = Signal()  # `contents` is new
    job_started = Signal(object, str)  # a Job, and what to say until it reports
    busy_changed = Signal()
    said = Signal(str, str)  # a sentence, which may be empty, and its tone
    analysed = Signal()  # a new fit is in `contents`
    compared = Signal()  # and a new comparison in `comparisons`

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.source = Source()
        self.contents: Contents | None = None  # None until the source has been read
        self.job: Job | None = None
        self.comparisons: dict[str, ModelComparison] = {}  # by the answers' fingerprint
        self._workspace = workspace
        self._example: Dataset | None = None
        self._held: ShownFit | None = None
        self._wanted: Path | None = None
        self._fit_is_new = False
        self._reader = NewestJob(self)
        self._reader.succeeded.connect(self._show)
        self._reader.failed.connect(lambda error: self._show(Contents(problems=[error])))

    @property
    def dataset(self) -> Dataset | None:
        return self.contents.dataset if self.contents else None

    def reload(self) -> None:
        study = self._workspace.study
        self._reader.run(read_contents, study, self.source, self._held, self._wanted)

    def use(self, source: Source) -> None:
        self.source, self.contents, self._held, self._wanted = source, None, None, None
        self.said.emit("", "info")
        self.changed.emit()
        self.reload()

    def use_example(self) -> None:
        if self._example is None:
            job = Job(example_dataset, process=True)
            self._run(job, "Simulating the example", self._receive_example)
        else:
            self.use(Source(self._example))

    def adjust(self, **changes: Any) -> None:
        """Change fields of the source, keeping the fit on show until the data are read again."""
        self.source, self._wanted = replace(self.source, **changes), None
        self.said.emit("", "info")
        self.reload()

    def choose_features(self, choice: FeatureChoice) -> None:
        """They are read once first, since measuring takes time and a table may be refused."""
        job = Job(with_features, self.dataset, choice)
        self._run(job, "Reading the features", self._receive_features)

    def open_saved(self, saved: SavedFit) -> None:
        self._wanted = saved.path
        if inputs := saved.header.inputs:
            self.source = replace(self.source, features=inputs.feature_choice)
        self.said.emit("", "info")
        self.reload()

    def analyse(self, request: Request) -> None:
        assert self.contents and self.contents.dataset
        dataset, result = self.contents.dataset, self.contents.result
        earlier = result.analysis if result and not self.contents.stale else None
        job = Job(at_low_priority, request.model.run, request, dataset, earlier, process=True)
        self._run(job, "Starting the analysis", partial(self._save, dataset))

    def compare_models(self, seed: int | None) -> None:
        assert self.dataset
        work = partial(compare, self.dataset.comparisons, seed=seed)
        then = partial(self._receive_comparison, self.dataset.fingerprint)
        self._run(Job(at_low_priority, work, process=True), "Comparing the models", then)

    def leave_out(self, code: str, reason: str) -> None:
        assert self.dataset
        if self.source.dataset is None:
            self._record(exclude_listener, code, reason)
            return
        try:
            self.adjust(left_out=self.dataset.without({code: reason}).left_out)
        except EXPECTED_ERRORS as error:
            self.said.emit(str(error), "error")

    def take_back(self, code: str) -> None:
        assert self.dataset
        left_out = self.dataset.left_out
        if self.source.dataset is not None:
            self.adjust(left_out={each: why for each, why in left_out.items() if each != code})
        elif isinstance(cause := left_out.get(code), LeftOut):
            self.said.emit(f"{code} {_NOT_EXCLUDED[cause]}", "info")
        else:
            self._record(include_listener, code)

    def shutdown(self) -> None:
        if job := self.job:
            job.cancel()
            job.wait()
        self._reader.shutdown()

    def _record(self, change: Callable[..., object], *args: str) -> None:
        """In a job, because the database may be locked or on a slow drive."""
        study = self._workspace.study
        self.said.emit("", "info")
        job = Job(lambda progress: change(open_database(study), *args))
        job.succeeded.connect(self._recorded)
        job.failed.connect(self._complain)
        job.start()

    def _recorded(self, warnings: list[str]) -> None:
        self.said.emit(" ".join(warnings), "warning")
        self._wanted = None
        self._workspace.data_changed.emit()

    def _complain(self, error: str) -> None:
        self.said.emit(error, "error")

    def _run(self, job: Job, sentence: str, then: Callable[[Any], None]) -> None:
        self.job = job
        self.said.emit("", "info")
        job.succeeded.connect(then)
        job.failed.connect(self._complain)
        job.finished.connect(partial(self._finished, job))
        self.job_started.emit(job, sentence)
        self.busy_changed.emit()
        job.start()

    def _finished(self, job: Job) -> None:
        if self.job is job:  # else it has handed over to the next step
            self.job = None
            self.busy_changed.emit()

    def _receive_example(self, dataset: Dataset) -> None:
        self._example = dataset
        self.use_example()

    def _receive_features(self, dataset: Dataset) -> None:
        self.source = replace(self.source, features=dataset.features.choice)
        self.reload()

    def _receive_comparison(self, fingerprint: str, comparison: ModelComparison) -> None:
        self.comparisons[fingerprint] = comparison
        self.changed.emit()
        self.compared.emit()

    def _save(self, dataset: Dataset, analysis: Analysis) -> None:
        # Here and not in the child, which Cancel could kill in the middle of writing.
        job = Job(save_result, self._workspace.study, dataset, analysis)
        self._run(job, "Saving the fit", self._receive_fit)

    def _receive_fit(self, kept: tuple[ShownFit, str]) -> None:
        self._held, warning = kept
        self._wanted, self._fit_is_new = self._held.path, True
        self.said.emit(f"{warning} {self._held.analysis.notice}".strip(), "warning")
        self.reload()

    def _show(self, contents: Contents) -> None:
        self.contents, self._held = contents, contents.result
        if self.source.dataset and contents.dataset:
            self.source = replace(self.source, left_out=contents.dataset.left_out)
        self.changed.emit()
        if self._fit_is_new:
            self._fit_is_new = False
            self.analysed.emit()
