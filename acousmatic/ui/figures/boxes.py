"""Box plots, with listeners as points."""

import numpy as np
from PySide6.QtCore import QRectF

from acousmatic.results.views.panels import Box, Boxes
from acousmatic.ui.figures.canvas import Canvas, Hit, stroke
from acousmatic.ui.figures.frame import Frame, Scale, index_scale
from acousmatic.ui.figures.text import SMALL
from acousmatic.ui.theme import blend

_HEIGHT = 220
_WIDEST_BOX = 64
_GOLDEN_RATIO = 0.6180339887


def _size(box: Box) -> list[str]:
    return [f"n = {len(box.listeners):,}"] if box.listeners else []


def least_width(panel: Boxes) -> float:
    words = [word for box in panel.boxes for word in (*box.label.split(), *_size(box))]
    return max(200, 56 + len(panel.boxes) * (min(SMALL.widest(words), 120) + 4))


def draw(canvas: Canvas, panel: Boxes, left: float, top: float, width: float) -> float:
    shown = [reference.value for reference in panel.references]
    for box in panel.boxes:
        shown += box.values.tolist() if box.listeners else box.summary().values()
    scale = Scale.around(panel.axis, shown)
    margin = scale.margin(_HEIGHT)
    area = QRectF(left + margin, top, width - margin, _HEIGHT)
    frame = Frame(canvas, area, index_scale(len(panel.boxes)), scale)
    frame.left_axis()
    slot = area.width() / len(panel.boxes)
    half = min(0.33, _WIDEST_BOX / slot / 2)
    _draw_boxes(frame, panel, half)
    frame.references(panel.references)
    _draw_listeners(frame, panel, half)

    below = frame.baseline([(k, "") for k in range(len(panel.boxes))])
    bottom = below
    for k, box in enumerate(panel.boxes):
        if box.label:
            room = max(slot - 10, min(slot - 2, SMALL.widest(box.label.split())))
            lines = SMALL.wrap(box.label, room, 5)
            written = canvas.write(lines, frame.across(k), below, (0.5, 0), SMALL)
            bottom = max(bottom, written.bottom())
    for k, box in enumerate(panel.boxes):
        canvas.write(_size(box), frame.across(k), bottom, (0.5, 0), SMALL, canvas.colours.muted)
    if any(box.listeners for box in panel.boxes):
        bottom += SMALL.line
    return canvas.title_below(panel.category, area, bottom)


def _draw_boxes(frame: Frame, panel: Boxes, half: float) -> None:
    colours, area = frame.canvas.colours, frame.area
    summaries = [box.summary() for box in panel.boxes]
    lowest, lower, median, upper, highest = np.array([list(s.values()) for s in summaries]).T
    x, pen = np.arange(len(summaries)), stroke(colours.text)
    frame.segments((x, x), (lowest, highest), pen)
    for end in (lowest, highest):
        frame.segments((x - half / 2, x + half / 2), (end, end), pen)
    sides = (x - half, x + half)
    frame.rectangles(sides, (lower, upper), blend(colours.surface, colours.series[0], 0.2))
    frame.segments(sides, (median, median), stroke(colours.text, 2.2))
    for k, (box, summary) in enumerate(zip(panel.boxes, summaries, strict=True)):
        lines = [f"{panel.category}: {box.label}", *_size(box)] if box.label else _size(box)
        lines += [f"{name}: {panel.axis.text(value)}" for name, value in reversed(summary.items())]
        start, end = frame.across(k - half), frame.across(k + half)
        column = QRectF(start, area.top(), end - start, area.height())
        frame.canvas.on_hover(column, Hit("\n".join(lines)))


def _draw_listeners(frame: Frame, panel: Boxes, half: float) -> None:
    listeners = [listener for box in panel.boxes for listener in box.listeners]
    if not listeners:
        return
    # Steps of the golden ratio spread neighbours in value apart, the same way every time.
    spread = [
        (box.values.argsort().argsort() * _GOLDEN_RATIO + 0.5) % 1 - 0.5 for box in panel.boxes
    ]
    x = np.concatenate([k + 1.6 * half * offsets for k, offsets in enumerate(spread)])
    y = np.concatenate([box.values for box in panel.boxes])
    crowded = len(listeners) > 150
    frame.dots(x, y, frame.canvas.colours.series[0], *((3.5, 0.55) if crowded else (6, 0.8)))
    frame.on_hover(x, y, lambda k: f"Listener {listeners[k]}: {panel.axis.text(y[k])}")
