"""Editing the motion, grain source and mapping, with a preview to see and hear."""

import tempfile
from contextlib import suppress
from itertools import count
from pathlib import Path

from PySide6.QtWidgets import QDialog, QDoubleSpinBox, QFormLayout, QGroupBox, QWidget

from acousmatic.audio.clip import Clip
from acousmatic.errors import UserError
from acousmatic.sonify.capture.excerpt import write_motion
from acousmatic.sonify.capture.reader import CAPTURE_SUFFIXES
from acousmatic.sonify.mapping import (
    GRAIN_MS,
    LIFT_M,
    REACH_M,
    SEMITONES,
    TURNS,
    VOLUME_DB,
    Mapping,
)
from acousmatic.stimuli.preview import Preview, preview_synthesis
from acousmatic.stimuli.recipe import (
    Synthesis,
    default_synthesis,
    invalid_as_user_error,
    load_recipe,
    stimuli_folder,
)
from acousmatic.stimuli.stimulus_set import use_synthesis
from acousmatic.stimuli.synthesis import Inputs
from acousmatic.ui.audition import AuditionButton
from acousmatic.ui.dialogs import ask_for_file, file_filter, finish_dialog, run_dialog
from acousmatic.ui.fields import choice_field, number_field
from acousmatic.ui.jobs import NewestJob
from acousmatic.ui.stimuli.capture_dialog import CaptureDialog, open_capture
from acousmatic.ui.stimuli.changing import change_sounds
from acousmatic.ui.stimuli.own_files_dialog import SOUND_FILES
from acousmatic.ui.stimuli.sound_view import SoundView
from acousmatic.ui.widgets import (
    Notice,
    button,
    column,
    container,
    disable_because,
    label,
    row,
    scrolling,
)
from acousmatic.ui.workspace import Workspace

_MOTION_FILES = file_filter("Motion capture", CAPTURE_SUFFIXES)
# For each setting of the mapping: its label, limits, unit and decimal places.
_FIELDS = {
    "pitch_at_rest": ("Pitch at rest", SEMITONES, "semitones", 1),
    "pitch_at_full_speed": ("Pitch at full speed", SEMITONES, "semitones", 1),
    "volume_from_speed_db": ("Volume from speed", VOLUME_DB, "dB", 1),
    "volume_from_proximity_db": ("Volume from proximity", VOLUME_DB, "dB", 1),
    "shortest_grain_ms": ("Shortest grain", GRAIN_MS, "ms", 1),
    "longest_grain_ms": ("Longest grain", GRAIN_MS, "ms", 1),
    "reach_m": ("Reach from its centre", REACH_M, "m", 2),
    "lift_m": ("Centre above the ears", LIFT_M, "m", 2),
    "main_turns": ("Turns left by flattening", TURNS, "", 0),
}


