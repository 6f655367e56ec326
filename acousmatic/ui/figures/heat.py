"""Heat plots, and their colour scales."""

import math
from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from acousmatic.results.views.panels import Array, Heat
from acousmatic.ui.figures.canvas import Canvas, Hit, RowLabels
from acousmatic.ui.figures.frame import Scale
from acousmatic.ui.figures.text import BODY, SMALL, Face

_CELL_FACE = Face(10)
_LEVELS = 128
_NARROWEST_NAMED = 12.0  # a column that can carry an upright label
_NARROWEST_DRAWN = 8.0  # narrower columns become an image, which is quicker and has no seams
_WIDEST = 52.0
_LEAD_GAP = 8


@cache
def _colours(diverging: bool) -> Array:
    """Viridis, and Kovesi's blue to yellow. Both are made for colour-blind readers."""
    colour_map = pg.colormap.get("CET-CBD1" if diverging else "viridis")
    table: Array = colour_map.getLookupTable(nPts=_LEVELS, alpha=False)
    return table


def _levels(heat: Heat) -> Array:
    """Indexes into the colours, and -1 for a blank."""
    assert heat.scale.limits
    levels = np.interp(heat.values, heat.scale.limits, (0, _LEVELS - 1)).round()
    return np.where(np.isnan(levels), -1, levels).astype(int)


class _Cells(pg.GraphicsObject):
    """Rectangles, because viewers of PDF and SVG blur a small image when they enlarge it."""

    def __init__(self, area: QRectF, levels: Array, colours: Array, blank: str) -> None:
        super().__init__()
        self._area, self._colours, self._blank = area, colours, blank
        width, height = area.width() / levels.shape[1], area.height() / levels.shape[0]
        self._cells: dict[int, list[QRectF]] = {}
        for (row, column), level in np.ndenumerate(levels):
            left, top = area.left() + column * width, area.top() + row * height
            self._cells.setdefault(level, []).append(QRectF(left, top, width - 1, height - 1))

    def boundingRect(self) -> QRectF:
        return self._area

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for level, cells in self._cells.items():
            if level < 0:
                painter.setPen(QColor(self._blank))
                painter.drawLines([QLineF(cell.topLeft(), cell.bottomRight()) for cell in cells])
            else:
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(*self._colours[level].tolist()))
                painter.drawRects(cells)


def _image(canvas: Canvas, area: QRectF, levels: Array, colours: Array) -> None:
    ground = QColor(canvas.colours.surface)
    palette = np.vstack([colours, [ground.red(), ground.green(), ground.blue()]])
    pixels = palette.astype(np.uint8)[levels]
    rows, columns = levels.shape
    for axis, times in enumerate((area.height() / rows, 2 * area.width() / columns)):
        pixels = pixels.repeat(math.ceil(times), axis)
    item = pg.ImageItem(pixels, axisOrder="row-major", autoLevels=False, rect=area)
    canvas.scene.addItem(item)


def least_width(heat: Heat) -> float:
    return RowLabels(heat.rows, math.inf).width + _lead_width(heat) + 14 * len(heat.columns.labels)


def _lead_width(heat: Heat) -> int:
    return math.ceil(SMALL.width(heat.columns.labels[0])) + 4 + _LEAD_GAP if heat.lead_column else 0


def draw(canvas: Canvas, heat: Heat, left: float, top: float, width: float) -> float:
    columns = heat.values.shape[1]
    lead, others = _lead_width(heat), columns - heat.lead_column
    labels = RowLabels(heat.rows, max(0.4 * width, width - lead - 13 * others - 30))
    cell = min(_WIDEST, (width - labels.width - lead - 4) / max(others, 1))
    cell = math.floor(cell) if cell >= _NARROWEST_NAMED else cell
    area = QRectF(round(left + labels.width), round(top), lead + cell * others, labels.height)
    labels.write(canvas, area)

    parts = [(area.adjusted(lead, 0, 0, 0), range(heat.lead_column, columns))] if others else []
    if heat.lead_column:
        parts.append((QRectF(area.left(), area.top(), lead - _LEAD_GAP, area.height()), range(1)))
    bottom = max(_draw_block(canvas, heat, *part) for part in parts)
    title = heat.columns.title
    if cell < _NARROWEST_NAMED and not heat.columns.counting:
        title = f"{title} ({others:,}, too many to name here)"
    return canvas.title_below(title, area, bottom)


