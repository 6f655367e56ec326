"""The list of the protocol's blocks, and the fields of the one selected.

A study with one block shows no list.
"""

from collections.abc import Callable
from copy import deepcopy
from functools import partial
from itertools import count
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QListWidget, QWidget

from acousmatic.study.block import Block
from acousmatic.study.protocol import MOST_BLOCKS
from acousmatic.ui.dialogs import confirm, run_dialog
from acousmatic.ui.editor.block_fields import BlockFields
from acousmatic.ui.editor.edited_file import EditedFile
from acousmatic.ui.editor.form_page import WIDE_FIELD, Fields, TextBox
from acousmatic.ui.editor.prospects import Prospects
from acousmatic.ui.widgets import button, container, disable_because, label, row
from acousmatic.wording import quoted

_ORDERS = {"fixed": "As listed", "counterbalanced": "Counterbalanced"}
_ORDER_ADVICE = "Counterbalanced: across listeners, each block comes equally often in each place."
_LONGEST_ATTRIBUTE = 90  # leaves room for the number of a copy


class BlockList(Fields):
    def __init__(self, file: EditedFile, prospects: Prospects) -> None:
        super().__init__(file)
        self._prospects = prospects
        self._fields: BlockFields | None = None
        self._built_from: object = None
        self._list = QListWidget()
        self._list.setFixedHeight(104)
        self._add = button("Add a block…", self._add_block)
        self._copy = button("Copy", self._copy_block)
        self._earlier = button("Move up", partial(self._move, -1))
        self._later = button("Move down", partial(self._move, 1))
        remove = button("Remove…", self._remove)
        buttons = row(self._add, self._copy, remove, self._earlier, self._later, None, margins=0)
        with self.only_if(lambda: len(self._blocks) > 1):
            self.section("Blocks")
            self.add_row("Blocks", self._list, "", container(buttons))
            keys = ("block_order",)
            self._order = self.choice(keys, "Order of blocks", _ORDER_ADVICE, _ORDERS, WIDE_FIELD)
        self._list.currentRowChanged.connect(self.refresh)

    def refresh(self) -> None:
        super().refresh()
        blocks = self._blocks
        index = min(max(self._list.currentRow(), 0), len(blocks) - 1)
        self._list_blocks(index)
        full = f"A study can have {MOST_BLOCKS} blocks." if len(blocks) == MOST_BLOCKS else None
        disable_because(self._add, full)
        disable_because(self._copy, full)
        disable_because(self._earlier, None if index else "It is the first block.")
        disable_because(self._later, "It is the last block." if index + 1 == len(blocks) else None)
        materials = self._prospects.materials
        if self._built_from != (index, len(blocks), materials):
            self._built_from = (index, len(blocks), materials)
            self._replace_fields(BlockFields(self.file, index, materials, self._add_block))
        elif self._fields is not None:
            self._fields.refresh()

    @property
    def _blocks(self) -> tuple[Block, ...]:
        blocks: tuple[Block, ...] = self.file.content.blocks
        return blocks

    def _list_blocks(self, selected: int) -> None:
        refused = {keys[1] for keys in self.file.objections if keys[0] == "blocks"}
        lines = []
        for index, block in enumerate(self._blocks):
            mark = " (a change is not saved)" if index in refused else ""
            question = " ".join(block.question.split())
            lines.append(f"{index + 1}. {block.attribute}{mark}: {question}")
        with QSignalBlocker(self._list):
            if self._list.count() != len(lines):
                self._list.clear()
                self._list.addItems(lines)
            for index, line in enumerate(lines):
                self._list.item(index).setText(line)
            self._list.setCurrentRow(selected)

    def _replace_fields(self, fields: BlockFields) -> None:
        old, self._fields = self._fields, fields
        self.column.addWidget(fields)
        if old is not None:
            old.hide()
            old.deleteLater()
        fields.refresh()
        fields.show()
        # A new widget would otherwise come last in the page's tab order.
        previous: QWidget = self._order
        for control in fields.findChildren(QWidget):
            is_stop = control.focusPolicy() & Qt.FocusPolicy.TabFocus and not control.focusProxy()
            if is_stop and control.window() is self.window():
                QWidget.setTabOrder(previous, control)
                previous = control

    def _change(self, change: Callable[[Any], object], select: int) -> None:
        if self.restructure(lambda toml: change(toml["blocks"])):
            self._list.setCurrentRow(select)

    def _add_block(self) -> None:
        dialog = NewBlockDialog(self, self._blocks)
        if not run_dialog(dialog):
            return

        def add(blocks: Any) -> None:
            if dialog.first_attribute:
                blocks[0]["attribute"] = dialog.first_attribute
            blocks.append({"attribute": dialog.attribute, "question": dialog.question})

        self._change(add, len(self._blocks))

    def _copy_block(self) -> None:
        self.file.synchronise()
        index = self._list.currentRow()
        taken = {block.attribute.casefold() for block in self._blocks}
        names = (f"{self._blocks[index].attribute[:_LONGEST_ATTRIBUTE]} {n}" for n in count(2))
        name = next(name for name in names if name.casefold() not in taken)

        def copy(blocks: Any) -> None:
            blocks.insert(index + 1, deepcopy(blocks[index]))
            blocks[index + 1]["attribute"] = name

        self._change(copy, index + 1)

    def _remove(self) -> None:
        index = self._list.currentRow()
        name = quoted(self._blocks[index].attribute)
        text = f"Remove the block {name} and its settings? Answers already given are kept."
        if confirm(self, "Remove a block", text, "Remove"):
            self._change(lambda blocks: blocks.pop(index), max(index - 1, 0))

    def _move(self, step: int) -> None:
        index = self._list.currentRow()
        self._change(lambda blocks: blocks.insert(index + step, blocks.pop(index)), index + step)


