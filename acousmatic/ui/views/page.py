"""The scrolling page of one view.

Its numbers are worked out on a thread, and its cards are drawn one in each turn of the event
loop, so that the interface answers throughout.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QHideEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from acousmatic.results.views.parts import Note, Part
from acousmatic.ui.jobs import Job
from acousmatic.ui.views.cards import Card, ViewContext
from acousmatic.ui.widgets import Notice, column, container, label
from acousmatic.wording import in_written_order

_WIDEST = 1800
_NARROWEST = 420
_GAP = 10
_BETWEEN_STEPS_MS = 5
_AFTER_RESIZE_MS = 100


class ViewPage(QScrollArea):
    def __init__(self, name: str, context: ViewContext) -> None:
        super().__init__()
        self.cards: list[Card] = []
        self._context = context
        self._wanted: Callable[[], list[Part]] | None = None  # not yet worked out
        self._job: Job | None = None
        self._arrived: deque[Part] = deque()  # not yet on the page
        self._to_draw: Iterator[Card] = iter(())
        self._position = 0
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._step)
        self.setAccessibleName(name)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        # Were the bar to come and go, each change would lay the figures out again.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)

    @property
    def busy(self) -> bool:
        return self._wanted is not None or self._timer.isActive()

    def show_parts(self, build: Callable[[], list[Part]]) -> None:
        """Nothing is built until the page is seen. What it showed goes at once."""
        if not self.busy:
            self._position = self.verticalScrollBar().value()
        self.stop()
        self._wanted = build
        self._clear()
        self._column.addWidget(label("Working…", "muted"))
        if self.isVisible():
            self._start()

    def stop(self) -> None:
        if self._job:
            self._job.cancel()
            self._job = None

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._start()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.stop()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._redraw()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._redraw()

    def _redraw(self) -> None:
        if self.cards and self.isVisible():
            self._to_draw = iter(self.cards[:])
            self._timer.start(_AFTER_RESIZE_MS)

    def _start(self) -> None:
        self._redraw()
        if (build := self._wanted) and self._job is None:
            self._job = Job(lambda progress: build())
            self._job.succeeded.connect(self._receive)
            self._job.failed.connect(self._fail)
            self._job.start()

    def _fail(self, cause: str) -> None:
        self._receive([Note(f"This view cannot be shown. {cause}", "warning")])

    def _receive(self, parts: Sequence[Part]) -> None:
        self._wanted = self._job = None
        self._clear()
        self._arrived.extend(parts)
        self._timer.start(0)

    def _clear(self) -> None:
        self.cards, self._to_draw = [], iter(())
        self._arrived.clear()
        if old := self.takeWidget():
            old.deleteLater()
        self._column = column(spacing=_GAP)
        sheet = container(column(self._column, None, margins=(0, 0, _GAP, 0)))
        sheet.setMaximumWidth(_WIDEST + _GAP)
        self.setWidget(sheet)

    def _step(self) -> None:
        width = max(_NARROWEST, min(_WIDEST, self.viewport().width() - _GAP))
        if card := next(self._to_draw, None):
            card.draw(width)
        elif self._arrived:
            self._column.addWidget(self._widget_for(self._arrived.popleft(), width))
        else:
            if self._position:
                self.verticalScrollBar().setValue(self._position)
                self._position = 0
            return
        self._timer.start(_BETWEEN_STEPS_MS)

    def _widget_for(self, part: Part, width: int) -> QWidget:
        if isinstance(part, Note):
            text = in_written_order(part.text)
            return Notice(text, part.tone) if part.tone else label(text)
        self.cards.append(Card(part, self._context))
        self.cards[-1].draw(width)
        return self.cards[-1]
