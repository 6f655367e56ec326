"""Asks what devices there are. Each question goes to a fresh process, so it is also a rescan.

Some systems hide a device while it is in use: close the player first.
"""

from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Any, TypeVar, cast

from acousmatic.audio.booth import Booth
from acousmatic.audio.child import Child, Send
from acousmatic.audio.playback.events import Output
from acousmatic.audio.playback.portaudio import (
    Device,
    choose_output,
    open_stream,
    query_devices,
    release,
)
from acousmatic.errors import UserError

Reply = TypeVar("Reply")

_PATIENCE_SECONDS = 30.0
NO_ANSWER = "The audio system does not answer. Check the device and its driver, then try again."


def list_devices() -> list[Device]:
    return list(_ask(query_devices).values())


def probe_output(booth: Booth) -> Output:
    """Open the booth's device for a moment, to learn whether and how it can be used."""
    return _ask(_open_and_close, booth)


def _open_and_close(booth: Booth) -> Output:
    stream, output = open_stream(choose_output(booth))
    stream.close()
    return output


def _ask(question: Callable[..., Reply], *arguments: object) -> Reply:
    child = Child(_answer)
    child.send((question, arguments))
    try:
        answer = child.inbox.get(timeout=_PATIENCE_SECONDS)
    except Empty:
        answer = None
    finally:
        child.close()
        child.wait()
    if isinstance(answer, UserError):
        raise answer
    if answer is None:
        raise UserError(NO_ANSWER)
    return cast(Reply, answer)


def _answer(inbox: "SimpleQueue[Any]", send: Send) -> None:
    question, arguments = inbox.get()
    try:
        send(question(*arguments))
    except UserError as error:
        send(error)
    except Exception as error:
        send(UserError(f"The audio system failed: {error!r}"))
    release()
