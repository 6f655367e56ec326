"""Several questions with the same answers, as the rows of a grid. Each mark is saved at once."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton, QWidget

from acousmatic.study.form import Form
from acousmatic.study.questionnaire import Question, Response
from acousmatic.study.words import fill
from acousmatic.ui.keys import digit_of
from acousmatic.ui.listener.buttons import ENTER_KEYS
from acousmatic.ui.listener.controller import SessionController
from acousmatic.ui.listener.fonts import FontScale, breakable
from acousmatic.ui.listener.page import PageWidget
from acousmatic.ui.theme import colours
from acousmatic.ui.widgets import row

_STEPS_EMS = 33.0  # the width of all columns together
_WIDEST_STEP_EMS = 7.0
_SIDE_EMS = 0.3


class GridCell(QAbstractButton):
    """One answer of one row. It shows the key that marks it."""

    def __init__(self, scale: FontScale, digit: int, width: int) -> None:
        super().__init__()
        self._scale, self._digit = scale, digit
        self.setCheckable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFixedSize(QSize(width, scale(1.9)))

    def nextCheckState(self) -> None:
        """It is marked only once the answer has been saved."""

    def paintEvent(self, event: QPaintEvent) -> None:
        c, radius, marked = colours(), self._scale.em * 0.72, self.isChecked()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(c.accent if marked else c.muted), self._scale(0.06)))
            painter.setBrush(QColor(c.accent if marked else c.surface))
            painter.drawEllipse(QPointF(self.width() / 2, self.height() / 2), radius, radius)
            painter.setPen(QColor(c.on_accent if marked else c.muted))
            painter.setFont(self._scale.font(0.75, bold=marked))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, str(self._digit))


class GridRow(QWidget):
    """The row takes the focus, and not a cell, which would suggest an answer."""

    def __init__(
        self, scale: FontScale, question: Question, step_width: int, mark: Callable[[str], None]
    ) -> None:
        super().__init__()
        self.question = question
        self.cells: dict[str, GridCell] = {}
        self._scale = scale
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName(question.text)
        text = scale.label(question.text, 0.85)
        text.setAlignment(Qt.AlignmentFlag.AlignLeading | Qt.AlignmentFlag.AlignVCenter)
        for digit, option in enumerate(question.options, 1):
            cell = self.cells[option.code] = GridCell(scale, digit, step_width)
            cell.setAccessibleName(f"{question.text} {option.label}")
            cell.clicked.connect(lambda _checked=False, code=option.code: mark(code))
        margins = (scale(_SIDE_EMS), scale(0.2)) * 2
        self.setLayout(row((text, 1), *self.cells.values(), spacing=0, margins=margins))

    def show_response(self, response: Response) -> None:
        for code, cell in self.cells.items():
            cell.setChecked(code == response)
        option = self.question.option(response)
        self.setAccessibleDescription(option.label if option else "")

    def paintEvent(self, event: QPaintEvent) -> None:
        c, thick, radius = colours(), self._scale(0.1), self._scale(0.5)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(c.text), thick) if self.hasFocus() else Qt.PenStyle.NoPen)
            painter.setBrush(QColor(c.surface))
            frame = QRectF(self.rect()).adjusted(thick, thick, -thick, -thick)
            painter.drawRoundedRect(frame, radius, radius)


class GridPage(PageWidget):
    width_ems = 55.0

    def __init__(self, controller: SessionController, scale: FontScale, form: Form) -> None:
        super().__init__(controller, scale)
        words, questions, page = self.words, form.questionnaire.questions, form.page
        last = questions.index(page[-1]) + 1
        numbers = f"{form.number}–{last}" if len(page) > 1 else last
        progress = fill(words.question_progress, number=numbers, total=len(questions))
        self.caption = f"{form.questionnaire.title}  ·  {progress}"
        self.hint = words.grid_keys
        self._responses = form.responses
        self._objection = scale.label(ems=0.85, role="error")

        grid = form.questionnaire.grid_of(page[0])
        if grid and grid.text.strip():
            self.add_title(grid.text, 1.15)
        step_width = scale(min(_STEPS_EMS / len(page[0].options), _WIDEST_STEP_EMS))
        self._add_headings(page[0], step_width)
        self._rows = [
            GridRow(scale, question, step_width, partial(self._click, place))
            for place, question in enumerate(page)
        ]
        for each in self._rows:
            self.add(each, 0.05)
        self.controls += self._rows
        self.add(self._objection, 0.1)
        self._add_buttons()

    def begin(self) -> None:
        (self._open_rows() or self._rows)[0].setFocus()

    def refresh(self) -> None:
        if form := self.session.form:
            self._responses = form.responses
        for each in self._rows:
            each.show_response(self._responses.get(each.question.code))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Within a row, the sideways arrows move the mark."""
        step = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}.get(Qt.Key(event.key()))
        if not step or (current := self._current_row()) is None:
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            step = -step if self.isRightToLeft() else step
            codes = list(current.cells)
            marked = self._responses.get(current.question.code)
            place = codes.index(marked) + step if marked in codes else min(step, 0) % len(codes)
            self._mark(current, codes[min(max(place, 0), len(codes) - 1)])

    def press(self, event: QKeyEvent) -> bool:
        current, digit, key = self._current_row(), digit_of(event), event.key()
        if key in ENTER_KEYS:
            self.debounced(self._leave)()
        elif key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.move_focus(1 if key == Qt.Key.Key_Down else -1)
        elif current and digit and digit <= len(current.cells):
            self.debounced(partial(self._answer, current, list(current.cells)[digit - 1]))()
        elif current and key in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete):
            self._mark(current, None)  # which only an optional row takes
        else:
            return False
        return True

    def _add_headings(self, question: Question, step_width: int) -> None:
        headings = [self.scale.label(option.label, 0.72) for option in question.options]
        for heading in headings:
            heading.setFixedWidth(step_width)
            heading.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom)
        # A word that is wider than its column would be cut off.
        words = " ".join(option.label for option in question.options).split()
        widest = max(map(headings[0].fontMetrics().horizontalAdvance, words))
        room = step_width - self.scale(1)
        for heading in headings:
            heading.setFont(self.scale.font(0.72 * min(1, max(room / widest, 0.6))))
        side = self.scale(_SIDE_EMS)
        self.add(row((None, 1), *headings, spacing=0, margins=(side, 0, side, side)), 0.6)

    def _add_buttons(self) -> None:
        words, buttons = self.words, []
        if self.session.can_go_back:
            buttons.append(self.button(words.back, self.debounced(self.controller.go_back)))
        if any(each.question.optional for each in self._rows):
            buttons.append(self.button(words.skip, self.debounced(partial(self._leave, True))))
        self._proceed = self.button(words.proceed, self.debounced(self._leave), primary=True)
        self.add_row(*buttons, self._proceed, gap_ems=0.1)

    def _current_row(self) -> GridRow | None:
        return next((each for each in self._rows if self.focusWidget() is each), None)

    def _open_rows(self) -> list[GridRow]:
        return [each for each in self._rows if each.question.code not in self._responses]

    def _click(self, place: int, code: str) -> None:
        self._rows[place].setFocus()
        self.debounced(partial(self._mark, self._rows[place], code))()

    def _answer(self, current: GridRow, code: str) -> None:
        """From the last row the focus goes to the button, where a further digit does nothing."""
        [*self._rows, self._proceed][self._rows.index(current) + 1].setFocus()
        self._mark(current, code)

    def _mark(self, current: GridRow, code: str | None) -> None:
        self._objection.clear()
        self.controller.mark(current.question.code, code)

    def _leave(self, skipping: bool = False) -> None:
        # Passing over optional rows has its own button, so that it is never a slip.
        left = [each for each in self._open_rows() if not (skipping and each.question.optional)]
        if left:
            self._objection.setText(breakable(self.words.grid_unfinished))
            left[0].setFocus()
        else:
            self.controller.leave_grid()
