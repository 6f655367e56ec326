"""A private JACK server, and output devices on it that record what is played into them.

    from tests.support.jack import jack_server  # noqa: F401

    @pytest.mark.real_audio
    def test_something(jack_server):
        recorder = jack_server.add_recorder(channels=2)   # before the player opens
        booth = Booth(device=recorder.device)
        ...
        assert find_sound(recorder.recording(), render(clip, booth, jack_server.rate)) is not None

Each recorder is a process of its own, so a busy test never holds up the audio.
"""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from filelock import FileLock, Timeout

from acousmatic.audio.booth import DeviceName

HOST_API = "JACK Audio Connection Kit"
PATIENCE_SECONDS = 60


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.005)


def find_sound(recording, sound, start=0):
    """The first frame from `start` at which the recording holds `sound` exactly, or None."""
    frame, channel = np.unravel_index(np.abs(sound).argmax(), sound.shape)
    for begin in np.flatnonzero(recording[:, channel] == sound[frame, channel]) - frame:
        candidate = recording[begin : begin + len(sound), : sound.shape[1]]
        if begin >= start and np.array_equal(candidate, sound):
            return int(begin)
    return None


def _end(process):
    try:
        process.wait(5)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


class Recorder:
    """Appears to PortAudio as an output device with `channels` channels."""

    def __init__(self, name, channels, path):
        self.device = DeviceName(name=name, host_api=HOST_API)
        self.channels = channels
        self._path = path
        self._first_frame = 0
        path.write_bytes(b"")
        script = Path(__file__).with_name("jack_recorder.py")
        self._process = subprocess.Popen(
            [sys.executable, "-P", script, name, str(channels), path],
            stdin=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        wait_until(lambda: self.frames or self._process.poll() is not None, "the recorder")
        assert self.frames, "the recorder could not join the JACK server"

    @property
    def frames(self):
        return self._path.stat().st_size // (4 * self.channels)

    def clear(self):
        """Leave what has been recorded so far out of later recordings."""
        self._first_frame = self.frames

    def recording(self):
        """Everything since the start or the last `clear`, as (frames, channels)."""
        count = (self.frames - self._first_frame) * self.channels
        offset = 4 * self.channels * self._first_frame
        return np.fromfile(self._path, np.float32, count, offset=offset).reshape(-1, self.channels)

    def stall(self):
        """Hold up one audio cycle for so long that the server reports an underflow."""
        self._process.stdin.write(b"stall\n")
        self._process.stdin.flush()

    def close(self):
        self._process.stdin.close()
        _end(self._process)
        self._path.unlink(missing_ok=True)


class JackServer:
    """The long default block lets a machine that is busy with other work keep up."""

    def __init__(self, folder, name):
        self._folder = folder
        self._name = name
        self._process = None
        self._recorders = []

    def start(self, rate=48000, block=4096, real_time=False):
        """Start afresh, with no recorders. The server's own device, "system", has 2 channels."""
        self.stop()
        self._close_recorders()
        self.rate, self.block = rate, block
        # Fewer ports than usual, to fit the 64 MB of shared memory that a container may have.
        server = f"-n {self._name} {'-R' if real_time else '-r'} -S -t 2000 -p 256"
        command = f"jackd {server} -d dummy -r {rate} -p {block}"
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self._process = subprocess.Popen(command.split(), **quiet)

        def running():
            assert self._process.poll() is None, "jackd did not start"
            return _is_running(self._name)

        wait_until(running, "jackd")

    def add_recorder(self, channels=2, name="recorder"):
        self._recorders.append(Recorder(name, channels, self._folder / f"{name}.f32"))
        return self._recorders[-1]

    def stop(self):
        """Take the server away, as when an interface is unplugged."""
        if self._process is not None:
            self._process.terminate()
            _end(self._process)
            self._process = None

    def close(self):
        self._close_recorders()
        self.stop()

    def _close_recorders(self):
        while self._recorders:
            self._recorders.pop().close()


def _is_running(name):
    check = subprocess.run(["jack_wait", "-c", "-s", name], capture_output=True, check=False)
    return b"running" in check.stdout.splitlines()


@contextmanager
def _free_name():
    """JACK has eight places for servers, and frees a crashed one's only when its name is reused."""
    for number in range(8):
        name = f"acousmatic-test-{os.getuid()}-{number}"
        try:
            held = FileLock(Path("/dev/shm") / f"{name}.lock").acquire(blocking=False)
        except Timeout:
            continue
        with held:
            if not _is_running(name):
                yield name
                return
    raise AssertionError("eight JACK test servers are already running")


@contextmanager
def private_server(folder, **settings):
    """A running server, which is the only one that processes started meanwhile can see."""
    if os.name == "nt":
        pytest.skip("PortAudio for Windows has no JACK host API")
    with _free_name() as name, pytest.MonkeyPatch.context() as patch:
        patch.setenv("JACK_DEFAULT_SERVER", name)
        patch.setenv("JACK_NO_START_SERVER", "1")
        patch.setenv("JACK_NO_AUDIO_RESERVATION", "1")
        server = JackServer(folder, name)
        try:
            server.start(**settings)
            yield server
        finally:
            server.close()


@pytest.fixture
def jack_server(tmp_path_factory):
    with private_server(tmp_path_factory.mktemp("jack")) as server:
        yield server
