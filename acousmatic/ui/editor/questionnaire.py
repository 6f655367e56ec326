"""The page for one questionnaire: its wording, and adding and removing questions."""

from functools import partial
from itertools import count
from typing import Any

import tomlkit
from PySide6.QtWidgets import QDialog, QFormLayout, QPlainTextEdit, QWidget

from acousmatic.errors import UserError
from acousmatic.study.questionnaire import Option, Question, Questionnaire
from acousmatic.ui.dialogs import confirm, run_dialog, show_error
from acousmatic.ui.editor.edited_file import EditedFile
from acousmatic.ui.editor.form_page import FormPage, TextBox
from acousmatic.ui.fields import choice_field
from acousmatic.ui.widgets import Notice, button, container, disable_because, label, row

_KINDS = {"choice": "One of several answers", "number": "A whole number", "text": "Free text"}


def page_structure(questionnaire: Questionnaire) -> object:
    """What a page is built from. When this changes, the page must be built again."""
    return questionnaire.note, [
        (question.code, question.kind, [option.code for option in question.options])
        for question in questionnaire.questions
    ]


class QuestionnairePage(FormPage):
    def __init__(self, file: EditedFile) -> None:
        questionnaire: Questionnaire = file.content
        super().__init__(
            file,
            f"Questionnaire: {file.path.stem}",
            "Answers are stored and scored by their codes, so rewording changes no score.",
        )
        self.column.addWidget(Notice(questionnaire.note))
        self.section("Above each question")
        self.text(("title",), "Title")
        for index, question in enumerate(questionnaire.questions):
            self._add_fields(index, question)
        self.column.addLayout(row(button("Add a question…", self._add_question), None))

    def _add_fields(self, index: int, question: Question) -> None:
        number, keys = index + 1, ("questions", index)
        self.section(f"Question {number} ({question.code})")
        boxes = [self.text((*keys, "text"), "Question")]
        if question.kind == "number":
            boxes.append(self.text((*keys, "unit"), "Unit"))
        for place in range(len(question.options)):
            boxes.append(self.text((*keys, "options", place, "label"), f"Answer {place + 1}"))
        optional = self.switch((*keys, "optional"), "Optional", "The listener may leave it out.")
        for control in (*boxes, optional):
            control.setAccessibleName(f"{control.accessibleName()} of question {number}")
        remove = button(f"Remove question {number}…", partial(self._remove_question, index))
        if len(self.file.content.questions) == 1:
            disable_because(remove, "To ask nothing, untick the questionnaire under Procedure.")
        self.add_row("", container(row(None, remove, margins=0)))

    def _add_question(self) -> None:
        taken = {question.code for question in self.file.content.questions}
        code = next(code for n in count(len(taken) + 1) if (code := f"question_{n}") not in taken)
        if question := ask_new_question(self, code):
            self._restructure(lambda toml: toml["questions"].append(_as_table(question)))

    def _remove_question(self, index: int) -> None:
        questionnaire: Questionnaire = self.file.content
        text = f"Remove “{questionnaire.questions[index].text}”? Answers already given are kept."
        if scoring := questionnaire.scoring:
            text += f" Later {scoring.name} scores may not be comparable with earlier ones."
        if confirm(self, "Remove a question", text, "Remove"):
            self._restructure(lambda toml: toml["questions"].pop(index))

    def _restructure(self, change: Any) -> None:
        try:
            self.file.restructure(change)
        except UserError as error:
            show_error(self, "The questionnaire was not changed", str(error))


def new_questionnaire_text(title: str, first: Question) -> str:
    return tomlkit.dumps({"format": 1, "title": title, "questions": [_as_table(first)]})


def _as_table(question: Question) -> dict[str, Any]:
    return question.model_dump(mode="json", exclude_defaults=True)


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

    def question(self, code: str) -> Question:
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


def ask_new_question(parent: QWidget, code: str) -> Question | None:
    dialog = NewQuestionDialog(parent)
    return dialog.question(code) if run_dialog(dialog) else None
