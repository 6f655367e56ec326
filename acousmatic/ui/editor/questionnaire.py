"""The page for one questionnaire: its wording, and adding and removing questions."""

from functools import partial
from itertools import count
from typing import Any

import tomlkit
from PySide6.QtWidgets import QWidget

from acousmatic.errors import UserError
from acousmatic.study.questionnaire import Question, Questionnaire
from acousmatic.ui.dialogs import confirm, show_error
from acousmatic.ui.editor.document import EditedFile
from acousmatic.ui.editor.fields import FormPage
from acousmatic.ui.editor.new_question import ask_new_question
from acousmatic.ui.widgets import Notice, button, disable_because, row


def outline(questionnaire: Questionnaire) -> object:
    """What a page is built from. When this changes, the page must be built again."""
    return questionnaire.note, [
        (question.code, question.kind, [option.code for option in question.options])
        for question in questionnaire.questions
    ]


class QuestionnairePage(FormPage):
    def __init__(self, document: EditedFile) -> None:
        questionnaire: Questionnaire = document.content
        super().__init__(
            document,
            f"Questionnaire: {document.path.stem}",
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
        if len(self.document.content.questions) == 1:
            disable_because(remove, "To ask nothing, untick the questionnaire under Procedure.")
        holder = QWidget()
        holder.setLayout(line := row(None, remove))
        line.setContentsMargins(0, 0, 0, 0)
        self.add_row("", holder)

    def _add_question(self) -> None:
        taken = {question.code for question in self.document.content.questions}
        code = next(code for n in count(len(taken) + 1) if (code := f"question_{n}") not in taken)
        if question := ask_new_question(self, code):
            self._restructure(lambda file: file["questions"].append(_as_table(question)))

    def _remove_question(self, index: int) -> None:
        questionnaire: Questionnaire = self.document.content
        text = f"Remove “{questionnaire.questions[index].text}”? Answers already given are kept."
        if scoring := questionnaire.scoring:
            text += f" Later {scoring.name} scores may not be comparable with earlier ones."
        if confirm(self, "Remove a question", text, "Remove"):
            self._restructure(lambda file: file["questions"].pop(index))

    def _restructure(self, change: Any) -> None:
        try:
            self.document.restructure(change)
        except UserError as error:
            show_error(self, "The questionnaire was not changed", str(error))


def new_questionnaire_text(title: str, first: Question) -> str:
    return tomlkit.dumps({"format": 1, "title": title, "questions": [_as_table(first)]})


def _as_table(question: Question) -> dict[str, Any]:
    return question.model_dump(mode="json", exclude_defaults=True)
