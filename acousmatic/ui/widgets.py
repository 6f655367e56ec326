"""Small widgets that every screen uses. All of them show text as text, never as HTML."""

import html
from collections.abc import Callable, Iterable, Sequence
from typing import Literal

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QTableView,
    QVBoxLayout,
    QWidget,
)

Tone = Literal["info", "good", "warning", "error"]
Role = Literal["body", "muted", "heading", "title"] | Tone
_Part = QWidget | QLayout | None | tuple[QWidget | QLayout | None, int]
_Margins = int | tuple[int, int, int, int]
ModelIndex = QModelIndex | QPersistentModelIndex
ROOT_INDEX = QModelIndex()


def literal(text: str) -> str:
    """Text for a button, check box, tab, group box or menu, where & would mark a shortcut."""
    return text.replace("&", "&&")


def tooltip(text: str) -> str:
    """Text for a tooltip, which wraps and cannot be mistaken for markup."""
    return f'<p style="white-space: pre-wrap">{html.escape(text)}</p>' if text else ""


def label(text: str = "", role: Role = "body", *, wrap: bool = True) -> QLabel:
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    return widget


def button(
    text: str, clicked: Callable[[], object] | None = None, *, primary: bool = False
) -> QPushButton:
    """A push button. Make at most one on a screen `primary`: the thing to do next."""
    widget = QPushButton(literal(text))
    widget.setAccessibleName(text.removesuffix("…"))
    widget.setProperty("primary", primary)
    if clicked is not None:
        widget.clicked.connect(lambda _checked=False: clicked())
    return widget


def disable_because(control: QWidget | QAction, reason: str | None) -> None:
    """Disable a control and say why in its tooltip; with no reason, enable it."""
    control.setEnabled(not reason)
    control.setToolTip(tooltip(reason or ""))
    if isinstance(control, QWidget):
        control.setAccessibleDescription(reason or "")


def row(*parts: _Part, spacing: int | None = None, margins: _Margins | None = None) -> QHBoxLayout:
    """Widgets or layouts side by side.

    None is a stretching space, and (part, 2) gives a part two shares of the spare room.
    Margins are one width for all sides, or left, top, right and bottom.
    """
    _arrange(layout := QHBoxLayout(), parts, spacing, margins)
    return layout


def column(
    *parts: _Part, spacing: int | None = None, margins: _Margins | None = None
) -> QVBoxLayout:
    """As `row`, from the top down."""
    _arrange(layout := QVBoxLayout(), parts, spacing, margins)
    return layout


def _arrange(
    layout: QBoxLayout, parts: Iterable[_Part], spacing: int | None, margins: _Margins | None
) -> None:
    for each in parts:
        part, stretch = each if isinstance(each, tuple) else (each, 0)
        if part is None:
            layout.addStretch(stretch)
        elif isinstance(part, QWidget):
            layout.addWidget(part, stretch)
        else:
            layout.addLayout(part, stretch)
    if spacing is not None:
        layout.setSpacing(spacing)
    if margins is not None:
        layout.setContentsMargins(*((margins,) * 4 if isinstance(margins, int) else margins))


def container(layout: QLayout) -> QWidget:
    """A layout as a widget, which can be hidden, disabled or scrolled."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(content: QWidget) -> QScrollArea:
    """Content that scrolls when the window is too small for it."""
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


class Notice(QFrame):
    """A tinted sentence within a screen, with optional buttons. Hidden while it has no text."""

    def __init__(self, text: str = "", tone: Tone = "info", *buttons: QWidget) -> None:
        super().__init__()
        self._label = label()
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setLayout(row((self._label, 1), *buttons, margins=(12, 8, 12, 8)))
        self.say(text, tone)

    def say(self, text: str, tone: Tone = "info") -> None:
        self._label.setText(text)
        self.setProperty("tone", tone)
        self.style().polish(self)
        self.update()
        # Showing a widget that has no parent yet would open it as a window.
        if not text or self.parent() is not None:
            self.setVisible(bool(text))

    def clear(self) -> None:
        self.say("")

    def text(self) -> str:
        return self._label.text()


class EmptyState(QWidget):
    """Stands in the middle of a screen with nothing to show, and says what to do."""

    def __init__(self, heading: str, advice: str, *buttons: QWidget) -> None:
        super().__init__()
        self.heading = label(heading, "heading")
        self.advice = label(advice, "muted")
        for line in (self.heading, self.advice):
            line.setAlignment(Qt.AlignmentFlag.AlignCenter)
        parts = (self.heading, self.advice, row(None, *buttons, None))
        self.setLayout(column((None, 2), *parts, (None, 3), spacing=12, margins=(48, 16, 48, 16)))


class _Rows(QAbstractTableModel):
    def __init__(self, parent: QWidget, header: Sequence[str]) -> None:
        super().__init__(parent)
        self.header = list(header)
        self.rows: list[list[str]] = []

    def rowCount(self, parent: ModelIndex = ROOT_INDEX) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: ModelIndex = ROOT_INDEX) -> int:
        return 0 if parent.isValid() else len(self.header)

    def data(self, index: ModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        cells = self.rows[index.row()]
        text = cells[index.column()] if index.column() < len(cells) else ""
        return text if role == Qt.ItemDataRole.DisplayRole else tooltip(text)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> str | None:
        shown = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self.header[section] if shown and section < len(self.header) else None


class StripedTable(QTableView):
    """The look and keys of every table: no grid, one selection, and Tab leaves it."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.horizontalHeader().setHighlightSections(False)


class TextTable(StripedTable):
    """A read-only table in which one row at a time can be selected."""

    selection_changed = Signal()

    def __init__(self, name: str, header: Sequence[str] = ()) -> None:
        super().__init__(name)
        self._rows = _Rows(self, header)
        self.setModel(self._rows)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        columns = self.horizontalHeader()
        columns.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        columns.setStretchLastSection(True)
        columns.setResizeContentsPrecision(50)
        self.selectionModel().selectionChanged.connect(self.selection_changed)

    def set_rows(
        self, rows: Iterable[Sequence[object]], header: Sequence[str] | None = None
    ) -> None:
        """Replace the contents and clear the selection. None is an empty cell."""
        self.clearSelection()
        self._rows.beginResetModel()
        self._rows.rows = [["" if cell is None else str(cell) for cell in cells] for cells in rows]
        if header is not None:
            self._rows.header = list(header)
        self._rows.endResetModel()
        for index in range(len(self._rows.header)):
            heading = self.horizontalHeader().sectionSizeHint(index)
            self.setColumnWidth(index, max(heading, min(self.sizeHintForColumn(index), 400)) + 16)

    def rows(self) -> list[list[str]]:
        return self._rows.rows

    def selected_row(self) -> int | None:
        selected = self.selectionModel().selectedRows()
        return selected[0].row() if selected else None
