"""Listening sessions with Windows Python, Qt and PortAudio under Wine, recorded through PulseAudio.

    python benchmarks/wine.py WINDOWS_PYTHON...

WINDOWS_PYTHON is a command, such as `wine python.exe`, that starts a Windows Python with the
project's requirements and pytest. It needs `pulseaudio`, `pacat` and a display, such as Xvfb's:
without one, Qt's timers never fire under Wine. On a busy machine, start it with `chrt -r 1`. It is
not run in CI.

A private server has one stereo output of 48 kHz floats. A simulated listener goes from consent to
the last page at a level of -40 dB, on the default device and then, as a control, on MME. Each sound
is found in the recording and compared with its render in double precision, with no gain fitted.
In the first three trials the player's process is also suspended for 0.4 s in the middle of a sound.
A play that the machine itself interrupts is heard again, and the recording says whether it broke.
"""

import ctypes
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from scipy.signal import correlate

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

RATE, LEVEL_DB, SOUND_SECONDS, HELD_SECONDS = 48000, -40.0, 1.0, 0.4
TARGET_DB = 90
# Below this a sound has a hole or a jump in it. MME's noise leaves about 29.
WHOLE_DB = 25
FRAME_BYTES = 8


def record_under_wine(windows_python):
    with tempfile.TemporaryDirectory() as scratch:
        socket, recording = Path(scratch, "socket"), Path(scratch, "recording.f32")
        private = {"PULSE_SERVER": f"unix:{socket}", "PULSE_COOKIE": f"{scratch}/cookie"}
        private |= dict.fromkeys(("PULSE_RUNTIME_PATH", "PULSE_STATE_PATH"), scratch)
        os.environ.update(private, QT_QPA_PLATFORM="offscreen", ACOUSMATIC_HOME=f"Z:{scratch}")
        modules = (
            f"module-native-protocol-unix socket={socket} auth-anonymous=1",
            f"module-null-sink sink_name=out rate={RATE} format=float32le norewinds=1",
        )
        options = [
            "-n",
            "--exit-idle-time=-1",
            "--use-pid-file=no",
            "--disable-shm",
            "--log-level=error",
        ]
        started = [subprocess.Popen(["pulseaudio", *options, *(f"--load={m}" for m in modules)])]
        try:
            while subprocess.run(["pactl", "info"], capture_output=True, check=False).returncode:
                assert started[0].poll() is None, "PulseAudio did not start"
            # It gives up any real-time priority as it starts, and all the sound passes through it.
            os.sched_setscheduler(started[0].pid, os.sched_getscheduler(0), os.sched_getparam(0))
            pacat = f"pacat -r -d out.monitor --rate={RATE} --format=float32le --latency-msec=50"
            with recording.open("wb") as file:
                started.append(subprocess.Popen(pacat.split(), stdout=file))
            script = f"Z:{Path(__file__).resolve()}"
            return subprocess.call([*windows_python, script, f"Z:{recording}"])
        finally:
            for process in reversed(started):
                process.terminate()
                process.wait()


def signal_to_noise_db(recording, sound):
    recording = np.pad(recording.astype(float), ((0, len(sound)), (0, 0)))
    start = correlate(recording[:, 0], sound[:, 0], "valid").argmax()
    error = recording[start : start + len(sound)] - sound
    return 10 * np.log10((sound**2).sum() / (error**2).sum())


def wait_until(condition, timeout=120_000):
    from PySide6.QtWidgets import QApplication

    deadline = time.monotonic() + timeout / 1000
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        QApplication.processEvents()
        time.sleep(0.005)


def hold_up(run):
    wait_until(lambda: run.controller.sounding == 0 or not run.session.is_playing)
    time.sleep(SOUND_SECONDS / 4)
    process = ctypes.c_void_p(int(run._playback._player._child._process._handle))
    assert not ctypes.windll.ntdll.NtSuspendProcess(process)
    time.sleep(HELD_SECONDS)
    assert not ctypes.windll.ntdll.NtResumeProcess(process)


