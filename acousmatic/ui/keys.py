"""Keys by their place on the keyboard, for layouts that type something else there."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence

_CHORD = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
_KEYS = "123456789L"
# The number that each of Qt's platforms gives the place of these keys on an American keyboard.
_PLACES = {
    "windows": (*range(2, 11), 38),
    "xcb": (*range(10, 19), 46),
    "wayland": (*range(10, 19), 46),
    "cocoa": (18, 19, 20, 21, 23, 22, 26, 28, 25, 37),
}


def digit_of(event: QKeyEvent) -> int | None:
    """The digit typed, in any script, or else the one printed on the key.

    French, Belgian and Czech keyboards type their digits only with Shift. With Ctrl or Alt a key is
    someone's shortcut, not an answer.
    """
    key = event.text() if event.text().isdecimal() else _american_key(event)
    return int(key) if key.isdecimal() and not event.modifiers() & _CHORD else None


def stands_for(event: QKeyEvent, chord: QKeySequence) -> bool:
    """Whether this is a shortcut that Qt misses, as Ctrl+2 in French or Ctrl+L in Russian."""
    has_own_letter = Qt.Key.Key_A <= event.key() <= Qt.Key.Key_Z
    if has_own_letter or event.isAutoRepeat() or not (key := _american_key(event)):
        return False
    return chord == QKeySequence(event.modifiers().value | ord(key))


def _american_key(event: QKeyEvent) -> str:
    platform = QGuiApplication.platformName().partition("-")[0]
    place = event.nativeVirtualKey() if platform == "cocoa" else event.nativeScanCode()
    return dict(zip(_PLACES.get(platform, ()), _KEYS, strict=False)).get(place, "")
