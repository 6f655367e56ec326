"""Calling a job's function in a child process. The child imports this module, and so no Qt."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any

from acousmatic.errors import UserError
from acousmatic.log import explain
from acousmatic.progress import Progress

_POLL_SECONDS = 0.02


def call_in_child(call: Callable[..., Any], progress: Progress, check: Callable[[], None]) -> Any:
    """Return `call(progress=...)`. `check` is called often, and kills the child by raising."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_serve, args=(call, sender), name="job")
    with receiver:
        with sender:
            child.start()
        try:
            while True:
                check()
                if receiver.poll(_POLL_SECONDS):
                    match receiver.recv():
                        case "result", result:
                            return result
                        case "error", explained:
                            raise UserError(explained)
                        case "progress", fraction, sentence:
                            progress(fraction, sentence)
        except (EOFError, BrokenPipeError):
            child.join()
            raise UserError(
                f"The calculation ended abruptly (exit code {child.exitcode}). "
                "The computer may have run out of memory."
            ) from None
        finally:
            child.kill()
            child.join()


def _serve(call: Callable[..., Any], sender: "Connection[Any, Any]") -> None:
    # Ctrl-C in the terminal reaches the children too, but it is the parent's to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    sending = threading.Lock()

    def send(*message: object) -> None:
        with sending:
            sender.send(message)

    try:
        send("result", call(progress=lambda *report: send("progress", *report)))
    except Exception as error:
        send("error", explain(error))


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
