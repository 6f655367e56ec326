"""The Advanced dialog: model, priors and how long to sample."""

from collections.abc import Mapping
from itertools import groupby

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QFormLayout,
    QGridLayout,
    QGroupBox,
    QLineEdit,
    QWidget,
)

from acousmatic.errors import InputError
from acousmatic.files.cells import parse_number
from acousmatic.results.model import Option, Request, options_of, settings_from, values_of
from acousmatic.results.registry import DEFAULT_MODEL
from acousmatic.ui.fields import choice_field, choose_value
from acousmatic.ui.widgets import (
    Notice,
    button,
    column,
    container,
    disable_because,
    label,
    row,
    scrolling,
    tooltip,
)

_LARGEST = "largest_size"


class AdvancedDialog(QDialog):
    """Has a field for each option of the model that has a label, but for its size."""

    def __init__(self, parent: QWidget | None, request: Request) -> None:
        super().__init__(parent)
        self.request, model = request, request.model
        options = {
            _LARGEST: model.size_limit,
            **options_of(model.settings_type),
            model.size_option: None,
        }
        self._options = {name: each for name, each in options.items() if each and each.label}
        self.setWindowTitle("Advanced settings")
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self._lists: dict[str, QComboBox] = {}
        self._numbers: dict[str, QLineEdit] = {}
        self._problem = Notice()

        left = column(
            self._form_box("Model", choices=True), self._form_box("Sampling", choices=False)
        )
        content = container(row(left, self._priors_box(), margins=0))
        whose = "are the paper's model, and " if model is DEFAULT_MODEL else ""
        opening = label(f"The defaults {whose}suit most studies.")
        reset = button("Restore defaults", lambda: self._show(Request.usual(model)))
        use = button("Use these", self._use, primary=True)
        buttons = row(reset, None, use, button("Cancel", self.reject))
        self.setLayout(column(opening, (scrolling(content), 1), self._problem, buttons, spacing=12))
        use.setDefault(True)
        self._show(request)
        self.resize(content.sizeHint().width() + 48, content.sizeHint().height() + 120)

    def _form_box(self, title: str, choices: bool) -> QGroupBox:
        box = QGroupBox(title)
        form = QFormLayout(box)
        for name, option in self._options.items():
            if not option.prior and (option.kind is str) == choices:
                form.addRow(option.label, self._field(name, option, option.label))
        return box

    def _priors_box(self) -> QGroupBox:
        box = QGroupBox("Priors")
        grid = QGridLayout(box)
        priors = [(name, option) for name, option in self._options.items() if option.prior]
        by_title = {title: list(own) for title, own in groupby(priors, lambda p: p[1].prior)}
        one_line = all(len(parts) == 1 for parts in by_title.values())
        for k, (title, parts) in enumerate(by_title.items()):
            line, start = (2 * k, 4) if one_line else (2 * k + 1, 0)
            grid.addWidget(label(title, wrap=False), 2 * k, 0, 1, 4)
            for place, (name, option) in enumerate(parts):
                part = label(option.label, "muted", wrap=False)
                entry = self._field(name, option, name.replace("_", " "))
                entry.setMaximumWidth(80)
                grid.addWidget(part, line, start + 2 * place, Qt.AlignmentFlag.AlignRight)
                grid.addWidget(entry, line, start + 2 * place + 1)
        grid.setRowStretch(grid.rowCount(), 1)
        return box

    def _field(self, name: str, option: Option, title: str) -> QWidget:
        if isinstance(option.allowed, Mapping):
            chooser = self._lists[name] = choice_field(title, option.allowed)
            chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            chooser.currentIndexChanged.connect(self._enable)
            return chooser
        entry = self._numbers[name] = QLineEdit(maxLength=24, placeholderText=option.unset)
        entry.setAccessibleName(title)
        if option.advice:
            entry.setToolTip(tooltip(option.advice))
            entry.setAccessibleDescription(option.advice)
        return entry

    def _show(self, request: Request) -> None:
        values = {_LARGEST: request.largest_size, **values_of(request.settings)}
        for name, chooser in self._lists.items():
            choose_value(chooser, values[name])
        for name, entry in self._numbers.items():
            entry.setText("" if values[name] is None else str(values[name]).removesuffix(".0"))
        self._problem.clear()
        self._enable()

    def _enable(self) -> None:
        for name, entry in self._numbers.items():
            other, wanted = self._options[name].needs or ("", "")
            if other in self._lists:
                unused = self._lists[other].currentData() != wanted
                disable_because(
                    entry, "The chosen model has no such parameter." if unused else None
                )

    def _use(self) -> None:
        values = {name: chooser.currentData() for name, chooser in self._lists.items()}
        values |= {
            name: self._number(name) for name, entry in self._numbers.items() if entry.isEnabled()
        }
        try:
            if _LARGEST in values:
                self._options[_LARGEST].check(_LARGEST, values[_LARGEST])
            settings = settings_from(self.request.model.settings_type, values)
        except InputError as error:
            fields = {**self._lists, **self._numbers}
            titles = {name: field.accessibleName() for name, field in fields.items()}
            self._problem.say(error.worded(lambda name: titles.get(name, name)), "error")
        else:
            self.request = Request(self.request.model, settings, values.get(_LARGEST))
            self.accept()

    def _number(self, name: str) -> object:
        """Text that is no number is passed on, for the option's own check to refuse."""
        option, text = self._options[name], self._numbers[name].text().strip()
        if not text and option.default is None:
            return None
        if option.kind is int:
            return int(text) if text.isdecimal() else text
        number = parse_number(text.replace(",", "."))
        return text if number is None else number
