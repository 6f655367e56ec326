"""The small plots from which the views of a sound and of a motion capture are built."""

from typing import Any, Literal

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QPainterPath, QTransform

from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.sonify.capture.recording import Track
from acousmatic.sonify.motion import Motion
from acousmatic.stimuli.preview import LOWEST_HZ, Preview
from acousmatic.ui.theme import blend, colours

_SPECTROGRAM_RANGE_DB = 70
_AXIS_WIDTH = 44
_MOST_POINTS = 4000


class SmallPlot(pg.PlotWidget):
    """A still plot in the theme's colours. Titles are HTML, so never a user's text."""

    def __init__(self, title: str, across: str = "") -> None:
        super().__init__(enableMenu=False)
        self._title, self._across = title, across
        self.setAccessibleName(title)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumSize(160, 70)
        self.plotItem.setMouseEnabled(x=False, y=False)
        self.plotItem.hideButtons()
        self.plotItem.setContentsMargins(2, 0, 12, 2)
        self.plotItem.getAxis("left").setWidth(_AXIS_WIDTH)
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).setStyle(maxTickLevel=0, tickLength=3)
            self.plotItem.getAxis(side).enableAutoSIPrefix(False)
        self._coloured = False

    def curve(self) -> Any:
        item = pg.PlotCurveItem(antialias=True)
        self.plotItem.addItem(item)
        return item

    def recolour(self) -> None:
        """Subclasses call this once they have their items, and extend it to colour them."""
        self._coloured = True
        theme = colours()
        self.setBackground(theme.surface)
        self.plotItem.setTitle(self._title, color=theme.text, size="9pt")
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).setPen(theme.border)
            self.plotItem.getAxis(side).setTextPen(theme.muted)
        if self._across:
            self.plotItem.getAxis("bottom").setLabel(self._across, color=theme.muted)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and vars(self).get("_coloured"):
            self.recolour()
        super().changeEvent(event)


def _faint_pen() -> Any:
    return pg.mkPen(blend(colours().surface, colours().muted, 0.45), width=1.2)


def _head() -> QPainterPath:
    """A head from above, with its nose to the front."""
    outline, nose = QPainterPath(), QPainterPath()
    outline.addEllipse(QRectF(-0.35, -0.35, 0.7, 0.7))
    nose.addRect(QRectF(-0.12, -0.12, 0.24, 0.24))
    return outline.united(QTransform().translate(0, -0.36).rotate(45).map(nose))


class PathPlot(SmallPlot):
    """A motion round the listener, with the listener's right to the right in both views."""

    def __init__(self, view: Literal["above", "behind"]) -> None:
        super().__init__(f"Path from {view} (m)")
        self._vertical = 0 if view == "above" else 2
        self._motion: Motion | None = None
        self.plotItem.setAspectLocked(True)
        self._faint, self.path = self.curve(), self.curve()
        self._listener = pg.ScatterPlotItem([0], [0], pen=None)
        self._listener.setSymbol(_head() if view == "above" else "o")
        self._listener.setSize(20 if view == "above" else 14)
        self._dot = pg.ScatterPlotItem(size=10, pen=None)
        self.plotItem.addItem(self._listener)
        self.plotItem.addItem(self._dot, ignoreBounds=True)
        self.recolour()

    def show_motion(self, motion: Motion | None, faint: Motion | None = None) -> None:
        self._motion = motion
        drawn = [np.zeros((1, 3))]
        for curve, each in ((self.path, motion), (self._faint, faint)):
            drawn.append(each.positions if each else np.empty((0, 3)))
            curve.setData(*self._project(drawn[-1]))
        across, upward = self._project(np.concatenate(drawn))
        self.plotItem.setRange(
            xRange=(across.min() - 0.4, across.max() + 0.4),
            yRange=(upward.min() - 0.4, upward.max() + 0.4),
        )
        self.show_moment(None)

    def show_moment(self, seconds: float | None) -> None:
        """The dot rests at the start until the sound plays."""
        where = self._motion.at(np.array([seconds or 0.0])) if self._motion else np.empty((0, 3))
        self._dot.setData(*self._project(where))

    def recolour(self) -> None:
        super().recolour()
        self._faint.setPen(_faint_pen())
        self.path.setPen(pg.mkPen(colours().series[0], width=2))
        self._listener.setBrush(colours().muted)
        self._dot.setBrush(colours().series[5])

    def _project(self, positions: Floats) -> tuple[Floats, Floats]:
        return -positions[:, 1], positions[:, self._vertical]


class TimePlot(SmallPlot):
    """A plot along a sound's time, with a line at the moment being played."""

    def __init__(self, title: str, across: str = "") -> None:
        super().__init__(title, across)
        self._playhead = pg.InfiniteLine()
        self._playhead.setZValue(10)
        self._playhead.hide()
        self.plotItem.addItem(self._playhead, ignoreBounds=True)

    def show_moment(self, seconds: float | None) -> None:
        self._playhead.setVisible(seconds is not None)
        self._playhead.setValue(seconds or 0.0)

    def recolour(self) -> None:
        super().recolour()
        self._playhead.setPen(pg.mkPen(colours().series[5], width=2))


class CurvePlot(TimePlot):
    def __init__(self, title: str) -> None:
        super().__init__(title)
        self._faint, self.line = self.curve(), self.curve()
        self.plotItem.getAxis("bottom").setStyle(showValues=False)
        self.recolour()

    def show_curves(self, line: tuple[Floats, Floats], faint: tuple[Floats, Floats] | None) -> None:
        self.line.setData(*line)
        self._faint.setData(*(faint or ([], [])))
        values = np.concatenate([line[1], faint[1] if faint else []])
        low, high = np.floor(values.min()), np.ceil(values.max())
        self.plotItem.setYRange(low, high, padding=0.12)
        self.plotItem.getAxis("left").setTicks([[(end, f"{end + 0:g}") for end in (low, high)]])

    def recolour(self) -> None:
        super().recolour()
        self._faint.setPen(_faint_pen())
        self.line.setPen(pg.mkPen(colours().series[0], width=2))


class SpectrogramPlot(TimePlot):
    def __init__(self) -> None:
        super().__init__("Spectrogram (Hz)", "Seconds")
        self.image = pg.ImageItem(axisOrder="col-major")
        self.image.setColorMap(pg.colormap.get("magma"))
        self.plotItem.addItem(self.image)
        ticks = {100: "100", 300: "300", 1000: "1k", 3000: "3k", 10_000: "10k"}
        self.plotItem.getAxis("left").setTicks([[(np.log10(hz), s) for hz, s in ticks.items()]])
        self.recolour()

    def show_preview(self, preview: Preview) -> None:
        low, high = np.log10([LOWEST_HZ, preview.highest_hz])
        self.image.setImage(preview.spectrogram, levels=(-_SPECTROGRAM_RANGE_DB, 0))
        self.image.setRect(QRectF(0, low, preview.info.seconds, high - low))
        self.plotItem.setYRange(low, high, padding=0)


class TrackPlot(SmallPlot):
    """A marker's three coordinates over a whole capture, with its gaps and the chosen span."""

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
