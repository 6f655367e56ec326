"""The dialog in which a table is previewed, and every doubt about it is settled."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Generic, Protocol, TypeVar

from PySide6.QtCore import QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QDialog, QGridLayout, QWidget

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity, SuggestedFix
from acousmatic.files.grid import Grid
from acousmatic.progress import Progress
from acousmatic.tables.answers import AnswerTable
from acousmatic.tables.covariates import CovariateTable
from acousmatic.tables.options import ReadOptions
from acousmatic.tables.reading import Kind, Reading, attempt_reading
from acousmatic.ui.exchange.preview import TablePreview
from acousmatic.ui.exchange.settings import COVARIATES, ROLE_LABELS, TableKind, TableSettings
from acousmatic.ui.jobs import Job
from acousmatic.ui.widgets import (
    Notice,
    Tone,
    button,
    column,
    container,
    disable_because,
    label,
    row,
    scrolling,
)

TABLE_FILES = "Tables (*.csv *.tsv *.txt *.xlsx *.xlsm *.soc *.soi *.toc *.toi);;All files (*)"


class HasNotes(Protocol):
    @property
    def notes(self) -> tuple[str, ...]: ...


Outcome = TypeVar("Outcome", bound=HasNotes)
Finish = Callable[[AnswerTable | CovariateTable, ReadOptions], Outcome]


class TableDialog(QDialog, Generic[Outcome]):
    """`finish` turns what was read into the caller's `outcome`, and may raise doubts of its own."""

    def __init__(
        self,
        parent: QWidget | None,
        path: Path,
        table_kinds: Sequence[TableKind],
        finish: Finish[Outcome],
        *,
        into_study: bool = False,
        offers: Callable[[Outcome], Sequence[SuggestedFix]] = lambda outcome: (),
    ) -> None:
        super().__init__(parent)
        self.outcome: Outcome | None = None
        self._path, self._table_kinds, self._finish = path, table_kinds, finish
        self._offers = offers
        self._job: Job | None = None
        self._grids: dict[tuple[object, ...], Grid] = {}
        self.setWindowTitle(f"{'Import' if into_study else 'Open'} {path.name}")
        self.resize(self.screen().availableSize().boundedTo(QSize(1280, 720)) * 0.94)

        self._settings = TableSettings(table_kinds, into_study=into_study)
        self._settings.changed.connect(self._read)
        self._verdict = Notice()
        self._fix_buttons = QGridLayout()
        self._notes = label(role="muted")
        self._preview = TablePreview()
        self._start_again = button("Start again", self._settings.reset)
        self._cancel = button("Cancel", self.reject)
        self._accept = button(
            "Import" if into_study else "Use this table", self.accept, primary=True
        )
        self._accept.setDefault(True)
        self._arrange()
        self._read()

    def done(self, result: int) -> None:
        if self._job:
            self._job.cancel()
        super().done(result)

    def _arrange(self) -> None:
        side = scrolling(self._settings)
        side.setFixedWidth(self.fontMetrics().averageCharWidth() * 50)
        message = column(self._verdict, self._notes, self._fix_buttons, None, margins=0)
        self._message = scrolling(container(message))
        middle = row(side, (self._preview, 1), spacing=16)
        buttons = row(self._start_again, None, self._accept, self._cancel)
        self.setLayout(column(self._message, (middle, 1), buttons, spacing=12, margins=16))

    def _read(self) -> None:
        if self._job:
            self._job.cancel()
        self.outcome = None
        disable_because(self._accept, "The table is being read.")
        self._say(f"Reading {self._path.name}…", "info")
        wanted, options = self._settings.kind_wanted, self._settings.options
        kind: Kind | None = "covariates" if wanted == COVARIATES else "answers"
        if wanted is None and COVARIATES in self._table_kinds:
            kind = None
        # Which sheet is meant depends on the kind of table.
        source = (options.encoding, options.sheet, kind == "covariates")
        self._job = Job(
            _read_and_finish, self._path, options, kind, self._grids.get(source), self._finish
        )
        self._job.progress.connect(self._show_progress)
        self._job.succeeded.connect(partial(self._show, source))
        self._job.failed.connect(self._show_failure)
        self._job.start()

    def _show_progress(self, _fraction: float | None, sentence: str) -> None:
        self._verdict.say(f"{sentence}…")

    def _show_failure(self, message: str) -> None:
        self._job = None
        self._say(message, "error")
        disable_because(self._accept, "The table cannot be read.")

    def _show(
        self, source: tuple[object, ...], result: tuple[Reading, Outcome | None, str]
    ) -> None:
        reading, outcome, summary = result
        self._job = None
        self._grids = {source: reading.grid} if reading.grid else {}
        table_kind = self._settings.show_reading(reading)
        problem, content = reading.problem, reading.content
        if content and not content.columns.keys() >= set(table_kind.roles):
            roles = " and ".join(f"“{ROLE_LABELS[role]}”" for role in table_kind.roles)
            problem, content = Ambiguity(f"Choose the columns for {roles}."), None
        self._preview.show_file(reading.grid, problem.at.row if problem and problem.at else None)
        self._preview.show_content(content, self._settings.options.listener_prefix)
        if problem is None and outcome is not None:
            self.outcome = outcome
            self._say(summary, "good", self._offers(outcome), outcome.notes)
            disable_because(self._accept, None)
        else:
            fixes = problem.fixes if isinstance(problem, Ambiguity) else ()
            self._say(str(problem), "warning" if fixes else "error", fixes)
            disable_because(self._accept, "First settle what the message at the top says.")

    def _say(
        self, text: str, tone: Tone, fixes: Sequence[SuggestedFix] = (), notes: Sequence[str] = ()
    ) -> None:
        self._verdict.say(text, tone)
        self._notes.setText("Or say how to read it:" if fixes and not notes else "\n".join(notes))
        self._notes.setVisible(bool(self._notes.text()))
        while item := self._fix_buttons.takeAt(0):
            if old := item.widget():
                old.hide()
                old.deleteLater()
        previous: QWidget = self._cancel
        for index, fix in enumerate(fixes):
            offer = button(fix.label, partial(self._apply_fix, fix))
            offer.setAutoDefault(False)
            self._fix_buttons.addWidget(offer, *divmod(index, 3 if len(fixes) > 4 else 2))
            offer.show()
            self.setTabOrder(previous, offer)
            previous = offer
        if tone != "info":
            self._fit_message()

    def _fit_message(self) -> None:
        content = self._message.widget()
        assert content is not None
        needed = content.heightForWidth(self.width() - 56)
        self._message.setFixedHeight(min(needed + 4, self.height() // 2))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_message()

    def _apply_fix(self, fix: SuggestedFix) -> None:
        self._settings.options = self._settings.options.settled(fix)
        self._read()


def _read_and_finish(
    path: Path,
    options: ReadOptions,
    kind: Kind | None,
    grid: Grid | None,
    finish: Finish[Outcome],
    progress: Progress,
) -> tuple[Reading, Outcome | None, str]:
    reading = attempt_reading(path, options, kind, grid, progress)
    try:
        content = reading.result()
        return reading, finish(content, options), content.summary()
    except UserError as problem:
        reading.problem = problem
        return reading, None, ""
