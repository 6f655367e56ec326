"""The planner: how many listeners and pairs does a study need, and how long is a session?"""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QWidget

from acousmatic.errors import UserError
from acousmatic.results.mallows.plan_view import plan_parts
from acousmatic.results.mallows.planning import (
    MOST_SOUNDS,
    REPLICATES,
    Forecast,
    Pace,
    Scenario,
    expected_listeners,
    forecast,
)
from acousmatic.results.model import Analysis
from acousmatic.results.views.parts import Note
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.study.block import conditions_in, materials_of
from acousmatic.study.folder import Study
from acousmatic.ui.analysis.work import at_low_priority
from acousmatic.ui.fields import number_field
from acousmatic.ui.jobs import Job, JobProgress
from acousmatic.ui.views.cards import ViewContext
from acousmatic.ui.views.page import ViewPage
from acousmatic.ui.widgets import (
    Notice,
    button,
    column,
    container,
    disable_because,
    label,
    row,
    scrolling,
    tooltip,
)
from acousmatic.wording import counted

_FIELDS = {  # the label, the limits, the decimals, and advice
    "sounds": ("Sounds", (2, MOST_SOUNDS), 0, "How many test sounds there are."),
    "listeners": ("Listeners", (2, 1000), 0, "From half to twice as many are tried."),
    "pairs": ("Pairs each", (1, 4950), 0, "Half as many, and half as many again, are tried too."),
    "groups": ("Groups", (1, 10), 0, "How many kinds of listener you expect."),
    "alpha": ("Agreement (alpha)", (0.1, 50), 1, "Within a group: 2 is loose, 5 is close."),
    "theta": ("Mistakes (theta)", (0, 0.49), 2, "The share of answers that are slips."),
    "places": ("Places off, at most", (0.1, 30), 1, "The precision that you want in a consensus."),
    "replicates": ("Studies per size", (2, 100), 0, "More gives smoother curves, but is slower."),
}
_INTRODUCTION = (
    "How many listeners and pairs do you need? Describe the study that you have in mind and press "
    "Simulate. Studies of several sizes are then simulated and fitted, to see how close each "
    "comes to the truth."
)


class PlannerDialog(QDialog):
    def __init__(self, parent: QWidget | None, study: Study, analysis: Analysis | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Plan a study")
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self.resize(self.screen().availableSize().boundedTo(QSize(1280, 760)) * 0.94)
        self._job: Job | None = None
        self._forecast: Forecast | None = None
        self._pace: Pace | None = None
        self._length = label()
        self._problem = Notice()
        self._progress = JobProgress()
        self._simulate = button("Simulate", self._start, primary=True)
        self._fields = {}
        self._form = QFormLayout()
        for name, (title, limits, decimals, advice) in _FIELDS.items():
            field = self._fields[name] = number_field(title, limits, decimals=decimals)
            field.setSingleStep(10**-decimals)
            field.setToolTip(tooltip(advice))
            field.setAccessibleDescription(advice)
            self._form.addRow(title, field)
        self.page = ViewPage("Forecast", ViewContext(self))
        self.page.show_parts(lambda: [Note(_INTRODUCTION)])

        scenario, origin = expected_listeners(analysis)
        self._arrange(origin)
        self._fill(study, scenario)
        for name in ("sounds", "pairs"):
            self._fields[name].valueChanged.connect(self._show_length)
        self._fields["places"].valueChanged.connect(self._show_forecast)
        self._refresh()

    def done(self, result: int) -> None:
        if job := self._job:
            job.cancel()
            job.wait()
        super().done(result)

    def _arrange(self, origin: str) -> None:
        side = (self._form, self._simulate, self._length, label(origin, "muted"), None)
        form = scrolling(container(column(*side, spacing=12, margins=(0, 0, 8, 0))))
        form.setFixedWidth(self._form.sizeHint().width() + 36)
        main = column(self._progress, self._problem, (self.page, 1))
        close = button("Close", self.reject)
        self.setLayout(column(row(form, (main, 1)), row(None, close), margins=(16, 16, 16, 12)))
        for other in (close, self._progress.cancel_button):
            other.setAutoDefault(False)
        self._simulate.setDefault(True)

    def _fill(self, study: Study, scenario: Scenario) -> None:
        try:
            self._pace, materials = Pace.of(study), materials_of(load_stimuli(study.folder).test)
        except UserError as error:
            self._length.setText(f"The length of a session is not known. {error}")
        else:
            block = self._pace.protocol.blocks[0]
            sounds = len(conditions_in(block.compared(materials)))
            scenario = replace(scenario, sounds=sounds, pairs=block.pair_count(materials))
        for name, value in {**vars(scenario), "places": 1, "replicates": REPLICATES}.items():
            self._fields[name].setValue(value)
        self._show_length()

    def _whole(self, name: str) -> int:
        return round(self._fields[name].value())

    def _show_length(self) -> None:
        if self._pace:
            pairs = Scenario(sounds=self._whole("sounds"), pairs=self._whole("pairs")).pairs_heard
            length = self._pace.length(pairs).duration
            self._length.setText(f"A listening session of {counted(pairs, 'pair')} takes {length}.")

    def _start(self) -> None:
        try:
            scenario = Scenario(
                **{name: self._whole(name) for name in ("sounds", "listeners", "pairs", "groups")},
                alpha=self._fields["alpha"].value(),
                theta=self._fields["theta"].value(),
            )
        except UserError as error:
            self._complain(str(error))
            return
        self._problem.clear()
        job = Job(at_low_priority, forecast, scenario, self._whole("replicates"), process=True)
        job.succeeded.connect(self._receive)
        job.failed.connect(self._complain)
        job.finished.connect(self._refresh)
        self._job = job
        self._progress.follow(job, "Starting")
        job.start()
        self._refresh()

    def _complain(self, problem: str) -> None:
        self._problem.say(problem, "error")

    def _receive(self, made: Forecast) -> None:
        self._forecast = made
        self._show_forecast()

    def _show_forecast(self) -> None:
        if self._forecast:
            places = self._fields["places"].value()
            self.page.show_parts(partial(plan_parts, self._forecast, self._pace, places))

    def _refresh(self) -> None:
        running = self._job is not None and self._job.running
        self._progress.setVisible(running)
        disable_because(self._simulate, "A simulation is running." if running else None)
