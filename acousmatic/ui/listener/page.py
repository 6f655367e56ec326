"""What every page has: a centred column, the keyboard, and a guard against double clicks."""

from collections.abc import Callable

from PySide6.QtCore import QElapsedTimer, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent
from PySide6.QtWidgets import QHBoxLayout, QWidget

from acousmatic.ui.listener.buttons import Button, SoundCard
from acousmatic.ui.listener.controller import SessionController
from acousmatic.ui.listener.fonts import FontScale
from acousmatic.ui.widgets import column, container, row

_SHORT_TEXT = 160


class PageWidget(QWidget):
    """One page. It lives until the session moves on, and `refresh` redraws it meanwhile."""

    width_ems = 38.0

    def __init__(self, controller: SessionController, scale: FontScale) -> None:
        super().__init__()
        self.controller = controller
        self.session = controller.session
        self.words = controller.session.words
        self.scale = scale
        self.caption = ""
        """Shown above the page, to say how far the listener has come."""
        self.hint = self.words.keys
        self.controls: list[QWidget] = []
        """In the order in which the arrow keys visit them."""
        self.cards: list[SoundCard] = []
        """One for each of the page's sounds."""
        self._age = QElapsedTimer()
        self._age.start()
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

        self.column = column(spacing=0, margins=0)
        middle = container(self.column)
        middle.setMaximumWidth(scale(self.width_ems))
        margins = (scale(1), scale(0.2), scale(1), scale(0.2))
        self.setLayout(column((None, 4), row(None, (middle, 1), None), (None, 5), margins=margins))

    def begin(self) -> None:
        """Called once the page is shown. With no button in focus, Enter presses none."""
        self.setFocus()

    def refresh(self) -> None:
        """Bring the page up to date with the session."""

    def debounced(self, action: Callable[[], object]) -> Callable[[], None]:
        """The action, but not within a double click's time of the page appearing."""

        def act() -> None:
            if self._age.elapsed() >= QGuiApplication.styleHints().mouseDoubleClickInterval():
                action()

        return act

    def button(
        self, caption: str, action: Callable[[], object], *, primary: bool = False
    ) -> Button:
        self.controls.append(made := Button(self.scale, caption, action, primary=primary))
        return made

    def add(self, part: QWidget | QHBoxLayout, gap_ems: float = 1.0) -> None:
        if self.column.count():
            self.column.addSpacing(self.scale(gap_ems))
        if isinstance(part, QWidget):
            self.column.addWidget(part)
        else:
            self.column.addLayout(part)

    def add_row(self, *widgets: QWidget, gap_ems: float = 1.5) -> None:
        self.add(row(None, *widgets, None, spacing=self.scale(0.6)), gap_ems)

    def add_title(self, text: str, ems: float = 1.7) -> None:
        self.add(self.scale.label(text, ems if len(text) < _SHORT_TEXT else 1.15, bold=True))

    def add_text(self, text: str) -> None:
        paragraphs = self.scale.label(text)
        if len(text) > _SHORT_TEXT:
            paragraphs.setAlignment(Qt.AlignmentFlag.AlignLeading)
        self.add(paragraphs)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        sideways = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}.get(Qt.Key(event.key()))
        if sideways and not event.isAutoRepeat():
            self.move_focus(-sideways if self.isRightToLeft() else sideways)
        elif event.isAutoRepeat() or not self.press(event):
            event.ignore()

    def press(self, event: QKeyEvent) -> bool:
        """Act on a key that no control wanted. True if it meant something on this page."""
        return False

    def move_focus(self, step: int) -> None:
        usable = [each for each in self.controls if each.isEnabled() and each.isVisible()]
        # From nowhere, either arrow goes to its own side of the first two.
        place = next((n for n, each in enumerate(usable) if each.hasFocus()), 0)
        if usable:
            target = usable[min(max(place + step, 0), len(usable) - 1)]
            target.setFocus(Qt.FocusReason.TabFocusReason)
