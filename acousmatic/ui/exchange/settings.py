"""The controls that say where a table is in its file and which column holds what."""

import html
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QMenu, QPushButton, QWidget

from acousmatic.files.grid import NO_HEADER
from acousmatic.files.text import CODE_PAGES
from acousmatic.tables.columns import CHART, DESCRIBING, GRADED, OUTCOME, TALLY, reference
from acousmatic.tables.filters import in_words
from acousmatic.tables.options import NO_COLUMN, ROLES, ReadOptions
from acousmatic.tables.reading import Reading
from acousmatic.ui.exchange.filter_menu import fill_filter_menu
from acousmatic.ui.fields import choice_field
from acousmatic.ui.widgets import button, literal


class TableKind(NamedTuple):
    title: str
    roles: tuple[str, ...] = ()  # whose columns must be found
    extras: tuple[str, ...] = ()  # whose columns may be
    layout: str | None = None


COVARIATES = TableKind("Listener covariates", ("listener",))
ANSWER_KINDS = [
    TableKind("Winner and loser", OUTCOME, (*DESCRIBING, "grade", "count", "played_first", "ties")),
    TableKind("First, second and choice", CHART, (*DESCRIBING, "grade", "count", "ties")),
    TableKind("First, second and grade", GRADED, (*DESCRIBING, "count")),
    TableKind("Wins of each of a pair", TALLY, (*DESCRIBING, "ties")),
    TableKind("A win matrix", (), DESCRIBING, "matrix"),
    TableKind("A column for each pair", (), DESCRIBING, "pairs"),
    TableKind("Rankings", (), DESCRIBING, "rankings"),
]
TABLE_KINDS = [*ANSWER_KINDS, COVARIATES]
ROLE_LABELS = {role: role.replace("_", " ").capitalize() for role in ROLES}
_HEADER_ROWS_OFFERED = 30


