"""The Stimuli tab: hear and see each sound, and change where the sounds come from."""

import re
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QTableView, QWidget

from acousmatic.audio.booth import load_booth
from acousmatic.audio.clip import clip_info
from acousmatic.audio.export import export_binaural, export_speaker_feeds
from acousmatic.errors import UserError
from acousmatic.stimuli.grid import describe_grid
from acousmatic.stimuli.manifest import load_manifest
from acousmatic.stimuli.own_files import describe_file
from acousmatic.stimuli.preview import Preview, preview_stimulus
from acousmatic.stimuli.recipe import Recipe, load_recipe, stimuli_folder
from acousmatic.stimuli.stimulus_set import Stimulus, load_stimuli, needs_rendering, render_stimuli
from acousmatic.ui.audition import AuditionButton
from acousmatic.ui.dialogs import ask_where_to_save, choose, run_dialog
from acousmatic.ui.jobs import Job, NewestJob, run_with_progress
from acousmatic.ui.stimuli.changing import change_sounds
from acousmatic.ui.stimuli.grid_panel import FORMAT_LABELS
from acousmatic.ui.stimuli.grid_table import GridTable
from acousmatic.ui.stimuli.own_files_dialog import OwnFilesDialog
from acousmatic.ui.stimuli.sound_view import SoundView
from acousmatic.ui.stimuli.synthesis_dialog import SynthesisDialog
from acousmatic.ui.widgets import Notice, TextTable, button, column, disable_because, label, row
from acousmatic.ui.workspace import LISTENER_SEATED, Workspace

_NO_SOUND = "Select a sound first."
_BINAURAL, _FEEDS = "Binaural", "Speaker feeds"


class StimuliTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        # Sounds that have materials are in the grid, and all others in the list.
        self._stimuli: tuple[Stimulus, ...] = ()
        self._cells: dict[tuple[str, str], Stimulus] = {}
        self._grid = GridTable("Conditions and materials")
        self._previewer = NewestJob(self)
        self._previewer.succeeded.connect(self._show_preview)
        self._previewer.failed.connect(self._show_fault)

        self._origin = label(role="muted")
        self._synthesis = button("Motion and mapping…", self._edit_synthesis)
        self._own_files = button("Your own sounds…", self._edit_own_files)
        self._make = button("Make the sounds", self._render, primary=True)
        self._state = Notice("", "warning", self._make)
        self._table = TextTable("Sounds", ["Sound", "Use", "What it is"])
        self._title, self._facts = label(role="heading"), label(role="muted")
        self._audition = AuditionButton(workspace)
        self._export = button("Export…", self._export_selected)
        self._notice = Notice()
        self.view = SoundView()
        self._lay_out()

        for table, other in ((self._table, self._grid), (self._grid, self._table)):
            table.selection_changed.connect(partial(self._follow_selection, table, other))
            table.activated.connect(self._audition.toggle_play)
        self._audition.reached.connect(self.view.show_moment)
        self._audition.trouble.connect(lambda text: self._notice.say(text, "error"))
        workspace.stimuli_changed.connect(self._reload)
        workspace.session_running_changed.connect(self._enable)
        self._reload()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show_state()  # the recipe may have been edited by hand meanwhile
        self._warm_up()

    def shutdown(self) -> None:
        self._audition.stop()
        self._previewer.shutdown()

    def _lay_out(self) -> None:
        top = row((self._origin, 1), self._synthesis, self._own_files, spacing=8)
        naming = column(self._title, self._facts, spacing=0)
        heading = row((naming, 1), self._audition, self._export, spacing=8)
        detail = column(heading, self._notice, (self.view, 1), spacing=8)
        self._middle = row((column((self._grid, 3), (self._table, 1)), 3), (detail, 5), spacing=16)
        self.setLayout(column(top, self._state, (self._middle, 1), spacing=12, margins=16))

    def _reload(self) -> None:
        folder, selected = self._workspace.folder, self._selected()
        self._stimuli, self._cells, rows = (), {}, []
        with suppress(UserError):  # which _show_state reports
            if manifest := load_manifest(folder):
                sounds = load_stimuli(folder)
                every = sounds.test + sounds.training
                self._stimuli = tuple(each for each in every if not each.material)
                self._cells = {(each.name, each.material): each for each in every if each.material}
                uses = ["Test"] * len(sounds.test) + ["Training"] * len(sounds.training)
                described = zip(every, uses, _descriptions(manifest.recipe), strict=True)
                rows = [(each.name, *rest) for each, *rest in described if not each.material]
                self._origin.setText(_origin(manifest.recipe))
            recipe = load_recipe(folder)
            self._synthesis.setVisible(recipe.synthesis is not None)
            if recipe.awaits_files:
                self._origin.setText("This study has no sounds yet. Press Your own sounds.")
        self._table.set_rows(rows)
        self._show_grid()
        self._table.setVisible(bool(rows) or not self._cells)
        self._show_state()
        self._warm_up()
        names, was = [name for name, *_ in rows], selected.name if selected else ""
        cell = (was, selected.material if selected else "")
        if self._cells:
            self._grid.select_cell(*(cell if cell in self._cells else next(iter(self._cells))))
        elif rows:
            self._table.selectRow(names.index(was) if was in names else 0)
        else:
            self._show_selected()

    def _show_grid(self) -> None:
        conditions = list(dict.fromkeys(name for name, _ in self._cells))
        materials = list(dict.fromkeys(material for _, material in self._cells))
        self._grid.show_grid(conditions, materials, self._describe_cell)
        self._grid.setVisible(bool(self._cells))
        self._middle.setStretch(0, 6 if len(conditions) > 2 else 3)

    def _describe_cell(self, condition: str, material: str) -> str:
        if (stimulus := self._cells.get((condition, material))) is None:
            return "None"
        try:
            seconds, gain = clip_info(stimulus.clip).seconds, stimulus.clip.gain_db
        except UserError as error:
            return f"✗ {error}"
        return f"{seconds:.2f} s" + (f", {gain:+.1f} dB" if gain else "")

    def _warm_up(self) -> None:
        """Of a grid, only the material that is selected."""
        if self.isVisible():
            _, material = self._grid.selected_cell() or ("", "")
            near = [each for each in self._cells.values() if each.material == material]
            self._audition.warm_up([each.clip for each in (*near, *self._stimuli)])

    def _show_state(self) -> None:
        try:
            stale = needs_rendering(self._workspace.folder)
        except UserError as error:
            self._state.say(str(error), "error")
            return
        sentence = (
            "The recipe or its files have changed since these sounds were made."
            if self._stimuli or self._cells
            else "This study's sounds have not been made yet."
        )
        self._state.say(sentence if stale else "", "warning")

    def _selected(self) -> Stimulus | None:
        if cell := self._grid.selected_cell():
            return self._cells.get(cell)
        index = self._table.selected_row()
        return self._stimuli[index] if index is not None and index < len(self._stimuli) else None

    def _follow_selection(self, table: QTableView, other: QTableView) -> None:
        if table.selectionModel().hasSelection():
            other.clearSelection()
        self._show_selected()
        if self._cells:
            self._warm_up()

    def _show_selected(self) -> None:
        stimulus = self._selected()
        self._notice.clear()
        self._title.setText(stimulus.title if stimulus else "")
        self._facts.clear()
        self._audition.offer(stimulus.clip if stimulus else None, _NO_SOUND)
        self._enable()
        if stimulus is None:
            self._previewer.cancel()
            some = self._stimuli or self._cells
            self.view.say("Select a sound to see it." if some else "No sounds to show yet.")
            return
        self._facts.setText("Reading…")
        if self.view.preview is None:
            self.view.say("Reading the sound…")
        self._previewer.run(preview_stimulus, self._workspace.folder, stimulus.name, stimulus.clip)

    def _show_preview(self, preview: Preview) -> None:
        if stimulus := self._selected():
            clip = stimulus.clip
            gain = f", played with {clip.gain_db:+.1f} dB" if clip.gain_db else ""
            self._facts.setText(
                f"{FORMAT_LABELS[clip.format]}, {describe_file(preview.info)}{gain}"
            )
            self.view.show_preview(preview)
            if preview.warnings:
                self._notice.say(" ".join(preview.warnings), "warning")

    def _show_fault(self, why: str) -> None:
        self._facts.clear()
        self._notice.say(why, "error")
        self.view.say("This sound cannot be shown.")

    def _enable(self) -> None:
        seated = LISTENER_SEATED if self._workspace.session_running else None
        for control in (self._synthesis, self._own_files, self._make):
            disable_because(control, seated)
        disable_because(self._export, seated or (None if self._selected() else _NO_SOUND))

    def _render(self) -> None:
        change_sounds(self, self._workspace, render_stimuli)

    def _edit_synthesis(self) -> None:
        self._run(SynthesisDialog(self, self._workspace))

    def _edit_own_files(self) -> None:
        self._run(OwnFilesDialog(self, self._workspace))

    def _run(self, dialog: QDialog) -> None:
        self._audition.stop()
        run_dialog(dialog)

    def _export_selected(self) -> None:
        if stimulus := self._selected():
            try:
                self._notice.say(
                    _export_stimulus(self, self._workspace.folder, stimulus) or "", "good"
                )
            except UserError as error:
                self._notice.say(str(error), "error")


