"""The Audio tab."""

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QAbstractSpinBox, QComboBox, QSlider, QWidget

from acousmatic.audio.clip import Clip
from acousmatic.audio.limits import rig_warnings
from acousmatic.audio.playback.preflight import Preflight, preflight
from acousmatic.errors import UserError
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.ui.audio.device_panel import DevicePanel
from acousmatic.ui.audio.rig_panel import RigPanel
from acousmatic.ui.audio.seat_level import ask_seat_levels
from acousmatic.ui.audio.settings import BoothSettings
from acousmatic.ui.audio.sound_check import SoundCheck
from acousmatic.ui.jobs import Job, run_with_progress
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

_LOCKED = "A listener is seated. The device, rig and level stay fixed until the session ends."
_FINDINGS_SHOWN = 5


class AudioTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._scanned = False
        self._checking = False
        self._settings = BoothSettings(workspace, self)
        self._read_again = button("Read it again", self._settings.reload)
        self._locked = Notice("", "info", self._read_again)
        self._device = DevicePanel(self._settings)
        self._rig = RigPanel(self._settings)
        self._sound_check = SoundCheck(self._settings)
        self._check = button("Check everything", self._check_everything, primary=True)
        self._verdict = Notice()
        self._seat = button("Level at the seat…", self._level_at_the_seat)

        advice = "Device, channels, rate, files and headroom are also checked before each listener."
        check = row((label(advice, "muted"), 1), self._seat, self._check)
        left = column(self._device, (self._rig, 1))
        right = column((self._sound_check, 1), self._verdict, check)
        self._panels = container(row((left, 1), (right, 1), spacing=12, margins=0))
        content = container(column(self._locked, (self._panels, 1), margins=16))
        self.setLayout(column(scrolling(content), margins=0))

        for control in self.findChildren(QWidget):
            if isinstance(control, QAbstractSpinBox | QComboBox | QSlider):
                control.installEventFilter(self)
        self._settings.changed.connect(self._refresh)
        workspace.stimuli_changed.connect(self._refresh)
        workspace.session_running_changed.connect(self._refresh)
        self._rig.table.selectionModel().selectionChanged.connect(self._refresh_sound_check)
        self._sound_check.picture.speaker_clicked.connect(self._rig.table.select_speaker)
        self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Scrolling the page past the level must not change it."""
        if wheel := event.type() == QEvent.Type.Wheel:
            event.ignore()
        return wheel

    def showEvent(self, event: QShowEvent) -> None:
        self._settings.reload()

    def hideEvent(self, event: QHideEvent) -> None:
        self._sound_check.stop()

    def shutdown(self) -> None:
        self._sound_check.stop()
        self._device.shutdown()

    def _clips(self) -> list[Clip]:
        stimuli = load_stimuli(self._workspace.folder)
        return [stimulus.clip for stimulus in (*stimuli.test, *stimuli.training)]

    def _refresh(self) -> None:
        unreadable, seated = self._settings.unreadable, self._workspace.session_running
        if unreadable:
            advice = "Mend the file in the study’s folder, or delete it to start afresh."
            self._locked.say(f"{unreadable}\n{advice}", "error")
        else:
            self._locked.say(_LOCKED if seated else "")
        self._read_again.setVisible(bool(unreadable))
        disable_because(self._panels, self._locked.text())
        if seated:
            self._sound_check.stop()
        self._verdict.clear()
        try:
            formats = {clip.format for clip in self._clips()}
        except UserError:  # there are no stimuli yet, which the Stimuli tab explains
            formats = set()
        self._rig.limits.say("\n".join(rig_warnings(self._settings.booth, formats)), "warning")
        # A scan takes the device from the player, so it waits until no listener needs it.
        if not (self._scanned or seated):
            self._scanned = True
            self._device.rescan()
        self._refresh_sound_check()

    def _refresh_sound_check(self) -> None:
        self._sound_check.refresh(self._rig.table.selected_speaker(), self._device.problem)
        disable_because(self._seat, self._device.problem)
        device_wanted = self._device.scanning or self._checking
        in_use = self.isVisible() and self._panels.isEnabled()
        if in_use and not (device_wanted or self._device.problem):
            self._sound_check.warm_up()

    def _level_at_the_seat(self) -> None:
        self._sound_check.stop()
        ask_seat_levels(self, self._settings)

    def _check_everything(self) -> None:
        try:
            clips = self._clips()
        except UserError as error:
            self._verdict.say(str(error), "error")
            return
        self._workspace.playback.release()
        job = Job(preflight, self._settings.booth, clips)
        self._checking = True
        if run_with_progress(self, "Checking the sound", job):
            self._show_verdict(job.result)
        self._checking = False
        self._refresh_sound_check()

    def _show_verdict(self, result: Preflight) -> None:
        findings = [*result.problems, *result.warnings]
        lines = findings[:_FINDINGS_SHOWN]
        if len(findings) > len(lines):
            lines.append(f"There are {len(findings) - len(lines)} more.")
        if result.problems:
            self._verdict.say("\n".join(["Not ready for a listener.", *lines]), "error")
            return
        record = result.record
        headroom = min(sound["headroom_db"] for sound in record["sounds"])
        ready = (
            f"Ready: {len(record['sounds'])} sounds on {record['device']}, {record['channels']} "
            f"channels at {record['rate']} Hz, with {headroom:.1f} dB of headroom."
        )
        self._verdict.say("\n".join([ready, *lines]), "warning" if lines else "good")
