"""A figure or a table on screen, under its title, how to read it, and its Export button."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QStandardPaths, Qt, Signal
from PySide6.QtWidgets import QFrame, QMenu, QWidget

from acousmatic.errors import UserError
from acousmatic.results.views.parts import Figure, ResultTable, export_csv
from acousmatic.ui.dialogs import ask_reason, ask_where_to_save, show_error
from acousmatic.ui.figures.drawing import Drawing
from acousmatic.ui.figures.export import export_figure
from acousmatic.ui.theme import colours
from acousmatic.ui.views.table_view import TableView
from acousmatic.ui.widgets import button, column, disable_because, label, row

_PADDING = 14
_FIGURE_FORMATS = {".png": "PNG image", ".svg": "SVG drawing", ".pdf": "PDF drawing"}
_CSV = {".csv": "CSV table"}


class ViewContext(QObject):
    """What all cards share, and where they send the researcher's requests."""

    stimulus_clicked = Signal(str)
    leave_out_requested = Signal(str, str)
    take_back_requested = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.playable: set[str] = set()  # changed in place, because drawings hold it
        self._folder = Path(
            QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        )

    def ask_where(self, parent: QWidget, name: str, kinds: Mapping[str, str]) -> Path | None:
        """Starts in the folder last used. The path has one of the suffixes in `kinds`."""
        suggestion = self._folder / re.sub(r"[^\w -]", "_", name)[:100]
        if path := ask_where_to_save(parent, "Save", suggestion, kinds):
            self._folder = path.parent
        return path


class Card(QFrame):
    def __init__(self, part: Figure | ResultTable, context: ViewContext) -> None:
        super().__init__()
        self.part, self._context = part, context
        self.content: QWidget | None = None
        self._drawn_for: tuple[int, bool] | None = None
        self.setObjectName("card")
        self._export = button("Export")
        self._export.setAccessibleName(f"Export {part.title}")
        menu = QMenu(self._export)
        for suffix, kind in (_FIGURE_FORMATS | _CSV if isinstance(part, Figure) else _CSV).items():
            menu.addAction(f"{kind}…", partial(self._save, suffix, kind))
        self._export.setMenu(menu)
        actions = {
            "leave_out": ("Leave out…", self._leave_out),
            "take_back": ("Take back in", self._take_back),
        }
        action = part.action if isinstance(part, ResultTable) else None
        self._action = button(*actions[action]) if action else None
        heading = row(
            (label(part.title, "heading"), 1), *filter(None, [self._action]), self._export
        )
        caption = label(part.caption, "muted")
        self._layout = column(heading, caption, margins=(_PADDING, 10, _PADDING, 10))
        self.setLayout(self._layout)
        self._layout.addSpacing(2)

    def draw(self, width: int) -> None:
        """Lay the content out for a card of this width, unless it already is."""
        look, width = colours(), width - 2 * _PADDING - 2
        if self._drawn_for == (width, look.dark):
            return
        self._drawn_for = (width, look.dark)
        self.setStyleSheet(
            f"#card {{ background: {look.surface}; border: 1px solid {look.border};"
            " border-radius: 8px; }"
        )
        if self.content:
            self.content.hide()
            self.content.deleteLater()
        self.content = self._new_content(width, self._context.playable)
        self._layout.addWidget(self.content, alignment=Qt.AlignmentFlag.AlignLeft)
        self.setTabOrder(self._export, self.content)
        self._offer_action()

    def _new_content(self, width: int, playable: Collection[str]) -> QWidget:
        content: Drawing | TableView
        if isinstance(self.part, Figure):
            # On screen the marks stand once, above the view.
            content = Drawing(replace(self.part, marks=()), width, colours(), playable)
        else:
            content = TableView(self.part, width, playable)
            content.selectionModel().selectionChanged.connect(self._offer_action)
        content.stimulus_clicked.connect(self._context.stimulus_clicked)
        return content

    def _listener(self) -> str | None:
        return self.content.selected_name() if isinstance(self.content, TableView) else None

    def _offer_action(self) -> None:
        if self._action:
            reason = None if self._listener() else "Select a listener in the table first."
            disable_because(self._action, reason)

    def _leave_out(self) -> None:
        # The page may be rebuilt while the dialog is open, so nothing may depend on this card.
        context, code = self._context, self._listener()
        if code and (reason := ask_reason(self.window(), code)):
            context.leave_out_requested.emit(code, reason)

    def _take_back(self) -> None:
        self._context.take_back_requested.emit(self._listener())

    def _save(self, suffix: str, kind: str) -> None:
        part, window = self.part, self.window()
        path = self._context.ask_where(window, part.title, {suffix: kind})
        try:
            if path and isinstance(part, Figure) and suffix in _FIGURE_FORMATS:
                export_figure(path, part)
            elif path:
                export_csv(path, part)
        except UserError as error:
            show_error(window, "Export", str(error))