class SynthesisDialog(QDialog):
    """Nothing in the study changes until the sounds are made."""

    def __init__(self, parent: QWidget | None, workspace: Workspace) -> None:
        stored = load_recipe(workspace.folder).synthesis_table
        super().__init__(parent)
        self._workspace, self._stored = workspace, stored
        self._inputs = Inputs.of(stored, stimuli_folder(workspace.folder))
        self._scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._preview_numbers = count()
        self._previewer = NewestJob(self)
        self._previewer.succeeded.connect(self._show_preview)
        self._previewer.failed.connect(self._refuse)

        self._motion_name, self._source_name = label(), label()
        self._modelled = button("Use the modelled bow", lambda: self._use(motion=None))
        self._built_in = button("Use the built-in timbre", lambda: self._use(grain_source=None))
        self._fields: dict[str, QDoubleSpinBox] = {}
        for key, field in _FIELDS.items():
            self._fields[key] = number_field(*field)
            self._fields[key].setValue(getattr(stored.mapping, key))
            self._fields[key].valueChanged.connect(self._preview)
        names = {sound.name: f"{sound.name}: {sound.description}" for sound in stored.sounds}
        self._sound = choice_field("Sound to preview", names)
        self._sound.currentIndexChanged.connect(self._preview)
        self._audition = AuditionButton(workspace)
        self.view = SoundView()
        self._notice = Notice()
        self._make = button("Make the sounds", self._make_sounds, primary=True)
        self._audition.reached.connect(self.view.show_moment)
        self._audition.trouble.connect(lambda text: self._notice.say(text, "error"))
        self._lay_out()
        finish_dialog(self, "Motion and mapping", 1180, 660)
        self.finished.connect(self._clean_up)
        self.view.say("Making the preview…")
        self._use()

    def _lay_out(self) -> None:
        motion, source, mapping = QGroupBox("Motion"), QGroupBox("Grains"), QGroupBox("Mapping")
        load_motion = button("Load a capture…", self._load_motion)
        motion.setLayout(column(self._motion_name, row(load_motion, self._modelled)))
        load_source = button("Load a sound…", self._load_source)
        source.setLayout(column(self._source_name, row(load_source, self._built_in)))
        form = QFormLayout(mapping)
        form.setVerticalSpacing(4)
        for field in self._fields.values():
            form.addRow(field.accessibleName(), field)
        side = container(column(motion, source, mapping, None, margins=0))
        settings_area = scrolling(side)
        settings_area.setFixedWidth(side.minimumSizeHint().width() + 16)

        chooser = row(label("Preview", "heading", wrap=False), (self._sound, 1), self._audition)
        preview = column(chooser, self._notice, (self.view, 1))
        reset = button("Restore the default mapping", self._restore_defaults)
        buttons = row(reset, None, self._make, button("Cancel", self.reject))
        self.setLayout(column((row(settings_area, (preview, 1)), 1), buttons))

    def _load_motion(self) -> None:
        path = ask_for_file(self, "Load a motion capture", _MOTION_FILES)
        if path is None or (capture := open_capture(self, path)) is None:
            return
        placing = {key: self._fields[key].value() for key in ("reach_m", "lift_m")}
        dialog = CaptureDialog(self, capture, self._stored.mapping.model_copy(update=placing))
        if run_dialog(dialog) and dialog.motion:
            cleaned = Path(self._scratch.name) / f"{dialog.description}.csv"
            write_motion(cleaned, dialog.motion)
            self._use(motion=cleaned)

    def _load_source(self) -> None:
        if path := ask_for_file(self, "Load a sound to cut grains from", SOUND_FILES):
            self._use(grain_source=path)

    def _use(self, **changes: Path | None) -> None:
        motion, source = self._inputs = self._inputs._replace(**changes)
        self._motion_name.setText(motion.stem if motion else "A modelled cello down-bow")
        self._source_name.setText(source.name if source else "Built in: glassy tones in soft noise")
        disable_because(self._modelled, None if motion else "It is in use already.")
        disable_because(self._built_in, None if source else "It is in use already.")
        self._preview()

    def _restore_defaults(self) -> None:
        for key, value in default_synthesis().mapping:
            self._fields[key].setValue(value)

    def _synthesis(self) -> Synthesis:
        values = {key: field.value() for key, field in self._fields.items()}
        with invalid_as_user_error():
            mapping = Mapping.model_validate(values)
        return self._stored.model_copy(update={"mapping": mapping})

    def _preview(self) -> None:
        self._audition.offer(None, "The preview is being made.")
        try:
            synthesis = self._synthesis()
        except UserError as error:
            self._previewer.cancel()
            self._refuse(str(error))
            return
        disable_because(self._make, None)
        path = Path(self._scratch.name) / f"preview {next(self._preview_numbers)}.wav"
        sound = synthesis.sounds[self._sound.currentIndex()]
        self._previewer.run(preview_synthesis, sound, synthesis, self._inputs, path)

    def _show_preview(self, made: tuple[Clip, Preview]) -> None:
        clip, preview = made
        for older in set(clip.path.parent.glob("preview *.wav")) - {clip.path}:
            with suppress(OSError):  # Windows keeps a file that the player has yet to let go of
                older.unlink()
        self._notice.clear()
        self._audition.offer(clip)
        self.view.show_preview(preview)

    def _refuse(self, why: str) -> None:
        self._notice.say(why, "error")
        self.view.say("There is no preview until this is mended.")
        self._audition.offer(None, why)
        disable_because(self._make, why)

    def _make_sounds(self) -> None:
        if change_sounds(self, self._workspace, use_synthesis, self._synthesis(), self._inputs):
            self.accept()

    def _clean_up(self) -> None:
        self._audition.stop()
        self._previewer.shutdown()
        self._scratch.cleanup()
