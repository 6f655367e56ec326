"""The parts of a trial with a reference, a tie or a scale."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, QRect, Qt
from PySide6.QtGui import QKeyEvent, QPainter

from acousmatic.ui.listener.buttons import ENTER_KEYS, AnswerButton, ButtonColours, SoundCard
from acousmatic.ui.listener.fonts import FontScale
from acousmatic.ui.theme import colours


class SoundLamp(SoundCard):
    """A low card that lights up while its sound plays, and cannot be pressed."""

    def __init__(self, scale: FontScale, caption: str, playing: str) -> None:
        super().__init__(scale, caption, playing)
        self.setFont(scale.font(1.1))

    def _text_area(self, whole: QRect) -> QRect:
        return whole.adjusted(self._scale(3.8), self._scale(1), -self._scale(3.8), -self._scale(1))

    def _draw_face(self, painter: QPainter) -> None:
        self._draw_caption(painter, self._text_area(self.rect()), Qt.AlignmentFlag.AlignCenter)
        self._draw_loudspeaker(painter, QPointF(self._scale(2.2), self.height() / 2))


class TieButton(AnswerButton):
    _padding = (2.2, 0.55)

    def _draw_face(self, painter: QPainter) -> None:
        super()._draw_face(painter)
        across = self._scale(1.4) if self.isRightToLeft() else self.width() - self._scale(1.4)
        self._offer_key(painter, QPointF(across, self.height() / 2))


class GradeButton(AnswerButton):
    """A step of the scale. Pressing it marks it; Enter on a marked one goes on."""

    def __init__(
        self, scale: FontScale, caption: str, action: Callable[[], object], digit: int
    ) -> None:
        super().__init__(scale, caption, action, digit)
        self.setFont(scale.font(0.95))
        self.setCheckable(True)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.isChecked() and event.key() in ENTER_KEYS:
            event.ignore()
        else:
            super().keyPressEvent(event)

    def _colours(self) -> ButtonColours:
        c = colours()
        if self.isChecked() and self.isEnabled():
            return ButtonColours(c.accent, c.accent, c.on_accent)
        return super()._colours()

    def _text_area(self, whole: QRect) -> QRect:
        side = self._scale(0.6)
        return whole.adjusted(side, self._scale(1), -side, -self._scale(2.6))

    def _draw_face(self, painter: QPainter) -> None:
        super()._draw_face(painter)
        self._offer_key(painter, QPointF(self.width() / 2, self.height() - self._scale(1.5)))