def play(hands, booth, path, held=False):
    """Whether the page paused, and the signal-to-noise ratio of each of its sounds."""
    from acousmatic.audio.render import render

    session, start = hands.session, path.stat().st_size // FRAME_BYTES * FRAME_BYTES
    hands.press("Space")
    assert session.is_playing
    if held:
        hold_up(hands.run)
    wait_until(lambda: not session.is_playing)
    enough = path.stat().st_size + FRAME_BYTES * RATE // 2
    wait_until(lambda: path.stat().st_size > enough)
    recording = np.fromfile(path, np.float32, (enough - start) // FRAME_BYTES * 2, offset=start)
    full = booth.changed(level_db=0)
    sounds = [render(c, full, RATE).astype(float) * 10 ** (LEVEL_DB / 20) for c in session.clips]
    paused = session.fault is not None and not session.can_choose
    return paused, [signal_to_noise_db(recording.reshape(-1, 2), sound) for sound in sounds]


def listen(folder, device, path):
    from acousmatic.audio.booth import Booth, save_booth
    from acousmatic.store.opening import open_database
    from acousmatic.store.records import read_sittings, read_trials
    from acousmatic.study.events import Page
    from acousmatic.ui.sessions.tab import SessionsTab
    from acousmatic.ui.workspace import Workspace
    from tests.support.listening import Hands, shown_button
    from tests.support.studies import answer_questionnaires, make_study

    study = make_study(folder, seconds=SOUND_SECONDS, format="ambix")
    save_booth(folder, booth := Booth(device=device, level_db=LEVEL_DB))
    tab = SessionsTab(workspace := Workspace(study))
    tab.show()
    wait_until(lambda: tab.roster.is_current)
    shown_button(tab, "Start a listener").click()
    wait_until(tab.run.window.isActiveWindow)
    hands = Hands(tab.run, SimpleNamespace(waitUntil=wait_until))
    session, ratios, outcomes, held = hands.session, [], Counter(), []
    hands.click(hands.words.agree)
    while not (session.form or session.is_over):
        if session.page is Page.TRIAL and session.answered < 3:
            paused, found = play(hands, booth, path, held=True)
            held.append((paused, found[0] < WHOLE_DB))
        while session.clips:
            paused, found = play(hands, booth, path)
            outcomes[paused, min(found) > WHOLE_DB] += 1
            if not paused:
                ratios += found
                break
        hands.press("1" if session.page is Page.TRIAL else "Return")
    answer_questionnaires(session, 0)
    assert session.is_over
    tab.shutdown()
    workspace.close()
    audio, trials = read_sittings(open_database(study))[0].audio, read_trials(open_database(study))
    paused, broken = map(sum, zip(*held, strict=True))
    print(
        f"{audio['device']} ({audio['host_api']}), {len(trials)} trials stored: {len(ratios)} "
        f"sounds at {min(ratios):.1f} to {max(ratios):.1f} dB (target above {TARGET_DB})\n"
        f"  held up {len(held)} times: {broken} recordings broken, {paused} trials paused\n"
        f"  other plays: {outcomes[False, True]} whole, {outcomes[False, False]} broken unnoticed, "
        f"{outcomes[True, False]} paused",
        flush=True,
    )


def on_windows(recording):
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from acousmatic.audio.playback.devices import list_devices
    from tests.support.ui import MessageBoxes

    application, boxes, timer = QApplication([]), MessageBoxes(), QTimer(interval=50)
    application.styleHints().setMouseDoubleClickInterval(0)
    timer.timeout.connect(boxes.answer)
    timer.start()
    mme = next(device.name for device in list_devices() if device.name.host_api == "MME")
    for name, device in (("default", None), ("mme", mme)):
        boxes.press, boxes.texts = ["Start"], []
        listen(recording.with_name(name), device, recording)
        print(f"  warnings: {boxes.texts}", flush=True)


if __name__ == "__main__":
    if sys.platform == "win32":
        on_windows(Path(sys.argv[1]))
    else:
        sys.exit(record_under_wine(sys.argv[1:]) if sys.argv[1:] else __doc__)
