"""One question of a questionnaire. An answer is first marked or typed, and then confirmed."""

import re
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit

from acousmatic.study.form import Form
from acousmatic.study.questionnaire import Response
from acousmatic.study.words import fill
from acousmatic.ui.keys import digit_of
from acousmatic.ui.listener.buttons import ENTER_KEYS, OptionButton
from acousmatic.ui.listener.controller import SessionController
from acousmatic.ui.listener.fonts import FontScale, breakable
from acousmatic.ui.listener.page import PageWidget

_DIGIT_KEYS = 9
_WHOLE_NUMBER = re.compile(r"-?\d+")


class QuestionPage(PageWidget):
    width_ems = 42.0

    def __init__(self, controller: SessionController, scale: FontScale, form: Form) -> None:
        super().__init__(controller, scale)
        words, question = self.words, form.question
        progress = fill(
            words.question_progress, number=form.number, total=len(form.questionnaire.questions)
        )
        self.caption = f"{form.questionnaire.title}  ·  {progress}"
        self.hint = words.typing_keys
        self._question = question
        self._entry: QLineEdit | QPlainTextEdit | None = None
        self._options: dict[str, OptionButton] = {}
        self._has_digit_keys = question.kind == "choice" and len(question.options) <= _DIGIT_KEYS
        self._typed_here = False
        self._objection = scale.label(ems=0.85, role="error")
        self._confirm = self.debounced(self._respond)

        self.add_title(question.text, 1.3)
        earlier = form.responses.get(question.code)
        if question.kind != "choice":
            self._add_entry("" if earlier is None or question.option(earlier) else str(earlier))
        self._add_options()
        self.add(self._objection, 0.2)
        self._add_buttons()
        if option := question.option(earlier):
            self._options[option.code].setChecked(True)

    def begin(self) -> None:
        marked = [each for each in self._options.values() if each.isChecked()]
        (marked[0] if marked else self._entry or self).setFocus()

    def press(self, event: QKeyEvent) -> bool:
        digit = digit_of(event)
        if event.key() in ENTER_KEYS:
            self._confirm()
        elif event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.move_focus(1 if event.key() == Qt.Key.Key_Down else -1)
        elif self._has_digit_keys and digit and digit <= len(self._options):
            self._mark(list(self._options)[digit - 1])
        else:
            return False
        return True

    def move_focus(self, step: int) -> None:
        super().move_focus(0 if self.hasFocus() else step)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Keeps a key that is still held from the page before out of the entry."""
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        shifted = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if event.key() in ENTER_KEYS and not shifted:
            self.keyPressEvent(event)
            return True
        self._typed_here = self._typed_here or not event.isAutoRepeat()
        return not self._typed_here

    def _add_entry(self, text: str) -> None:
        scale = self.scale
        if self._question.kind == "number":
            self._entry = QLineEdit(text, maxLength=12, alignment=Qt.AlignmentFlag.AlignCenter)
            self._entry.setFont(scale.font(1.6))
            self._entry.setFixedSize(scale(7), scale(2.8))
            self._entry.selectAll()
            self._entry.textEdited.connect(self._typed)
            unit = scale.label(self._question.unit)
            unit.setWordWrap(False)
            self.add_row(self._entry, unit)
        else:
            self._entry = QPlainTextEdit(text, tabChangesFocus=True)
            self._entry.setFont(scale.font())
            self._entry.setFixedHeight(scale(8))
            self._entry.textChanged.connect(self._objection.clear)
            self.add(self._entry)
        self._entry.setAccessibleName(self._question.text)
        self._entry.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self._entry.installEventFilter(self)
        self.controls.append(self._entry)

    def _add_options(self) -> None:
        options, keyed = self._question.options, self._has_digit_keys
        if self._entry is None:
            self.hint = self.words.option_keys if keyed else self.words.keys
        for number, option in enumerate(options, 1):
            self._options[option.code] = OptionButton(
                self.scale,
                option.label,
                partial(self._mark, option.code),
                number if keyed else None,
            )
        buttons = list(self._options.values())
        widest = max((each.sizeHint().width() for each in buttons), default=0)
        for each in buttons:
            each.setFixedWidth(min(max(widest, self.scale(22)), self.scale(self.width_ems - 1.5)))
            self.add_row(each, gap_ems=0.9 if each is buttons[0] else 0)
        self.controls += buttons

    def _add_buttons(self) -> None:
        words, controller, buttons = self.words, self.controller, []
        if self.session.can_go_back:
            buttons.append(self.button(words.back, self.debounced(controller.go_back)))
        if self._question.optional:
            buttons.append(
                self.button(words.skip, self.debounced(lambda: controller.respond(None)))
            )
        buttons.append(self.button(words.proceed, self._confirm, primary=True))
        self.add_row(*buttons, gap_ems=0.2)

    def _mark(self, code: str) -> None:
        for each, option in self._options.items():
            option.setChecked(each == code)
        self._options[code].setFocus()
        self._objection.clear()
        if self._entry:
            self._entry.clear()

    def _typed(self) -> None:
        self._objection.clear()
        for option in self._options.values():
            option.setChecked(False)

    def _respond(self) -> None:
        response = self._response()
        if response is None:
            # Passing over an optional question has its own button, so that it is never a slip.
            objection: str | None = self.words.answer_missing
        elif (
            isinstance(response, str) and isinstance(self._entry, QLineEdit) and self._entry.text()
        ):
            limits = {"minimum": self._question.minimum, "maximum": self._question.maximum}
            objection = fill(self.words.answer_out_of_range, **limits)
        else:
            objection = self.controller.respond(response)
        if objection:
            self._objection.setText(breakable(objection))
            if isinstance(self._entry, QLineEdit):
                self._entry.selectAll()
                self._entry.setFocus()

    def _response(self) -> Response:
        if isinstance(self._entry, QPlainTextEdit):
            return self._entry.toPlainText().strip() or None
        if typed := self._entry and self._entry.text().strip():
            return int(typed) if _WHOLE_NUMBER.fullmatch(typed) else typed
        return next((code for code, each in self._options.items() if each.isChecked()), None)
