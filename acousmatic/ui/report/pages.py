"""A4 pages that are filled from the top, each with the report's marks and its number."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF
from PySide6.QtGui import QColor, QPainter, QPdfWriter, QPen

from acousmatic.ui.figures.export import PRINT_WIDTH
from acousmatic.ui.figures.text import SMALL, STRONG, Face, draw_line
from acousmatic.ui.report.document import Report
from acousmatic.ui.theme import LIGHT

_MARGIN = 76


def leading(face: Face) -> float:
    return round(1.45 * face.size)


class Pages:
    def __init__(self, writer: QPdfWriter, painter: QPainter, document: Report) -> None:
        self.painter, self._writer, self._document = painter, writer, document
        self.left, self.width = (writer.width() - PRINT_WIDTH) // 2, PRINT_WIDTH
        self.bottom = writer.height() - _MARGIN
        self.height = self.bottom - _MARGIN
        self.y = float(_MARGIN)
        self._number = 0
        self._furnish()

    def need(self, height: float) -> bool:
        """Turn the page unless so much room is left. Returns whether it did."""
        if self.y + height <= self.bottom or self.y == _MARGIN:
            return False
        self._writer.newPage()
        self._furnish()
        self.y = _MARGIN
        return True

    def put(self, text: str, face: Face, x: float, y: float, colour: str = LIGHT.text) -> None:
        self.painter.setPen(QColor(colour))
        draw_line(self.painter, face, x, y, text)

    def write(
        self, lines: Sequence[str], face: Face, colour: str = LIGHT.text, indent: float = 0
    ) -> None:
        for line in lines:
            self.need(leading(face))
            self.put(line, face, self.left + indent, self.y, colour)
            self.y += leading(face)

    def rule(self, width: float, thickness: float, colour: str = LIGHT.text) -> None:
        self.painter.setPen(QPen(QColor(colour), thickness))
        self.painter.drawLine(QLineF(self.left, self.y, self.left + width, self.y))

    def _furnish(self) -> None:
        self._number += 1
        marks = "  ·  ".join(mark.label for mark in self._document.marks)
        self.put(marks, STRONG, self.left, _MARGIN - 34, LIGHT.error)
        foot, number = self.bottom + 22, str(self._number)
        title = SMALL.wrap(self._document.title, self.width - 80, 1)[0]
        self.put(title, SMALL, self.left, foot, LIGHT.muted)
        self.put(number, SMALL, self.left + self.width - SMALL.width(number), foot, LIGHT.muted)
