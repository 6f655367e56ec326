"""What panels draw on: a scene measured in pixels, which knows what lies under the pointer."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPen
from PySide6.QtWidgets import QGraphicsScene

from acousmatic.results.views.panels import Names
from acousmatic.ui.figures.text import BODY, SMALL, Face, PlacedText, TextItem
from acousmatic.ui.theme import Colours, blend

_ROW_HEIGHT = 22
AXIS_TITLE = BODY.line + 6  # the room that the title of an axis takes


class Hit(NamedTuple):
    text: str
    stimulus: str | None = None


Probe = Callable[[QPointF], Hit | None]


def stroke(colour: str, width: float = 1, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap)


class Canvas:
    def __init__(self, scene: QGraphicsScene, colours: Colours) -> None:
        self.scene, self.colours = scene, colours
        self.text_item = TextItem()
        self.probes: list[Probe] = []  # later ones lie on top
        scene.addItem(self.text_item)

    def write(
        self,
        lines: str | Sequence[str],
        x: float,
        y: float,
        anchor: tuple[float, float] = (0, 0),
        face: Face = BODY,
        colour: str | None = None,
        upright: bool = False,
    ) -> QRectF:
        """`anchor` is the point of the text that lies at (x, y), from (0, 0) at its top left."""
        lines = [lines] if isinstance(lines, str) else lines
        whole, depth = QRectF(), face.line * len(lines)
        for k, line in enumerate(lines):
            length, offset = face.width(line), k * face.line
            if upright:
                box = QRectF(
                    x - anchor[0] * depth + offset, y - anchor[1] * length, face.line, length
                )
            else:
                box = QRectF(
                    x - anchor[0] * length, y - anchor[1] * depth + offset, length, face.line
                )
            if line:
                self.text_item.add(
                    PlacedText(line, face, colour or self.colours.text, box, upright)
                )
            whole = whole.united(box)
        return whole

    def title_below(self, title: str, area: QRectF, top: float) -> float:
        """The title of a horizontal axis. Returns the bottom."""
        if not title:
            return top
        lines = BODY.wrap(title, area.width() + 2 * AXIS_TITLE, 3)
        return self.write(lines, area.center().x(), top + 4, (0.5, 0)).bottom()

    def on_hover(self, area: QRectF, hit: Hit) -> None:
        self.probes.append(lambda point: hit if area.contains(point) else None)

    def hit(self, point: QPointF) -> Hit | None:
        return next(filter(None, (probe(point) for probe in reversed(self.probes))), None)

    def dashes(self) -> QPen:
        return stroke(self.colours.muted, 1.2, Qt.PenStyle.DashLine)


class RowLabels:
    """Names down the left of a panel. Long ones take two lines, and then the rows are taller."""

    def __init__(self, names: Names, room: float) -> None:
        self.names = names
        widest = SMALL.widest(names.labels)
        if widest > room:  # two even lines leave more room for the plot
            tries = range(int(widest / 2), int(room), 10)
            room = next((r for r in tries if self._fit_two_lines(names, r)), room)
        self.lines = [SMALL.wrap(label, room, 2) for label in names.labels]
        self._wrapped = any(len(lines) > 1 for lines in self.lines)
        self.width = AXIS_TITLE + SMALL.widest(line for each in self.lines for line in each) + 7
        count = len(self.lines)
        for_labels = 2 * SMALL.line + 3 if self._wrapped else SMALL.line + 1
        for_title = (BODY.width(names.title) + 20) // count
        self.height = count * max(
            for_labels, for_title, min(_ROW_HEIGHT, 420 // count), 90 // max(count, 3)
        )

    @staticmethod
    def _fit_two_lines(names: Names, room: float) -> bool:
        return all(len(SMALL.wrap(label, room)) <= 2 for label in names.labels)

    def write(self, canvas: Canvas, area: QRectF) -> None:
        height, left = area.height() / len(self.lines), area.left() - self.width
        stripe = QColor(blend(canvas.colours.surface, canvas.colours.text, 0.06))
        for row, lines in enumerate(self.lines):
            y = area.top() + (row + 0.5) * height
            if self._wrapped and row % 2 == 0:  # stripes show which lines belong together
                band = QRectF(
                    left + AXIS_TITLE - 3, y - height / 2, self.width - AXIS_TITLE, height - 1
                )
                canvas.scene.addRect(band, QPen(Qt.PenStyle.NoPen), stripe)
            box = canvas.write(lines, area.left() - 7, y, (1, 0.5), SMALL)
            stimulus = self.names.stimuli[row] if self.names.stimuli else None
            canvas.on_hover(box.adjusted(-8, 0, 7, 0), Hit(self.names.name(row), stimulus))
        canvas.write(self.names.title, left, area.center().y(), (0, 0.5), upright=True)