def _draw_block(canvas: Canvas, heat: Heat, area: QRectF, columns: range) -> float:
    levels, colours = _levels(heat)[:, columns], _colours(heat.diverging)
    width, height = area.width() / len(columns), area.height() / len(levels)
    if width < _NARROWEST_DRAWN:
        _image(canvas, area, levels, colours)
    else:
        canvas.scene.addItem(_Cells(area, levels, colours, canvas.colours.border))
    widest = _CELL_FACE.width(heat.scale.text(np.nanmax(heat.values, initial=0)))
    # After a lead column there is colour alone, so that all of a figure's panels look alike.
    if width >= widest + 7 and height >= 20 and columns.start == 0:
        light = colours @ (0.299, 0.587, 0.114) > 120
        least = 0.005 if heat.scale.decimals and not heat.diverging else 0  # no field of 0.00
        for row, k in np.argwhere(heat.values[:, columns] >= least).tolist():
            x, y = area.left() + (k + 0.5) * width - 0.5, area.top() + (row + 0.5) * height - 0.5
            text = heat.scale.text(heat.values[row, columns[k]])
            ink = "#000000" if light[levels[row, k]] else "#ffffff"
            canvas.write(text, x, y, (0.5, 0.5), _CELL_FACE, ink)

    def probe(point: QPointF) -> Hit | None:
        row, k = (point.y() - area.top()) // height, (point.x() - area.left()) // width
        inside = 0 <= row < len(levels) and 0 <= k < len(columns)
        return _describe(heat, int(row), columns[int(k)]) if inside else None

    canvas.probes.append(probe)
    return _label_columns(canvas, heat, area, columns)


def _describe(heat: Heat, row: int, column: int) -> Hit:
    value = heat.values[row, column]
    lines = [
        f"{heat.rows.title}: {heat.rows.name(row)}",
        f"{heat.columns.title}: {heat.columns.name(column)}",
        f"{heat.scale.title}: {'none' if np.isnan(value) else heat.scale.text(value)}",
    ]
    if heat.details:
        lines.append(heat.details[row][column])
    return Hit("\n".join(lines), heat.rows.stimuli[row] if heat.rows.stimuli else None)


def _label_columns(canvas: Canvas, heat: Heat, area: QRectF, columns: range) -> float:
    names, width = heat.columns, area.width() / len(columns)
    face = SMALL if width >= 18 else _CELL_FACE
    needed = face.widest(names.labels[column] for column in columns) + 4
    upright = needed > width and not names.counting
    bottom = top = area.bottom() + 3
    if upright and width < _NARROWEST_NAMED:
        return bottom
    step = next((s for s in (1, 2, 5, 10) if s * width >= needed), 20) if names.counting else 1
    for k, column in enumerate(columns):
        if (k + 1) % step == 0:
            x, text = area.left() + (k + 0.5) * width, face.wrap(names.labels[column], 220, 1)
            box = canvas.write(text, x, top, (0.5, 0), face, upright=upright)
            canvas.on_hover(
                box, Hit(names.name(column), names.name(column) if names.stimuli else None)
            )
            bottom = max(bottom, box.bottom())
    return bottom


def draw_colour_bar(canvas: Canvas, heat: Heat, left: float, top: float, width: float) -> float:
    assert heat.scale.limits
    scale = Scale(heat.scale, *heat.scale.limits)
    title = canvas.write(BODY.wrap(heat.scale.title, width - 260), left, top)
    bar = QRectF(round(title.right()) + 20, top + 2, 220, 11)
    _image(canvas, bar, np.arange(_LEVELS)[None], _colours(heat.diverging))
    for value, text in scale.ticks(7.5):
        x = bar.left() + bar.width() * (value - scale.low) / (scale.high - scale.low)
        canvas.scene.addLine(x, bar.bottom(), x, bar.bottom() + 3, QColor(canvas.colours.muted))
        canvas.write(text, x, bar.bottom() + 4, (0.5, 0), SMALL)
    return max(title.bottom(), bar.bottom() + 4 + SMALL.line)
