"""Which device to use and how to open it, decided from descriptions alone.

What PortAudio says of a device means something else on each host API. A mixer's rate is fixed,
while an interface's "default" is only the first of a list that it accepts.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from acousmatic.audio.booth import Booth, DeviceName
from acousmatic.errors import UserError
from acousmatic.wording import counted

NO_DEVICE = (
    "No audio output device was found. Connect one and try again. "
    "Everything but listening works without it."
)
USUAL_RATE = 48000
WASAPI = "Windows WASAPI"
# PortAudio gives these 16 bits, whatever the device can take.
SIXTEEN_BIT = ("MME", "Windows DirectSound")

_JACK = "JACK Audio Connection Kit"
_FIXED_RATE = (WASAPI, "Core Audio", _JACK)
_SOUND_SERVERS = ("default", "pulse", "pipewire")
_MME_NAME_LENGTH = 31


@dataclass(frozen=True)
class Mixer:
    """The system's own output, through which some devices play."""

    channels: int
    rate: int


@dataclass(frozen=True)
class Device:
    """As PortAudio describes it, with the mixer behind it where that is known."""

    name: DeviceName
    channels: int
    rate: int
    is_default: bool
    mixer: Mixer | None = None

    @property
    def real_channels(self) -> int | None:
        """None for a device that accepts any number, and folds them into what it has."""
        if self.mixer:
            return min(self.channels, self.mixer.channels)
        is_virtual = self.name.host_api == "ALSA" and not self.is_alsa_card
        return None if is_virtual or self.name.host_api in SIXTEEN_BIT else self.channels

    @property
    def running_rate(self) -> int | None:
        """The rate that the system has set, to which it would convert any other."""
        if self.mixer:
            return self.mixer.rate
        return self.rate if self.name.host_api in _FIXED_RATE else None

    @property
    def is_alsa_card(self) -> bool:
        return self.name.host_api == "ALSA" and "(hw:" in self.name.name

    @property
    def is_sound_server(self) -> bool:
        return self.name.host_api == "ALSA" and self.name.name in _SOUND_SERVERS

    def __str__(self) -> str:
        facts = (
            counted(self.real_channels, "channel") if self.real_channels else "channels unknown",
            f"{self.running_rate} Hz" if self.running_rate else None,
            "16 bits only" if self.name.host_api in SIXTEEN_BIT else None,
        )
        return f"{self.name}: {', '.join(filter(None, facts))}"


def interpret(
    listed: Sequence[Device], default: Device | None, sound_server: Mixer | None = None
) -> list[Device]:
    """PortAudio's list in its order, with namesakes numbered, mixers found and one default.

    In `listed`, each host API has a default. `default` is PortAudio's own: on Windows, MME's.
    """
    default = next((d for d in listed if d.is_default and d.name.host_api == WASAPI), default)
    totals, seen = Counter(device.name for device in listed), Counter[DeviceName]()
    devices = []
    for device in listed:
        name = device.name
        seen[name] += 1
        if totals[name] > 1:
            name = name.model_copy(update={"number": seen[name], "out_of": totals[name]})
        mixer = sound_server if device.is_sound_server else _windows_mixer(device, listed)
        devices.append(replace(device, name=name, is_default=device is default, mixer=mixer))
    return devices


def choose_device(devices: Sequence[Device], wanted: DeviceName | None) -> Device:
    """The wanted device, or the default if none is wanted. Never another in its place."""
    if not devices:
        raise UserError(NO_DEVICE)
    if wanted is None:
        found = [device for device in devices if device.is_default]
    else:
        found = [device for device in devices if device.name == wanted]
        namesakes = [device for device in devices if device.name.plain == wanted.plain]
        if namesakes and wanted.number and not found:
            raise UserError(
                f"The audio device was {wanted}, but the system now has {len(namesakes)} of that "
                "name. Connect the same ones as before, or choose it again in the Audio tab."
            )
        renumbered = [device for device in devices if _any_card(device.name) == _any_card(wanted)]
        found = found or namesakes or (renumbered if len(renumbered) == 1 else [])
    if not found:
        missing = f"The audio device {wanted}" if wanted else "The system's default audio device"
        raise UserError(
            f"{missing} was not found. Connect it and close other programs that use it, or "
            "choose another device in the Audio tab."
        )
    return found[0]


