"""A marker's three coordinates over a whole capture, with its gaps and the chosen span."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QColor

from acousmatic.sonify.capture.recording import Track
from acousmatic.ui.stimuli.plots import SmallPlot
from acousmatic.ui.theme import colours

_MOST_POINTS = 4000


class TrackPlot(SmallPlot):
    span_dragged = Signal(float, float)

    def __init__(self) -> None:
        super().__init__(
            "Position about its mean, in the file's units", "Seconds from the first frame"
        )
        self._gaps = pg.BarGraphItem(x0=[], x1=[], y0=0, y1=1)
        self._span = pg.LinearRegionItem()
        self._span.sigRegionChanged.connect(self._dragged)
        self.plotItem.addItem(self._span, ignoreBounds=True)
        self.plotItem.addItem(self._gaps, ignoreBounds=True)
        self._axes = [self.curve() for _ in "XYZ"]
        self._legend = self.plotItem.addLegend(offset=(-4, 1), colCount=3)
        self.recolour()

    def show_track(self, track: Track | None) -> None:
        for item in (self._span, self._gaps, self._legend, *self._axes):
            item.setVisible(track is not None)
        if track is None:
            return
        stride = len(track.times) // _MOST_POINTS + 1
        times, offsets = track.times[::stride], track.positions[::stride]
        offsets = offsets - offsets.mean(axis=0)
        starts, ends = np.array(track.gaps).reshape(-1, 2).T
        joined = np.ones(len(times), dtype=bool)
        joined[np.searchsorted(times, starts, side="right") - 1] = False
        for curve, values in zip(self._axes, offsets.T, strict=True):
            curve.setData(times, values, connect=joined)
        reach = 1.25 * max(np.abs(offsets).max(), 1e-6)
        self._gaps.setOpts(x0=starts, x1=ends, y0=-reach, y1=reach)
        self._gaps.setVisible(bool(track.gaps))
        with QSignalBlocker(self._span):
            self._span.setBounds((0, track.times[-1]))
        self.plotItem.setRange(xRange=(0, track.times[-1]), yRange=(-reach, reach), padding=0.01)

    def show_span(self, start: float, end: float) -> None:
        with QSignalBlocker(self._span):
            self._span.setRegion((start, end))

    def recolour(self) -> None:
        super().recolour()
        theme = colours()
        self._legend.clear()
        self._legend.setLabelTextColor(theme.text)
        for name, curve, colour in zip("XYZ", self._axes, theme.series, strict=False):
            curve.setPen(pg.mkPen(colour, width=1.5))
            self._legend.addItem(curve, name)
        self._gaps.setOpts(brush=_tint(theme.error, 70), pen=_tint(theme.error, 70))
        self._span.setBrush(_tint(theme.accent, 22))
        self._span.setHoverBrush(_tint(theme.accent, 36))
        for edge in self._span.lines:
            edge.setPen(pg.mkPen(theme.accent, width=2))
            edge.setHoverPen(pg.mkPen(theme.accent, width=4))

    def _dragged(self) -> None:
        self.span_dragged.emit(*self._span.getRegion())


def _tint(colour: str, alpha: int) -> QColor:
    tint = QColor(colour)
    tint.setAlpha(alpha)
    return tint
