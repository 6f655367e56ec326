"""Playing each sound, and evening them out by a meter at the listener's seat."""

from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from PySide6.QtCore import QItemSelection, QItemSelectionModel
from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from acousmatic.audio.booth import HIGHEST_SPL, TRIM_RANGE, Booth, SoundTrim
from acousmatic.audio.clip import FORMAT_NAMES, Clip, clip_info
from acousmatic.audio.render import measure
from acousmatic.audio.spatial.layout import RIG_NAMES
from acousmatic.audio.trims import matched, with_trims
from acousmatic.errors import UserError
from acousmatic.progress import Progress
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.ui.audio.settings import BoothSettings
from acousmatic.ui.dialogs import confirm, finish_dialog, run_dialog
from acousmatic.ui.fields import number_field, set_silently, show_lowest_as
from acousmatic.ui.jobs import Job, NewestJob, run_with_progress
from acousmatic.ui.widgets import Notice, TextTable, button, column, disable_because, label, row
from acousmatic.wording import counted, listed

_TITLE = "Level at the seat"
_ADVICE = (
    "Hold a meter where the head will be. Play a sound, type the reading and press Enter: the "
    "sound is trimmed to the target, and the next one plays. Or select sounds and type a trim."
)
_HEADER = ("Sound", "Format", "Before (dB SPL)", "Trim (dB)", "After (dB SPL)")
_REPEATS = 30
_GAP_SECONDS = 0.3


class HashedSound(NamedTuple):
    name: str
    clip: Clip
    sha256: str


def ask_seat_levels(parent: QWidget, settings: BoothSettings) -> None:
    job = Job(_read_sounds, settings.workspace.folder)
    if run_with_progress(parent, _TITLE, job):
        run_dialog(SeatLevelDialog(parent, settings, job.result))


def _read_sounds(study: Path, progress: Progress) -> list[HashedSound]:
    stimuli, sounds = load_stimuli(study), list[HashedSound]()
    for each in (everything := (*stimuli.test, *stimuli.training)):
        progress(len(sounds) / len(everything), f"Reading {each.name}")
        sounds.append(HashedSound(each.name, each.clip, each.sha256()))
    return sounds


def _excess_db(sounds: Sequence[HashedSound], booth: Booth, progress: Progress) -> dict[str, float]:
    """How far each sound's peak lies above full scale, by name."""
    excess = {}
    for name, clip, _ in sounds:
        progress(None, name)
        excess[name] = measure(clip, booth, clip_info(clip).rate).peak_db + booth.level_db
    return excess


