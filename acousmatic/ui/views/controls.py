"""The row above a view, in which the researcher chooses what it shows."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QMenu, QSpinBox, QWidget

from acousmatic.results.views.results import Control, Results, View, ViewOptions
from acousmatic.ui.widgets import button, label, literal, tooltip

_WIDEST_CHOICE = 170

_Texts = Mapping[Any, str]
_Getter = Callable[[], Any]
_Setter = Callable[[Any], None]


class Controls(QWidget):
    """Made afresh for each view and each fit. Some views have none, and then it is `empty`."""

    changed = Signal(ViewOptions)

    def __init__(self, view: View, results: Results, choices: ViewOptions) -> None:
        super().__init__()
        self._choices = choices
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        if fit := results.fit:
            offers = {control: control.offered(fit, results) for control in view.controls}
            self._widest = _WIDEST_CHOICE if len(offers) > 1 else 700
            makers = {"list": self._list, "number": self._number, "ticks": self._ticks}
            for control, texts in offers.items() if all(offers.values()) else ():
                widget = makers[control.kind](
                    texts, partial(self._chosen, control, fit), partial(self._choose, control.field)
                )
                widget.setAccessibleName(control.label)
                self._row.addWidget(label(control.label, wrap=False))
                self._row.addWidget(widget)
                self._row.addSpacing(10)
        self.empty = self._row.isEmpty()
        self._row.addStretch()

    def _chosen(self, control: Control, fit: Any) -> Any:
        choices = self._choices
        return control.chosen(choices, fit) if control.chosen else getattr(choices, control.field)

    def _choose(self, field: str, value: Any) -> None:
        self._choices = replace(self._choices, **{field: value})
        self.changed.emit(self._choices)

    def _number(self, texts: _Texts, chosen: _Getter, choose: _Setter) -> QWidget:
        box = QSpinBox(minimum=min(texts), maximum=max(texts), value=chosen())
        box.setKeyboardTracking(False)
        box.valueChanged.connect(choose)
        return box

    def _list(self, texts: _Texts, chosen: _Getter, choose: _Setter) -> QWidget:
        values, box = list(texts), QComboBox()
        box.setMaximumWidth(self._widest)
        box.setMinimumWidth(90)
        box.setStyleSheet("combobox-popup: 0")  # a short list that scrolls
        box.addItems(list(texts.values()))
        box.setCurrentIndex(values.index(chosen()) if chosen() in texts else 0)
        box.currentIndexChanged.connect(lambda index: choose(values[index]))
        return box

    def _ticks(self, texts: _Texts, chosen: _Getter, choose: _Setter) -> QWidget:
        opener = button("")
        menu = QMenu(opener)
        menu.setStyleSheet("menu-scrollable: 1")
        opener.setMenu(menu)
        actions = {value: menu.addAction(literal(text)) for value, text in texts.items()}

        def show_chosen() -> None:
            ticked = chosen()
            for value, action in actions.items():
                action.setChecked(value in ticked)
                action.setEnabled(ticked != (value,))  # one must remain
            names = [texts[value] for value in ticked]
            text = ", ".join(names)
            elided = opener.fontMetrics().elidedText(
                text, Qt.TextElideMode.ElideRight, self._widest
            )
            opener.setText(literal(text if elided == text else f"{len(names)} chosen"))
            opener.setToolTip(tooltip("\n".join(names)))

        for action in actions.values():
            action.setCheckable(True)
            action.triggered.connect(
                lambda: choose(tuple(v for v in actions if actions[v].isChecked()))
            )
        self.changed.connect(show_chosen)
        show_chosen()
        return opener
