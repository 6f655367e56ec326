"""A child process that exchanges Python objects with its parent and can always be got rid of.

PortAudio hangs for good when a device disappears, so it is never loaded into the app itself.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

Send = Callable[[Any], None]
Serve = Callable[["SimpleQueue[Any]", Send], None]

_GRACE_SECONDS = 2.5
_START = "import sys; sys.path[:] = sys.argv[1:]; from acousmatic.audio.child import main; main()"
# Idle threads of the linear algebra library spin, and would compete with the audio thread.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_closing: set["Child"] = set()


class Child:
    """Runs `serve(inbox, send)` in a new interpreter. Only `wait` ever blocks.

    On both sides the inbox ends with None when the other side has gone. A child begins only when
    those closed before it have exited, because many devices serve one program at a time.
    """

    def __init__(self, serve: Serve) -> None:
        self.inbox: SimpleQueue[Any] = SimpleQueue()
        self._outbox: SimpleQueue[Any] = SimpleQueue()
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # ALSA and JACK complain of every device that they lack
            env=os.environ | _ONE_THREAD,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._earlier = _closing.copy()
        self._exited = threading.Event()
        self.send(serve)
        self._threads = [
            threading.Thread(target=_receive, args=(self._process.stdout, self.inbox), daemon=True),
            threading.Thread(target=self._write, daemon=True),
        ]
        for thread in self._threads:
            thread.start()

    def send(self, message: object) -> None:
        self._outbox.put(message)

    def close(self) -> None:
        """Ask the child to exit, and kill it if it does not."""
        self._outbox.put(None)
        _closing.add(self)
        self._threads.append(threading.Thread(target=self._reap, daemon=True))
        self._threads[-1].start()

    def wait(self) -> None:
        """After `close`, return when the process has gone: at worst, after a few seconds."""
        for thread in self._threads:
            thread.join()

    def _write(self) -> None:
        while self._earlier:
            self._earlier.pop()._exited.wait()
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            while (message := self._outbox.get()) is not None:
                pipe.write(pickle.dumps(message))
                pipe.flush()

    def _reap(self) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_GRACE_SECONDS + 1)
        self._process.kill()
        self._process.wait()
        _closing.discard(self)
        self._exited.set()


def _receive(pipe: IO[bytes], inbox: "SimpleQueue[Any]") -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
        while True:
            inbox.put(pickle.load(pipe))
    inbox.put(None)


def main() -> None:
    # Audio drivers print to standard output, so the messages move to a private copy of it.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # On Windows, loading NumPy or SciPy hangs while another thread waits on standard input.
    commands = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    inbox: SimpleQueue[Any] = SimpleQueue()

    def send(message: object) -> None:
        with suppress(OSError):  # the parent has gone, as the inbox is about to say
            pipe.write(pickle.dumps(message))
            pipe.flush()

    def listen() -> None:
        _receive(commands, inbox)
        # The parent has gone or wants us gone, even if we are stuck in a driver. Until PortAudio
        # is loaded there is nothing to put in order, and it is better never to touch the device.
        if "sounddevice" in sys.modules:
            threading.Event().wait(_GRACE_SECONDS)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        if serve := inbox.get():
            serve(inbox, send)
    finally:
        os._exit(0)
