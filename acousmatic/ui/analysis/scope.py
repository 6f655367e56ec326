"""The row that chooses an attribute and a material. It is hidden while there is no choice."""

from collections.abc import Mapping

from PySide6.QtWidgets import QComboBox, QWidget

from acousmatic.tables.filters import in_words
from acousmatic.ui.analysis.menus import BUSY
from acousmatic.ui.analysis.state import AnalysisState
from acousmatic.ui.fields import choice_field
from acousmatic.ui.widgets import container, disable_because, label, row

_UNNAMED = "(unnamed)"


class ScopeRow(QWidget):
    def __init__(self, state: AnalysisState) -> None:
        super().__init__()
        self._state = state
        self._attribute, self._material = (
            choice_field(name, {}, shrink_to=18) for name in ("Attribute", "Material")
        )
        self._labelled = {box: _labelled(box) for box in (self._attribute, self._material)}
        self._filters = label("", "muted")
        self.setLayout(row(*self._labelled.values(), (self._filters, 1), spacing=16, margins=0))
        self._attribute.activated.connect(
            lambda: state.adjust(attribute=self._attribute.currentData())
        )
        self._material.activated.connect(
            lambda: state.adjust(material=self._material.currentData())
        )

    def refresh(self) -> None:
        contents, source = self._state.contents, self._state.source
        attributes = contents.attributes if contents else ()
        materials = contents.materials if contents else ()
        pooled: dict[str | None, str] = (
            {None: f"All {len(materials):,}, pooled"} if materials else {}
        )
        self._fill(
            self._attribute, {each: each or _UNNAMED for each in attributes}, source.attribute
        )
        self._fill(
            self._material,
            {**pooled, **{each: each or _UNNAMED for each in materials}},
            source.material,
        )
        self._filters.setText(
            f"Only listeners with {in_words(source.filters)}" if source.filters else ""
        )
        self.setVisible(bool(attributes or materials or source.filters))
        disable_because(self, BUSY if self._state.job else None)

    def _fill(self, box: QComboBox, words: Mapping[str | None, str], current: str | None) -> None:
        if [box.itemData(index) for index in range(box.count())] != list(words):
            box.clear()
            for value, text in words.items():
                box.addItem(text, value)
        box.setCurrentIndex(list(words).index(current) if current in words else 0)
        self._labelled[box].setVisible(bool(words))


def _labelled(box: QComboBox) -> QWidget:
    name = label(box.accessibleName(), wrap=False)
    name.setBuddy(box)
    return container(row(name, box, margins=0))
