"""A plotting area with numeric axes, placed by hand so that no label is dropped or clipped."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Self, TypeVar

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPen

from acousmatic.results.views.panels import Array, Axis, Reference, number_text
from acousmatic.ui.figures.canvas import AXIS_TITLE, Canvas, Hit, stroke
from acousmatic.ui.figures.text import BODY, SMALL
from acousmatic.ui.theme import blend

TICK = 4
_HOVER_REACH = 8
_Values = TypeVar("_Values", float, Array)


class Scale(NamedTuple):
    axis: Axis
    low: float
    high: float

    @classmethod
    def around(cls, axis: Axis, values: Iterable[float], padding: float = 0.05) -> Self:
        shown = axis.limits or list(values)
        low, high = min(shown), max(shown)
        spare = padding * (high - low) or (0.05 if axis.decimals and abs(low) <= 1 else 1.0)
        return cls(axis, low - spare, high + spare)

    def ticks(self, most: float) -> list[tuple[float, str]]:
        """Round values, and their labels."""
        rough = (self.high - self.low) / max(most, 3)
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * m for m in (1, 2, 5, 10) if power * m >= rough)
        step = max(step, 1) if self.axis.whole or not self.axis.decimals else step
        decimals = max(0, -math.floor(math.log10(step) + 1e-9))
        low, high = self.axis.limits or (self.low, self.high)
        first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
        return [(k * step, number_text(k * step, decimals)) for k in range(first, last + 1)]

    def ticks_across(self, width: float) -> list[tuple[float, str]]:
        return self.ticks(width / (SMALL.widest(text for _, text in self.ticks(6)) + 16))

    def ticks_up(self, height: float) -> list[tuple[float, str]]:
        return self.ticks(height / 26)

    def title_lines(self, height: float) -> list[str]:
        return BODY.wrap(self.axis.title, height, 2)

    def margin(self, height: float) -> float:
        """The room that this scale needs at the left of a panel."""
        title = AXIS_TITLE + BODY.line * (len(self.title_lines(height)) - 1)
        return title + SMALL.widest(text for _, text in self.ticks_up(height)) + TICK + 3


def index_scale(count: int) -> Scale:
    """For things that stand at 0, 1, 2 and so on."""
    return Scale(Axis(""), -0.5, count - 0.5)


class _Ruler(pg.AxisItem):
    def paint(self, painter: QPainter, *_: object) -> None:
        # The inherited method goes through a QPicture, which is rescaled on paper.
        if specs := self.generateDrawSpecs(painter):
            line, ticks, _ = specs
            for pen, start, end in (line, *ticks):
                painter.setPen(pen)
                painter.drawLine(start, end)


class Frame:
    """Takes data, and places items in pixels.

    In a ViewBox pens would have to be cosmetic, and those thin out in a PNG or on a dense screen.
    """

    def __init__(self, canvas: Canvas, area: QRectF, x: Scale, y: Scale) -> None:
        self.canvas, self.area, self.x, self.y = canvas, area, x, y

    def across(self, x: _Values) -> _Values:
        pixels_per_unit = self.area.width() / (self.x.high - self.x.low)
        return (x - self.x.low) * pixels_per_unit + self.area.left()

    def up(self, y: _Values) -> _Values:
        pixels_per_unit = self.area.height() / (self.y.high - self.y.low)
        return (self.y.low - y) * pixels_per_unit + self.area.bottom()

    def left_axis(self) -> None:
        area, ticks = self.area, self.y.ticks_up(self.area.height())
        self._ruler("left", self.y, ticks, QRectF(area.left() - 9, area.top(), 10, area.height()))
        for value, text in ticks:
            self.canvas.write(text, area.left() - TICK - 3, self.up(value), (1, 0.5), SMALL)
        self.grid([Reference("", value) for value, _ in ticks])
        left, title = area.left() - self.y.margin(area.height()), self.y.title_lines(area.height())
        self.canvas.write(title, left, area.center().y(), (0, 0.5), upright=True)

    def bottom_axis(self) -> float:
        """Returns the bottom of its title."""
        ticks = self.x.ticks_across(self.area.width())
        top = self.baseline(ticks)
        for value, text in ticks:
            self.canvas.write(text, self.across(value), top, (0.5, 0), SMALL)
        return self.canvas.title_below(self.x.axis.title, self.area, top + SMALL.line)

    def baseline(self, ticks: Sequence[tuple[float, str]]) -> float:
        """The bottom axis without words. Returns where they go."""
        area = self.area
        self._ruler(
            "bottom", self.x, ticks, QRectF(area.left(), area.bottom() - 1, area.width(), 10)
        )
        return area.bottom() + TICK + 3

    def grid(self, lines: Sequence[Reference]) -> None:
        colours = self.canvas.colours
        self._lines(lines, stroke(blend(colours.surface, colours.text, 0.09)))

    def references(self, references: Sequence[Reference]) -> None:
        self._lines(references, self.canvas.dashes())
        area = self.area
        for label, value, upright in references:
            if upright:
                near = QRectF(self.across(value) - 3, area.top(), 6, area.height())
            else:
                near = QRectF(area.left(), self.up(value) - 3, area.width(), 6)
            scale = self.x if upright else self.y
            self.canvas.on_hover(near, Hit(f"{label}: {scale.axis.text(value)}"))

    def dots(self, x: Array, y: Array, colour: str, size: float, opacity: float = 1) -> None:
        fill = pg.mkColor(colour)
        fill.setAlphaF(opacity)
        dots = pg.ScatterPlotItem(
            self.across(x), self.up(y), size=size, pen=None, brush=fill, antialias=True
        )
        self.canvas.scene.addItem(dots)

    def curve(self, x: Array, y: Array, pen: QPen, connect: str = "all") -> None:
        curve = pg.PlotCurveItem(
            self.across(x), self.up(y), pen=pen, connect=connect, antialias=True
        )
        curve.setSegmentedLineMode("on")  # as one path, a trace is slow to paint on a dense screen
        self.canvas.scene.addItem(curve)

    def segments(self, x: tuple[Array, Array], y: tuple[Array, Array], pen: QPen) -> None:
        """Each is given as (starts, ends)."""
        self.curve(np.stack(x, axis=1).ravel(), np.stack(y, axis=1).ravel(), pen, "pairs")

    def rectangles(self, x: tuple[Array, Array], y: tuple[Array, Array], fill: str) -> None:
        (x0, x1), (y1, y0) = map(self.across, x), map(self.up, y)
        pen = stroke(self.canvas.colours.text)
        self.canvas.scene.addItem(pg.BarGraphItem(x0=x0, x1=x1, y0=y0, y1=y1, pen=pen, brush=fill))

    def on_hover(self, x: Array, y: Array, describe: Callable[[int], str]) -> None:
        """Describe the nearest of these points."""
        across, up = self.across(x), self.up(y)

        def probe(point: QPointF) -> Hit | None:
            distances = np.hypot(across - point.x(), up - point.y())
            nearest = int(distances.argmin())
            return Hit(describe(nearest)) if distances[nearest] <= _HOVER_REACH else None

        self.canvas.probes.append(probe)

    def _lines(self, lines: Sequence[Reference], pen: QPen) -> None:
        x: list[float] = []
        y: list[float] = []
        for _, value, upright in lines:
            x += (value, value) if upright else (self.x.low, self.x.high)
            y += (self.y.low, self.y.high) if upright else (value, value)
        if lines:
            self.curve(np.array(x), np.array(y), pen, "pairs")

    def _ruler(
        self, side: str, scale: Scale, ticks: Sequence[tuple[float, str]], place: QRectF
    ) -> None:
        pen = stroke(self.canvas.colours.muted)
        ruler = _Ruler(side, pen=pen, tickPen=pen, maxTickLength=TICK, showValues=False)
        ruler.setStyle(tickAlpha=255)
        (ruler.setWidth if side == "left" else ruler.setHeight)(10)
        self.canvas.scene.addItem(ruler)
        ruler.setGeometry(place)
        ruler.setRange(scale.low, scale.high)
        ruler.setTicks([ticks])