def require_channels(device: Device, booth: Booth) -> None:
    needs = f"The rig needs {booth.channels} output channels"
    if (channels := device.real_channels or device.channels) < booth.channels:
        raise UserError(
            f"{needs}, but {device.name} has {channels}. "
            "Choose another device or rig in the Audio tab."
        )
    if booth.device is None and device.real_channels is None and booth.channels > 2:
        raise UserError(
            f"{needs}, and the system's default device does not say how many it really has. "
            "Choose the interface by its name in the Audio tab."
        )


def channels_to_open(device: Device, booth: Booth) -> int:
    if device.name.host_api == WASAPI:
        return device.channels  # its shared mode takes no other count
    # Some systems send a stream of one channel to both sides.
    return max(booth.channels, min(2, device.channels))


def rates_to_try(device: Device, booth: Booth, sounds_rate: int | None) -> list[int]:
    """The best first. No sound is left for the system to convert, if that can be helped."""
    # A sound server may follow the rate that is asked of it, and JACK refuses any but its own.
    is_asked = device.is_sound_server or device.name.host_api == _JACK or not device.running_rate
    if booth.rate and is_asked:
        return [booth.rate]
    if device.running_rate:
        return [device.running_rate]
    return list(dict.fromkeys((sounds_rate or USUAL_RATE, USUAL_RATE, device.rate)))


def rate_at_device(device: Device, stream_rate: int) -> int | None:
    """None where something unseen may convert it. A sound server may convert or may follow."""
    if device.running_rate:
        return stream_rate if stream_rate == device.running_rate else None
    sets_the_clock = device.name.host_api in ("ASIO", "Windows WDM-KS") or device.is_alsa_card
    return stream_rate if sets_the_clock else None


def device_warnings(device: Device, booth: Booth) -> list[str]:
    warnings, name = [], device.name
    if name.host_api in SIXTEEN_BIT:
        warnings.append(
            f"{name.host_api} plays only 16 bits, and the level is lowered before that, so quiet "
            "sounds gain noise. Choose the device's Windows WASAPI entry in the Audio tab."
        )
    if booth.device and name.number and not booth.device.number:
        warnings.append(
            f"{name.out_of} devices are called {name.name}, and the first is used. Choose one "
            "in the Audio tab, and walk the noise to check it."
        )
    if booth.rate and booth.rate not in rates_to_try(device, booth, None):
        warnings.append(
            f"The system runs {name.name} at {device.running_rate} Hz, so that is used in place of "
            f"{booth.rate} Hz. The rate is changed in the system's own sound settings."
        )
    if device.real_channels is None and booth.channels > 2:
        warnings.append(
            f"{name} does not say how many outputs it really has, and may mix the rig into fewer. "
            "Walk the noise to check each speaker."
        )
    elif device.is_sound_server and (device.real_channels or 0) > 2:
        warnings.append(
            "The sound server may reorder the channels, or spread them over its other outputs. "
            "Walk the noise to check, or choose the interface by its name."
        )
    last_is_lfe = name.host_api == WASAPI and device.channels in (3, 5)
    subwoofers = [speaker.channel for speaker in booth.layout if speaker.subwoofer]
    if last_is_lfe and booth.channels == device.channels and booth.channels not in subwoofers:
        warnings.append(
            f"Windows is told that output {device.channels} of {name.name} is a subwoofer's, and "
            "may filter or drop it. Set the device to more channels in Windows, or use ASIO."
        )
    return warnings


def _windows_mixer(device: Device, listed: Sequence[Device]) -> Mixer | None:
    """MME and DirectSound play through the mixer that only WASAPI describes truly."""
    if device.name.host_api not in SIXTEEN_BIT:
        return None
    length = _MME_NAME_LENGTH if device.name.host_api == "MME" else None
    shared = [other for other in listed if other.name.host_api == WASAPI]
    name = device.name.name.strip()
    same = [other for other in shared if other.name.name[:length].strip() == name]
    if not same and device.is_default:  # the "Sound Mapper", which follows the system's default
        same = [other for other in shared if other.is_default]
    mixers = {Mixer(other.channels, other.rate) for other in same}
    return mixers.pop() if len(mixers) == 1 else None


def _any_card(device: DeviceName) -> str:
    """ALSA puts the card's number in its name, and that changes with the order of plugging in."""
    return re.sub(r"\(hw:\d+,", "(hw:,", str(device))
