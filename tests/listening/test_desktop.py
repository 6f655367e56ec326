"""What the listener's window needs of the computer: its keyboard, and a screen that stays on."""

import shutil
import subprocess
from contextlib import suppress

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent
from PySide6.QtWidgets import QApplication

from acousmatic.store import records
from tests.support.listening import CHORD

PLAIN, CTRL = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ControlModifier


def strike(text, scan_code, virtual_key, modifiers=PLAIN):
    key = ord(text.upper())
    event = QKeyEvent(QEvent.Type.KeyPress, key, modifiers, scan_code, virtual_key, 0, text)
    QApplication.sendEvent(QApplication.focusWidget(), event)


@pytest.mark.parametrize(
    ("platform", "one", "two", "elsewhere"),
    [
        ("xcb", (10, 0x26), (11, 0xE9), (48, 0xE9)),
        ("windows", (2, 0x31), (3, 0x32), (40, 0xC0)),
        ("cocoa", (0, 18), (0, 19), (0, 2)),
    ],
)
@pytest.mark.slow
def test_a_french_keyboard_chooses_without_shift(
    silent_desk, monkeypatch, platform, one, two, elsewhere
):
    desk = silent_desk()
    hands = desk.seat()
    hands.reach_trials()
    monkeypatch.setattr(QGuiApplication, "platformName", lambda: platform)
    hands.hear()
    strike("é", *elsewhere)
    strike("é", *two, CTRL)
    strike("&", *one)
    hands.hear()
    strike("é", *two)
    assert [trial.choice for trial in records.read_trials(desk.database)] == ["first", "second"]


def test_a_russian_keyboard_can_leave_and_dvorak_keeps_its_own_letters(silent_desk, monkeypatch):
    desk = silent_desk()
    desk.seat()
    monkeypatch.setattr(QGuiApplication, "platformName", lambda: "xcb")
    strike("n", 46, 0, CHORD)
    strike("д", 46, 0, CTRL)
    assert desk.tab.run.window.isVisible()
    strike("д", 46, 0, CHORD)
    desk.wait(lambda: desk.tab.run is None)


@pytest.fixture
def screen_saver(tmp_path, monkeypatch):
    """A desktop's screen saver on a bus of our own. Calling it gives the requests so far."""
    if not shutil.which("dbus-daemon"):
        pytest.skip("needs D-Bus")
    from jeepney import HeaderFields, MessageType, message_bus, new_method_return
    from jeepney.io.blocking import open_dbus_connection

    address, requests = f"unix:path={tmp_path / 'bus'}", []
    monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", address)
    command = ["dbus-daemon", "--session", "--print-address", f"--address={address}"]

    def answer():
        with suppress(TimeoutError):
            call = bus.receive(timeout=0.01)
            if call.header.message_type is MessageType.method_call:
                requests.append(call.header.fields[HeaderFields.member])
                cookie = ("u", (7,)) if requests[-1] == "Inhibit" else ()
                bus.send(new_method_return(call, *cookie))
        return requests

    with subprocess.Popen(command, stdout=subprocess.PIPE) as daemon:
        try:
            daemon.stdout.readline()
            with open_dbus_connection(address) as bus:
                bus.send_and_get_reply(message_bus.RequestName("org.freedesktop.ScreenSaver"))
                yield answer
        finally:
            daemon.terminate()


def test_the_screen_stays_awake_for_as_long_as_a_listener_is_seated(screen_saver, silent_desk):
    desk = silent_desk()
    assert screen_saver() == []
    hands = desk.seat()
    desk.wait(screen_saver)
    hands.reach_trials()
    hands.answer_trials("1")
    assert screen_saver() == ["Inhibit"]
    desk.see_out(hands)
    desk.wait(lambda: screen_saver() == ["Inhibit", "UnInhibit"])
