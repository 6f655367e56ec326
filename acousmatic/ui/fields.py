"""Input controls that carry their accessible names."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSignalBlocker
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractSpinBox, QComboBox, QDoubleSpinBox


def number_field(
    name: str, limits: tuple[float, float], unit: str = "", decimals: int = 1
) -> QDoubleSpinBox:
    field = QDoubleSpinBox(decimals=decimals)
    field.setKeyboardTracking(False)
    field.setAccessibleName(name)
    field.setRange(*limits)
    field.setSuffix(f" {unit}" if unit else "")
    return field


def show_lowest_as(field: QAbstractSpinBox, words: str) -> None:
    """Show words such as "not measured" for the lowest value, and let a digit replace them."""
    field.setSpecialValueText(words)
    field.installEventFilter(_TypingOverWords(field))


class _TypingOverWords(QObject):
    """After a click, Qt would put the digit among the words, and so refuse it without a sign."""

    def eventFilter(self, field: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.text().isdecimal():
            assert isinstance(field, QAbstractSpinBox)
            if field.text() == field.specialValueText():
                field.selectAll()
        return False


def choice_field(
    name: str, choices: Mapping[Any, str], placeholder: str = "", *, shrink_to: int | None = 8
) -> QComboBox:
    """`choices` maps each value to its words. With a placeholder, none is chosen at first.

    It can be as narrow as `shrink_to` characters. With None, its longest choice always fits.
    """
    field = QComboBox(placeholderText=placeholder)
    if shrink_to is not None:
        field.setMinimumContentsLength(shrink_to)
        field.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    field.setAccessibleName(name)
    for value, words in choices.items():
        field.addItem(words, value)
    return field


def choose_value(field: QComboBox, value: str | None) -> None:
    field.setCurrentIndex(field.findData(value))


def set_silently(field: Any, value: float) -> None:
    """Show a number in a spin box or slider, without the signal that says it was edited."""
    with QSignalBlocker(field):
        field.setValue(value)
