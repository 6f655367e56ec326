"""The dialog that starts a questionnaire, from a table or from its first question."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QDialog, QLineEdit, QPlainTextEdit, QWidget

from acousmatic.errors import UserError
from acousmatic.study.questionnaire import Question, Questionnaire
from acousmatic.study.questionnaire_table import (
    AGREEMENT,
    ReadQuestionnaire,
    pasted_questionnaire,
    read_questionnaire,
)
from acousmatic.ui.dialogs import ask_for_file, file_filter, finish_dialog, run_dialog
from acousmatic.ui.editor.new_question import ask_new_question
from acousmatic.ui.widgets import Notice, TextTable, button, column, disable_because, label, row
from acousmatic.wording import counted

_ADVICE = (
    "To take the questions from a spreadsheet, paste a row for each below a row of headings. Only "
    "“text” is needed. “scores” names the scores that a question counts toward, “reversed” is yes "
    "or no, and “answers” lists its answers with | between them. A question with no answers is a "
    "statement, to be agreed with on seven steps."
)
_EXAMPLE = "text; scores; reversed\nI hum while I work; Habits, General; no"
_HEADER = ("Code", "Reversed", "Scores", "Answers (points)", "Question")
_UNTITLED = "Untitled"


class NewQuestionnaireDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.from_table: Questionnaire | None = None
        self._title = QLineEdit(placeholderText="The listener sees it above each question")
        self._title.setAccessibleName("Title")
        self._pasted = QPlainTextEdit(tabChangesFocus=True, placeholderText=_EXAMPLE)
        self._pasted.setAccessibleName("Pasted table")
        self._pasted.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self._preview = TextTable("The questions as read", _HEADER)
        self._verdict = Notice()
        self._write = button("Write the first question…", self.accept, primary=True)
        self._add = button("Add the questions", self.accept, primary=True)
        opening = button("Open a table…", self._open_table)
        buttons = row(opening, None, self._write, self._add, button("Cancel", self.reject))
        naming = row(label("Title", wrap=False), self._title)
        parts = ((self._pasted, 1), (self._preview, 2), self._verdict)
        self.setLayout(column(naming, label(_ADVICE, "muted"), *parts, buttons))
        finish_dialog(self, "New questionnaire", 960, 620)
        self._title.textChanged.connect(self._update_buttons)
        self._pasted.textChanged.connect(self._read_pasted)
        self._read_pasted()

    @property
    def title(self) -> str:
        return self._title.text().strip()

    def _read_pasted(self) -> None:
        text = self._pasted.toPlainText()
        self._read(partial(pasted_questionnaire, text) if text.strip() else None)

    def _open_table(self) -> None:
        kinds = file_filter("Tables", [".csv", ".tsv", ".txt", ".xlsx"])
        if path := ask_for_file(self, "Open a table of questions", kinds):
            self._pasted.clear()
            self._read(partial(read_questionnaire, path))

    def _read(self, reader: Callable[[str], ReadQuestionnaire] | None) -> None:
        self.from_table = None
        self._verdict.clear()
        try:
            if reader is not None:
                self._show(*reader(_UNTITLED))
        except UserError as error:
            self._verdict.say(str(error), "error")
        self._preview.setVisible(self.from_table is not None)
        self._write.setVisible(reader is None)
        self._add.setVisible(reader is not None)
        self._update_buttons()

    def _show(self, read: Questionnaire, notes: tuple[str, ...]) -> None:
        self.from_table = read
        self._preview.set_rows(
            (
                question.code,
                "yes" if question.reversed else "",
                ", ".join(each.name for each in read.scores if each.includes(question)),
                _describe_answers(question),
                question.text,
            )
            for question in read.questions
        )
        self._preview.setColumnWidth(_HEADER.index("Answers (points)"), 260)
        turned = sum(question.reversed for question in read.questions)
        found = (
            f"{counted(len(read.questions), 'question')}, {turned} of them reversed, "
            f"and {counted(len(read.scores), 'score')}."
        )
        self._verdict.say(" ".join([found, *notes]), "warning" if notes else "good")

    def _update_buttons(self) -> None:
        untitled = None if self.title else "Give it a title."
        disable_because(self._write, untitled)
        disable_because(self._add, untitled if self.from_table else "Mend the table first.")


def _describe_answers(question: Question) -> str:
    if question.kind == "number":
        return f"A number from {question.minimum} to {question.maximum}"
    options = (f"{each.label} ({question.points_of(each):g})" for each in question.options)
    return " | ".join(options) or "Free text"


def ask_new_questionnaire(parent: QWidget) -> Questionnaire | None:
    dialog = NewQuestionnaireDialog(parent)
    if not run_dialog(dialog):
        return None
    title = dialog.title
    if dialog.from_table is not None:
        return dialog.from_table.model_copy(update={"title": title})
    if (first := ask_new_question(parent, "question_1", AGREEMENT)) is None:
        return None
    return Questionnaire(title=title, grids=(AGREEMENT,) if first.grid else (), questions=(first,))
