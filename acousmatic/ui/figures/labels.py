"""Finding room for the label of each point: as near as can be, and on nothing else."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF

from acousmatic.results.views.panels import Array

_CELL = 2  # pixels
_CLEARANCE = 7  # around a point
# For each cell that a label would cover, in pixels of distance from its point.
_FORBIDDEN, _UNWELCOME = 1e4, 0.5


def place_labels(
    area: QRectF, points: Sequence[QPointF], sizes: Sequence[QSizeF], dots: Sequence[QPointF]
) -> list[QRectF]:
    """Labels keep off each other and the `points`, and if they can, off the lesser `dots`."""
    costs = np.zeros((int(area.height() / _CELL), int(area.width() / _CELL)))

    def cells(box: QRectF) -> tuple[slice, slice]:
        x, y, right, bottom = (
            max(0, round(edge / _CELL)) for edge in _edges(box.translated(-area.topLeft()))
        )
        return slice(y, bottom), slice(x, right)

    for spots, reach, cost in ((dots, 4, _UNWELCOME), (points, _CLEARANCE, _FORBIDDEN)):
        for spot in spots:
            costs[cells(QRectF(spot, spot).adjusted(-reach, -reach, reach, reach))] = cost
    boxes = []
    for point, size in zip(points, sizes, strict=True):
        covered = _window_sums(costs, size)
        rows, columns = np.ogrid[: covered.shape[0], : covered.shape[1]]
        across = np.abs(area.left() + _CELL * columns + size.width() / 2 - point.x())
        down = np.abs(area.top() + _CELL * rows + size.height() / 2 - point.y())
        gap = np.hypot((across - size.width() / 2).clip(0), (down - size.height() / 2).clip(0))
        off_centre = np.minimum(across, down)
        row, column = divmod(int((covered + gap + off_centre / 4).argmin()), covered.shape[1])
        boxes.append(QRectF(area.topLeft() + QPointF(column, row) * _CELL, size))
        costs[cells(boxes[-1].adjusted(-4, -1, 4, 1))] = _FORBIDDEN
    return boxes


def _edges(box: QRectF) -> tuple[float, float, float, float]:
    return box.left(), box.top(), box.right(), box.bottom()


def _window_sums(costs: Array, size: QSizeF) -> Array:
    """By the top left cell of each window that fits, from a summed-area table."""
    high = min(math.ceil(size.height() / _CELL), costs.shape[0])
    wide = min(math.ceil(size.width() / _CELL), costs.shape[1])
    sums = np.pad(costs.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    inside: Array = sums[high:, wide:] - sums[:-high, wide:] - sums[high:, :-wide]
    inside += sums[:-high, :-wide]
    return inside
