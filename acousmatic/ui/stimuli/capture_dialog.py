"""Choosing the marker, units, axes and time span of a motion capture."""

from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QWidget

from acousmatic.errors import UserError
from acousmatic.sonify.capture.excerpt import (
    AXES,
    Excerpt,
    cut_motion,
    gaps_within,
    longest_clean_span,
    name_gaps,
)
from acousmatic.sonify.capture.reader import read_capture
from acousmatic.sonify.capture.recording import FRAME_RATES, Capture, Track
from acousmatic.sonify.mapping import Mapping
from acousmatic.sonify.motion import Motion, surround
from acousmatic.ui.dialogs import finish_dialog
from acousmatic.ui.fields import (
    choice_field,
    choose_value,
    number_field,
    set_silently,
    show_lowest_as,
)
from acousmatic.ui.jobs import Job, NewestJob, run_with_progress
from acousmatic.ui.stimuli.plots import PathPlot, TrackPlot
from acousmatic.ui.widgets import Notice, button, column, disable_because, label, row

_UNITS = {"mm": "Millimetres", "cm": "Centimetres", "m": "Metres", "in": "Inches"}


def open_capture(parent: QWidget, path: Path) -> Capture | None:
    job = Job(lambda progress: read_capture(path))
    return job.result if run_with_progress(parent, "Reading the motion capture", job) else None


class CaptureDialog(QDialog):
    """Once accepted, `motion` is the chosen span in metres and in the listener's axes."""

    def __init__(self, parent: QWidget | None, capture: Capture, mapping: Mapping) -> None:
        super().__init__(parent)
        self.motion: Motion | None = None
        self._capture, self._mapping = capture, mapping
        self._track: Track | None = None
        self._reader = NewestJob(self)
        self._reader.succeeded.connect(self._show_track)
        self._reader.failed.connect(self._refuse)

        self._marker = choice_field("Marker", {name: name for name in capture.markers})
        self._units = choice_field("Units", _UNITS, "Choose…")
        choose_value(self._units, capture.units)
        self._rate = number_field("Frame rate", (0, FRAME_RATES[1]), "frames/s", 3)
        show_lowest_as(self._rate, "Not given")
        self._rate.setValue(capture.rate or 0)
        axes = {axis: axis.upper().replace("-", "−") for axis in AXES}
        self._front, self._up = choice_field("Front is", axes), choice_field("Up is", axes)
        choose_value(self._up, "+z")
        self._mirrored = QCheckBox("Swap left and right")
        self._start = number_field("From", (0, 1e9), "s", 3)
        self._end = number_field("To", (0, 1e9), "s", 3)
        self._verdict = Notice()
        self._use = button("Use this motion", self.accept, primary=True)
        self._paths = (PathPlot("above"), PathPlot("behind"))
        self._timeline = TrackPlot()
        self._lay_out()
        finish_dialog(self, "Choose the motion", 1040, 620)

        self._marker.currentIndexChanged.connect(self._read_track)
        self._rate.valueChanged.connect(self._read_track)
        for choice in (self._units, self._front, self._up):
            choice.currentIndexChanged.connect(self._cut)
        self._mirrored.toggled.connect(self._cut)
        self._start.valueChanged.connect(self._cut)
        self._end.valueChanged.connect(self._cut)
        self._timeline.span_dragged.connect(self._set_span)
        self.finished.connect(self._reader.shutdown)
        self._read_track()

    @property
    def description(self) -> str:
        """The file, marker and span, short enough and safe as the stem of a file's name."""
        span = f"{self._start.value():g}-{self._end.value():g} s"
        words = f"{Path(self._capture.name).stem[:30]} {self._marker.currentText()[:30]} {span}"
        return "".join(each if each.isalnum() or each in " .-" else "_" for each in words)

    def _lay_out(self) -> None:
        side = QWidget()
        side.setFixedWidth(300)
        form = QFormLayout(side)
        form.setContentsMargins(0, 0, 8, 0)
        form.addRow(label(self._capture.name, "heading"))
        for field in (self._marker, self._units, self._rate, self._front, self._up):
            form.addRow(field.accessibleName(), field)
        form.addRow("", self._mirrored)
        form.addRow("From", self._start)
        form.addRow("To", self._end)
        advice = "Type the time span, or drag its edges on the right. Gaps are shaded red."
        form.addRow(label("\n\n".join([advice, *self._capture.notes[:4]]), "muted"))
        plots = column((row(*self._paths), 1), (self._timeline, 1))
        buttons = row(None, self._use, button("Cancel", self.reject))
        self.setLayout(column((row(side, (plots, 1)), 1), self._verdict, buttons))

    def _read_track(self) -> None:
        marker, rate = self._marker.currentData(), self._rate.value()
        self._track = None
        self._timeline.show_track(None)
        if rate < FRAME_RATES[0]:
            self._reader.cancel()
            self._refuse(f"Enter the frame rate: {FRAME_RATES[0]:g} frames a second or more.")
        else:
            self._refuse("Reading the marker…")
            self._verdict.say("Reading the marker…")
            self._reader.run(lambda progress: self._capture.track(marker, rate))

    def _show_track(self, track: Track) -> None:
        self._track = track
        self._timeline.show_track(track)
        self._set_span(*longest_clean_span(track))

    def _set_span(self, start: float, end: float) -> None:
        set_silently(self._start, start)
        set_silently(self._end, end)
        self._cut()

    def _cut(self) -> None:
        if (track := self._track) is None:
            return
        start, end, units = self._start.value(), self._end.value(), self._units.currentData()
        self._timeline.show_span(start, end)
        if units is None:
            self._refuse("The file does not say what units its positions are in. Choose them.")
            return
        axes = self._front.currentData(), self._up.currentData(), self._mirrored.isChecked()
        try:
            motion = cut_motion(track, Excerpt(start, end, units, *axes))
            placed = surround(motion, self._mapping.reach_m, self._mapping.lift_m)
        except UserError as error:
            self._refuse(str(error))
            return
        self.motion = motion
        for path in self._paths:
            path.show_motion(placed)
        self._verdict.say(_summary(track, motion, start, end), "good")
        disable_because(self._use, None)

    def _refuse(self, why: str) -> None:
        self.motion = None
        for path in self._paths:
            path.show_motion(None)
        self._verdict.say(why, "warning")
        disable_because(self._use, why)


def _summary(track: Track, motion: Motion, start: float, end: float) -> str:
    depth, width, height = np.ptp(motion.positions, axis=0)
    sentences = [
        f"{motion.seconds:.2f} s of motion, {depth:.2f} m deep, {width:.2f} m wide and "
        f"{height:.2f} m high before it is scaled up."
    ]
    if filled := gaps_within(track, start, end):
        sentences.append(f"Short gaps filled: {name_gaps(filled)}.")
    if long := [gap for gap in track.gaps if not gap.fillable]:
        sentences.append(f"Long gaps, outside this span: {name_gaps(long)}.")
    return " ".join(sentences)
