"""A point and a bar for each name, one under the other."""

import math

import numpy as np
from PySide6.QtCore import QRectF

from acousmatic.results.views.panels import Intervals, Reference
from acousmatic.ui.figures.canvas import Canvas, Hit, RowLabels, stroke
from acousmatic.ui.figures.frame import Frame, Scale, index_scale

_PLOT_WIDTH = (240, 560)


def least_width(panel: Intervals) -> float:
    return RowLabels(panel.rows, math.inf).width + _PLOT_WIDTH[0]


def draw(canvas: Canvas, panel: Intervals, left: float, top: float, width: float) -> float:
    count = len(panel.centre)
    labels = RowLabels(panel.rows, max(0.4 * width, width - _PLOT_WIDTH[0] - 30))
    row_height = labels.height / count
    plot_width = min(width - labels.width - 10, _PLOT_WIDTH[1])
    area = QRectF(left + labels.width, top, plot_width, labels.height)
    shown = [*panel.low, *panel.high, *panel.centre, *(each.value for each in panel.references)]
    frame = Frame(canvas, area, Scale.around(panel.axis, shown), index_scale(count))
    labels.write(canvas, area)
    text = panel.axis.text
    for row in range(count):
        name = panel.rows.name(row)
        values = f"{text(panel.centre[row])} ({text(panel.low[row])} to {text(panel.high[row])})"
        band = QRectF(area.left(), top + row * row_height, area.width(), row_height)
        stimulus = name if panel.rows.stimuli else None
        canvas.on_hover(band, Hit(f"{name}\n{panel.axis.title}: {values}", stimulus))

    y, colour = np.arange(count)[::-1], canvas.colours.series[0]
    frame.grid([Reference("", row) for row in range(count)])
    frame.references(panel.references)
    frame.segments((panel.low, panel.high), (y, y), stroke(colour, 2))
    frame.dots(panel.centre, y, colour, 8)
    return frame.bottom_axis()
