"""A whole figure, laid out for a width. The screen, every export and the report all use this."""

import math
from collections.abc import Collection, Sequence
from typing import Literal

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen, QWheelEvent
from PySide6.QtWidgets import QToolTip

from acousmatic.results.views.panels import Boxes, Heat, Intervals, Map, Panel, Plot
from acousmatic.results.views.parts import Figure
from acousmatic.ui.figures import boxes, heat, intervals, maps, plots
from acousmatic.ui.figures.canvas import Canvas, Hit, stroke
from acousmatic.ui.figures.heat import draw_colour_bar
from acousmatic.ui.figures.plots import series_colour
from acousmatic.ui.figures.text import BODY, STRONG
from acousmatic.ui.theme import Colours
from acousmatic.ui.widgets import tooltip

_KINDS = {Heat: heat, Boxes: boxes, Intervals: intervals, Plot: plots, Map: maps}
_MARGIN, _GUTTER = 4, 16
_SYMBOL_WIDTH = 22
_LEGEND_GAP = 12

_Symbol = Literal["dot", "sound", "line", "dashes"]


class Drawing(pg.GraphicsView):
    """As tall as its figure needs. Stimuli that are `playable` can be clicked."""

    stimulus_clicked = Signal(str)

    def __init__(
        self, figure: Figure, width: int, colours: Colours, playable: Collection[str] = ()
    ) -> None:
        super().__init__(background=colours.surface)
        self.playable = playable
        self.canvas = Canvas(self.scene(), colours)
        self.setAntialiasing(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAccessibleName(figure.title)
        self.setAccessibleDescription(figure.caption)
        room, top = width - 2 * _MARGIN, float(_MARGIN)
        for mark in figure.marks:
            lines = STRONG.wrap(str(mark), room)
            box = self.canvas.write(lines, _MARGIN, top, face=STRONG, colour=colours.error)
            top = box.bottom() + 6
        top = _draw_legend(self.canvas, figure, _MARGIN, top, room)
        self.setFixedSize(width, math.ceil(self._draw_panels(figure.panels, top, room)) + _MARGIN)

    def paint_on(self, painter: QPainter, target: QRectF) -> None:
        """Draw with lines and letters, not pixels, into a rectangle of the same proportions."""
        hints = QPainter.RenderHint
        painter.setRenderHints(hints.Antialiasing | hints.LosslessImageRendering)
        options = {"antialias": True, "resolutionScale": target.width() / self.width()}
        for item in self.scene().items():
            if hasattr(item, "setExportMode"):
                item.setExportMode(True, options)
            if isinstance(item, pg.PlotCurveItem):
                item.setSegmentedLineMode("off")
        self.scene().prepareForPaint()
        self.scene().render(painter, target, QRectF(0, 0, self.width(), self.height()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        hit = self.canvas.hit(event.position()) or Hit("")
        plays = hit.stimulus in self.playable
        shape = Qt.CursorShape.PointingHandCursor if plays else Qt.CursorShape.ArrowCursor
        self.viewport().setCursor(shape)
        text = f"{hit.text}\nClick to play {hit.stimulus}" if plays else hit.text
        QToolTip.showText(event.globalPosition().toPoint(), tooltip(text), self)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        hit = self.canvas.hit(event.position())
        if event.button() == Qt.MouseButton.LeftButton and hit and hit.stimulus in self.playable:
            self.stimulus_clicked.emit(hit.stimulus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the page scrolls; figures do not zoom

    def _draw_panels(self, panels: Sequence[Panel], top: float, room: float) -> float:
        least = max(_KINDS[type(panel)].least_width(panel) for panel in panels)
        most = max(1, int((room + _GUTTER) // (least + _GUTTER)))
        across = math.ceil(len(panels) / math.ceil(len(panels) / most))
        width = (room + _GUTTER) / across - _GUTTER
        for start in range(0, len(panels), across):
            row = [
                (_MARGIN + k * (width + _GUTTER), panel)
                for k, panel in enumerate(panels[start : start + across])
            ]
            top = max(self._draw_title(panel, left, top, width) for left, panel in row) + 8
            top = _GUTTER + max(
                float(_KINDS[type(panel)].draw(self.canvas, panel, left, top, width))
                for left, panel in row
            )
        return top - _GUTTER

    def _draw_title(self, panel: Panel, left: float, top: float, width: float) -> float:
        if not panel.title:
            return top
        box = self.canvas.write(STRONG.wrap(panel.title, width, 4), left, top, face=STRONG)
        self.canvas.on_hover(
            box, Hit(panel.title, panel.stimulus if isinstance(panel, Boxes) else None)
        )
        return box.bottom()


def _draw_legend(canvas: Canvas, figure: Figure, left: float, top: float, width: float) -> float:
    """Returns where the panels can start. Heat plots in one figure share their scale."""
    for panel in figure.panels:
        if isinstance(panel, Heat):
            return draw_colour_bar(canvas, panel, left, top, width) + _LEGEND_GAP
    entries, x = _legend_entries(canvas, figure), left
    for label, (symbol, colour) in entries.items():
        if x > left and x + _SYMBOL_WIDTH + 6 + BODY.width(label) > left + width:
            x, top = left, top + BODY.line + 2
        middle = top + BODY.line / 2
        if symbol == "dot":
            canvas.scene.addEllipse(
                x + 12, middle - 3.5, 7, 7, QPen(Qt.PenStyle.NoPen), QColor(colour)
            )
        elif symbol == "sound":
            maps.draw_sound(canvas, QPointF(x + 15, middle))
        else:
            pen = canvas.dashes() if symbol == "dashes" else stroke(colour, 2)
            canvas.scene.addLine(x, middle, x + _SYMBOL_WIDTH, middle, pen)
        x = canvas.write(label, x + _SYMBOL_WIDTH + 6, top).right() + 18
    return top + BODY.line + _LEGEND_GAP if entries else top


def _legend_entries(canvas: Canvas, figure: Figure) -> dict[str, tuple[_Symbol, str]]:
    entries: dict[str, tuple[_Symbol, str]] = {}
    for panel in figure.panels:
        if isinstance(panel, Plot):
            for index, series in enumerate(panel.series):
                symbol: _Symbol = "line" if series.joined else "dot"
                entries[series.label] = (symbol, series_colour(canvas, index))
        if isinstance(panel, Boxes) and panel.boxes[0].listeners:
            entries["One listener"] = ("dot", series_colour(canvas, 0))
        if isinstance(panel, Map):
            entries[panel.sounds.label] = ("sound", canvas.colours.text)
            entries |= {each.label: ("dot", ink) for each, ink in maps.coloured(canvas, panel)}
        elif not isinstance(panel, Heat):
            entries |= {each.label: ("dashes", canvas.colours.muted) for each in panel.references}
    entries.pop("", None)
    return entries
