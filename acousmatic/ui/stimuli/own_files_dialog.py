"""Listing the lab's own sound files, each with its name, use and declared format."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QDialog, QLineEdit, QWidget

from acousmatic.audio.clip import SUFFIXES
from acousmatic.errors import UserError
from acousmatic.stimuli.grid import Grid, read_headers
from acousmatic.stimuli.own_files import (
    ChosenFile,
    FileReport,
    PendingFile,
    as_chosen_files,
    check_files,
    describe_file,
)
from acousmatic.stimuli.recipe import (
    FEWEST_SOUNDS,
    MOST_SOUNDS,
    OwnFiles,
    load_recipe,
    stimuli_folder,
)
from acousmatic.stimuli.stimulus_set import use_own_files
from acousmatic.study.creation import has_papers_wording, make_wording_neutral
from acousmatic.study.templates import PREFERENCE_QUESTION
from acousmatic.ui.dialogs import ask_for_files, file_filter, finish_dialog, show_error
from acousmatic.ui.fields import choice_field, choose_value
from acousmatic.ui.jobs import NewestJob
from acousmatic.ui.stimuli.changing import change_sounds, heard_hashes
from acousmatic.ui.stimuli.grid_panel import FORMAT_LABELS, MATCH_LOUDNESS, GridPanel, ask_for_grid
from acousmatic.ui.widgets import (
    Notice,
    TextTable,
    button,
    column,
    container,
    disable_because,
    label,
    row,
)
from acousmatic.ui.workspace import Workspace
from acousmatic.wording import natural_key

SOUND_FILES = file_filter("Sound files", SUFFIXES)
_USES = {"test": "Test", "training": "Training"}


class OwnFilesDialog(QDialog):
    def __init__(self, parent: QWidget | None, workspace: Workspace) -> None:
        recipe, folder = load_recipe(workspace.folder), stimuli_folder(workspace.folder)
        listed = recipe.files
        super().__init__(parent)
        self._workspace = workspace
        stored = _pending(listed, folder) if listed else []
        # Sounds that have materials are in the grid, and all others in the list.
        self._files = [each for each in stored if not each.material]
        self._panel = GridPanel()
        self._reader = NewestJob(self)
        self._reader.succeeded.connect(self._show_grid)
        self._reading = any(each.material for each in stored)
        if self._reading:
            self._reader.run(read_headers, Grid([each for each in stored if each.material]))
        self._checker = NewestJob(self)
        self._checker.succeeded.connect(self._checked)

        self._remove = button("Remove", self._remove_selected)
        self._table = TextTable("Sound files", ["Name", "Use", "Format", "File", "Holds", "Check"])
        self._table.setSelectionMode(TextTable.SelectionMode.ExtendedSelection)
        self._name = QLineEdit(maxLength=100)
        self._name.setAccessibleName("Name")
        self._use = choice_field("Use", _USES, "Choose…")
        self._format = choice_field("Format", FORMAT_LABELS, "Choose…")
        self._match = QCheckBox(MATCH_LOUDNESS)
        self._match.setChecked(listed.match_loudness if listed else True)
        self._neutral = QCheckBox(
            f"Ask “{PREFERENCE_QUESTION}”, without the wording and questionnaires of the built-in "
            "experiment"
        )
        offered = not recipe.own_files and has_papers_wording(workspace.study)
        # Answers to two questions would be pooled, so with listeners it takes a deliberate tick.
        self._neutral.setChecked(offered and heard_hashes(workspace.study) == set())
        self._verdict = Notice()
        self._take = button("Use these sounds", self._take_sounds, primary=True)
        self._lay_out()
        self._neutral.setVisible(offered)
        self._panel.hide()
        finish_dialog(self, "Your own sounds", 1040, 600)

        self._table.selection_changed.connect(self._show_selection)
        self._name.textEdited.connect(self._rename)
        self._use.currentIndexChanged.connect(
            lambda: self._change_selected(training=self._use.currentData() == "training")
        )
        self._format.currentIndexChanged.connect(self._declare_format)
        self._match.toggled.connect(lambda: self._show_list(self._selected()))
        self._checker.failed.connect(lambda why: self._verdict.say(why, "error"))
        self.finished.connect(self._checker.shutdown)
        self.finished.connect(self._reader.shutdown)
        self._panel.changed.connect(self._show_verdict)
        self._check_new()
        self._show_list([])
        self._show_selection()

    def _lay_out(self) -> None:
        about = label(
            f"Choose {FEWEST_SOUNDS} to {MOST_SOUNDS} test sounds, and training sounds if you want "
            "them. For several excerpts, choose a folder with a subfolder for each condition, in "
            "which the file names match. The sounds are copied into the study, and your files are "
            "never changed. Listeners do not see the names.",
            "muted",
        )
        editors = row(label("Selected:", "muted", wrap=False))
        for field, stretch in ((self._name, 2), (self._use, 1), (self._format, 1)):
            editors.addSpacing(12)
            editors.addWidget(label(field.accessibleName(), wrap=False))
            editors.addWidget(field, stretch)
        self._editors = container(editors)
        editors.setContentsMargins(0, 0, 0, 0)
        self._add = button("Add files…", self._add_files)
        actions = row(
            button("Choose a folder…", self._choose_folder), self._add, self._remove, None
        )
        buttons = row(None, self._take, button("Cancel", self.reject))
        choices = column(self._match, self._neutral)
        sounds = column((self._panel, 2), (self._table, 1), self._editors)
        self.setLayout(column(about, actions, (sounds, 1), self._verdict, choices, buttons))

    def _choose_folder(self) -> None:
        """Its sounds take the place of the test sounds."""
        if grid := ask_for_grid(self):
            self._reader.cancel()
            self._files = [each for each in self._files if each.training]
            if list(grid.materials) == [""]:
                self._show_grid(Grid([]))
                self._append([PendingFile(each.path, each.name) for each in grid.files])
            else:
                self._show_grid(grid)

    def _show_grid(self, grid: Grid) -> None:
        self._reading = False
        self._panel.setVisible(bool(grid.files))
        self._add.setText("Add training sounds…" if grid.files else "Add files…")
        self._add.setAccessibleName(self._add.text().removesuffix("…"))
        self._panel.show_grid(grid)
        self._show_list([])
        self._show_selection()

    @property
    def _has_grid(self) -> bool:
        return self._reading or bool(self._panel.grid.files)

    def _selected(self) -> list[int]:
        return sorted(index.row() for index in self._table.selectionModel().selectedRows())

    def _add_files(self) -> None:
        chosen = ask_for_files(self, "Add sound files", SOUND_FILES)
        known = {each.path for each in self._files}
        paths = sorted(set(chosen) - known, key=lambda path: natural_key(path.name))
        self._append([PendingFile(p, " ".join(p.stem.split()), self._has_grid) for p in paths])

    def _append(self, files: list[PendingFile]) -> None:
        if files:
            first = len(self._files)
            self._files += files
            self._check_new()
            self._show_list(list(range(first, len(self._files))))
            self._show_selection()
            self._format.setFocus()

    def _remove_selected(self) -> None:
        for index in reversed(self._selected()):
            del self._files[index]
        self._show_list([n for n, each in enumerate(self._files) if each.format is None])
        self._show_selection()

    def _check_new(self) -> None:
        if unchecked := [each.path for each in self._files if each.report is None]:
            self._checker.run(check_files, unchecked)

    def _checked(self, found: dict[Path, FileReport]) -> None:
        faulty, preselected = [], False
        for index, each in enumerate(self._files):
            if report := found.get(each.path):
                preselected |= each.take(report)
            if each.report and not each.report.info:
                faulty.append(index)
        # New files start selected, and Remove must not take the good ones with a faulty one.
        self._show_list(faulty or self._selected())
        if faulty or (preselected and not self._name.hasFocus()):
            self._show_selection()

    def _declare_format(self) -> None:
        """In a mixed selection, a format goes to the files that it fits and that state none."""
        declared, selected = self._format.currentData(), self._selected()
        reports = {index: self._files[index].report for index in selected}
        unfit = {n for n, report in reports.items() if report and declared in report.contradictions}
        settled = {n for n, report in reports.items() if report and report.stated_format}
        fitting = set(selected) - unfit
        for index in fitting - settled or fitting or unfit:
            self._files[index].format = declared
        self._show_list(selected)

    def _rename(self, text: str) -> None:
        self._change_selected(name=" ".join(text.split()))

    def _change_selected(self, **changes: Any) -> None:
        selected = self._selected()
        for index in selected:
            self._files[index] = replace(self._files[index], **changes)
        self._show_list(selected)

    def _show_list(self, selected: list[int]) -> None:
        """Draw the table again, leaving the editors, and any typing in them, alone."""
        scrolled = self._table.verticalScrollBar().value()
        with QSignalBlocker(self._table):
            self._table.set_rows(_cells(each, self._match.isChecked()) for each in self._files)
            model, selection = self._table.model(), QItemSelection()
            for index in selected:
                selection.select(model.index(index, 0), model.index(index, model.columnCount() - 1))
            picker, how = self._table.selectionModel(), QItemSelectionModel.SelectionFlag
            if selected:
                picker.setCurrentIndex(model.index(selected[0], 0), how.NoUpdate)
            picker.select(selection, how.Select)
        self._table.verticalScrollBar().setValue(scrolled)
        for part in (self._table, self._editors, self._remove):
            part.setVisible(bool(self._files) or not self._has_grid)
        self._show_verdict()

    def _show_selection(self) -> None:
        chosen = [self._files[index] for index in self._selected()]
        self._name.setText(chosen[0].name if len(chosen) == 1 else "")
        disable_because(self._name, None if len(chosen) == 1 else "Select one sound to rename it.")
        for field, values in (
            (self._use, {"training" if each.training else "test" for each in chosen}),
            (self._format, {each.format for each in chosen}),
        ):
            with QSignalBlocker(field):
                choose_value(field, values.pop() if len(values) == 1 else None)
        for control in (self._use, self._format, self._remove):
            disable_because(control, None if chosen else "Select sounds in the list first.")
        if self._has_grid:
            disable_because(self._use, "The test sounds are those of the grid.")

    def _chosen(self) -> tuple[list[ChosenFile], list[ChosenFile]]:
        if self._reading:
            raise UserError("The files are being read.")
        if self._has_grid and (objection := self._panel.objection):
            raise UserError(objection)
        return as_chosen_files([*self._panel.grid.files, *self._files], self._match.isChecked())

    def _show_verdict(self) -> None:
        why_not = None
        try:
            test, training = self._chosen()
        except UserError as error:
            why_not = str(error) if self._files or self._has_grid else "Add your sounds to begin."
            self._verdict.say(why_not, "warning" if self._files else "info")
            if self._panel.grid.files and self._panel.objection:
                self._verdict.clear()  # the panel says it
        else:
            warnings = [
                w for each in self._files if each.report for w in each.report.check.warnings
            ]
            tested = self._panel.grid.summary if self._has_grid else f"{len(test)} test sounds"
            counts = f"{tested}, and {len(training)} for training."
            self._verdict.say(" ".join([counts, *warnings[:3]]), "warning" if warnings else "good")
            if any(each.report is None for each in self._files):
                why_not = "The files are being checked."
                self._verdict.say(why_not)
        disable_because(self._take, why_not)

    def _take_sounds(self) -> None:
        neutral = self._neutral.isChecked()
        change = partial(use_own_files, forget_synthesis=neutral)
        if change_sounds(self, self._workspace, change, *self._chosen(), self._match.isChecked()):
            if neutral:
                try:
                    make_wording_neutral(self._workspace.study)
                except UserError as error:
                    show_error(self, "The wording was not changed", str(error))
                self._workspace.protocol_changed.emit()
            self.accept()


def _pending(files: OwnFiles, folder: Path) -> list[PendingFile]:
    return [
        PendingFile(folder / each.file, each.name, training, each.format, material=each.material)
        for training, sounds in ((False, files.test), (True, files.training))
        for each in sounds
    ]


def _cells(each: PendingFile, match_loudness: bool) -> list[str]:
    return [
        each.name,
        _USES["training" if each.training else "test"],
        FORMAT_LABELS[each.format] if each.format else "Not declared",
        each.path.name,
        describe_file(each.report.info) if each.report and each.report.info else "",
        each.verdict(match_loudness),
    ]
