"""The dialog that asks for a new question."""

from PySide6.QtWidgets import QDialog, QFormLayout, QPlainTextEdit, QWidget

from acousmatic.study.questionnaire import AnswerGrid, Option, Question
from acousmatic.ui.dialogs import run_dialog
from acousmatic.ui.editor.form_page import TextBox
from acousmatic.ui.fields import choice_field
from acousmatic.ui.widgets import button, disable_because, label, row

_KINDS = {
    "choice": "One of several answers",
    "number": "A whole number",
    "text": "Free text",
    "grid": "A row of a grid",
}


class NewQuestionDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("New question")
        self.setMinimumWidth(560)
        self._text = TextBox()
        self._kind = choice_field("Kind of answer", _KINDS, shrink_to=None)
        self._answers = QPlainTextEdit(tabChangesFocus=True, placeholderText="One on each line")
        self._lacking = label("", "muted")
        self._add = button("Add", self.accept, primary=True)
        self._add.setDefault(True)
        self._form = QFormLayout(self)
        controls = {"Question": self._text, "Kind of answer": self._kind, "Answers": self._answers}
        for name, control in controls.items():
            control.setAccessibleName(name)
            self._form.addRow(name, control)
        self._form.addRow(row((self._lacking, 1), self._add, button("Cancel", self.reject)))
        for signal in (self._text.textChanged, self._answers.textChanged):
            signal.connect(self._check)
        self._kind.currentIndexChanged.connect(self._check)
        self._check()

    def question(self, code: str, grid: AnswerGrid) -> Question:
        if self._kind.currentData() == "grid":
            return Question(code=code, text=self._text.text().strip(), grid=grid.code)
        labels = self._labels() if self._kind.currentData() == "choice" else []
        return Question(
            code=code,
            text=self._text.text().strip(),
            kind=self._kind.currentData(),
            options=tuple(Option(code=str(n), label=text) for n, text in enumerate(labels, 1)),
        )

    def _labels(self) -> list[str]:
        return [line.strip() for line in self._answers.toPlainText().splitlines() if line.strip()]

    def _check(self) -> None:
        is_choice = self._kind.currentData() == "choice"
        self._form.setRowVisible(self._answers, is_choice)
        lacking = ""
        if not self._text.text().strip():
            lacking = "Write the question."
        elif is_choice and len(self._labels()) < 2:
            lacking = "Give two answers or more."
        self._lacking.setText(lacking)
        disable_because(self._add, lacking)


def ask_new_question(parent: QWidget, code: str, grid: AnswerGrid) -> Question | None:
    """If it is to be a row of a grid, it joins this one."""
    dialog = NewQuestionDialog(parent)
    return dialog.question(code, grid) if run_dialog(dialog) else None
