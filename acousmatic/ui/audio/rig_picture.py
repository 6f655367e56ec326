"""The rig seen from above, with the sounding speaker lit."""

from math import cos, radians, sin

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from acousmatic.audio.spatial.layout import Layout
from acousmatic.ui.theme import blend, colours

_CENTRED = Qt.AlignmentFlag.AlignCenter
_CAPTION_MARGIN = 36


class RigPicture(QWidget):
    """The solid circle is ear height. Higher speakers lie inside it and lower ones outside."""

    speaker_clicked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.speakers: Layout = ()
        self.lit: int | None = None
        self.selected: int | None = None
        self.setAccessibleName("Picture of the rig from above")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def minimumSizeHint(self) -> QSize:
        return QSize(300, 200)

    def show_rig(self, speakers: Layout, selected: int | None, lit: int | None) -> None:
        self.speakers, self.selected, self.lit = speakers, selected, lit
        self.update()

    def position(self, speaker: int) -> QPointF:
        """Where a speaker is drawn, or on headphones an ear."""
        if not self.speakers:
            return self._centre() + QPointF((2 * speaker - 1) * (self._head_radius() + 10), 0)
        angle = radians(self.speakers[speaker].azimuth)
        radius = self._radius(self.speakers[speaker].elevation)
        return self._centre() - QPointF(sin(angle), cos(angle)) * radius

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for speaker in reversed(range(len(self.speakers))):
            if (self.position(speaker) - event.position()).manhattanLength() < 20:
                self.speaker_clicked.emit(speaker)
                return

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            font = painter.font()
            font.setPointSizeF(0.9 * font.pointSizeF())
            painter.setFont(font)
            if self.speakers:
                self._paint_guides(painter)
            self._paint_head(painter)
            # The lit speaker comes last, so that no neighbour hides it.
            for speaker in sorted(range(len(self.speakers) or 2), key=lambda n: n == self.lit):
                self._paint_speaker(painter, speaker)

    def _centre(self) -> QPointF:
        return QRectF(self.rect()).center()

    def _radius(self, elevation: float) -> float:
        def unscaled(elevation: float) -> float:
            return 1 - elevation / (90 if elevation > 0 else 150)

        lowest = min(0.0, *(speaker.elevation for speaker in self.speakers))
        room = min(self.width() - 2 * _CAPTION_MARGIN, self.height()) / 2 - _CAPTION_MARGIN
        return room * unscaled(elevation) / unscaled(lowest)

    def _head_radius(self) -> float:
        return 9 if self.speakers else min(self.height() / 5, 56)

    def _paint_guides(self, painter: QPainter) -> None:
        c, centre = colours(), self._centre()
        for elevation in (0, 30, 60):
            style = Qt.PenStyle.DotLine if elevation else Qt.PenStyle.SolidLine
            painter.setPen(QPen(QColor(c.disabled), 1, style))
            painter.drawEllipse(centre, self._radius(elevation), self._radius(elevation))
        painter.setPen(QColor(c.muted))
        reach = self._radius(min(0.0, *(speaker.elevation for speaker in self.speakers))) + 26
        for text, x, y in (("front", 0, -reach), ("left", -reach - 8, 0), ("right", reach + 12, 0)):
            painter.drawText(
                QRectF(centre.x() + x - 40, centre.y() + y - 10, 80, 20), _CENTRED, text
            )
        if any(speaker.elevation for speaker in self.speakers):
            corner = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignBottom
            painter.drawText(
                self.rect(), corner, "Solid circle: ear height\nDotted: 30° and 60° up"
            )

    def _paint_head(self, painter: QPainter) -> None:
        c, centre, radius = colours(), self._centre(), self._head_radius()
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(blend(c.surface, c.muted, 0.4)))
        painter.drawEllipse(centre, radius, 1.1 * radius)
        nose = [QPointF(-0.3, -1), QPointF(0, -1.45), QPointF(0.3, -1)]
        painter.drawPolygon([centre + point * radius for point in nose])

    def _paint_speaker(self, painter: QPainter, speaker: int) -> None:
        c, lit = colours(), speaker == self.lit
        marked = lit or speaker == self.selected
        radius = 20 if not self.speakers else 12 if len(self.speakers) <= 32 else 9
        if lit:
            radius += 3
        box = QRectF(0, 0, 2 * radius, 2 * radius)
        box.moveCenter(self.position(speaker))
        painter.setPen(QPen(QColor(c.accent if marked else c.muted), 2.5 if marked else 1))
        painter.setBrush(QColor(c.accent if lit else c.button))
        rounding = 2 if self.speakers and self.speakers[speaker].subwoofer else radius
        painter.drawRoundedRect(box, rounding, rounding)
        painter.setPen(QColor(c.on_accent if lit else c.text))
        name = str(speaker + 1) if self.speakers else "LR"[speaker]
        painter.drawText(box.adjusted(-8, 0, 8, 0), _CENTRED, name)
