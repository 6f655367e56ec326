"""The calls into PortAudio. They may hang, so only a child process makes them."""

import re
import sys
from dataclasses import dataclass
from typing import Any

from cffi import FFI

from acousmatic.audio.booth import Booth, DeviceName
from acousmatic.audio.playback.events import Output
from acousmatic.errors import UserError
from acousmatic.wording import counted

NO_DEVICE = (
    "No audio output device was found. Connect one and try again. "
    "Everything but listening works without it."
)
# Long enough to ride out a busy moment, short enough for a sound to seem to start at once.
_LATENCY_SECONDS = 0.07


@dataclass(frozen=True)
class Device:
    name: DeviceName
    channels: int
    rate: int
    is_default: bool

    def __str__(self) -> str:
        return f"{self.name}: {counted(self.channels, 'channel')}, {self.rate} Hz"


@dataclass(frozen=True)
class OutputChoice:
    """A device by PortAudio's number for it, and how it is to be opened."""

    number: int
    device: Device
    channels: int
    rate: int


def query_devices() -> dict[int, Device]:
    """The output devices, by PortAudio's number for them in this process."""
    portaudio = _sounddevice()
    host_apis = portaudio.query_hostapis()
    return {
        found["index"]: Device(
            DeviceName(name=found["name"], host_api=host_apis[found["hostapi"]]["name"]),
            found["max_output_channels"],
            round(found["default_samplerate"]),
            found["index"] == portaudio.default.device[1],
        )
        for found in portaudio.query_devices()
        if found["max_output_channels"]
    }


def choose_device(devices: list[Device], wanted: DeviceName | None) -> Device:
    """The wanted device, or the default if none is wanted. Never another in its place."""
    if not devices:
        raise UserError(NO_DEVICE)
    if wanted is None:
        found = [device for device in devices if device.is_default]
    else:
        found = [device for device in devices if device.name == wanted]
        renumbered = [device for device in devices if _any_card(device.name) == _any_card(wanted)]
        if not found and len(renumbered) == 1:
            found = renumbered
    if not found:
        missing = f"The audio device {wanted}" if wanted else "The system's default audio device"
        raise UserError(
            f"{missing} was not found. Connect it and close other programs that use it, or "
            "choose another device in the Audio tab."
        )
    return found[0]


def require_channels(device: Device, booth: Booth) -> None:
    if device.channels < booth.channels:
        raise UserError(
            f"The rig needs {booth.channels} output channels, but {device.name} has "
            f"{device.channels}. Choose another device or rig in the Audio tab."
        )


def choose_output(booth: Booth) -> OutputChoice:
    devices = query_devices()
    device = choose_device(list(devices.values()), booth.device)
    require_channels(device, booth)
    number = next(number for number, other in devices.items() if other is device)
    # Some systems send a stream of one channel to both sides.
    channels = max(booth.channels, min(2, device.channels))
    return OutputChoice(number, device, channels, booth.rate or device.rate)


def open_stream(choice: OutputChoice, source: tuple[int, int] | None = None) -> tuple[Any, Output]:
    """A stream, not yet started. `source` is the address of a C callback and that of its data."""
    portaudio, device = _sounddevice(), choice.device
    if source:
        callback, userdata = (FFI().cast("void *", address) for address in source)
        options = {"callback": callback, "userdata": userdata}
    else:
        # Not every host API can open a stream that has no callback.
        options = {"callback": lambda *_: None, "wrap_callback": "buffer"}
    try:
        # Despite its name, this is the class that sounddevice documents for C callbacks.
        stream = portaudio._StreamBase(
            "output",
            device=choice.number,
            samplerate=choice.rate,
            channels=choice.channels,
            dtype="float32",
            latency=_LATENCY_SECONDS,
            **options,
        )
    except portaudio.PortAudioError as error:
        raise UserError(
            f"{device.name} cannot be opened with {choice.channels} channels at {choice.rate} Hz "
            f"({error.args[0]}). Close other programs that use it, or choose another device or "
            "sample rate in the Audio tab."
        ) from error
    return stream, Output(device.name, round(stream.samplerate), device.channels)


def open_and_close(booth: Booth) -> Output:
    stream, output = open_stream(choose_output(booth))
    stream.close()
    return output


def release() -> None:
    """Leave the audio system in good order: a JACK server stumbles when a client just vanishes."""
    if portaudio := sys.modules.get("sounddevice"):
        portaudio._terminate()


def _any_card(device: DeviceName) -> str:
    """ALSA puts the card's number in its name, and that changes with the order of plugging in."""
    return re.sub(r"\(hw:\d+,", "(hw:,", str(device))


def _sounddevice() -> Any:
    try:
        import sounddevice
    except OSError as error:
        raise UserError(
            "No sound can be played, because the PortAudio library is not installed. "
            "On Debian and Ubuntu its package is libportaudio2."
        ) from error
    return sounddevice
