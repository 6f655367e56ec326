"""A child process that exchanges Python objects with its parent and can always be got rid of.

PortAudio hangs for good when a device disappears, and numba cannot be stopped while it compiles.
A child dies with its parent, and its faults go to the parent's log.
"""

import ctypes
import logging
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from logging.handlers import QueueHandler
from queue import Empty, SimpleQueue
from types import SimpleNamespace
from typing import IO, Any

from acousmatic.errors import UserError
from acousmatic.log import explain, log_fault, log_path, logger

Send = Callable[[Any], None]
Serve = Callable[[SimpleQueue[Any], Send], None]

_GRACE_SECONDS = 2.5
_POLL_SECONDS = 0.02
_LAST_LINES = 400
_BELOW_NORMAL_PRIORITY_CLASS = 0x4000
# The path goes as arguments, because an embedded Python ignores PYTHONPATH.
_START = "import sys; sys.path[:] = sys.argv[1:]; from acousmatic.child_process import main; main()"
# Idle threads of the linear algebra library spin, and would compete with audio and with chains.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_running: set["Child"] = set()


class ChildDied(UserError):
    """The process ended without a result."""


class Child:
    """Runs `serve(inbox, send)` in a new interpreter. Only `wait` ever blocks.

    On both sides the inbox ends with None when the other side has gone. A child that uses a device
    begins only when those closed before it have exited: many devices serve one program at a time.
    """

    def __init__(self, serve: Serve, *, uses_device: bool = False) -> None:
        self.inbox: SimpleQueue[Any] = SimpleQueue()
        self._outbox: SimpleQueue[bytes | None] = SimpleQueue()
        self._uses_device, self._closed, self._killed = uses_device, False, False
        self._earlier = [c for c in _running.copy() if uses_device and c._uses_device and c._closed]
        # Pickled twice, so that the child's main thread does the importing, as Qt requires.
        self.send(pickle.dumps(serve))
        self._process = subprocess.Popen(
            [sys.executable, "-X", "faulthandler", "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | _ONE_THREAD if uses_device else _ONE_THREAD | os.environ,
            # Both also keep the terminal's Ctrl-C from the child: it is the parent's to act on.
            process_group=0,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._exited = threading.Event()
        _running.add(self)
        _in_thread(self._read)
        _in_thread(self._write)

    def send(self, message: object) -> None:
        self._outbox.put(pickle.dumps(message))

    def close(self) -> None:
        """Kill the child. One that uses a device is first given time to put it in order."""
        self._closed = True
        self._outbox.put(None)
        if self._uses_device:
            _in_thread(self._kill, _GRACE_SECONDS + 1)
        else:
            self._kill(0)

    def wait(self) -> int:
        """After `close`, the exit code when the process has gone: at worst, after a few seconds."""
        self._exited.wait()
        return self._process.returncode

    def _kill(self, after_seconds: float) -> None:
        if not self._exited.wait(after_seconds) and self._process.poll() is None:
            self._killed = True
            self._process.kill()

    def _write(self) -> None:
        while self._earlier:
            self._earlier.pop().wait()
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            while message := self._outbox.get():
                pipe.write(message)
                pipe.flush()

    def _read(self) -> None:
        # ALSA and JACK complain of every device that they lack, so only a crash gets this logged.
        last_words: deque[bytes] = deque(maxlen=_LAST_LINES)
        assert self._process.stdout and self._process.stderr
        overhearing = _in_thread(_drain, self._process.stderr, last_words)
        try:
            for message in _messages(self._process.stdout):
                if isinstance(message, logging.LogRecord):
                    logger.handle(message)
                else:
                    self.inbox.put(message)
        finally:
            self._outbox.put(None)
            if (code := self._process.wait()) and not self._killed:
                overhearing.join(_GRACE_SECONDS)
                output = b"".join(last_words).decode(errors="replace")
                logger.error("A child process crashed with exit code %d.\n%s", code, output)
            _running.discard(self)
            self._exited.set()
            self.inbox.put(None)


def running_children() -> list[Child]:
    return list(_running)


def lower_priority() -> None:
    """Let this process give way to the window and the sound."""
    if sys.platform == "win32":
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(this_process, _BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(5)


def call_in_child(
    call: Callable[..., Any],
    check: Callable[[], None],
    *,
    release_device: Callable[[], None] | None = None,
    **callbacks: Callable[..., None],
) -> Any:
    """Return `call(**callbacks)`. The callbacks run here, while the child carries on.

    `check` is called often, and ends the child by raising. A UserError is raised as it was there.
    A call that uses the audio device says how to release it, since that may hang after the result.
    """
    serve = partial(_serve_call, call, list(callbacks), release_device)
    child = Child(serve, uses_device=release_device is not None)
    try:
        while True:
            check()
            try:
                message = child.inbox.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            match message:
                case "callback", name, arguments:
                    callbacks[name](*arguments)
                case "result", result:
                    return result
                case UserError():
                    raise message
                case None:
                    raise ChildDied(
                        f"The calculation ended abruptly (exit code {child.wait()}). "
                        f"The computer may have run out of memory. See {log_path()}"
                    )
    finally:
        child.close()
        child.wait()


def _serve_call(
    call: Callable[..., Any],
    callbacks: list[str],
    release_device: Callable[[], None] | None,
    _inbox: SimpleQueue[Any],
    send: Send,
) -> None:
    def call_back(name: str, *arguments: object) -> None:
        send(("callback", name, arguments))

    try:
        send(("result", call(**{name: partial(call_back, name) for name in callbacks})))
    except Exception as error:
        send(error if isinstance(error, UserError) else UserError(explain(error)))
    if release_device:
        release_device()


def _in_thread(function: Callable[..., None], *arguments: object) -> threading.Thread:
    thread = threading.Thread(target=function, args=arguments, daemon=True)
    thread.start()
    return thread


def _messages(pipe: IO[bytes]) -> Iterator[Any]:
    with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
        while True:
            yield pickle.load(pipe)


def _drain(pipe: IO[bytes], lines: deque[bytes]) -> None:
    with pipe:
        lines.extend(pipe)


def main() -> None:
    # Audio drivers print to standard output, so the messages move to a private copy of it.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # On Windows, loading NumPy or SciPy hangs while another thread waits on standard input.
    commands = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    inbox: SimpleQueue[Any] = SimpleQueue()
    sending = threading.Lock()

    def send(message: object) -> None:
        with sending, suppress(OSError):  # the parent has gone, as the inbox is about to say
            pipe.write(pickle.dumps(message))
            pipe.flush()

    def uncaught(hook: Any) -> None:
        log_fault(hook.exc_value)

    def listen() -> None:
        try:
            for message in _messages(commands):
                inbox.put(message)
        except Exception as error:
            log_fault(error)
        inbox.put(None)
        # The parent has gone or wants us gone, even if we are stuck in a driver. Until PortAudio
        # is loaded there is nothing to put in order, and it is better never to touch the device.
        if "sounddevice" in sys.modules:
            threading.Event().wait(_GRACE_SECONDS)
        os._exit(0)

    logger.handlers = [QueueHandler(SimpleNamespace(put_nowait=send))]
    threading.excepthook = sys.unraisablehook = uncaught
    _in_thread(listen)
    try:
        if serve := inbox.get():
            pickle.loads(serve)(inbox, send)
    except BaseException as error:
        log_fault(error)
    finally:
        os._exit(0)
