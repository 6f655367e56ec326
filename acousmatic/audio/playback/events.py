"""What a player reports."""

from dataclasses import dataclass
from typing import Literal

from acousmatic.audio.booth import DeviceName

FaultKind = Literal["no_device", "device_lost", "underflow", "bad_sound"]


@dataclass(frozen=True)
class Output:
    """A device as it is really used. None stands for what cannot be known."""

    device: DeviceName
    rate: int  # of the stream
    channels: int  # that were opened
    device_channels: int | None = None
    device_rate: int | None = None
    sample_format: Literal["float32", "int16"] = "float32"  # as it leaves PortAudio, at best
    latency: float | None = None  # in seconds, as reported
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Opened:
    output: Output


@dataclass(frozen=True)
class Prepared:
    """The sounds given to `prepare` will now start without delay."""


@dataclass(frozen=True)
class Started:
    index: int


@dataclass(frozen=True)
class Ended:
    index: int


@dataclass(frozen=True)
class Finished:
    """Every sound has left the device, whole and unbroken."""


@dataclass(frozen=True)
class Levels:
    """The peak amplitude of each output channel since the last report."""

    peaks: tuple[float, ...]


@dataclass(frozen=True)
class Fault:
    """Ends the play, if there is one. The message is for the researcher: it may name a file."""

    kind: FaultKind
    message: str


PlayerEvent = Opened | Prepared | Started | Ended | Finished | Levels | Fault