class NewBlockDialog(QDialog):
    """Two blocks must be told apart, so this also names a first block that has no attribute."""

    def __init__(self, parent: QWidget, blocks: tuple[Block, ...]) -> None:
        super().__init__(parent)
        self.setWindowTitle("New block")
        self.setMinimumWidth(560)
        self._taken = [block.attribute for block in blocks]
        self._question = TextBox()
        self._attribute = QLineEdit(maxLength=_LONGEST_ATTRIBUTE, placeholderText="Such as width")
        self._first = QLineEdit(maxLength=_LONGEST_ATTRIBUTE, placeholderText="Such as preference")
        self._lacking = label("", "muted")
        self._add = button("Add", self.accept, primary=True)
        self._add.setDefault(True)
        form = QFormLayout(self)
        about = "A block asks one question. Its attribute is a short name for it in the results."
        form.addRow(label(about, "muted"))
        controls = {"Question": self._question, "Attribute": self._attribute}
        for name, control in controls.items():
            control.setAccessibleName(name)
            form.addRow(name, control)
        self._first.setAccessibleName("Attribute of block 1")
        if not self._taken[0]:
            naming = (
                f"Block 1, {quoted(blocks[0].question, 100)}, now needs an attribute too. Answers "
                "that it already has will be analysed apart from later ones."
            )
            form.addRow(label(naming, "muted"))
            form.addRow(self._first.accessibleName(), self._first)
        form.addRow(row((self._lacking, 1), self._add, button("Cancel", self.reject)))
        for field in (self._question, self._attribute, self._first):
            field.textChanged.connect(self._check)
        self._check()

    @property
    def question(self) -> str:
        return self._question.text().strip()

    @property
    def attribute(self) -> str:
        return self._attribute.text().strip()

    @property
    def first_attribute(self) -> str:
        return self._first.text().strip()

    def _check(self) -> None:
        first = self._taken[0] or self.first_attribute
        lacking = ""
        if not self.question:
            lacking = "Write the question."
        elif not self.attribute or not first:
            lacking = "Name the attribute."
        elif self.attribute.casefold() in map(str.casefold, [first, *self._taken]):
            lacking = "Give each block its own attribute."
        self._lacking.setText(lacking)
        disable_because(self._add, lacking)
