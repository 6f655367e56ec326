"""A listener's hands on the real window, and a booth whose device takes time but makes no sound."""

import time

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication

from acousmatic.audio.booth import DeviceName
from acousmatic.audio.playback.choice import Device
from acousmatic.audio.playback.events import Output
from acousmatic.audio.playback.player import SilentPlayer
from acousmatic.study.events import Page
from tests.support.jack import wait_until
from tests.support.ui import PATIENCE, visible_text
from tests.support.underflows import attempts

CHORD = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier


def use_silent_device(patch):
    """Only the three calls that reach PortAudio are replaced."""
    name = DeviceName(name="silent", host_api="none")
    patch.setattr("acousmatic.ui.playback.Player", SilentPlayer)
    patch.setattr(
        "acousmatic.audio.playback.preflight.probe_output", lambda *_: Output(name, 48000, 2)
    )
    patch.setattr(
        "acousmatic.ui.sessions.checks.list_devices", lambda _: [Device(name, 2, 48000, True)]
    )


def shown_button(parent, name):
    buttons = parent.findChildren(QAbstractButton)
    [found] = [b for b in buttons if b.accessibleName() == name and b.isVisibleTo(parent)]
    return found


def send_key(key, text="", *, held=False):
    """For what QTest cannot do: a key's automatic repeat, or a character of another script."""
    event = QKeyEvent(QEvent.Type.KeyPress, key, Qt.KeyboardModifier.NoModifier, text, held)
    QApplication.sendEvent(QApplication.focusWidget(), event)


def record_hearing(hands, recorder):
    """The last stretches of the recording are the page's sounds, whatever a fault left first."""
    recorder.clear()
    hands.hear()
    # The recorder writes a little behind the device.
    enough = recorder.frames + 8192
    wait_until(lambda: recorder.frames >= enough, "two more blocks")
    return recorder.recording()


class Hands:
    """Keys and clicks enter where the window system's would, so focus and shortcuts count."""

    def __init__(self, run, qtbot=None):
        self.run, self.window, self.session = run, run.window, run.session
        self.words = run.session.words
        self._qtbot = qtbot

    @property
    def text(self):
        return visible_text(self.window)

    def wait(self, condition):
        self._qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def press(self, key, modifiers=Qt.KeyboardModifier.NoModifier):
        time.sleep(0.003)  # any quicker, and a key struck twice counts as held
        key = getattr(Qt.Key, f"Key_{key}")
        QTest.keyClick(self.window.windowHandle(), key, modifiers)

    def type(self, digits):
        for digit in str(digits):
            self.press(digit)

    def place_of(self, name):
        self.window.layout().activate()
        QTest.qWait(1)
        button = shown_button(self.window, name)
        return button.mapTo(self.window, button.rect().center())

    def click(self, name, how=QTest.mouseClick):
        how(self.window.windowHandle(), Qt.MouseButton.LeftButton, pos=self.place_of(name))

    def hear(self):
        """Play this page's sounds to the end."""
        for _ in attempts():
            if self._play_through() != ["underflow"]:
                break
        assert self.session.fault is None

    def _play_through(self):
        """The kinds of fault reported. On a busy machine, short sounds end within the key press."""
        session, changed, fault = (
            self.session,
            self.run.controller.changed,
            self.run._playback.fault,
        )
        kinds, playing = [], []
        connections = [
            fault.connect(lambda kind, _: kinds.append(kind)),
            changed.connect(lambda: playing.append(session.is_playing)),
        ]
        self.press("Space")
        assert any(playing), session.fault or session.save_error
        self.wait(lambda: not session.is_playing)
        for connection in connections:
            QObject.disconnect(connection)
        return kinds

    def reach_trials(self):
        self.press("Tab")
        self.press("Return")
        while self.session.page is not Page.TRIAL:
            page = self.session.page
            if self.session.clips:
                self.hear()
            self.press("Return")
            assert self.session.page is not page

    def answer_trials(self, digits):
        for digit in digits:
            self.hear()
            self.press(digit)

    def give(self, verdict):
        """By its digit key. A step of a scale is then confirmed."""
        block = self.session.block
        self.press(block.verdicts.index(verdict) + 1)
        if block.answer == "scale":
            self.press("Return")

    def leave(self):
        self.press("L", CHORD)
