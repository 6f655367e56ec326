"""Measuring, wrapping and drawing plain text. pyqtgraph's own labels would read names as HTML."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontDatabase,
    QFontInfo,
    QFontMetricsF,
    QGuiApplication,
    QPainter,
)

from acousmatic.wording import in_written_order


class Face(NamedTuple):
    """Sizes are pixels, so that text keeps its proportions on any device."""

    size: int
    bold: bool = False
    fixed_pitch: bool = False

    @property
    def line(self) -> float:
        return round(1.25 * self.size)

    def font(self) -> QFont:
        return _font(self)

    def width(self, text: str) -> float:
        return _width(self, text)

    def widest(self, texts: Iterable[str]) -> float:
        return max(map(self.width, texts), default=0)

    def wrap(self, text: str, width: float, most_lines: int | None = None) -> list[str]:
        """Break between words, or within one that is too long. What is left over is elided."""
        lines, line = [], ""
        for word in printable(text).split(" "):
            longer = f"{line} {word}" if line else word
            if self.width(longer) <= width:
                line = longer
                continue
            if self.width(word) <= width:
                lines.append(line)
                line = word
                continue
            for character in longer[len(line) :]:
                if line and self.width(line + character) > width:
                    lines.append(line)
                    line = ""
                line = (line + character).lstrip()
        lines.append(line)
        if most_lines is None or len(lines) <= most_lines:
            return lines
        # The middle goes, because names that are alike tend to differ at the end.
        rest = " ".join(lines[most_lines - 1 :])
        last = _metrics(self).elidedText(rest, Qt.TextElideMode.ElideMiddle, width)
        return [*lines[: most_lines - 1], last]


SMALL, BODY, STRONG = Face(11), Face(12), Face(12, bold=True)


def printable(text: str) -> str:
    """Control characters would break a line, or an SVG file."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]", " ", text)


def draw_line(painter: QPainter, face: Face, left: float, top: float, text: str) -> None:
    painter.setFont(face.font())
    painter.drawText(QPointF(left, top + face.line / 2 + 0.35 * face.size), in_written_order(text))


class PlacedText(NamedTuple):
    text: str
    face: Face
    colour: str
    box: QRectF
    upright: bool  # reads from the bottom up


class TextItem(pg.GraphicsObject):
    """All the text of a figure, as one item above the others."""

    def __init__(self) -> None:
        super().__init__()
        self.texts: list[PlacedText] = []
        self._bounds = QRectF()
        self.setZValue(1000)

    def add(self, placed: PlacedText) -> None:
        self.prepareGeometryChange()
        self.texts.append(placed)
        self._bounds = self._bounds.united(placed.box)

    def boundingRect(self) -> QRectF:
        return self._bounds.adjusted(-2, -2, 2, 2)

    def paint(self, painter: QPainter, *_: object) -> None:
        for text, face, colour, box, upright in self.texts:
            painter.setPen(QColor(colour))
            if upright:
                painter.save()
                painter.translate(box.bottomLeft())
                painter.rotate(-90)
                draw_line(painter, face, 0, 0, text)
                painter.restore()
            else:
                draw_line(painter, face, box.left(), box.top(), text)


@cache
def _font(face: Face) -> QFont:
    fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
    font = QFont(QFontInfo(fixed if face.fixed_pitch else QGuiApplication.font()).family())
    font.setFeature(QFont.Tag("liga"), 0)  # or a search of the PDF would not find "fit"
    font.setPixelSize(face.size)
    font.setBold(face.bold)
    # Hinted widths hold at one scale only, and a figure is drawn at several.
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


@cache
def _metrics(face: Face) -> QFontMetricsF:
    return QFontMetricsF(face.font())


@lru_cache(maxsize=20_000)
def _width(face: Face, text: str) -> float:
    return _metrics(face).horizontalAdvance(text)