def _descriptions(recipe: Recipe) -> list[str]:
    if recipe.own_files:
        return [
            f"{FORMAT_LABELS[each.format]}, {PurePosixPath(each.file).name}"
            for each in recipe.own_files.sounds
        ]
    return [each.description for each in recipe.synthesis_table.sounds]


def _origin(recipe: Recipe) -> str:
    if files := recipe.own_files:
        conditions = {each.name for each in files.test}
        grid = describe_grid(len(conditions), len({each.material for each in files.test}))
        within = " within each material" if files.has_materials else ""
        matched = f"made equally loud{within}" if files.match_loudness else "at their own levels"
        back = " To go back to synthesised sounds, choose Motion and mapping."
        return f"{grid}: copies of your own files, {matched}.{back if recipe.synthesis else ''}"
    motion = recipe.synthesis_table.motion
    source = (
        f"your motion “{PurePosixPath(motion).stem}”" if motion else "a modelled cello down-bow"
    )
    return (
        f"These sounds are a reconstruction, synthesised from {source}. The recordings, motion "
        "capture and mapping of Crispino et al. (2019) are not public."
    )


def _export_stimulus(parent: QWidget, study: Path, stimulus: Stimulus) -> str | None:
    """Ask how and where, and write a WAV that plays without the app. Returns what to report."""
    booth, title = load_booth(study), f"Export {stimulus.title}"
    feeds = (
        f"Speaker feeds have one channel for each of this rig's {booth.channels} outputs."
        if booth.layout
        else "For speaker feeds, first choose a loudspeaker rig in the Audio tab."
    )
    kinds = [_BINAURAL, _FEEDS] if booth.layout else [_BINAURAL]
    kind = choose(
        parent, title, f"A binaural file has two channels, for headphones. {feeds}", kinds
    )
    if kind is None:
        return None
    stem = re.sub(r"[^\w .-]", "_", f"{stimulus.title} {kind.lower()}")
    path = ask_where_to_save(parent, title, study / f"{stem}.wav", {".wav": "WAV"})
    if path is None:
        return None
    if path.resolve().is_relative_to(stimuli_folder(study).resolve()):
        raise UserError("The stimuli folder is for the study's own sounds. Export somewhere else.")
    export = export_binaural if kind == _BINAURAL else export_speaker_feeds
    job = Job(lambda progress: export(stimulus.clip, booth, path))
    if not run_with_progress(parent, title, job):
        return None
    lowered = f" It is {-job.result:.1f} dB lower, so as not to clip." if job.result else ""
    return f"{stimulus.title} was exported as {path}.{lowered}"
