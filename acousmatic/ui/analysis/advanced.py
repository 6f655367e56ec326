"""The Advanced dialog: model, priors and how long to sample."""

from dataclasses import dataclass, field, fields
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QFormLayout,
    QGridLayout,
    QGroupBox,
    QHBoxLayout,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from acousmatic.errors import EXPECTED_ERRORS, UserError
from acousmatic.files.cells import parse_number
from acousmatic.results.running import MAX_GROUPS_COMPARED
from acousmatic.ui.fields import choice_field, choose_value
from acousmatic.ui.widgets import Notice, button, disable_because, label, row, scrolling, tooltip
from acousmatic.wording import quoted
from analysis import Priors, Settings
from analysis.mallows.settings import DISTANCES, MAX_GROUPS, require_whole

_CHOICES = {
    "mistakes": (
        "Mistakes",
        {
            "bernoulli": "Bernoulli: equally likely for any pair",
            "logistic": "Logistic: likelier for close sounds",
            "none": "None: answers never contradict",
        },
    ),
    "distance": ("Distance", {name: name.title() for name in DISTANCES}),
    "ties": ("Ties", {"ignore": "Count them, but leave them out", "coin": "Toss a coin for each"}),
}
_COUNTS = {  # the label, what an empty field means, and advice
    "max_groups": ("Most groups to try", "", "When the number of groups is automatic."),
    "min_ess": ("Effective draws", "", "More gives steadier figures, and takes longer."),
    "max_iterations": ("Most iterations", "Automatic", "Raise it if a fit stops unconverged."),
    "seed": ("Seed", "Random", "The same seed gives the same result."),
}
_PRIORS = {  # the label, and the model of mistakes that has this parameter
    "alpha": ("Agreement, alpha (Gamma)", None),
    "eta": ("Shares, eta (Dirichlet)", None),
    "theta": ("Mistakes, theta (Beta)", "bernoulli"),
    "beta0": ("Intercept, beta0 (Gamma)", "logistic"),
    "beta1": ("Slope, beta1 (Gamma)", "logistic"),
}


@dataclass(frozen=True)
class AdvancedSettings:
    settings: Settings = field(default_factory=Settings)
    max_groups: int = MAX_GROUPS_COMPARED


class AdvancedDialog(QDialog):
    def __init__(self, parent: QWidget | None, choices: AdvancedSettings) -> None:
        super().__init__(parent)
        self.choices = choices
        self.setWindowTitle("Advanced settings")
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self._lists = {name: choice_field(*_CHOICES[name]) for name in _CHOICES}
        self._numbers: dict[str, QLineEdit] = {}
        self._problem = Notice()

        left = QVBoxLayout()
        left.addWidget(self._model_box())
        left.addWidget(self._sampling_box())
        content = QWidget()
        columns = QHBoxLayout(content)
        columns.setContentsMargins(0, 0, 0, 0)
        columns.addLayout(left)
        columns.addWidget(self._priors_box())
        layout = QVBoxLayout(self)
        layout.setSpacing(12)
        layout.addWidget(label("The defaults are the paper's model, and suit most studies."))
        layout.addWidget(scrolling(content), 1)
        layout.addWidget(self._problem)
        reset = button("Restore defaults", lambda: self._show(AdvancedSettings()))
        use = button("Use these", self._use, primary=True)
        layout.addLayout(row(reset, None, use, button("Cancel", self.reject)))
        use.setDefault(True)
        self._lists["mistakes"].currentIndexChanged.connect(self._enable_priors)
        self._show(choices)
        self.resize(content.sizeHint().width() + 48, content.sizeHint().height() + 120)

    def _model_box(self) -> QGroupBox:
        box = QGroupBox("Model")
        form = QFormLayout(box)
        for name, (title, _) in _CHOICES.items():
            self._lists[name].setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            form.addRow(title, self._lists[name])
        return box

    def _sampling_box(self) -> QGroupBox:
        box = QGroupBox("Sampling")
        form = QFormLayout(box)
        for name, (title, when_empty, advice) in _COUNTS.items():
            entry = self._entry(name, title)
            entry.setPlaceholderText(when_empty)
            entry.setToolTip(tooltip(advice))
            entry.setAccessibleDescription(advice)
            form.addRow(title, entry)
        return box

    def _priors_box(self) -> QGroupBox:
        box = QGroupBox("Priors")
        grid = QGridLayout(box)
        for line, (parameter, (title, _)) in enumerate(_PRIORS.items()):
            grid.addWidget(label(title, wrap=False), 2 * line, 0, 1, 4)
            names = [each.name for each in fields(Priors) if each.name.startswith(f"{parameter}_")]
            for place, name in enumerate(names):
                part = label(name.partition("_")[2], "muted", wrap=False)
                entry = self._entry(name, name.replace("_", " "))
                entry.setMaximumWidth(80)
                grid.addWidget(part, 2 * line + 1, 2 * place, Qt.AlignmentFlag.AlignRight)
                grid.addWidget(entry, 2 * line + 1, 2 * place + 1)
        grid.setRowStretch(2 * len(_PRIORS), 1)
        return box

    def _entry(self, name: str, title: str) -> QLineEdit:
        entry = self._numbers[name] = QLineEdit(maxLength=24)
        entry.setAccessibleName(title)
        return entry

    def _show(self, choices: AdvancedSettings) -> None:
        values = {**vars(choices), **vars(choices.settings), **vars(choices.settings.priors)}
        for name, chooser in self._lists.items():
            choose_value(chooser, values[name])
        for name, entry in self._numbers.items():
            entry.setText("" if values[name] is None else str(values[name]).removesuffix(".0"))
        self._problem.clear()
        self._enable_priors()

    def _enable_priors(self) -> None:
        for prior in fields(Priors):
            model = _PRIORS[prior.name.partition("_")[0]][1]
            unused = model not in (None, self._lists["mistakes"].currentData())
            reason = "The chosen model of mistakes has no such parameter."
            disable_because(self._numbers[prior.name], reason if unused else None)

    def _use(self) -> None:
        try:
            values = {
                name: self._value(name)
                for name, entry in self._numbers.items()
                if entry.isEnabled()
            }
            max_groups = values.pop("max_groups")
            require_whole("Most groups to try", max_groups, 1, MAX_GROUPS)
            sampling = {name: values.pop(name) for name in _COUNTS if name in values}
            model = {name: chooser.currentData() for name, chooser in self._lists.items()}
            self.choices = AdvancedSettings(
                Settings(priors=Priors(**values), **model, **sampling), max_groups
            )
        except EXPECTED_ERRORS as error:
            # The library names a setting as code does.
            name, _, rest = str(error).partition(" ")
            title = self._numbers[name].accessibleName() if name in self._numbers else name
            self._problem.say(f"{title} {rest}", "error")
        else:
            self.accept()

    def _value(self, name: str) -> Any:
        entry = self._numbers[name]
        text = entry.text().strip()
        if not text and entry.placeholderText():
            return None
        if name in _COUNTS:
            if not text.isdecimal():
                raise UserError(f"{name} must be a whole number, not {quoted(text)}.")
            return int(text)
        number = parse_number(text.replace(",", "."))
        if number is None:
            raise UserError(f"{name} must be a number, not {quoted(text)}.")
        return number
