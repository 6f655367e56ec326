"""The key to a figure's colours, points and lines, which stands above its panels."""

from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPen

from acousmatic.results.views.panels import Boxes, Heat, Plot
from acousmatic.results.views.parts import Figure
from acousmatic.ui.figures.canvas import Canvas, stroke
from acousmatic.ui.figures.heat import draw_colour_bar
from acousmatic.ui.figures.plots import series_colour
from acousmatic.ui.figures.text import BODY

_Symbol = Literal["dot", "line", "dashes"]
_SYMBOL_WIDTH = 22
_GAP = 12


def draw_legend(canvas: Canvas, figure: Figure, left: float, top: float, width: float) -> float:
    """Returns where the panels can start. Heat plots in one figure share their scale."""
    for panel in figure.panels:
        if isinstance(panel, Heat):
            return draw_colour_bar(canvas, panel, left, top, width) + _GAP
    entries, x = _entries(canvas, figure), left
    for label, (symbol, colour) in entries.items():
        if x > left and x + _SYMBOL_WIDTH + 6 + BODY.width(label) > left + width:
            x, top = left, top + BODY.line + 2
        middle = top + BODY.line / 2
        if symbol == "dot":
            canvas.scene.addEllipse(
                x + 12, middle - 3.5, 7, 7, QPen(Qt.PenStyle.NoPen), QColor(colour)
            )
        else:
            pen = canvas.dashes() if symbol == "dashes" else stroke(colour, 2)
            canvas.scene.addLine(x, middle, x + _SYMBOL_WIDTH, middle, pen)
        x = canvas.write(label, x + _SYMBOL_WIDTH + 6, top).right() + 18
    return top + BODY.line + _GAP if entries else top


def _entries(canvas: Canvas, figure: Figure) -> dict[str, tuple[_Symbol, str]]:
    entries: dict[str, tuple[_Symbol, str]] = {}
    for panel in figure.panels:
        if isinstance(panel, Plot):
            for index, series in enumerate(panel.series):
                entries[series.label] = (
                    "line" if series.joined else "dot",
                    series_colour(canvas, index),
                )
        if isinstance(panel, Boxes) and panel.boxes[0].listeners:
            entries["One listener"] = ("dot", series_colour(canvas, 0))
        if not isinstance(panel, Heat):
            entries |= {each.label: ("dashes", canvas.colours.muted) for each in panel.references}
    entries.pop("", None)
    return entries