class TableSettings(QWidget):
    """Shows how the table was read. `changed` means that `options` or `kind_wanted` has."""

    changed = Signal()

    def __init__(self, table_kinds: Sequence[TableKind], *, into_study: bool) -> None:
        super().__init__()
        self.options = ReadOptions()
        self._table_kinds = table_kinds
        self.kind_wanted = table_kinds[0] if len(table_kinds) == 1 else None
        self._columns: dict[str, str] = {}
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._sheet = self._add_box("Sheet")
        self._encoding = self._add_box("Encoding")
        self._header = self._add_box("Headings")
        self._kind = self._add_box("Holds")
        self._roles = {role: self._add_box(text) for role, text in ROLE_LABELS.items()}
        self._all_roles = False
        self._more = button("More columns", self._show_all_roles)
        self._filters, self._filter_menu = QPushButton(), QMenu(self)
        self._filters.setMenu(self._filter_menu)
        self._filters.setAccessibleName("Rows")
        for name, control in (("", self._more), ("Rows", self._filters)):
            control.setAutoDefault(False)
            self._form.addRow(name, control)
        self._item_prefix = self._add_line("Item prefix", "S makes 1 into S1")
        self._listener_prefix = self._add_line("Listener prefix", "None")
        self._form.setRowVisible(self._listener_prefix, into_study)

        self._sheet.activated.connect(
            lambda: self.change(sheet=self._sheet.currentData(), header_row=None, column={})
        )
        self._encoding.activated.connect(lambda: self.change(encoding=self._encoding.currentData()))
        self._header.activated.connect(
            lambda: self.change(header_row=self._header.currentData(), column={})
        )
        self._kind.activated.connect(self._choose_kind)
        for role, box in self._roles.items():
            box.activated.connect(lambda _index, role=role: self._choose_column(role))
        self._item_prefix.textEdited.connect(lambda text: self.change(item_prefix=text.lstrip()))
        self._listener_prefix.textEdited.connect(
            lambda text: self.change(listener_prefix=text.lstrip())
        )
        self.show_reading(Reading("answers"))

    def change(self, **changes: Any) -> None:
        self.options = replace(self.options, **changes)
        self.changed.emit()

    def reset(self) -> None:
        self.options = ReadOptions()
        self.kind_wanted = self._table_kinds[0] if len(self._table_kinds) == 1 else None
        self.changed.emit()

    def show_reading(self, reading: Reading) -> TableKind:
        """Returns the kind of table now shown."""
        grid, table, options = reading.grid, reading.table, self.options
        kind = self._kind_of(reading)
        _fill(self._kind, [(each.title, i) for i, each in enumerate(self._table_kinds)], None)
        self._kind.setCurrentIndex(
            self._table_kinds.index(kind) if kind in self._table_kinds else 0
        )
        self._form.setRowVisible(self._kind, len(self._table_kinds) > 1)

        sheets = grid.sheets if grid else ()
        _fill(self._sheet, [(title, title) for title in sheets], grid.sheet if grid else None)
        self._form.setRowVisible(self._sheet, len(sheets) > 1)
        encodings = [(None, "Automatic"), ("utf-8", "Unicode (UTF-8)"), *CODE_PAGES.items()]
        _fill(self._encoding, [(text, codec) for codec, text in encodings], options.encoding)
        self._form.setRowVisible(self._encoding, not sheets)
        numbers = grid.row_numbers[:_HEADER_ROWS_OFFERED] if grid else []
        used = table.header_row if table else options.header_row
        offered = sorted({*numbers, used or 0} - {NO_HEADER})
        _fill(self._header, [*((f"Row {n}", n) for n in offered), ("None", NO_HEADER)], used)

        self._shown = (reading, kind)
        self._show_columns(reading, kind)
        self._show_filters(reading)
        self._form.setRowVisible(self._item_prefix, kind != COVARIATES)
        for line, text in (
            (self._item_prefix, options.item_prefix),
            (self._listener_prefix, options.listener_prefix),
        ):
            if line.text().lstrip() != text:
                line.setText(text)
        return kind

    def _show_columns(self, reading: Reading, kind: TableKind) -> None:
        """A role that is neither needed nor found appears only on request."""
        table, found = reading.table, reading.columns(self.options)
        columns = [
            (heading[:60] or f"Column {index + 1}", reference(table, index))
            for index, heading in enumerate(table.header if table else ())
            if table
        ]
        possible = (*kind.roles, *kind.extras)
        self._columns = {role: columns[i][1] for role, i in found.items() if role in possible}
        usual = {"listener", *kind.roles, *self._columns}
        for role, box in self._roles.items():
            optional = [] if role in kind.roles else [("None", "")]
            settled = (
                role != "listener" or kind.layout or reading.content or role in self.options.column
            )
            _fill(box, [*optional, *columns], self._columns.get(role, "" if settled else None))
            self._form.setRowVisible(box, role in (possible if self._all_roles else usual))
        self._form.setRowVisible(self._more, not (self._all_roles or usual >= set(possible)))

    def _show_filters(self, reading: Reading) -> None:
        where = self.options.where
        self._filters.setText(literal(in_words(where)[:34] if where else "All"))
        self._filters.setToolTip(html.escape(in_words(where)))
        fill_filter_menu(
            self._filter_menu, reading.filterable, where, lambda to: self.change(where=to)
        )
        self._form.setRowVisible(self._filters, bool(where or reading.filterable))

    def _show_all_roles(self) -> None:
        self._all_roles = True
        self._show_columns(*self._shown)

    def _kind_of(self, reading: Reading) -> TableKind:
        if reading.kind == "covariates":
            return COVARIATES
        if reading.layout:
            return next(kind for kind in ANSWER_KINDS if kind.layout == reading.layout)
        # A column that the user chose, perhaps in answer to a question, is her latest word.
        chosen, found = self.options.column.keys(), reading.columns(self.options).keys()
        kinds = [kind for kind in (self.kind_wanted, *ANSWER_KINDS) if kind and kind.extras]
        kinds = [k for k in kinds if k.roles and chosen <= {*k.roles, *k.extras}] or ANSWER_KINDS
        if kinds[0] is self.kind_wanted:
            return kinds[0]
        return max(kinds, key=lambda kind: (found >= set(kind.roles), len(found & set(kind.roles))))

    def _choose_kind(self, index: int) -> None:
        kind = self.kind_wanted = self._table_kinds[index]
        kept = (*kind.roles, *kind.extras)
        column = {role: name for role, name in self.options.column.items() if role in kept}
        self.change(column=column, layout=kind.layout)

    def _choose_column(self, role: str) -> None:
        """Taking another role's column swaps the two, as when winner and loser are reversed."""
        wanted = self._roles[role].currentData()
        chosen = {**self.options.column, role: wanted or NO_COLUMN}
        for other, column in self._columns.items():
            if other != role and column == wanted:
                chosen.pop(other, None)
                if role in self._columns:
                    chosen[other] = self._columns[role]
        self.change(column=chosen)

    def _add_box(self, name: str) -> QComboBox:
        box = choice_field(name, {}, "Choose…", shrink_to=0)
        self._form.addRow(name, box)
        return box

    def _add_line(self, name: str, hint: str) -> QLineEdit:
        line = QLineEdit(placeholderText=hint, maxLength=30)
        line.setAccessibleName(name)
        self._form.addRow(name, line)
        return line


def _fill(box: QComboBox, entries: Iterable[tuple[str, object]], current: object) -> None:
    box.clear()
    for text, value in entries:
        box.addItem(text, value)
    values = [box.itemData(index) for index in range(box.count())]
    box.setCurrentIndex(values.index(current) if current in values else -1)
