"""A page of controls, each tied to one key of an edited file."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, Literal

import tomlkit
from pydantic import BaseModel
from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt, SignalInstance
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QGroupBox,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QSizePolicy,
    QSpinBox,
    QWidget,
)

from acousmatic.errors import UserError
from acousmatic.files.toml import KeyPath
from acousmatic.ui.dialogs import show_error
from acousmatic.ui.editor.edited_file import EditedFile
from acousmatic.ui.fields import choice_field, choose_value
from acousmatic.ui.widgets import column, container, label, literal, row

WIDE_FIELD = 230

_LARGEST = 1e9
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


class _DecimalBox(QDoubleSpinBox):
    """Shows only the decimals that its number has."""

    def textFromValue(self, value: float) -> str:
        return super().textFromValue(value).rstrip("0").removesuffix(self.locale().decimalPoint())


class Fields(QWidget):
    """Build it from the top down: `section`, then that section's fields. Then `refresh` it."""

    def __init__(self, file: EditedFile) -> None:
        super().__init__()
        self.file = file
        self._refreshers: list[Callable[[], None]] = []
        self._conditions: tuple[Callable[[], object], ...] = ()
        self._form = QFormLayout()
        self._line, self._cell = row(), column()
        self.column = column(spacing=12)
        self.frame = column(self.column, margins=0)
        self.setLayout(self.frame)

    def refresh(self) -> None:
        for refresh in self._refreshers:
            refresh()

    def on_refresh(self, refresh: Callable[[], None]) -> None:
        self._refreshers.append(refresh)

    @contextmanager
    def only_if(self, condition: Callable[[], object]) -> Iterator[None]:
        """What is added inside is shown only while the condition holds."""
        outer = self._conditions
        self._conditions += (condition,)
        yield
        self._conditions = outer

    def section(self, title: str) -> QGroupBox:
        box = QGroupBox(literal(title))
        self._form = QFormLayout(box)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._form.setVerticalSpacing(8)
        self.column.addWidget(box)
        self._show_when_due(box.setVisible)
        return box

    def add_row(self, name: str, control: QWidget, advice: str = "", *below: QWidget) -> None:
        """A control with its name before it, advice beside it and other widgets below."""
        caption = label(name)
        caption.setFixedWidth(_NAME_WIDTH)
        self._line = row(spacing=12)
        self._line.addWidget(control, alignment=Qt.AlignmentFlag.AlignTop)
        if advice:
            self._line.addWidget(label(advice, "muted"), 1)
            control.setAccessibleDescription(advice)
        elif control.minimumWidth() == control.maximumWidth():
            self._line.addStretch()
        self._cell = column(self._line, *below, spacing=3, margins=0)
        self._form.addRow(caption, container(self._cell))
        self._show_when_due(partial(self._form.setRowVisible, caption))
        self._adopt(name, control)

    def add_buttons(self, *buttons: QWidget) -> None:
        self.add_row("", container(row(*buttons, None, margins=0)))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusOut and self.file.unsaved:
            self.file.synchronise()
        # Changes are saved at once, so scrolling past a number must not alter it.
        is_valued = isinstance(watched, QSpinBox | QDoubleSpinBox | QComboBox | TextBox)
        if event.type() == QEvent.Type.Wheel and is_valued:
            event.ignore()
            return True
        return False

    def restructure(self, change: Callable[[tomlkit.TOMLDocument], object]) -> bool:
        """Whether the file took the change. If not, the researcher has been told why."""
        try:
            self.file.restructure(change)
        except UserError as error:
            show_error(self, "Nothing was changed", str(error))
            return False
        return True

    def text(self, keys: KeyPath, name: str, original: str | None = None) -> TextBox:
        """A text. Once it differs from `original`, that is shown below it for the translator."""
        box = TextBox()
        reminder = label(f"Originally: {original}", "muted")

        def show(text: str) -> None:
            if box.text() != text:
                box.setPlainText(text)
            reminder.setVisible(original not in (None, text))

        self.add_row(name, box, "", self.bind(keys, box, box.textChanged, box.text, show), reminder)
        return box

    def short_text(self, keys: KeyPath, name: str, advice: str = "") -> QLineEdit:
        box = QLineEdit()
        box.setFixedWidth(WIDE_FIELD)

        def show(text: str) -> None:
            if box.text().strip() != text.strip():  # a space just typed must stay
                box.setText(text)

        self.add_row(name, box, advice, self.bind(keys, box, box.textChanged, box.text, show))
        return box

    def whole_number(
        self, keys: KeyPath, name: str, advice: str, least: int, most: int
    ) -> QSpinBox:
        box = QSpinBox(minimum=least, maximum=most)
        self.add_row(name, box, advice, self._bind_number(keys, box))
        return box

    def count(self, keys: KeyPath, name: str, model: type[BaseModel]) -> None:
        """A whole number, with the advice and limits of the model's field."""
        key = str(keys[-1])
        least, most = bound(model, key, "ge"), bound(model, key, "le")
        self.whole_number(keys, name, description(model, key), least, most)

    def seconds(self, keys: KeyPath, name: str, advice: str, most: float) -> None:
        box = QDoubleSpinBox(maximum=most, singleStep=0.1, suffix=" s")
        self.add_row(name, box, advice, self._bind_number(keys, box))

    def decimal(self, keys: KeyPath, name: str, advice: str = "") -> QDoubleSpinBox:
        box = _DecimalBox(decimals=6, minimum=-_LARGEST, maximum=_LARGEST)
        self.add_row(name, box, advice, self._bind_number(keys, box))
        return box

    def decimal_beside(self, keys: KeyPath, name: str, caption: str) -> QDoubleSpinBox:
        """At the end of the row last added."""
        box = _DecimalBox(decimals=6, minimum=-_LARGEST, maximum=_LARGEST)
        self._cell.addWidget(self._bind_number(keys, box))
        both = container(row(label(caption, "muted", wrap=False), box, margins=0))
        self._line.addWidget(both, alignment=Qt.AlignmentFlag.AlignTop)
        self._show_when_due(both.setVisible)
        self._adopt(name, box)
        return box

    def switch(self, keys: KeyPath, name: str, text: str) -> QCheckBox:
        box = QCheckBox(literal(text))
        objection = self.bind(keys, box, box.toggled, box.isChecked, box.setChecked)
        self.add_row(name, box, "", objection)
        return box

    def choice(
        self,
        keys: KeyPath,
        name: str,
        advice: str,
        options: Mapping[Any, str],
        width: int = _FIELD_WIDTH,
    ) -> QComboBox:
        box = choice_field(name, options)
        box.setFixedWidth(width)
        show = partial(choose_value, box)
        objection = self.bind(keys, box, box.currentIndexChanged, box.currentData, show)
        self.add_row(name, box, advice, objection)
        return box

    def bind(
        self,
        keys: KeyPath,
        control: QWidget,
        edited: SignalInstance,
        read: Callable[[], Any],
        show: Callable[[Any], None],
    ) -> QLabel:
        """Tie a control to a key. Returns the label that says why its value is not saved."""
        objection = label("", "error")

        def refresh() -> None:
            with QSignalBlocker(control):
                show(self.file.value(keys))
            objection.setText(self.file.objections.get(keys, ""))
            objection.setVisible(keys in self.file.objections)

        self.on_refresh(refresh)
        edited.connect(lambda *_: self.file.edit(keys, read()))
        return objection

    def _bind_number(self, keys: KeyPath, box: QSpinBox | QDoubleSpinBox) -> QLabel:
        def show(value: Any) -> None:
            if box.value() != value:  # or the digits being typed would be replaced
                box.setValue(value)

        box.setFixedWidth(_FIELD_WIDTH)
        return self.bind(keys, box, box.valueChanged, box.value, show)

    def _adopt(self, name: str, control: QWidget) -> None:
        if not control.accessibleName():
            control.setAccessibleName(name)
        if isinstance(control, QSpinBox | QDoubleSpinBox | QComboBox):
            control.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        control.installEventFilter(self)

    def _show_when_due(self, set_visible: Callable[[bool], None]) -> None:
        if conditions := self._conditions:
            self.on_refresh(lambda: set_visible(all(holds() for holds in conditions)))


class FormPage(Fields):
    def __init__(self, file: EditedFile, title: str, introduction: str) -> None:
        super().__init__(file)
        self.setMaximumWidth(_PAGE_WIDTH)
        self.column.addWidget(label(title, "heading"))
        self.introduction = label(introduction, "muted")
        self.column.addWidget(self.introduction)
        self.frame.setContentsMargins(8, 0, 8, 8)
        self.frame.addStretch()


def description(model: type[BaseModel], key: str) -> str:
    return str(model.model_fields[key].description)


def bound(model: type[BaseModel], key: str, side: Literal["ge", "le"]) -> Any:
    """The least or greatest value that the model allows."""
    constraints = model.model_fields[key].metadata
    return next(getattr(each, side) for each in constraints if hasattr(each, side))
