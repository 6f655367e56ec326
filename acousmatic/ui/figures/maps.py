"""Named sounds among listeners, on two axes with one scale, so that directions are true."""

from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPen

from acousmatic.results.views.panels import Map, Reference, Series
from acousmatic.ui.figures.canvas import Canvas, Hit, stroke
from acousmatic.ui.figures.frame import Frame, Scale
from acousmatic.ui.figures.labels import place_labels
from acousmatic.ui.figures.plots import series_colour
from acousmatic.ui.figures.text import BODY, printable
from acousmatic.ui.theme import blend

_WIDEST, _HEIGHT = 720, 440
_MARGIN = 62
_PADDING = 1.16  # leaves room for labels at the edge
_LEADER_FROM = 10  # pixels between a sound and its label


def least_width(_: Map) -> float:
    return 480


def coloured(canvas: Canvas, panel: Map) -> list[tuple[Series, str]]:
    known = [(series, series_colour(canvas, k)) for k, series in enumerate(panel.listeners)]
    faint = blend(canvas.colours.surface, canvas.colours.text, 0.3)
    return [*known, (panel.unclassed, faint)] if panel.unclassed else known


def draw_sound(canvas: Canvas, centre: QPointF) -> None:
    square = QRectF(centre, centre).adjusted(-4, -4, 4, 4)
    canvas.scene.addRect(square, QPen(Qt.PenStyle.NoPen), QColor(canvas.colours.text))


def draw(canvas: Canvas, panel: Map, left: float, top: float, width: float) -> float:
    area = QRectF(left + _MARGIN, top, min(width - _MARGIN - 10, _WIDEST), _HEIGHT)
    frame = _frame(canvas, panel, area)
    frame.left_axis()
    frame.grid([Reference("", at, upright=True) for at, _ in frame.x.ticks_across(area.width())])
    frame.references([Reference("Centre", 0), Reference("Centre", 0, upright=True)])
    dots = [dot for series in panel.series[1:] for dot in _points(frame, series)]
    points, labels = _points(frame, panel.sounds), [printable(each) for each in panel.labels]
    sizes = [QSizeF(BODY.width(label), BODY.line) for label in labels]
    boxes = place_labels(area.adjusted(3, 0, 0, -2), points, sizes, dots)
    for box in boxes:  # so that no line of the grid strikes a name through
        canvas.scene.addRect(box, QPen(Qt.PenStyle.NoPen), QColor(canvas.colours.surface))
    for series, colour in coloured(canvas, panel):
        frame.dots(series.x, series.y, colour, 8, 0.85)
        frame.on_hover(series.x, series.y, partial(_describe, series))
    for name, label, point, box in zip(panel.sounds.names, labels, points, boxes, strict=True):
        x = min(max(point.x(), box.left()), box.right())
        leader = QLineF(point, QPointF(x, min(max(point.y(), box.top()), box.bottom())))
        if leader.length() > _LEADER_FROM:
            canvas.scene.addLine(leader, stroke(canvas.colours.muted, 0.8))
        draw_sound(canvas, point)
        canvas.write(label, box.left(), box.top())
        for target in (box, QRectF(point, point).adjusted(-6, -6, 6, 6)):
            canvas.on_hover(target, Hit(name, name))
    return frame.bottom_axis()


def _frame(canvas: Canvas, panel: Map, area: QRectF) -> Frame:
    x, y = (np.concatenate([[0], *(getattr(s, way) for s in panel.series)]) for way in "xy")
    per_pixel = _PADDING * max(np.ptp(x) / area.width(), np.ptp(y) / area.height(), 1e-9)
    scales = []
    for axis, values, length in ((panel.x, x, area.width()), (panel.y, y, area.height())):
        middle, half = float(values.min() + values.max()) / 2, float(per_pixel * length) / 2
        scales.append(Scale(axis, middle - half, middle + half))
    return Frame(canvas, area, *scales)


def _points(frame: Frame, series: Series) -> list[QPointF]:
    return list(map(QPointF, frame.across(series.x).tolist(), frame.up(series.y).tolist()))


def _describe(series: Series, k: int) -> str:
    return f"{series.names[k]}\n{series.label}"
