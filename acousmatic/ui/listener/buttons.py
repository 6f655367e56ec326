"""Large buttons whose text wraps, and which neither a double click nor a held key presses twice."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QAbstractButton, QSizePolicy, QStyle

from acousmatic.ui.listener.fonts import FontScale, breakable, reading_direction
from acousmatic.ui.theme import blend, colours
from acousmatic.ui.widgets import literal

ENTER_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)

_CENTRED = Qt.AlignmentFlag.AlignCenter
_RING = 0.24  # the room around a button for its focus ring, in ems


class ButtonColours(NamedTuple):
    fill: str
    edge: str
    ink: str


class Button(QAbstractButton):
    _padding = (1.3, 0.55)

    def __init__(
        self, scale: FontScale, caption: str, action: Callable[[], object], *, primary: bool = False
    ) -> None:
        super().__init__()
        self._scale = scale
        self.primary = primary
        self.setFont(scale.font())
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        policy = QSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)
        self.set_caption(caption)
        self.clicked.connect(lambda _checked=False: action())

    def set_caption(self, caption: str) -> None:
        self._caption = breakable(caption)
        self.setText(literal(caption))
        self.setAccessibleName(caption)

    def sizeHint(self) -> QSize:
        line = self.fontMetrics().size(0, self._caption).width() + self._scale(0.2)
        width = max(line + self.width() - self._text_area(self.rect()).width(), self._scale(8))
        return QSize(width, self.heightForWidth(width))

    def minimumSizeHint(self) -> QSize:
        return QSize(self._scale(8), self._scale(2))

    def heightForWidth(self, width: int) -> int:
        whole = QRect(0, 0, width, 10_000)
        area = self._text_area(whole)
        text = self.fontMetrics().boundingRect(area, Qt.TextFlag.TextWordWrap, self._caption)
        return text.height() + whole.height() - area.height()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (*ENTER_KEYS, Qt.Key.Key_Space):
            event.ignore()
        elif not event.isAutoRepeat():
            self.click()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        event.ignore()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Its first click was meant for the page before, or has already pressed this button."""

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            look = self._colours()
            ring, radius = self._scale(_RING), self._scale(0.5)
            if self.hasFocus():
                thick = self._scale(0.11)
                outer = QRectF(self.rect()).adjusted(thick / 2, thick / 2, -thick / 2, -thick / 2)
                painter.setPen(QPen(QColor(colours().text), thick))
                painter.drawRoundedRect(outer, radius + ring - thick / 2, radius + ring - thick / 2)
            painter.setPen(QPen(QColor(look.edge), self._scale(0.08)))
            painter.setBrush(QColor(look.fill))
            painter.drawRoundedRect(self.rect().adjusted(ring, ring, -ring, -ring), radius, radius)
            painter.setPen(QColor(look.ink))
            self._draw_face(painter)

    def _colours(self) -> ButtonColours:
        c = colours()
        if not self.isEnabled():
            return ButtonColours(c.window, blend(c.window, c.border, 0.7), c.disabled)
        touch = 0.2 if self.isDown() else 0.1 if self.underMouse() else 0.0
        if self.primary:
            return ButtonColours(blend(c.accent, c.text, touch), c.accent, c.on_accent)
        if self.isChecked():
            return ButtonColours(blend(c.surface, c.accent, 0.16), c.accent, c.text)
        return ButtonColours(blend(c.surface, c.accent, touch / 1.5), c.border, c.text)

    def _text_area(self, whole: QRect) -> QRect:
        across, down = (self._scale(ems + _RING) for ems in self._padding)
        return whole.adjusted(across, down, -across, -down)

    def _draw_face(self, painter: QPainter) -> None:
        self._draw_caption(painter, self._text_area(self.rect()), _CENTRED)

    def _draw_caption(self, painter: QPainter, area: QRect, alignment: Qt.AlignmentFlag) -> None:
        # The page's direction sets the side; the caption's own keeps its punctuation in place.
        side = QStyle.visualAlignment(self.layoutDirection(), alignment)
        painter.setLayoutDirection(reading_direction(self._caption))
        painter.drawText(area, side | Qt.TextFlag.TextWordWrap, self._caption)

    def _draw_key(self, painter: QPainter, centre: QPointF, digit: int) -> None:
        """The key that presses this button."""
        c, half = colours(), self._scale(0.55)
        cap = QRectF(centre.x() - half, centre.y() - half, 2 * half, 2 * half)
        painter.setPen(QPen(QColor(c.border), self._scale(0.05)))
        painter.setBrush(QColor(c.window))
        painter.drawRoundedRect(cap, half / 3, half / 3)
        painter.setPen(QColor(c.muted))
        painter.setFont(self._scale.font(0.7))
        painter.drawText(cap, _CENTRED, str(digit))


