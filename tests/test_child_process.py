"""Real child processes: what they say, how they end, and what of it reaches the log."""

import ctypes
import os
import signal
import stat
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from acousmatic.audio.booth import Booth
from acousmatic.audio.playback.devices import NO_ANSWER, list_devices
from acousmatic.audio.playback.events import Prepared
from acousmatic.audio.playback.player import Player
from acousmatic.child_process import ChildDied, call_in_child, running_children
from acousmatic.errors import Cause, UserError
from acousmatic.log import log_path
from tests.support.audio import events_until
from tests.support.jack import jack_server  # noqa: F401

CHATTER = "ALSA lib pcm.c:2666: Unknown PCM cards.pcm.rear\n"


def in_child(function, *arguments, **callbacks):
    return call_in_child(partial(function, *arguments), lambda: None, **callbacks)


def logged():
    return log_path().read_text(encoding="utf-8")


@pytest.fixture
def driver(tmp_path, monkeypatch):
    """A function that gives the children this source in place of sounddevice."""
    monkeypatch.syspath_prepend(tmp_path)
    return (tmp_path / "sounddevice.py").write_text


def input_is_a_pipe():
    return stat.S_ISFIFO(os.fstat(0).st_mode)


@pytest.mark.slow
def test_messages_do_not_travel_on_standard_input():
    """A thread that waits there makes the loading of NumPy hang on Windows."""
    assert in_child(input_is_a_pipe) is False


def count_to(last, *, found):
    for number in range(1, last + 1):
        found(number, os.getpid())
    return "done"


def test_a_child_can_hand_over_parts_of_its_result():
    parts = []
    assert in_child(count_to, 3, found=lambda *part: parts.append(part)) == "done"
    assert [number for number, _ in parts] == [1, 2, 3]
    assert parts[0][1] != os.getpid() and not running_children()


@pytest.mark.slow
def test_only_a_device_child_overrides_the_users_number_of_threads(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    monkeypatch.delenv("MKL_NUM_THREADS", raising=False)
    assert in_child(os.getenv, "OMP_NUM_THREADS") == "3"
    assert in_child(os.getenv, "MKL_NUM_THREADS") == "1"
    assert in_child(os.getenv, "OMP_NUM_THREADS", release_device=dict) == "1"


def fail_in_a_thread():
    thread = threading.Thread(target=lambda: 1 / 0)
    thread.start()
    thread.join()
    return log_path()


@pytest.mark.slow
def test_a_fault_in_a_childs_thread_is_logged_by_the_parent(tmp_path, monkeypatch):
    def move_the_parents_log():
        monkeypatch.setenv("ACOUSMATIC_HOME", str(tmp_path))

    childs_log = call_in_child(fail_in_a_thread, move_the_parents_log)
    assert "lambda: 1 / 0" in logged() and "ZeroDivisionError" in logged()
    assert not childs_log.exists()


def chatter(then=None):
    for descriptor in (1, 2):
        os.write(descriptor, CHATTER.encode() * 10_000)
    return then and then()


def crash():
    os.write(2, b"driver: buffer overrun\n")
    ctypes.memmove(1, b"x", 1) if os.name == "posix" else os.abort()


@pytest.mark.slow
def test_a_drivers_chatter_is_no_error():
    assert in_child(chatter) is None
    assert not log_path().exists()


@pytest.mark.slow
def test_a_crash_is_logged_with_its_place_and_the_last_words_alone():
    with pytest.raises(ChildDied):
        in_child(chatter, crash)
    assert "driver: buffer overrun" in logged() and " in crash\n" in logged()
    assert logged().count(CHATTER) < 400


def test_a_child_that_is_cancelled_has_not_crashed():
    def cancel():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        call_in_child(partial(time.sleep, 600), cancel)
    assert not log_path().exists() and not running_children()


@pytest.mark.parametrize(
    ("source", "said", "written"),
    [
        ("raise RuntimeError('no such host API')", "no such host API", "raise RuntimeError"),
        ("import os; os.abort()", NO_ANSWER, "sounddevice.py"),
    ],
    ids=["fault", "crash"],
)
class TestABrokenDriver:
    def test_in_a_search(self, driver, source, said, written):
        driver(source)
        with pytest.raises(UserError, match=said) as refusal:
            list_devices()
        assert refusal.value.cause is Cause.BOOTH
        assert written in logged()

    @pytest.mark.slow
    def test_in_the_player(self, driver, source, said, written):
        driver(source)
        player = Player()
        player.open(Booth())
        [fault] = events_until(player, bool)
        player.close(wait=True)
        assert fault.kind == "no_device" and said in fault.message
        assert written in logged()


@pytest.mark.real_audio
def test_a_fault_while_the_player_prepares_or_decodes_is_logged(jack_server):  # noqa: F811
    player = Player()
    player.open(Booth(device=jack_server.add_recorder().device))
    try:
        player.prepare(["not a sound"])
        events_until(player, lambda events: Prepared() in events)
        assert "in _keep_preparing" in logged()
        player.play(["not a sound"])
        [fault] = events_until(player, bool)
        assert "AttributeError" in fault.message and "in _items" in logged()
    finally:
        player.close(wait=True)


@pytest.mark.slow
def test_searches_take_turns_at_the_device(driver, tmp_path):
    driver(f"""
import os, time
os.mkdir({str(tmp_path / "device")!r})
time.sleep(0.3)
query_hostapis = query_devices = list
class default: device, hostapi = (-1, -1), -1
def _terminate(): os.rmdir({str(tmp_path / "device")!r})
""")
    with ThreadPoolExecutor() as searches:
        assert list(searches.map(list_devices, [None, None])) == [[], []]


def await_an_answer(asked):
    asked()
    time.sleep(0.5)
    return "unharmed"


@pytest.mark.skipif(os.name != "posix", reason="sends Ctrl-C as a terminal does")
@pytest.mark.slow
def test_ctrl_c_reaches_the_parent_alone(pytestconfig):
    script = f"""
import os, signal
from tests.test_child_process import await_an_answer, in_child
signal.signal(signal.SIGINT, lambda *_: print("interrupted"))
print(in_child(await_an_answer, asked=lambda: os.killpg(0, {signal.SIGINT:d})))
"""
    printed = subprocess.check_output(
        [sys.executable, "-c", script], cwd=pytestconfig.rootpath, start_new_session=True
    )
    assert printed.split() == [b"interrupted", b"unharmed"]


def test_a_process_can_lower_its_own_priority():
    if os.name == "nt":
        ask, lowered = "ctypes.windll.kernel32.GetPriorityClass(ctypes.c_void_p(-1))", 0x4000
    else:
        ask, lowered = "os.nice(0)", min(os.nice(0) + 5, 19)
    script = f"import ctypes, os, acousmatic.child_process as c; c.lower_priority(); print({ask})"
    assert int(subprocess.check_output([sys.executable, "-c", script])) == lowered
