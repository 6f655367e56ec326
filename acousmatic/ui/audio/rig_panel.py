"""Choosing the rig, editing the lab's own layout, and the headphones' SOFA file."""

from collections.abc import Callable
from itertools import count

from PySide6.QtWidgets import QGroupBox, QSpinBox, QWidget

from acousmatic.audio.clip import MAX_SPEAKERS
from acousmatic.audio.spatial.ambisonics import degrees_between, unit_vectors
from acousmatic.audio.spatial.layout import (
    MAX_CHANNEL,
    PRESETS,
    RIG_NAMES,
    Layout,
    Speaker,
    directions_of,
)
from acousmatic.audio.spatial.layout_files import LAYOUT_SUFFIXES, read_layout, write_layout
from acousmatic.audio.spatial.layout_table import USUAL_AXES
from acousmatic.audio.spatial.sofa import adopt_sofa
from acousmatic.errors import UserError
from acousmatic.ui.audio.settings import BoothSettings
from acousmatic.ui.audio.speaker_table import SpeakerTable
from acousmatic.ui.dialogs import ask_for_file, ask_where_to_save, choose, confirm, file_filter
from acousmatic.ui.fields import choice_field, choose_value, set_silently
from acousmatic.ui.jobs import Job, run_with_progress
from acousmatic.ui.widgets import Notice, button, column, container, disable_because, label, row

_KEMAR = "KEMAR dummy head (Gardner and Martin, MIT Media Lab, 1994)"