class OptionButton(Button):
    """One answer to a question. Pressing it marks it; Enter on a marked one goes on."""

    _padding = (2.2, 0.26)

    def __init__(
        self, scale: FontScale, caption: str, action: Callable[[], object], digit: int | None
    ) -> None:
        super().__init__(scale, caption, action)
        self._digit = digit
        self.setCheckable(True)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.isChecked() and event.key() in ENTER_KEYS:
            event.ignore()
        else:
            super().keyPressEvent(event)

    def _draw_face(self, painter: QPainter) -> None:
        leading = Qt.AlignmentFlag.AlignLeading | Qt.AlignmentFlag.AlignVCenter
        self._draw_caption(painter, self._text_area(self.rect()), leading)
        left = QPointF(self._scale(1.3), self.height() / 2)
        right = QPointF(self.width() - left.x(), left.y())
        start, end = (right, left) if self.isRightToLeft() else (left, right)
        c, radius = colours(), self._scale.em * 0.42
        painter.setPen(QPen(QColor(c.accent if self.isChecked() else c.muted), self._scale(0.08)))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(start, radius, radius)
        if self.isChecked():
            painter.setBrush(QColor(c.accent))
            painter.drawEllipse(start, radius / 2, radius / 2)
        if self._digit is not None:
            self._draw_key(painter, end, self._digit)


class AnswerButton(Button):
    """An answer to a trial. It is off until the sounds have been heard."""

    def __init__(
        self, scale: FontScale, caption: str, action: Callable[[], object], digit: int | None
    ) -> None:
        super().__init__(scale, caption, action)
        self._digit = digit
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setEnabled(False)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Space plays the pair wherever the focus is, so it must never give an answer.
        if event.key() == Qt.Key.Key_Space:
            event.ignore()
        else:
            super().keyPressEvent(event)

    def _colours(self) -> ButtonColours:
        c = colours()
        if self.isEnabled():
            # No tint under the pointer, which may rest on one answer and would favour it.
            return ButtonColours(
                blend(c.surface, c.accent, 0.13 if self.isDown() else 0), c.accent, c.text
            )
        return ButtonColours(blend(c.window, c.surface, 0.5), c.border, c.muted)

    def _offer_key(self, painter: QPainter, centre: QPointF) -> None:
        if self.isEnabled() and self._digit is not None:
            self._draw_key(painter, centre, self._digit)


class SoundCard(AnswerButton):
    """Stands for a sound, lights up while it plays, and is pressed to choose it.

    Nothing on it moves: a picture of motion would sway a judgement of the sound.
    """

    def __init__(
        self,
        scale: FontScale,
        caption: str,
        playing: str,
        action: Callable[[], object] = lambda: None,
        digit: int | None = None,
    ) -> None:
        super().__init__(scale, caption, action, digit)
        self.lit = False
        self._playing = playing
        self.setFont(scale.font(1.25))

    def light(self, lit: bool) -> None:
        self.lit = lit
        self.setAccessibleDescription(self._playing if lit else "")
        self.update()

    def _colours(self) -> ButtonColours:
        c = colours()
        return ButtonColours(c.accent, c.accent, c.on_accent) if self.lit else super()._colours()

    def _text_area(self, whole: QRect) -> QRect:
        return whole.adjusted(self._scale(1), self._scale(4.6), -self._scale(1), -self._scale(3.4))

    def _draw_face(self, painter: QPainter) -> None:
        super()._draw_face(painter)
        foot = QRect(0, self.height() - self._scale(3.2), self.width(), self._scale(2.4))
        if self.lit:
            painter.setFont(self._scale.font(0.9))
            painter.drawText(foot, _CENTRED | Qt.TextFlag.TextWordWrap, self._playing)
        else:
            self._offer_key(painter, QRectF(foot).center())
        self._draw_loudspeaker(painter, QPointF(self.width() / 2, self._scale(2.8)))

    def _draw_loudspeaker(self, painter: QPainter, centre: QPointF) -> None:
        ink = QColor(self._colours().ink)
        painter.translate(centre.x() - self._scale(0.4 if self.lit else 0), centre.y())
        painter.scale(self._scale.em / 10, self._scale.em / 10)
        pen = QPen(ink, 1.3, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        painter.setPen(pen)
        painter.setBrush(ink if self.lit else Qt.BrushStyle.NoBrush)
        outline = ((-6, -3.5), (-1.5, -3.5), (5, -9), (5, 9), (-1.5, 3.5), (-6, 3.5))
        painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y in outline]))
        if self.lit:
            for radius in (6, 11):
                wave = QRectF(4.5 - radius, -radius, 2 * radius, 2 * radius)
                painter.drawArc(wave, -45 * 16, 90 * 16)
