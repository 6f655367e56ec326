"""A page of controls, each tied to one key of an edited file."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt, SignalInstance
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QGroupBox,
    QPlainTextEdit,
    QSizePolicy,
    QSpinBox,
    QWidget,
)

from acousmatic.files.toml import KeyPath
from acousmatic.ui.editor.edited_file import EditedFile
from acousmatic.ui.fields import choice_field, choose_value
from acousmatic.ui.widgets import column, label, literal, row

_NAME_WIDTH = 165
_FIELD_WIDTH = 110
_PAGE_WIDTH = 940
_FRAME_HEIGHT = 10


class TextBox(QPlainTextEdit):
    """Plain text in a box that grows with it."""

    def __init__(self) -> None:
        super().__init__()
        self.setTabChangesFocus(True)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.document().contentsChanged.connect(self._fit)
        self._fit()

    def text(self) -> str:
        # toPlainText would turn the no-break spaces of, say, French into ordinary ones.
        return self.document().toRawText().replace("\u2029", "\n").replace("\u2028", "\n")

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        document = self.document()
        paragraphs = map(document.findBlockByNumber, range(document.blockCount()))
        text_height = sum(self.blockBoundingRect(each).height() for each in paragraphs)
        self.setFixedHeight(math.ceil(text_height + document.documentMargin()) + _FRAME_HEIGHT)


class FormPage(QWidget):
    """Build it from the top down: `section`, then that section's fields."""

    def __init__(self, file: EditedFile, title: str, introduction: str) -> None:
        super().__init__()
        self.file = file
        self._refreshers: list[Callable[[], None]] = []
        self._form = QFormLayout()
        self.setMaximumWidth(_PAGE_WIDTH)
        self.column = column(label(title, "heading"), label(introduction, "muted"), spacing=12)
        self.setLayout(column(self.column, None, margins=(8, 0, 8, 8)))

    def refresh(self) -> None:
        for refresh in self._refreshers:
            refresh()

    def section(self, title: str) -> None:
        box = QGroupBox(literal(title))
        self._form = QFormLayout(box)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._form.setVerticalSpacing(8)
        self.column.addWidget(box)

    def add_row(self, name: str, control: QWidget, advice: str = "", *below: QWidget) -> None:
        """A control with its name before it, advice beside it and other widgets below."""
        caption = label(name)
        caption.setFixedWidth(_NAME_WIDTH)
        line = row(spacing=12)
        line.addWidget(control, alignment=Qt.AlignmentFlag.AlignTop)
        if advice:
            line.addWidget(label(advice, "muted"), 1)
            control.setAccessibleDescription(advice)
        self._form.addRow(caption, column(line, *below, spacing=3))
        if not control.accessibleName():
            control.setAccessibleName(name)
        if isinstance(control, QSpinBox | QDoubleSpinBox | QComboBox):
            control.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        control.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusOut and self.file.unsaved:
            self.file.synchronise()
        # Changes are saved at once, so scrolling past a number must not alter it.
        if event.type() == QEvent.Type.Wheel:
            event.ignore()
            return True
        return False

    def text(self, keys: KeyPath, name: str, original: str | None = None) -> TextBox:
        """A text. Once it differs from `original`, that is shown below it for the translator."""
        box = TextBox()
        reminder = label(f"Originally: {original}", "muted")

        def show(text: str) -> None:
            if box.text() != text:
                box.setPlainText(text)
            reminder.setVisible(original not in (None, text))

        self._bind(keys, name, box, box.textChanged, box.text, show, below=(reminder,))
        return box

    def whole_number(self, keys: KeyPath, name: str, advice: str, least: int, most: int) -> None:
        self._number(keys, name, advice, QSpinBox(minimum=least, maximum=most))

    def seconds(self, keys: KeyPath, name: str, advice: str, most: float) -> None:
        self._number(keys, name, advice, QDoubleSpinBox(maximum=most, singleStep=0.1, suffix=" s"))

    def switch(self, keys: KeyPath, name: str, text: str) -> QCheckBox:
        box = QCheckBox(literal(text))
        self._bind(keys, name, box, box.toggled, box.isChecked, box.setChecked)
        return box

    def choice(self, keys: KeyPath, name: str, advice: str, options: dict[str, str]) -> None:
        box = choice_field(name, options)
        box.setFixedWidth(_FIELD_WIDTH)
        show = partial(choose_value, box)
        self._bind(keys, name, box, box.currentIndexChanged, box.currentData, show, advice)

    def _number(
        self, keys: KeyPath, name: str, advice: str, box: QSpinBox | QDoubleSpinBox
    ) -> None:
        def show(value: Any) -> None:
            if box.value() != value:  # or the digits being typed would be replaced
                box.setValue(value)

        box.setFixedWidth(_FIELD_WIDTH)
        self._bind(keys, name, box, box.valueChanged, box.value, show, advice)

    def _bind(
        self,
        keys: KeyPath,
        name: str,
        control: QWidget,
        edited: SignalInstance,
        read: Callable[[], Any],
        show: Callable[[Any], None],
        advice: str = "",
        below: tuple[QWidget, ...] = (),
    ) -> None:
        objection = label("", "error")

        def refresh() -> None:
            with QSignalBlocker(control):
                show(self.file.value(keys))
            objection.setText(self.file.objections.get(keys, ""))
            objection.setVisible(keys in self.file.objections)

        self.add_row(name, control, advice, objection, *below)
        self._refreshers.append(refresh)
        refresh()
        edited.connect(lambda *_: self.file.edit(keys, read()))
