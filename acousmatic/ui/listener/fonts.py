"""Large type that grows with the screen, for text in any script."""

import re
import unicodedata
from dataclasses import dataclass

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QLabel

from acousmatic.ui.widgets import Role, label

_SMALL_SCREEN = QSize(1280, 720)
_EM_ON_SMALL_SCREEN = 22
_UNBREAKABLE = re.compile(r"[!-~]{24}(?=[!-~]{8})")


@dataclass(frozen=True)
class FontScale:
    """Every length in the listener's window is a multiple of the body text's size."""

    em: float

    @classmethod
    def for_screen(cls, size: QSize) -> "FontScale":
        ratio = min(size.width() / _SMALL_SCREEN.width(), size.height() / _SMALL_SCREEN.height())
        # On a large screen, part of the extra room goes to the margins.
        return cls(_EM_ON_SMALL_SCREEN * min(ratio, ratio**0.8))

    def __call__(self, ems: float) -> int:
        return max(1, round(ems * self.em))

    def font(self, ems: float = 1.0, *, bold: bool = False) -> QFont:
        font = QFont()
        font.setPixelSize(self(ems))
        font.setBold(bold)
        return font

    def label(
        self, text: str = "", ems: float = 1.0, role: Role = "body", *, bold: bool = False
    ) -> QLabel:
        """Centred plain text."""
        widget = label(breakable(text), role)
        widget.setFont(self.font(ems, bold=bold))
        # Qt lets a right-to-left line that ends in a space overhang, and would cut it off.
        widget.setContentsMargins(self(0.4), 0, self(0.4), 0)
        widget.setAlignment(Qt.AlignmentFlag.AlignCenter)
        return widget


def breakable(text: str) -> str:
    """Lets a line end inside a long web address, which would otherwise run off the page."""
    return _UNBREAKABLE.sub("\\g<0>\N{ZERO WIDTH SPACE}", text)


def reading_direction(text: str) -> Qt.LayoutDirection:
    """That of most of the letters."""
    classes = [unicodedata.bidirectional(character) for character in text]
    if classes.count("R") + classes.count("AL") > classes.count("L"):
        return Qt.LayoutDirection.RightToLeft
    return Qt.LayoutDirection.LeftToRight
