"""Controls for the rules of a questionnaire: what a score counts, and when a question is asked."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from acousmatic.study.questionnaire import Question
from acousmatic.ui.fields import choice_field, choose_value
from acousmatic.ui.widgets import column

_CODE = Qt.ItemDataRole.UserRole
_ROWS_SHOWN = 5


def question_names(questions: Sequence[Question]) -> dict[str, str]:
    """By code. They must begin with the questionnaire's first."""
    return {each.code: f"Question {n} ({each.code})" for n, each in enumerate(questions, 1)}


class TickList(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def offer(self, texts: Mapping[str, str], ticked: Collection[str]) -> None:
        """`texts` are by code. The same number of them keeps the selection and the scrolling."""
        with QSignalBlocker(self):
            if self.count() != len(texts):
                self.clear()
                self.addItems(list(texts))
            for item, (code, text) in zip(self._items(), texts.items(), strict=True):
                item.setData(_CODE, code)
                item.setText(" ".join(text.split()))
                on = code in ticked
                item.setCheckState(Qt.CheckState.Checked if on else Qt.CheckState.Unchecked)
        self.ensurePolished()
        rows = min(len(texts), _ROWS_SHOWN)
        self.setFixedHeight(rows * self.sizeHintForRow(0) + 2 * self.frameWidth() + 4)

    def ticked(self) -> list[str]:
        items = (item for item in self._items() if item.checkState() == Qt.CheckState.Checked)
        return [item.data(_CODE) for item in items]

    def _items(self) -> list[QListWidgetItem]:
        return [self.item(index) for index in range(self.count())]


class SkipRuleField(QWidget):
    """An earlier question, and those of its answers that lead to this one."""

    edited = Signal()

    def __init__(self, earlier: Sequence[Question], whose: str) -> None:
        super().__init__()
        self._earlier = {each.code: each for each in earlier}
        rules = {
            code: f"Only after these answers to {name[0].lower()}{name[1:]}"
            for code, name in question_names(earlier).items()
            if self._earlier[code].options
        }
        self.source = choice_field(f"When to ask {whose}", {"": "Always"} | rules)
        self._answers = TickList()
        self._answers.setAccessibleName(f"Answers that lead to {whose}")
        self.setLayout(column(self.source, self._answers, margins=0))
        self.source.currentIndexChanged.connect(self._choose_source)
        self._answers.itemChanged.connect(self.edited)

    def rule(self) -> dict[str, Any] | None:
        code = self.source.currentData()
        return {"question": code, "answers": self._answers.ticked()} if code else None

    def show_rule(self, rule: Mapping[str, Any] | None, earlier: Sequence[Question]) -> None:
        self._earlier = {each.code: each for each in earlier}
        with QSignalBlocker(self.source):
            choose_value(self.source, rule["question"] if rule else "")
        self._offer_answers(rule["answers"] if rule else ())

    def _choose_source(self) -> None:
        source = self._earlier.get(self.source.currentData())
        self._offer_answers([source.options[-1].code] if source else ())
        self.edited.emit()

    def _offer_answers(self, ticked: Collection[str]) -> None:
        source = self._earlier.get(self.source.currentData())
        self._answers.setVisible(source is not None)
        if source is not None:
            self._answers.offer({each.code: each.label for each in source.options}, ticked)
