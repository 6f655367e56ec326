"""Noise round the speakers, the meters, and setting the level."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QGroupBox, QSlider, QWidget

from acousmatic.audio.booth import HIGHEST_SPL, LEVEL_RANGE
from acousmatic.audio.clip import decibels
from acousmatic.audio.noise import Noise
from acousmatic.ui.audio.rig_picture import RigPicture
from acousmatic.ui.audio.settings import BoothSettings
from acousmatic.ui.fields import number_field, set_silently, show_lowest_as
from acousmatic.ui.theme import blend, colours
from acousmatic.ui.widgets import Notice, button, column, disable_because, label, row

_FLOOR_DB = -80.0
_NEAR_CLIPPING_DB = -3.0
_FALL_PER_REPORT_DB = 4.0
_WIDEST_BAR = 36
_BURST_SECONDS = 0.8
_BURST_GAP_SECONDS = 0.25
_ONE_SPEAKER_SECONDS = 10.0
_CALIBRATION = Noise(180.0)
_ADVICE = "Walk the noise to check the wiring. Then set the level with the calibration noise."
_CALIBRATING = (
    "Hold a meter where the head will be, set the level, then enter what the meter shows."
)


class Meters(QWidget):
    """A peak meter for each speaker or ear."""

    def __init__(self) -> None:
        super().__init__()
        self.levels_db: list[float] = []
        self._names: Sequence[str] = ()
        self.setAccessibleName("Level meters")
        self.setFixedHeight(4 * self.fontMetrics().height() + 4)

    def reset(self, names: Sequence[str]) -> None:
        self._names, self.levels_db = names, [_FLOOR_DB] * len(names)
        self.update()

    def show_peaks(self, peaks: Sequence[float]) -> None:
        self.levels_db = [
            max(decibels(peak), shown - _FALL_PER_REPORT_DB, _FLOOR_DB)
            for peak, shown in zip(peaks, self.levels_db, strict=True)
        ]
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        c = colours()
        with QPainter(self) as painter:
            font = painter.font()
            font.setPointSizeF(0.85 * font.pointSizeF())
            painter.setFont(font)
            line = painter.fontMetrics().height()
            scale = painter.fontMetrics().horizontalAdvance("0 dBFS") + 8
            step = min((self.width() - scale) / len(self._names), _WIDEST_BAR)
            left = max(scale, (self.width() - step * len(self._names)) / 2)
            height = self.height() - line - 2
            painter.setPen(QColor(c.muted))
            right = Qt.AlignmentFlag.AlignRight
            painter.drawText(QRectF(0, 0, left - 6, line), right, "0 dBFS")
            painter.drawText(QRectF(0, height - line, left - 6, line), right, f"−{-_FLOOR_DB:.0f}")
            named_every = 1 + int(painter.fontMetrics().horizontalAdvance("64 ") / step)
            for index, (name, level) in enumerate(zip(self._names, self.levels_db, strict=True)):
                bar = QRectF(left + index * step, 0, step - 2, height)
                painter.fillRect(bar, QColor(blend(c.surface, c.text, 0.08)))
                if index % named_every == 0:
                    caption = QRectF(bar.center().x() - 20, height + 2, 40, line)
                    painter.drawText(caption, Qt.AlignmentFlag.AlignCenter, name)
                bar.setTop(height * min(level, 0) / _FLOOR_DB)
                painter.fillRect(bar, QColor(c.error if level > _NEAR_CLIPPING_DB else c.accent))


class SoundCheck(QGroupBox):
    def __init__(self, settings: BoothSettings) -> None:
        super().__init__("3. Sound check")
        self._settings = settings
        self._playback = settings.workspace.playback
        self._noises: Sequence[Noise] = ()
        self._selected: int | None = None
        self._lit: int | None = None
        self._device_problem: str | None = None

        self.picture = RigPicture()
        self._meters = Meters()
        self._status = label(_ADVICE, "muted")
        self._status.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._fault = Notice()
        self._walk = button("Walk the noise", lambda: self._play(self._bursts()))
        self._one = button("One speaker", lambda: self._play([self._selected_noise()]))
        self._calibrate = button("Calibration noise", lambda: self._play([_CALIBRATION]))
        self._stop = button("Stop", self.stop)

        buttons = row(self._walk, self._one, self._calibrate, self._stop)
        display = ((self.picture, 1), self._meters, self._status, self._fault)
        self.setLayout(column(*display, buttons, self._level_controls()))

        playback = self._playback
        playback.started.connect(self._started)
        playback.ended.connect(self._ended)
        playback.levels.connect(self._show_levels)
        playback.finished.connect(self._quiet)
        playback.stopped.connect(self._quiet)
        playback.fault.connect(self._failed)

    def _level_controls(self) -> QGridLayout:
        lowest, highest = LEVEL_RANGE
        self._slider = QSlider(Qt.Orientation.Horizontal)
        self._slider.setAccessibleName("Level")
        self._slider.setRange(round(lowest), round(highest))
        self._slider.setPageStep(3)
        self._slider.setTracking(False)
        self._slider.sliderMoved.connect(self._try_level)
        self._slider.valueChanged.connect(lambda level: self._settings.change(level_db=level))
        self._level = number_field("Level in decibels", LEVEL_RANGE, "dB")
        self._level.setSingleStep(0.5)
        self._level.valueChanged.connect(lambda level: self._settings.change(level_db=level))
        self._spl = number_field("Measured sound level", (0, HIGHEST_SPL), "dB SPL")
        show_lowest_as(self._spl, "not measured")
        self._spl.valueChanged.connect(lambda spl: self._settings.change(measured_spl=spl or None))
        grid = QGridLayout()
        grid.addWidget(label("Level", wrap=False), 0, 0)
        grid.addWidget(self._slider, 0, 1)
        grid.addWidget(self._level, 0, 2)
        grid.addWidget(label("Measured", wrap=False), 1, 0)
        grid.addWidget(label("Optional: what a sound level meter shows.", "muted"), 1, 1)
        grid.addWidget(self._spl, 1, 2)
        grid.setColumnStretch(1, 1)
        return grid

    def refresh(self, selected: int | None, device_problem: str | None) -> None:
        booth = self._settings.booth
        self._selected, self._device_problem = selected, device_problem
        set_silently(self._slider, round(booth.level_db))
        set_silently(self._level, booth.level_db)
        set_silently(self._spl, booth.measured_spl or 0)
        self._meters.reset([str(n + 1) for n in range(len(booth.layout))] or ["L", "R"])
        self._fault.clear()
        if self._noises:
            self._playback.open(booth)
        self._show()

    def warm_up(self) -> None:
        """Open the device and measure the noises now, so that each starts at once."""
        if not self._noises:
            self._playback.open(self._settings.booth)
            self._playback.prepare([self._selected_noise(), *self._bursts(), _CALIBRATION])

    def stop(self) -> None:
        if self._noises:
            self._playback.stop()

    def _show(self) -> None:
        booth, problem = self._settings.booth, self._device_problem
        self.picture.show_rig(booth.layout, self._selected, self._lit)
        disable_because(self._walk, problem)
        disable_because(self._calibrate, problem)
        unselected = "Select a speaker first." if self._selected is None else None
        disable_because(self._one, problem or unselected)
        self._one.setVisible(bool(booth.layout))
        disable_because(self._stop, None if self._noises else "No noise is playing.")

    def _bursts(self) -> list[Noise]:
        return [Noise(_BURST_SECONDS, n) for n in range(len(self._settings.booth.outputs))]

    def _selected_noise(self) -> Noise:
        return Noise(_ONE_SPEAKER_SECONDS, self._selected)

    def _play(self, noises: Sequence[Noise]) -> None:
        self._playback.open(self._settings.booth)
        self._playback.play(noises, _BURST_GAP_SECONDS, owner=self)
        self._noises = noises
        self._fault.clear()
        self._status.setText("Starting…")
        self._show()

    def _try_level(self, level: int) -> None:
        """While the slider is held, the level is heard but not yet saved."""
        set_silently(self._level, level)
        if self._noises:
            self._playback.open(self._settings.booth.changed(level_db=level))

    def _started(self, index: int) -> None:
        if not self._noises:
            return
        booth, self._lit = self._settings.booth, self._noises[index].speaker
        if self._lit is None:
            self._status.setText(_CALIBRATING)
        else:
            ears = ("Left ear", "Right ear")
            name = f"Speaker {self._lit + 1}" if booth.layout else ears[self._lit]
            self._status.setText(f"{name}, on output {booth.outputs[self._lit]}")
        self._show()

    def _ended(self) -> None:
        self._lit = None
        self._show()

    def _show_levels(self, peaks: Sequence[float]) -> None:
        booth = self._settings.booth
        if len(peaks) >= booth.channels:
            self._meters.show_peaks([peaks[output - 1] for output in booth.outputs])

    def _quiet(self) -> None:
        self._noises, self._lit = (), None
        self._status.setText(_ADVICE)
        self.refresh(self._selected, self._device_problem)

    def _failed(self, _kind: str, message: str) -> None:
        ours = bool(self._noises)
        self._quiet()
        if ours:
            self._fault.say(message, "error")
