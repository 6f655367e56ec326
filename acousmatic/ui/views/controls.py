"""The row above a view, in which the researcher chooses what it shows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QMenu, QSpinBox, QWidget

from acousmatic.results.views.diagnostics import quantity_title
from acousmatic.results.views.results import Results, ViewOptions
from acousmatic.ui.widgets import button, label, literal, tooltip
from analysis import Fit

_WIDEST_CHOICE = 170


class Controls(QWidget):
    """Made afresh for each view and each fit. Some views have none, and then it is `empty`."""

    changed = Signal(ViewOptions)

    def __init__(self, view: str, results: Results, choices: ViewOptions) -> None:
        super().__init__()
        self._choices = choices
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        if fit := results.fit:
            self._fill(view, fit, list(results.dataset.covariates))
        self.empty = self._row.isEmpty()
        self._row.addStretch()

    def _fill(self, view: str, fit: Fit, covariates: Sequence[str]) -> None:
        if view == "Top k":
            self._add_k(fit)
        elif view == "Questionnaires" and covariates:
            self._add_list("Covariate", "covariate", {None: "All"} | {n: n for n in covariates})
            self._add_k(fit)
            self._add_stimuli("In the top", fit, bottom=False)
            self._add_stimuli("In the bottom", fit, bottom=True)
        elif view == "One listener":
            self._add_list("Listener", "listener", {code: code for code in fit.data.listeners})
        elif view == "Diagnostics":
            titles = {name: quantity_title(name) for name in fit.convergence.rhat}
            self._add_list("Quantity", "quantity", {None: "The main ones"} | titles)

    def _choose(self, **changes: Any) -> None:
        self._choices = replace(self._choices, **changes)
        self.changed.emit(self._choices)

    def _add(self, name: str, control: QWidget) -> None:
        control.setAccessibleName(name)
        self._row.addWidget(label(name, wrap=False))
        self._row.addWidget(control)
        self._row.addSpacing(10)

    def _add_k(self, fit: Fit) -> None:
        box = QSpinBox(minimum=1, maximum=len(fit.data.items) - 1)
        box.setKeyboardTracking(False)
        box.setValue(self._choices.k_for(fit))
        box.valueChanged.connect(lambda k: self._choose(k=k))
        self._add("Places (k)", box)

    def _add_list(self, name: str, field: str, texts: Mapping[Any, str]) -> None:
        values, chosen = list(texts), getattr(self._choices, field)
        box = QComboBox()
        box.setMaximumWidth(_WIDEST_CHOICE if field == "covariate" else 700)
        box.setMinimumWidth(90)
        box.setStyleSheet("combobox-popup: 0")  # a short list that scrolls
        box.addItems(list(texts.values()))
        box.setCurrentIndex(values.index(chosen) if chosen in values else 0)
        box.currentIndexChanged.connect(lambda index: self._choose(**{field: values[index]}))
        self._add(name, box)

    def _add_stimuli(self, name: str, fit: Fit, bottom: bool) -> None:
        opener = button("")
        menu = QMenu(opener)
        menu.setStyleSheet("menu-scrollable: 1")
        opener.setMenu(menu)
        actions = {item: menu.addAction(literal(item)) for item in fit.data.items}

        def show_chosen() -> None:
            chosen = self._choices.stimuli_for(fit, bottom)
            for item, action in actions.items():
                action.setChecked(item in chosen)
                action.setEnabled(chosen != (item,))  # one must remain
            text = ", ".join(chosen)
            elided = opener.fontMetrics().elidedText(
                text, Qt.TextElideMode.ElideRight, _WIDEST_CHOICE
            )
            opener.setText(literal(text if elided == text else f"{len(chosen)} chosen"))
            opener.setToolTip(tooltip("\n".join(chosen)))

        def toggle(item: str) -> None:
            chosen = set(self._choices.stimuli_for(fit, bottom)) ^ {item}
            self._choose(
                **{"bottom" if bottom else "top": tuple(filter(chosen.__contains__, actions))}
            )

        for item, action in actions.items():
            action.setCheckable(True)
            action.triggered.connect(partial(lambda item, _checked=False: toggle(item), item))
        self.changed.connect(show_chosen)
        show_chosen()
        self._add(name, opener)
