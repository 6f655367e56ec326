"""The calls into PortAudio. They may hang, so only a child process makes them."""

import sys
from dataclasses import dataclass
from typing import Any

from cffi import FFI

from acousmatic.audio.booth import Booth, DeviceName
from acousmatic.audio.playback import choice
from acousmatic.audio.playback.choice import Device
from acousmatic.audio.playback.events import Output
from acousmatic.audio.playback.sound_server import default_sink
from acousmatic.errors import UserError

# Long enough to ride out a busy moment, short enough for a sound to seem to start at once.
_LATENCY_SECONDS = 0.07
# Some devices report a latency of many hours.
_LONGEST_CREDIBLE_LATENCY = 1.0


@dataclass(frozen=True)
class OutputChoice:
    """A device by PortAudio's number for it, and how it is to be opened."""

    number: int
    device: Device
    channels: int
    rate: int
    warnings: tuple[str, ...]


def query_devices() -> dict[int, Device]:
    """The output devices, by PortAudio's number for them in this process."""
    portaudio = _sounddevice()
    host_apis = portaudio.query_hostapis()
    listed = {
        found["index"]: Device(
            DeviceName(name=found["name"], host_api=host_apis[found["hostapi"]]["name"]),
            found["max_output_channels"],
            round(found["default_samplerate"]),
            found["index"] == host_apis[found["hostapi"]]["default_output_device"],
        )
        for found in portaudio.query_devices()
        if found["max_output_channels"]
    }
    sink = default_sink() if any(device.is_sound_server for device in listed.values()) else None
    devices = choice.interpret(list(listed.values()), listed.get(portaudio.default.device[1]), sink)
    return dict(zip(listed, devices, strict=True))


def choose_output(booth: Booth, sounds_rate: int | None = None) -> OutputChoice:
    devices = query_devices()
    device = choice.choose_device(list(devices.values()), booth.device)
    choice.require_channels(device, booth)
    number = next(number for number, other in devices.items() if other is device)
    channels = choice.channels_to_open(device, booth)
    *better, last = choice.rates_to_try(device, booth, sounds_rate)
    rate = next((rate for rate in better if _accepts(number, channels, rate)), last)
    warnings = tuple(choice.device_warnings(device, booth))
    return OutputChoice(number, device, channels, rate, warnings)


def open_stream(chosen: OutputChoice, source: tuple[int, int] | None = None) -> tuple[Any, Output]:
    """A stream, not yet started. `source` is the address of a C callback and that of its data."""
    portaudio, device = _sounddevice(), chosen.device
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
            device=chosen.number,
            samplerate=chosen.rate,
            channels=chosen.channels,
            dtype="float32",
            latency=_LATENCY_SECONDS,
            **options,
        )
    except portaudio.PortAudioError as error:
        raise UserError(
            f"{device.name} cannot be opened with {chosen.channels} channels at {chosen.rate} Hz "
            f"({error.args[0]}). Close other programs that use it, or choose another device or "
            "sample rate in the Audio tab."
        ) from error
    rate = round(stream.samplerate)
    return stream, Output(
        device.name,
        rate,
        chosen.channels,
        device.real_channels,
        choice.rate_at_device(device, rate),
        "int16" if device.name.host_api in choice.SIXTEEN_BIT else "float32",
        round(stream.latency, 4) if 0 < stream.latency < _LONGEST_CREDIBLE_LATENCY else None,
        chosen.warnings,
    )


def open_and_close(booth: Booth, sounds_rate: int | None) -> Output:
    stream, output = open_stream(choose_output(booth, sounds_rate))
    stream.close()
    return output


def version() -> str:
    return str(_sounddevice().get_portaudio_version()[1])


def release() -> None:
    """Leave the audio system in good order: a JACK server stumbles when a client just vanishes."""
    if portaudio := sys.modules.get("sounddevice"):
        portaudio._terminate()


def _accepts(number: int, channels: int, rate: int) -> bool:
    portaudio = _sounddevice()
    try:
        portaudio.check_output_settings(number, channels, "float32", samplerate=rate)
    except portaudio.PortAudioError:
        return False
    return True


def _sounddevice() -> Any:
    try:
        import sounddevice
    except OSError as error:
        raise UserError(
            "No sound can be played, because the PortAudio library is not installed. "
            "On Debian and Ubuntu its package is libportaudio2."
        ) from error
    return sounddevice
