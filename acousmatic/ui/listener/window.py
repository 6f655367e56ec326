"""The frame round the pages: progress above, key hints below, and the way out."""

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent, QKeySequence, QScreen, QShortcut
from PySide6.QtWidgets import QApplication, QFrame, QProgressBar, QWidget

from acousmatic.study.events import Page
from acousmatic.study.words import fill
from acousmatic.ui.keys import stands_for
from acousmatic.ui.listener.controller import SessionController
from acousmatic.ui.listener.fonts import FontScale, breakable, reading_direction
from acousmatic.ui.listener.grid_page import GridPage
from acousmatic.ui.listener.page import PageWidget
from acousmatic.ui.listener.question_page import QuestionPage
from acousmatic.ui.listener.sound_pages import ListeningPage
from acousmatic.ui.listener.text_pages import (
    BlockPage,
    ConsentPage,
    LastPage,
    NotSavedPage,
    ReadingPage,
)
from acousmatic.ui.listener.trial_pages import TRIAL_PAGES
from acousmatic.ui.widgets import button, column, disable_because, label, row, scrolling

LEAVE_KEYS = "Ctrl+Shift+L"
LOUDER_KEYS = "Ctrl+Shift+Up"
QUIETER_KEYS = "Ctrl+Shift+Down"

_BANNER_PIXELS = 56
_PAGE_WIDGETS: dict[Page, type[PageWidget]] = {
    Page.CONSENT: ConsentPage,
    Page.INSTRUCTIONS: ReadingPage,
    Page.LEVEL_CHECK: ListeningPage,
    Page.TRAINING: ListeningPage,
    Page.BLOCK: BlockPage,
    Page.PRACTICE_OVER: ReadingPage,
    Page.BREAK: ReadingPage,
    Page.THANKS: LastPage,
    Page.DECLINED: LastPage,
}
_SAME_MOMENT_MS = 1


def key_names(chord: str) -> str:
    """As this system's keyboards are marked."""
    return QKeySequence(chord).toString(QKeySequence.SequenceFormat.NativeText)


