"""Plays the stimulus that was clicked in a figure."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from acousmatic.results.dataset import Dataset
from acousmatic.results.sounds import find_sound
from acousmatic.stimuli.stimulus_set import Stimulus
from acousmatic.ui.audition import AuditionButton
from acousmatic.ui.jobs import NewestJob
from acousmatic.ui.widgets import label, row
from acousmatic.ui.workspace import LISTENER_SEATED, Workspace
from acousmatic.wording import quoted


class SoundPreview(QWidget):
    """The sound's name and a button to stop it or hear it again. Hidden until the first click."""

    trouble = Signal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._name = label()
        self._button = AuditionButton(workspace)
        self._button.trouble.connect(self._pass_on)
        self._finder = NewestJob(self)  # a replaced sound is found by hashing files
        self._finder.succeeded.connect(self._play)
        self._finder.failed.connect(self.trouble)
        self.setLayout(row(self._button, (self._name, 1), margins=0))
        self.hide()

    def play(self, dataset: Dataset, name: str) -> None:
        if self._workspace.session_running:
            self.trouble.emit(LISTENER_SEATED)
            return
        study = self._workspace.study
        self._finder.run(lambda progress: find_sound(study, dataset, name))

    def put_away(self) -> None:
        self._finder.cancel()
        self._button.offer(None)
        self.hide()

    def shutdown(self) -> None:
        self._finder.shutdown()
        self._button.stop()

    def _play(self, sound: Stimulus) -> None:
        material = f", in {quoted(sound.material)}" if sound.material else ""
        self._name.setText(f"This study's sound {quoted(sound.name)}{material}")
        self.show()
        self._button.offer(sound.clip)
        self._button.toggle_play()

    def _pass_on(self, trouble: str) -> None:
        if trouble:
            self.trouble.emit(trouble)