class RigPanel(QGroupBox):
    def __init__(self, settings: BoothSettings) -> None:
        super().__init__("2. Rig")
        self._settings = settings
        self._rig = choice_field("Rig", RIG_NAMES, shrink_to=None)
        self._rig.activated.connect(self._choose_rig)
        self._save = button("Save layout…", lambda: self._attempt(self._save_layout))
        load = button("Load layout…", lambda: self._attempt(self._load_layout))
        self.limits = Notice()
        self._message = Notice()
        self._speaker_page, self._headphone_page = self._for_speakers(), self._for_headphones()
        choices = row((self._rig, 1), load, self._save)
        pages = (self._speaker_page, 1), (self._headphone_page, 1)
        self.setLayout(column(choices, self.limits, *pages, self._message))

        settings.changed.connect(self._show)
        settings.workspace.booth_changed.connect(self._message.clear)
        settings.refused.connect(lambda why: self._message.say(f"Not changed. {why}", "error"))
        self.table.selectionModel().selectionChanged.connect(self._show)
        self._show()

    def _for_speakers(self) -> QWidget:
        self.table = SpeakerTable(self._settings)
        self._copy = button("Edit a copy", lambda: self._replace(self._settings.booth.layout))
        self._add = button("Add speaker", self._add_speaker)
        self._remove = button("Remove speaker", self._remove_speaker)
        self._hint = label(role="muted")
        actions = row((self._hint, 1), self._copy, self._add, self._remove)
        return container(column(self.table, actions, margins=0))

    def _for_headphones(self) -> QWidget:
        self._head = label()
        use_sofa = button("Use a SOFA file…", self._choose_sofa)
        self._built_in = button("Use the built-in head", lambda: self._settings.change(sofa=None))
        self._left_ear = QSpinBox(minimum=1, maximum=MAX_CHANNEL - 1)
        self._left_ear.setKeyboardTracking(False)
        self._left_ear.setAccessibleName("Output of the left ear")
        self._left_ear.valueChanged.connect(lambda n: self._settings.change(headphone_channel=n))
        self._right_ear = label(wrap=False)
        left = label("The left ear is on output", wrap=False)
        ears = row(left, self._left_ear, self._right_ear, None)
        advice = (
            "Ambisonic and mono sounds are heard as this head would hear them. Stereo and "
            "binaural sounds go straight to the ears. Switch off the computer’s own spatial "
            "sound and other effects."
        )
        head = (self._head, row(use_sofa, self._built_in, None), label(advice, "muted"))
        layout = column(ears, *head, None, spacing=10, margins=(0, 8, 0, 0))
        layout.insertSpacing(1, 8)
        return container(layout)

    def _show(self) -> None:
        booth = self._settings.booth
        own = booth.rig == "own"
        choose_value(self._rig, booth.rig)
        self._speaker_page.setVisible(bool(booth.layout))
        self._headphone_page.setVisible(not booth.layout)
        disable_because(self._save, None if booth.layout else "Headphones have no layout.")
        self._copy.setVisible(not own)
        self._add.setVisible(own)
        self._remove.setVisible(own)
        self._hint.setText(
            "Select a cell and type to change it." if own else "If your speakers stand otherwise:"
        )
        full = len(booth.speakers) >= MAX_SPEAKERS
        disable_because(self._add, f"A layout has at most {MAX_SPEAKERS}." if full else None)
        if len(booth.speakers) < 2:
            disable_because(self._remove, "A layout needs at least one speaker.")
        else:
            unselected = self.table.selected_speaker() is None
            disable_because(self._remove, "Select a speaker first." if unselected else None)

        self._head.setText(f"Head: {booth.sofa.name if booth.sofa else _KEMAR}")
        disable_because(self._built_in, None if booth.sofa else "It is already in use.")
        set_silently(self._left_ear, booth.headphone_channel)
        self._right_ear.setText(f"and the right ear on {booth.headphone_channel + 1}.")

    def _choose_rig(self) -> None:
        rig, booth = self._rig.currentData(), self._settings.booth
        if rig == "own" and not booth.speakers:
            self._replace(booth.layout or PRESETS["stereo"])
        else:
            self._settings.change(rig=rig)

    def _replace(self, speakers: Layout) -> bool:
        old = self._settings.booth.speakers
        question = f"This replaces your own layout of {len(old)} speakers."
        worth_keeping = old and old != speakers and old not in PRESETS.values()
        if worth_keeping and not confirm(self, "Replace the layout", question, "Replace"):
            return False
        return self._settings.change(rig="own", speakers=speakers)

    def _add_speaker(self) -> None:
        """The new speaker goes in the widest gap at ear height, on the first free output."""
        booth = self._settings.booth
        azimuths = range(180, -180, -1)
        room = degrees_between(unit_vectors(azimuths, 0), directions_of(booth.speakers))
        speaker = Speaker(
            azimuth=azimuths[int(room.min(axis=1).argmax())],
            distance=booth.speakers[-1].distance,
            channel=next(channel for channel in count(1) if channel not in booth.outputs),
        )
        if self._settings.change(speakers=(*booth.speakers, speaker)):
            self.table.select_speaker(len(booth.speakers))

    def _remove_speaker(self) -> None:
        selected, speakers = self.table.selected_speaker(), self._settings.booth.speakers
        self._settings.change(speakers=[s for n, s in enumerate(speakers) if n != selected])

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except UserError as error:
            self._message.say(str(error), "error")

    def _load_layout(self) -> None:
        path = ask_for_file(self, "Load a speaker layout", file_filter("Layouts", LAYOUT_SUFFIXES))
        if path is None:
            return
        layout = read_layout(path)
        if layout.axes_assumed:
            choices = {str(axes): axes for axes in USUAL_AXES}
            question = (
                f"{path.name} does not say where its axes point, and the wrong choice would turn "
                "or mirror every sound. As the listener sits, which way do the numbers rise?"
            )
            if (chosen := choose(self, "Choose the axes", question, list(choices))) is None:
                return
            layout = read_layout(path, choices[chosen])
        if self._replace(layout.speakers):
            read = f"Read {len(layout.speakers)} speakers. Check that left is on the left."
            self._message.say(" ".join([read, *layout.notes]))

    def _save_layout(self) -> None:
        suggestion = self._settings.workspace.folder / "layout.csv"
        if path := ask_where_to_save(self, "Save the layout", suggestion, {".csv": "CSV"}):
            write_layout(path, self._settings.booth.layout)
            self._message.say(f"Saved {path}.", "good")

    def _choose_sofa(self) -> None:
        kinds = file_filter("SOFA files", [".sofa"])
        if path := ask_for_file(self, "Choose a SOFA file", kinds):
            folder = self._settings.workspace.folder
            job = Job(lambda progress: adopt_sofa(path, folder))
            if run_with_progress(self, "Reading the SOFA file", job) and job.result:
                self._settings.change(sofa=job.result)
