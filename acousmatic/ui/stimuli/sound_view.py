"""One sound on view: its path, speed, pitch, volume and spectrogram."""

from operator import attrgetter

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget, QWidget

from acousmatic.stimuli.preview import Preview
from acousmatic.ui.stimuli.plots import CurvePlot, PathPlot, SpectrogramPlot
from acousmatic.ui.widgets import column, container, label, row

_CURVES = {
    "Speed (m/s)": attrgetter("speed"),
    "Pitch (semitones)": attrgetter("semitones"),
    "Volume (dB)": attrgetter("volume_db"),
}


class SoundView(QStackedWidget):
    def __init__(self) -> None:
        super().__init__()
        self.preview: Preview | None = None
        self._paths = (PathPlot("above"), PathPlot("behind"))
        self._curve_plots = {title: CurvePlot(title) for title in _CURVES}
        self._spectrogram = SpectrogramPlot()
        self._key = label(role="muted")
        self._sentence = label(role="muted")
        self._sentence.setAlignment(Qt.AlignmentFlag.AlignCenter)

        self._space = container(column((self._paths[0], 3), (self._paths[1], 2), margins=0))
        curves = [(plot, 2) for plot in self._curve_plots.values()]
        time = column(*curves, (self._spectrogram, 5), spacing=0)
        self._plots = container(column((row((self._space, 2), (time, 3)), 1), self._key, margins=0))
        self.addWidget(self._sentence)
        self.addWidget(self._plots)

    def say(self, sentence: str) -> None:
        """Show a sentence in place of the plots."""
        self.preview = None
        self._sentence.setText(sentence)
        self.setCurrentWidget(self._sentence)

    def show_preview(self, preview: Preview) -> None:
        self.preview = preview
        curves, untreated = preview.curves, preview.untreated
        synthesised_only: list[QWidget] = [self._space, *self._curve_plots.values(), self._key]
        for part in synthesised_only:
            part.setVisible(curves is not None)
        if curves:
            for path in self._paths:
                path.show_motion(curves.path, untreated.path if untreated else None)
            for title, values in _CURVES.items():
                faint = (untreated.path.times, values(untreated)) if untreated else None
                self._curve_plots[title].show_curves((curves.path.times, values(curves)), faint)
        self._key.setText(
            "The head is the listener and the dot is the sound."
            + (" Grey lines show the same motion with nothing taken away." if untreated else "")
        )
        self._spectrogram.show_preview(preview)
        for plot in (*self._curve_plots.values(), self._spectrogram):
            plot.plotItem.setXRange(0, preview.info.seconds, padding=0)
        self.setCurrentWidget(self._plots)

    def show_moment(self, seconds: float | None) -> None:
        for plot in (*self._paths, *self._curve_plots.values(), self._spectrogram):
            plot.show_moment(seconds)