class SeatLevelDialog(QDialog):
    """Every change is saved at once, like the rest of the Audio tab."""

    def __init__(self, parent: QWidget, settings: BoothSettings, sounds: list[HashedSound]) -> None:
        super().__init__(parent)
        self._settings, self._playback = settings, settings.workspace.playback
        self._sounds = self._shown = sounds
        self._trims = settings.booth.trims_in_use
        # A reading is of the sound as it was last played, so a slip can simply be typed again.
        self._played_with = {sha256: trim.trim_db for sha256, trim in self._trims.items()}
        self._unchecked = {sound for sound in sounds if self._trim(sound).trim_db > 0}
        self._excess: dict[str, float] = {}
        self._headroom = NewestJob(self)

        self._search = QLineEdit(placeholderText="Find by name or format", clearButtonEnabled=True)
        self._search.setAccessibleName("Find")
        self._table = TextTable("Sounds", _HEADER)
        self._table.setSelectionMode(TextTable.SelectionMode.ExtendedSelection)
        self._play = button("Play", self._toggle_play)
        self._reading = number_field("Meter reading", (0, HIGHEST_SPL), "dB SPL")
        self._target = number_field("Target", (0, HIGHEST_SPL), "dB SPL")
        self._trim_field = number_field("Trim", TRIM_RANGE, "dB")
        show_lowest_as(self._reading, "none yet")
        show_lowest_as(self._target, "the first reading")
        self._reading.setButtonSymbols(self._reading.ButtonSymbols.NoButtons)
        self._problem, self._clipping, self._count = Notice(), Notice(), label("", "muted")
        self._lay_out()
        self._show([0])
        self._show_target()
        self._connect()
        self._check_headroom()
        self._reading.setFocus()

    def _lay_out(self) -> None:
        reading, trim, target = (label(x, wrap=False) for x in ("Meter reading", "Trim", "Target"))
        entry = (self._play, reading, self._reading, None, trim, self._trim_field)
        top = row((self._search, 1), target, self._target)
        foot = row((self._count, 1), button("Clear all", self._clear), button("Close", self.accept))
        notices = (self._problem, self._clipping)
        self.setLayout(column(label(_ADVICE), top, (self._table, 1), row(*entry), *notices, foot))
        finish_dialog(self, f"{_TITLE}: {RIG_NAMES[self._settings.booth.rig]}", 720, 600)

    def _connect(self) -> None:
        self._search.textChanged.connect(self._filter)
        self._table.selection_changed.connect(self._select)
        self._reading.lineEdit().returnPressed.connect(self._take_reading)
        self._trim_field.valueChanged.connect(self._take_trim)
        self._target.valueChanged.connect(self._take_target)
        self._headroom.succeeded.connect(self._show_headroom)
        self._headroom.failed.connect(self._complain)
        self._settings.refused.connect(self._complain)
        self._playback.finished.connect(self._show_playing)
        self._playback.stopped.connect(self._show_playing)
        self._playback.fault.connect(self._failed)

    def done(self, result: int) -> None:
        self._stop()
        self._headroom.shutdown()
        super().done(result)

    @property
    def _playing(self) -> bool:
        return self._playback.playing and self._playback.owner is self

    @property
    def _rows(self) -> list[int]:
        return sorted(index.row() for index in self._table.selectionModel().selectedRows())

    def _trim(self, sound: HashedSound) -> SoundTrim:
        rig = self._settings.booth.rig
        found = self._trims.get(sound.sha256)
        return found or SoundTrim(name=sound.name, sha256=sound.sha256, rig=rig)

    def _filter(self, text: str) -> None:
        self._shown = [
            sound
            for sound in self._sounds
            if text.casefold() in f"{sound.name}\n{FORMAT_NAMES[sound.clip.format]}".casefold()
        ]
        self._show([0] if self._shown else [])

    def _show(self, selected: Sequence[int]) -> None:
        table, scrolled = self._table, self._table.verticalScrollBar().value()
        table.set_rows(map(self._cells, self._shown))
        table.verticalScrollBar().setValue(scrolled)
        selection, flags = QItemSelection(), QItemSelectionModel.SelectionFlag
        for number in selected:
            selection.select(index := table.model().index(number, 0), index)
        table.selectionModel().select(selection, flags.ClearAndSelect | flags.Rows)
        if len(selected) == 1:
            table.setCurrentIndex(table.model().index(selected[0], 0))
        trimmed = sum(bool(self._trim(sound).trim_db) for sound in self._sounds)
        self._count.setText(f"{trimmed} of {counted(len(self._sounds), 'sound')} trimmed")
        self._select()

    def _cells(self, sound: HashedSound) -> tuple[str | None, ...]:
        trim = self._trim(sound)
        after = trim.spl(self._settings.booth.level_db)
        return (
            *(sound.name, FORMAT_NAMES[sound.clip.format]),
            None if after is None else f"{after - trim.trim_db:.1f}",
            f"{trim.trim_db:+.1f}" if trim.trim_db else None,
            None if after is None else f"{after:.1f}",
        )

    def _show_target(self) -> None:
        levels = (self._trim(sound).spl(self._settings.booth.level_db) for sound in self._sounds)
        set_silently(self._target, median([each for each in levels if each is not None] or [0]))

    def _select(self) -> None:
        self._stop()
        rows = self._rows
        for control in (self._play, self._reading):
            disable_because(control, None if len(rows) == 1 else "Select one sound.")
        disable_because(self._trim_field, None if rows else "Select some sounds.")
        set_silently(self._reading, 0)
        set_silently(self._trim_field, self._trim(self._shown[rows[0]]).trim_db if rows else 0)

    def _toggle_play(self) -> None:
        if self._playing:
            self._stop()
            return
        sound = self._shown[self._rows[0]]
        self._problem.clear()
        self._played_with[sound.sha256] = self._trim(sound).trim_db
        self._playback.open(self._settings.booth)
        self._playback.play([sound.clip] * _REPEATS, _GAP_SECONDS, owner=self)
        self._show_playing()
        self._reading.setFocus()

    def _stop(self) -> None:
        if self._playing:
            self._playback.stop()

    def _show_playing(self) -> None:
        self._play.setText("Stop" if self._playing else "Play")
        self._play.setAccessibleName(self._play.text())

    def _failed(self, _kind: str, message: str) -> None:
        self._show_playing()
        self._complain(message)

    def _complain(self, message: str) -> None:
        self._problem.say(message, "error")

    def _take_reading(self) -> None:
        if not (reading := self._reading.value()):
            return
        [number], was_playing = self._rows, self._playing
        sound, level_db = self._shown[number], self._settings.booth.level_db
        full = round(reading - level_db - self._played_with.get(sound.sha256, 0.0), 2)
        measured = self._trim(sound).model_copy(update={"full_level_spl": full})
        if self._match([measured], self._target.value() or reading):
            if not self._target.value():
                set_silently(self._target, reading)
            if number + 1 < len(self._shown):
                self._show([number + 1])
                if was_playing:
                    self._toggle_play()
        self._reading.setFocus()
        self._reading.selectAll()

    def _take_target(self, target: float) -> None:
        if not (target and self._match([self._trim(sound) for sound in self._sounds], target)):
            self._show_target()

    def _take_trim(self, trim_db: float) -> None:
        trims = [self._trim(self._shown[number]) for number in self._rows]
        self._change([trim.model_copy(update={"trim_db": trim_db}) for trim in trims])

    def _match(self, trims: Sequence[SoundTrim], target: float) -> bool:
        try:
            changed = [matched(trim, target, self._settings.booth.level_db) for trim in trims]
        except UserError as error:
            self._complain(str(error))
            return False
        return self._change(changed)

    def _change(self, trims: Sequence[SoundTrim]) -> bool:
        return self._save(with_trims(self._settings.booth, trims))

    def _clear(self) -> None:
        booth = self._settings.booth
        if confirm(self, _TITLE, "Remove every trim and reading for this rig?", "Clear all"):
            self._save(tuple(trim for trim in booth.sound_trims if trim.rig != booth.rig))
            self._show_target()

    def _save(self, trims: tuple[SoundTrim, ...]) -> bool:
        self._problem.clear()
        saved = self._settings.change(sound_trims=trims)
        old, self._trims = self._trims, self._settings.booth.trims_in_use
        self._unchecked |= {
            s for s in self._sounds if old.get(s.sha256) != self._trims.get(s.sha256)
        }
        self._check_headroom()
        self._show(self._rows)
        return saved

    def _check_headroom(self) -> None:
        self._headroom.run(_excess_db, list(self._unchecked), self._settings.booth)

    def _show_headroom(self, excess: dict[str, float]) -> None:
        self._unchecked.clear()
        self._excess |= excess
        clipping = [sound.name for sound in self._sounds if self._excess.get(sound.name, 0) > 0]
        worst = max(self._excess.values(), default=0)
        text = (
            f"{listed(clipping, 5)} would clip, by up to {worst:.1f} dB, and no listener can "
            "start. Lower the target or the trim, or lower the level and turn the amplifier up."
        )
        self._clipping.say(text if clipping else "", "error")