class ListenerWindow(QWidget):
    """Only `dismiss` closes it. The researcher's keys ask, by a signal, whoever opened it."""

    leave_requested = Signal()
    level_requested = Signal(int)  # 1 for louder, -1 for quieter

    def __init__(self, controller: SessionController, screen: QScreen) -> None:
        super().__init__()
        self._controller = controller
        self._session = session = controller.session
        banner = QSize(0, _BANNER_PIXELS if session.is_rehearsal else 0)
        self._scale = scale = FontScale.for_screen(screen.size() - banner)
        self._dismissed = False
        self._held_keys = _HeldKeyFilter(self)
        self._level_db: float | None = None
        self.setWindowTitle(session.words.rehearsal if session.is_rehearsal else "Acousmatic")
        self.setLayoutDirection(reading_direction(session.protocol.blocks[0].question))
        self.setScreen(screen)
        self.setGeometry(screen.geometry())

        self._progress = QProgressBar(textVisible=False)
        self._progress.setFixedSize(scale(18), scale(0.36))
        self._caption = scale.label(ems=0.85, role="muted")
        self._hint = scale.label(ems=0.72, role="muted")
        self._area = scrolling(QWidget())
        self._skip = button("Skip to the next part", controller.skip_sounds)
        parts = (self._caption, row(None, self._progress, None), (self._area, 1), self._hint)
        banners = [self._rehearsal_banner()] if session.is_rehearsal else []
        margins = (scale(0.5), scale(0.5), scale(0.5), scale(0.7))
        self.setLayout(column(*banners, *parts, spacing=scale(0.35), margins=margins))

        QShortcut(QKeySequence(LEAVE_KEYS), self, self.leave_requested.emit, autoRepeat=False)
        for chord, step in ((LOUDER_KEYS, 1), (QUIETER_KEYS, -1)):
            shortcut = QShortcut(QKeySequence(chord), self, autoRepeat=False)
            shortcut.activated.connect(lambda step=step: self.level_requested.emit(step))
        self._place = self._current_place()
        self.page_widget = self._turn_page()
        self._redraw()
        controller.changed.connect(self._redraw)
        self._area.verticalScrollBar().rangeChanged.connect(self._show_hints)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._reveal)

    def present(self) -> None:
        self.showFullScreen()
        self.windowHandle().installEventFilter(self._held_keys)
        self.raise_()
        self.activateWindow()

    def dismiss(self) -> None:
        self._dismissed = True
        self._controller.changed.disconnect(self._redraw)
        self.close()
        self.deleteLater()

    def show_level(self, level_db: float) -> None:
        """Lets a researcher who has only this screen see what her keys did."""
        self._level_db = level_db
        self._show_hints()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if stands_for(event, QKeySequence(LEAVE_KEYS)):
            self.leave_requested.emit()
        else:
            super().keyPressEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        session = self._session
        event.setAccepted(self._dismissed)
        if not self._dismissed and (session.is_rehearsal or session.is_over):
            self.leave_requested.emit()

    def _rehearsal_banner(self) -> QFrame:
        banner = QFrame()
        banner.setProperty("tone", "warning")
        title = label(self._session.words.rehearsal, "heading")
        end = button("End the rehearsal", self.leave_requested.emit)
        # Out of the tab order, which must be the one that a listener will meet.
        for control, keys in ((self._skip, "Ctrl+Right"), (end, "Esc")):
            control.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            control.setText(f"{control.text()} ({key_names(keys)})")
            QShortcut(QKeySequence(keys), self, control.click, autoRepeat=False)
        banner.setLayout(row((title, 1), self._skip, end, margins=(12, 4, 8, 4)))
        return banner

    def _current_place(self) -> tuple[object, ...]:
        session, form = self._session, self._session.form
        question = form and (form.name, form.page_start)
        return session.save_error is not None, session.page, session.answered, question

    def _turn_page(self) -> PageWidget:
        session = self._session
        page_widget: PageWidget
        if session.save_error:
            page_widget = NotSavedPage(self._controller, self._scale)
        elif session.form and session.form.question.grid:
            page_widget = GridPage(self._controller, self._scale, session.form)
        elif session.form:
            page_widget = QuestionPage(self._controller, self._scale, session.form)
        elif session.page is Page.TRIAL:
            page_widget = TRIAL_PAGES[session.block.answer](self._controller, self._scale)
        else:
            page_widget = _PAGE_WIDGETS[session.page](self._controller, self._scale)
        # The old page may be in the middle of the very click that ends it.
        self.setFocus()
        self._area.takeWidget().deleteLater()
        self._area.setWidget(page_widget)
        page_widget.show()
        page_widget.begin()
        return page_widget

    def _redraw(self) -> None:
        session, form = self._session, self._session.form
        if (place := self._current_place()) != self._place:
            self._place = place
            self.page_widget = self._turn_page()
        self.page_widget.refresh()
        if self._controller.sounding is not None:
            self._area.ensureWidgetVisible(self.page_widget.cards[self._controller.sounding])
        self._caption.setText(breakable(self.page_widget.caption))
        self._progress.setAccessibleName(self.page_widget.caption)
        self._progress.setVisible(bool(self.page_widget.caption))
        pairs = session.pair_count
        self._progress.setMaximum(len(form.questionnaire.questions) if form else pairs.total)
        self._progress.setValue(form.number - 1 if form else pairs.done)
        disable_because(self._skip, None if self._controller.can_skip else "No sounds play here.")
        self._show_hints()

    def _show_hints(self) -> None:
        session, words = self._session, self._session.words
        hints = [self.page_widget.hint]
        if self._area.verticalScrollBar().maximum():
            hints.insert(0, words.scroll_keys)
        if session.is_over or session.fault or session.save_error:
            hints.append(fill(words.researcher_keys, keys=key_names(LEAVE_KEYS)))
        elif session.page is Page.LEVEL_CHECK and self._level_db is not None:
            keys = {"louder": key_names(LOUDER_KEYS), "quieter": key_names(QUIETER_KEYS)}
            hints.append(fill(words.level_keys, level=f"{self._level_db:g}", **keys))
        self._hint.setText(breakable("\n".join(filter(None, hints))))

    def _reveal(self, old: QWidget | None, new: QWidget | None) -> None:
        """Scroll to where the listener has moved the focus, but open a new page at its top."""
        if new in self.page_widget.controls and old is not None and old is not self:
            self._area.ensureWidgetVisible(new)


class _HeldKeyFilter(QObject):
    """Catches unmarked repeats of a held key at the QWindow, before any widget or shortcut.

    X11 repeats a key as a release and a press with the same time. Qt marks the two as a repeat
    only if it happens to read them together, and otherwise reports a new keystroke.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._released: tuple[int, int] | None = None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent):
            return False
        if event.type() == QEvent.Type.KeyRelease:
            self._released = (event.key(), event.timestamp())
            return False
        if event.isAutoRepeat() or self._released is None:
            return False
        key, time = self._released
        if event.key() != key or abs(event.timestamp() - time) > _SAME_MOMENT_MS:
            return False
        event.accept()
        return True
