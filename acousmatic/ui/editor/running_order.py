"""Which questionnaires are asked, and whether before or after the pairs."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from acousmatic.study.folder import Study
from acousmatic.ui.editor.edited_file import EditedFile
from acousmatic.ui.widgets import button, container, disable_because, label, row

_BEFORE, _AFTER = ("questionnaires_before",), ("questionnaires",)


class RunningOrder(QListWidget):
    """The questionnaires, with a line among them that stands for the pairs."""

    def __init__(self, file: EditedFile, study: Study) -> None:
        super().__init__()
        self._file, self._study = file, study
        self._pairs = self._add_pairs()
        self.setFixedSize(300, 104)
        self._earlier = button("Ask earlier", partial(self._move, -1))
        self._later = button("Ask later", partial(self._move, 1))
        self.buttons = container(row(self._earlier, self._later, None, margins=(0, 4, 0, 0)))
        self.objection = label("", "error")
        self.itemChanged.connect(self._save)
        self.currentRowChanged.connect(self._update_buttons)

    def refresh(self) -> None:
        before, after = list(self._file.value(_BEFORE)), list(self._file.value(_AFTER))
        names = dict.fromkeys([*before, *after, *self._study.questionnaire_names()])
        shown = {item.text() for item in self._items() if item is not self._pairs}
        # Unticking one must not move it from under the pointer.
        if (before, after) != self._ticked() or shown != set(names):
            with QSignalBlocker(self):
                self.clear()
                for name in names:
                    ticked = name in before or name in after
                    state = Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked
                    QListWidgetItem(name, self).setCheckState(state)
                self._pairs = self._add_pairs(len(before))
        self._update_buttons()
        objections = self._file.objections
        self.objection.setText(objections.get(_BEFORE) or objections.get(_AFTER, ""))
        self.objection.setVisible(bool(self.objection.text()))

    def _add_pairs(self, place: int = 0) -> QListWidgetItem:
        item = QListWidgetItem("— the pairs —")
        item.setFlags(Qt.ItemFlag.NoItemFlags)
        self.insertItem(place, item)
        return item

    def _items(self) -> list[QListWidgetItem]:
        return [self.item(index) for index in range(self.count())]

    def _ticked(self) -> tuple[list[str], list[str]]:
        items, place = self._items(), self.row(self._pairs)
        before, after = (
            [item.text() for item in part if item.checkState() == Qt.CheckState.Checked]
            for part in (items[:place], items[place:])
        )
        return before, after

    def _save(self) -> None:
        for keys, names in zip((_BEFORE, _AFTER), self._ticked(), strict=True):
            self._file.edit(keys, names)

    def _move(self, step: int) -> None:
        index = self.currentRow()
        self.insertItem(index + step, self.takeItem(index))
        self.setCurrentRow(index + step)
        self._save()

    def _update_buttons(self) -> None:
        index = self.currentRow()
        for control, end in ((self._earlier, 0), (self._later, self.count() - 1)):
            reason = "It can move no further." if index == end else None
            disable_because(control, "Select a questionnaire." if index < 0 else reason)
