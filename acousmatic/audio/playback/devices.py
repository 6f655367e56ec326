"""Asks what devices there are. Each question goes to a fresh process, so it is also a rescan.

Some systems hide a device while it is in use: close the player first.
"""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar, cast

from acousmatic.audio.booth import Booth
from acousmatic.audio.playback import portaudio
from acousmatic.audio.playback.choice import WASAPI, Device
from acousmatic.audio.playback.events import Output
from acousmatic.child_process import ChildDied, call_in_child
from acousmatic.errors import Cause, UserError, caused_by
from acousmatic.progress import Progress

Reply = TypeVar("Reply")

_PATIENCE_SECONDS = 30.0
NO_ANSWER = "The audio system does not answer. Check the device and its driver, then try again."
# Looking for devices opens them for a moment, and some can be open only once.
_device_in_use = threading.Lock()


def list_devices(progress: Progress | None = None) -> list[Device]:
    """On Windows, WASAPI's come first."""
    devices = _ask(portaudio.query_devices, progress).values()
    return sorted(devices, key=lambda device: device.name.host_api != WASAPI)


def portaudio_version() -> str:
    return _ask(portaudio.version)


def probe_output(booth: Booth, sounds_rate: int | None = None) -> Output:
    """Open the booth's device for a moment, to learn whether and how it can be used."""
    return _ask(partial(portaudio.open_and_close, booth, sounds_rate))


def _ask(question: Callable[[], Reply], progress: Progress | None = None) -> Reply:
    def check() -> None:
        if time.monotonic() > deadline:
            raise UserError(NO_ANSWER)

    with _device_in_use, caused_by(Cause.BOOTH):
        if progress:  # a search that was cancelled while it waited ends here
            progress(None, "Looking for the audio device")
        deadline = time.monotonic() + _PATIENCE_SECONDS
        try:
            return cast(Reply, call_in_child(question, check, release_device=portaudio.release))
        except ChildDied:
            raise UserError(NO_ANSWER) from None
