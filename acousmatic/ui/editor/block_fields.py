"""The settings of one block. Those that few studies use stay out of sight until asked for."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QListWidget, QWidget

from acousmatic.files.toml import KeyPath
from acousmatic.study.block import GRADES, PAPERS_BLOCK, Block, Materials, conditions_in
from acousmatic.ui.editor.edited_file import EditedFile
from acousmatic.ui.editor.form_page import WIDE_FIELD, Fields, description
from acousmatic.ui.fields import choice_field
from acousmatic.ui.widgets import button, column, disable_because, label, row
from acousmatic.wording import counted

_ANSWERS = {
    "forced_choice": "The first or the second",
    "choice_or_tie": "One of them, or no preference",
    "scale": "A scale from -3 to +3",
}
_RARELY_USED = (
    "instructions",
    "practice_pairs",
    "reference",
    "repeats",
    "identical_pairs",
    "known_pairs",
)


class BlockFields(Fields):
    def __init__(
        self, file: EditedFile, index: int, materials: Materials, add_block: Callable[[], None]
    ) -> None:
        super().__init__(file)
        self._index, self._materials = index, materials
        self._is_alone = len(file.content.blocks) == 1
        self._shows_all = not self._is_alone
        self._coverage = label()
        self._more = button("More options", self._show_all)

        self.section("Pairs" if self._is_alone else f"Block {index + 1}")
        with self.only_if(lambda: self._shows_all):
            self.short_text(self._key("attribute"), "Attribute", description(Block, "attribute"))
        is_papers = self._is_alone and self._value("question") == PAPERS_BLOCK.question
        self.text(self._key("question"), "Question", PAPERS_BLOCK.question if is_papers else None)
        self._add_answer()
        self.count(self._key("pairs_per_listener"), "Pairs per listener", Block)
        self.add_row("", self._coverage)
        with self.only_if(lambda: self._shows_all):
            instructions = self.text(self._key("instructions"), "Instructions")
            instructions.setPlaceholderText(
                "Shown before this block. {total} is its number of pairs."
            )
            self.count(self._key("practice_pairs"), "Practice pairs", Block)
            self._add_reference()
            self.count(self._key("repeats"), "Repeats", Block)
            self.count(self._key("identical_pairs"), "Identical pairs", Block)
            self._add_known_pairs()
        if self._is_alone:
            self.add_buttons(self._more, button("Add a block…", add_block))

    def refresh(self) -> None:
        # Once shown, a field stays, even if it is emptied.
        self._shows_all = self._shows_all or any(
            self._value(key) or self._key(key) in self.file.objections for key in _RARELY_USED
        )
        if self._is_alone:
            self._more.setVisible(not self._shows_all)
        self._coverage.setText(self._describe_coverage())
        super().refresh()

    def _key(self, *keys: str | int) -> KeyPath:
        return ("blocks", self._index, *keys)

    def _value(self, key: str) -> Any:
        return self.file.value(self._key(key))

    def _show_all(self) -> None:
        self._shows_all = True
        self.refresh()

    def _add_answer(self) -> None:
        kind = self.choice(self._key("answer"), "Answer", "", _ANSWERS, WIDE_FIELD)
        kind.currentIndexChanged.connect(self.file.synchronise)
        with self.only_if(lambda: self._value("answer") == "choice_or_tie"):
            self.text(self._key("tie_label"), "Button for neither")
        with self.only_if(lambda: self._value("answer") == "scale"):
            for place, grade in enumerate(GRADES):
                side = "first" if grade < 0 else "second"
                name = f"Step {grade:+d}, for the {side}" if grade else "Step 0"
                self.text(self._key("scale_labels", place), name)

    def _add_reference(self) -> None:
        keys = self._key("reference")
        names = {"": "None"} | {name: name for name in conditions_in(self._materials)}
        advice = "A condition that is played before each pair, from the pair's own material."
        box = choice_field("Reference", names)
        box.setFixedWidth(WIDE_FIELD)

        def show(name: str) -> None:
            if box.findData(name) < 0:
                box.addItem(f"{name} (no such sound)", name)
            box.setCurrentIndex(box.findData(name))

        objection = self.bind(keys, box, box.currentIndexChanged, box.currentData, show)
        box.currentIndexChanged.connect(self.file.synchronise)
        self.add_row("Reference", box, advice, objection)
        hidden = "hidden_reference"
        with self.only_if(lambda: self._value("reference")):
            self.switch(self._key(hidden), "Hidden reference", description(Block, hidden))

    def _add_known_pairs(self) -> None:
        pairs = KnownPairs(self._materials)
        keys = self._key("known_pairs")
        objection = self.bind(keys, pairs, pairs.edited, lambda: pairs.pairs, pairs.show_pairs)
        advice = label("Catch trials whose answer you know. They enter no fit.", "muted")
        self.add_row("Known answers", pairs, "", advice, objection)

    def _describe_coverage(self) -> str:
        block, materials = self.file.content.blocks[self._index], self._materials
        if not materials:
            return "The study has no sounds yet. They are made or chosen in the Stimuli tab."
        heard, possible = block.pair_count(materials), block.possible_pairs(materials)
        compared = len(conditions_in(block.compared(materials)))
        sounds = f"{compared} sounds"
        if len(materials) > 1:
            sounds = f"{compared} conditions in {len(materials):,} materials"
        share = "all" if heard == possible else f"{heard} of them"
        return f"The {sounds} make {counted(possible, 'pair')}, and each listener hears {share}."


class KnownPairs(QWidget):
    """Catch trials, put together from the study's own conditions and materials."""

    edited = Signal()

    def __init__(self, materials: Materials) -> None:
        super().__init__()
        self.pairs: list[dict[str, str]] = []
        names = {name: name for name in conditions_in(materials)}
        self._winner = choice_field("Right answer", names, "Right answer")
        self._loser = choice_field("Wrong answer", names, "Wrong answer")
        places = {"": "Any material"} | {name: name for name in materials if name}
        self._material = choice_field("Material of the catch trial", places)
        self._add = button("Add the catch trial", self._add_pair)
        self._list = QListWidget()
        self._list.setAccessibleName("Catch trials with a known answer")
        self._list.setFixedHeight(72)
        self._remove = button("Remove the catch trial", self._remove_pair)
        over = label("over", wrap=False)
        picking = row((self._winner, 1), over, (self._loser, 1), (self._material, 1), self._add)
        self.setLayout(column(picking, row((self._list, 1), column(self._remove, None)), margins=0))
        self._material.setVisible(len(materials) > 1)
        for box in (self._winner, self._loser):
            box.currentIndexChanged.connect(self._update_buttons)
        self._list.currentRowChanged.connect(self._update_buttons)

    def show_pairs(self, pairs: list[dict[str, str]]) -> None:
        if pairs != self.pairs:
            self.pairs = pairs
            with QSignalBlocker(self._list):
                self._list.clear()
                for pair in pairs:
                    where = pair["material"] and f", in {pair['material']}"
                    self._list.addItem(f"{pair['winner']} over {pair['loser']}{where}")
        self._list.setVisible(bool(pairs))
        self._remove.setVisible(bool(pairs))
        self._update_buttons()

    def _update_buttons(self) -> None:
        picked = {self._winner.currentData(), self._loser.currentData()} - {None}
        disable_because(self._add, None if len(picked) == 2 else "Pick two different conditions.")
        selected = self._list.currentRow() >= 0
        disable_because(self._remove, None if selected else "Select a catch trial.")

    def _add_pair(self) -> None:
        boxes = {"winner": self._winner, "loser": self._loser, "material": self._material}
        self.show_pairs([*self.pairs, {key: box.currentData() for key, box in boxes.items()}])
        self.edited.emit()

    def _remove_pair(self) -> None:
        index = self._list.currentRow()
        self.show_pairs(self.pairs[:index] + self.pairs[index + 1 :])
        self.edited.emit()
