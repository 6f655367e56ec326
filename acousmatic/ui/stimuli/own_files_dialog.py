"""Listing the lab's own sound files, each with its name, use and declared format."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QDialog, QLineEdit, QWidget

from acousmatic.audio.clip import FORMAT_NAMES, SUFFIXES
from acousmatic.errors import UserError
from acousmatic.stimuli.own_files import (
    FileReport,
    PendingFile,
    as_chosen_files,
    check_files,
    describe_file,
)
from acousmatic.stimuli.recipe import FEWEST_SOUNDS, MOST_SOUNDS, load_recipe, stimuli_folder
from acousmatic.stimuli.stimulus_set import use_own_files
from acousmatic.ui.dialogs import ask_for_files, file_filter, finish_dialog
from acousmatic.ui.fields import choice_field, choose_value
from acousmatic.ui.jobs import NewestJob
from acousmatic.ui.stimuli.changing import change_sounds
from acousmatic.ui.widgets import Notice, TextTable, button, column, disable_because, label, row
from acousmatic.ui.workspace import Workspace
from acousmatic.wording import capitalised, natural_key

SOUND_FILES = file_filter("Sound files", SUFFIXES)
FORMAT_LABELS = {str(key): capitalised(words) for key, words in FORMAT_NAMES.items()}
_USES = {"test": "Test", "training": "Training"}


class OwnFilesDialog(QDialog):
    def __init__(self, parent: QWidget | None, workspace: Workspace) -> None:
        listed, folder = load_recipe(workspace.folder).files, stimuli_folder(workspace.folder)
        super().__init__(parent)
        self._workspace = workspace
        self._files: list[PendingFile] = []
        if listed:
            self._files = [
                PendingFile(folder / sound.file, sound.name, sound in listed.training, sound.format)
                for sound in listed.sounds
            ]
        self._checker = NewestJob(self)
        self._checker.succeeded.connect(self._checked)

        self._remove = button("Remove", self._remove_selected)
        self._table = TextTable("Sound files", ["Name", "Use", "Format", "File", "Holds", "Check"])
        self._table.setSelectionMode(TextTable.SelectionMode.ExtendedSelection)
        self._name = QLineEdit(maxLength=100)
        self._name.setAccessibleName("Name")
        self._use = choice_field("Use", _USES, "Choose…")
        self._format = choice_field("Format", FORMAT_LABELS, "Choose…")
        self._match = QCheckBox("Make the sounds equally loud, with one gain for each")
        self._match.setChecked(listed.match_loudness if listed else True)
        self._verdict = Notice()
        self._take = button("Use these sounds", self._take_sounds, primary=True)
        self._lay_out()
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
        self._check_new()
        self._show_list([])
        self._show_selection()

    def _lay_out(self) -> None:
        about = label(
            f"Choose {FEWEST_SOUNDS} to {MOST_SOUNDS} test sounds, and training sounds if you want "
            "them: WAV, FLAC, AIFF, CAF, Ogg, Opus, MP3 or m4a. They are copied into the study, "
            "and your files are never changed. Listeners do not see the names.",
            "muted",
        )
        editors = row(label("Selected:", "muted", wrap=False))
        for field, stretch in ((self._name, 2), (self._use, 1), (self._format, 1)):
            editors.addSpacing(12)
            editors.addWidget(label(field.accessibleName(), wrap=False))
            editors.addWidget(field, stretch)
        actions = row(button("Add files…", self._add_files), self._remove, None)
        buttons = row(self._match, None, self._take, button("Cancel", self.reject))
        self.setLayout(column(about, actions, (self._table, 1), editors, self._verdict, buttons))

    def _selected(self) -> list[int]:
        return sorted(index.row() for index in self._table.selectionModel().selectedRows())

    def _add_files(self) -> None:
        chosen = ask_for_files(self, "Add sound files", SOUND_FILES)
        known = {each.path for each in self._files}
        paths = sorted(set(chosen) - known, key=lambda path: natural_key(path.name))
        if paths:
            first = len(self._files)
            self._files += [PendingFile(path, " ".join(path.stem.split())) for path in paths]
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
                each.report = report
                if report.stated_format and each.format in (None, *report.contradictions):
                    each.format, preselected = report.stated_format, True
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

    def _show_verdict(self) -> None:
        why_not = None
        try:
            test, training = as_chosen_files(self._files, self._match.isChecked())
        except UserError as error:
            why_not = str(error) if self._files else "Add your sound files to begin."
            self._verdict.say(why_not, "warning" if self._files else "info")
        else:
            warnings = [
                w for each in self._files if each.report for w in each.report.check.warnings
            ]
            counts = f"{len(test)} test sounds and {len(training)} for training."
            self._verdict.say(" ".join([counts, *warnings[:3]]), "warning" if warnings else "good")
            if any(each.report is None for each in self._files):
                why_not = "The files are being checked."
                self._verdict.say(why_not)
        disable_because(self._take, why_not)

    def _take_sounds(self) -> None:
        sounds = as_chosen_files(self._files, self._match.isChecked())
        if change_sounds(self, self._workspace, use_own_files, *sounds, self._match.isChecked()):
            self.accept()


def _cells(each: PendingFile, match_loudness: bool) -> list[str]:
    return [
        each.name,
        _USES["training" if each.training else "test"],
        FORMAT_LABELS[each.format] if each.format else "Not declared",
        each.path.name,
        describe_file(each.report.info) if each.report and each.report.info else "",
        each.verdict(match_loudness),
    ]
