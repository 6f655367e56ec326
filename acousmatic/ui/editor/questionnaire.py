"""The page for one questionnaire: its wording and questions, and on request its rules."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import count
from typing import Any

from PySide6.QtWidgets import QCheckBox, QWidget

from acousmatic.files.toml import KeyPath
from acousmatic.study.questionnaire import AnswerGrid, Option, Question, Questionnaire, Scoring
from acousmatic.study.questionnaire_table import AGREEMENT
from acousmatic.study.questionnaire_text import append_table, inline
from acousmatic.ui.dialogs import confirm
from acousmatic.ui.editor.edited_file import EditedFile
from acousmatic.ui.editor.form_page import WIDE_FIELD, FormPage
from acousmatic.ui.editor.new_question import ask_new_question
from acousmatic.ui.editor.rule_fields import SkipRuleField, TickList, question_names
from acousmatic.ui.widgets import Notice, button, container, disable_because, row
from acousmatic.wording import joined

_METHODS = {"sum": "Sum of the points", "mean": "Mean of the points", "logistic": "Logistic"}
_LARGEST = 999_999_999


def page_structure(questionnaire: Questionnaire) -> object:
    """What a page is built from. When this changes, the page must be built again."""
    return (
        questionnaire.note,
        [len(scoring.bands) for scoring in questionnaire.scores],
        [(grid.code, len(grid.options)) for grid in questionnaire.grids],
        [
            (each.code, each.kind, each.grid, [option.code for option in each.options])
            for each in questionnaire.questions
        ],
    )


class QuestionnairePage(FormPage):
    def __init__(
        self, file: EditedFile, shows_rules: bool, show_rules: Callable[[bool], None]
    ) -> None:
        questionnaire: Questionnaire = file.content
        super().__init__(
            file,
            f"Questionnaire: {file.path.stem}",
            "Answers are stored and scored by their codes, so rewording changes no score.",
        )
        self._shows_rules = shows_rules
        rules = QCheckBox("Show scores, points, ranges and skip rules")
        rules.setChecked(shows_rules)
        rules.setAccessibleName(rules.text())
        rules.toggled.connect(show_rules)
        self.column.addWidget(Notice(questionnaire.note))
        self.column.addWidget(rules)
        self.section("Above each question")
        self.text(("title",), "Title")
        if shows_rules:
            for index, scoring in enumerate(questionnaire.scores):
                with self._part(f"Score {index + 1}", f"score {index + 1}"):
                    self._add_score_fields(index, scoring)
            self.column.addLayout(row(button("Add a score", self._add_score), None))
        for index, grid in enumerate(questionnaire.grids):
            with self._part(f"Grid {index + 1} ({grid.code})", f"grid {index + 1}"):
                self._add_grid_fields(index, grid)
        for index, title in enumerate(question_names(questionnaire.questions).values()):
            with self._part(title, f"question {index + 1}"):
                self._add_question_fields(index, questionnaire.questions[index])
        self.column.addLayout(row(button("Add a question…", self._add_question), None))

    @property
    def _questionnaire(self) -> Questionnaire:
        questionnaire: Questionnaire = self.file.content
        return questionnaire

    @contextmanager
    def _part(self, title: str, whose: str) -> Iterator[None]:
        """A section whose controls say, to a screen reader, which part they belong to."""
        box = self.section(title)
        yield
        for control in box.findChildren(QWidget):
            if (name := control.accessibleName()) and not name.endswith(whose):
                control.setAccessibleName(f"{name} of {whose}")

    def _add_score_fields(self, index: int, scoring: Scoring) -> None:
        keys = ("scores", index)
        self.short_text((*keys, "name"), "Name", "It heads a column in results and exports.")
        self.choice((*keys, "method"), "Method", "", _METHODS, WIDE_FIELD)
        self.decimal((*keys, "intercept"), "Constant", "Added to the points.")
        with self.only_if(lambda: self.file.value((*keys, "method")) == "logistic"):
            self.decimal(
                (*keys, "scale"), "Top of the scale", "The score is this / (1 + exp(-sum))."
            )
        self._add_counted_questions((*keys, "questions"))
        for place in range(len(scoring.bands)):
            band = (*keys, "bands", place)
            self.text((*band, "label"), f"Band {place + 1}")
            if place + 1 < len(scoring.bands):
                self.decimal_beside((*band, "up_to"), f"Limit of band {place + 1}", "up to")
        fewer = button("Remove a band", partial(self._remove_band, index))
        disable_because(fewer, None if scoring.bands else "It has no bands.")
        more = button("Add a band", partial(self._add_band, index))
        more.setToolTip("Bands are the ranges of a score by which plots group the listeners.")
        remove = button(f"Remove score {index + 1}…", partial(self._remove_score, index))
        self.add_row("", container(row(more, fewer, None, remove, margins=0)))

    def _add_counted_questions(self, keys: KeyPath) -> None:
        ticks = TickList()

        def show(codes: list[str] | None) -> None:
            questions = enumerate(self._questionnaire.questions, 1)
            texts = {each.code: f"{number}. {each.text}" for number, each in questions}
            ticks.offer(texts, texts if codes is None else codes)

        def read() -> list[str] | None:
            return None if len(ticks.ticked()) == ticks.count() else ticks.ticked()

        self.add_row("Questions", ticks, "", self.bind(keys, ticks, ticks.itemChanged, read, show))

    def _add_grid_fields(self, index: int, grid: AnswerGrid) -> None:
        keys = ("grids", index)
        self.text((*keys, "text"), "Above the rows")
        self._add_options(keys, grid.options, {})
        self.count((*keys, "rows_per_page"), "Rows on a page", AnswerGrid)

    def _add_question_fields(self, index: int, question: Question) -> None:
        keys, earlier = ("questions", index), self._questionnaire.questions[:index]
        names = question_names(earlier)
        numbers = {each.code: names[each.code] for each in earlier if each.kind == "number"}
        self.text((*keys, "text"), f"Row of {question.grid}" if question.grid else "Question")
        if question.kind == "number":
            self.text((*keys, "unit"), "Unit")
            if self._shows_rules:
                self._add_range(keys, numbers)
        if not question.grid:
            self._add_options(keys, question.options, numbers if question.kind == "number" else {})
        if self._shows_rules and question.kind == "choice":
            self.switch((*keys, "reversed"), "Reversed", "Count its points from the other end.")
        if self._shows_rules and any(each.options for each in earlier):
            self._add_skip_rule(index)
        self.switch((*keys, "optional"), "Optional", "The listener may leave it out.")
        remove = button(f"Remove question {index + 1}…", partial(self._remove_question, index))
        if len(self._questionnaire.questions) == 1:
            disable_because(remove, "To ask nothing, untick the questionnaire under Procedure.")
        self.add_row("", container(row(None, remove, margins=0)))

    def _add_range(self, keys: KeyPath, numbers: dict[str, str]) -> None:
        self.whole_number((*keys, "minimum"), "Minimum", "", -_LARGEST, _LARGEST)
        self.whole_number((*keys, "maximum"), "Maximum", "", -_LARGEST, _LARGEST)
        if numbers:
            advice = "An earlier answer that this one cannot exceed."
            limits = {None: "No other answer"} | numbers
            self.choice((*keys, "at_most"), "At most", advice, limits, WIDE_FIELD)
        self.decimal((*keys, "points_each"), "Points", "For each unit of the answer.")

    def _add_options(
        self, keys: KeyPath, options: Sequence[Option], numbers: dict[str, str]
    ) -> None:
        for place in range(len(options)):
            option, name = (*keys, "options", place), f"answer {place + 1}"
            self.text((*option, "label"), name.capitalize())
            if not self._shows_rules:
                continue
            with self.only_if(partial(self._lacks, (*option, "same_as"))):
                self.decimal_beside((*option, "points"), f"Points of {name}", "points")
            if numbers:
                sources = {None: "Its own points"} | numbers
                advice = "Or score as if that earlier answer had been typed here."
                self.choice((*option, "same_as"), f"Score of {name}", advice, sources, WIDE_FIELD)

    def _lacks(self, keys: KeyPath) -> bool:
        return self.file.value(keys) is None

    def _add_skip_rule(self, index: int) -> None:
        field = SkipRuleField(self._questionnaire.questions[:index], f"question {index + 1}")
        self._adopt("", field.source)

        def show(rule: Any) -> None:
            field.show_rule(rule, self._questionnaire.questions[:index])

        keys = ("questions", index, "asked_if")
        self.add_row("Asked", field, "", self.bind(keys, field, field.edited, field.rule, show))

    def _add_score(self) -> None:
        taken = {scoring.name.casefold() for scoring in self._questionnaire.scores}
        names = (f"{self.file.path.stem} {number}" for number in count(len(taken) + 1))
        scoring = Scoring(name=next(name for name in names if name.casefold() not in taken))
        self.restructure(lambda toml: append_table(toml, "scores", scoring))

    def _remove_score(self, index: int) -> None:
        name = self._questionnaire.scores[index].name
        text = f"Remove the score “{name}”? Listeners who have it already keep it."
        if confirm(self, "Remove a score", text, "Remove"):
            self._change_part("scores", lambda scores: scores.pop(index))

    def _add_band(self, index: int) -> None:
        def add(scores: Any) -> None:
            *lower, top = scores[index].unwrap().get("bands") or [{"label": "high"}]
            limit = lower[-1]["up_to"] + 1 if lower else 0
            new = {"label": f"band {len(lower) + 1}" if lower else "low", "up_to": limit}
            scores[index]["bands"] = inline([*lower, new, top])

        self._change_part("scores", add)

    def _remove_band(self, index: int) -> None:
        def remove(scores: Any) -> None:
            *lower, top = scores[index].unwrap()["bands"]
            scores[index]["bands"] = inline([*lower[:-1], top] if lower[:-1] else [])

        self._change_part("scores", remove)

    def _change_part(self, key: str, change: Callable[[Any], object]) -> None:
        self.restructure(lambda toml: change(toml[key]))

    def _add_question(self) -> None:
        taken = {question.code for question in self._questionnaire.questions}
        code = next(code for n in count(len(taken) + 1) if (code := f"question_{n}") not in taken)
        grids = self._questionnaire.grids
        if (question := ask_new_question(self, code, grids[-1] if grids else AGREEMENT)) is None:
            return

        def add(toml: Any) -> None:
            append_table(toml, "questions", question)
            if question.grid and not grids:
                append_table(toml, "grids", AGREEMENT)

        self.restructure(add)

    def _remove_question(self, index: int) -> None:
        questionnaire = self._questionnaire
        question = questionnaire.questions[index]
        text = f"Remove “{question.text}”? Answers already given are kept."
        if names := [each.name for each in questionnaire.scores if each.includes(question)]:
            text += f" Later {joined(names)} scores may not be comparable with earlier ones."

        def remove(toml: Any) -> None:
            toml["questions"].pop(index)
            for scoring in toml.get("scores", ()):
                if question.code in (codes := scoring.get("questions", ())):
                    codes.remove(question.code)

        if confirm(self, "Remove a question", text, "Remove"):
            self.restructure(remove)
