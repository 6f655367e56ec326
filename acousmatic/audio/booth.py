"""booth.toml: the device, rig and level of the room in which this copy of a study is run."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, field_serializer, model_serializer, model_validator

from acousmatic.audio.spatial.layout import MAX_CHANNEL, PRESETS, Layout, Rig, layout_problem
from acousmatic.errors import Cause, caused_by
from acousmatic.files.toml import TomlModel, load_toml, save_toml

BOOTH_FILE = "booth.toml"
LEVEL_RANGE = (-60.0, 6.0)
HIGHEST_SPL = 140.0
TRIM_RANGE = (-24.0, 24.0)


class DeviceName(TomlModel):
    """Device numbers change when something is plugged in, so a device is known by its name."""

    name: str
    host_api: str
    # Its place among devices of one name, which holds only while there are as many of them.
    number: int | None = Field(default=None, ge=1)
    out_of: int | None = Field(default=None, ge=2)

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        if (self.number is None) != (self.out_of is None):
            raise ValueError("number and out_of go together")
        return self

    @property
    def plain(self) -> "DeviceName":
        return DeviceName(name=self.name, host_api=self.host_api)

    @property
    def label(self) -> str:
        return f"{self.name}, {self.number} of {self.out_of}" if self.number else self.name

    def __str__(self) -> str:
        return f"{self.label} ({self.host_api})"


class SoundTrim(TomlModel):
    """A gain that evens out one sound at the seat. It holds for those samples on that rig."""

    name: str  # for people only
    sha256: str
    rig: Rig
    trim_db: float = Field(default=0.0, ge=TRIM_RANGE[0], le=TRIM_RANGE[1])
    # What the meter would have shown with no trim, at a level of 0 dB.
    full_level_spl: float | None = None

    def spl(self, level_db: float) -> float | None:
        """What the meter should show with the trim, at this level."""
        full = self.full_level_spl
        return None if full is None else round(full + level_db + self.trim_db, 2)


class Booth(TomlModel):
    format: Literal[1] = 1
    rig: Rig = "headphones"
    level_db: float = Field(default=-20.0, ge=LEVEL_RANGE[0], le=LEVEL_RANGE[1])
    # What a meter at the listener's head showed for the calibration noise, moved by any later
    # change of `level_db`.
    measured_spl: float | None = Field(default=None, gt=0, le=HIGHEST_SPL)
    # None means the rate that needs least conversion, and the system's default device.
    rate: int | None = Field(default=None, ge=8000, le=384000)
    device: DeviceName | None = None
    # The left ear's output; the right ear is on the next.
    headphone_channel: int = Field(default=1, ge=1, lt=MAX_CHANNEL)
    sofa: Path | None = None
    # The lab's own layout. It is kept while another rig is chosen.
    speakers: Layout = ()
    sound_trims: tuple[SoundTrim, ...] = ()
    # What the channels of a speaker-feed file follow, whether it is played or exported.
    feed_order: Literal["outputs", "rows"] = "outputs"

    @model_validator(mode="after")
    def _check_own_layout(self) -> Self:
        if (self.speakers or self.rig == "own") and (problem := layout_problem(self.speakers)):
            raise ValueError(problem)
        return self

    @field_serializer("sofa")
    def _portable(self, sofa: Path | None) -> str | None:
        return sofa.as_posix() if sofa else None

    @model_serializer(mode="wrap")
    def _trims_only_if_any(self, serialize: Callable[[Self], dict[str, Any]]) -> dict[str, Any]:
        """An older app refuses a key that it does not know."""
        data = serialize(self)
        if not self.sound_trims:
            data.pop("sound_trims", None)
        return data

    @property
    def trims_in_use(self) -> dict[str, SoundTrim]:
        """Those of this rig, by the sound's hash."""
        return {trim.sha256: trim for trim in self.sound_trims if trim.rig == self.rig}

    @property
    def layout(self) -> Layout:
        """The speakers in use: none on headphones."""
        return self.speakers if self.rig == "own" else PRESETS.get(self.rig, ())

    @property
    def outputs(self) -> tuple[int, ...]:
        """The output channel, counted from 1, of each speaker or ear."""
        ears = (self.headphone_channel, self.headphone_channel + 1)
        return tuple(speaker.channel for speaker in self.layout) or ears

    @property
    def feeds(self) -> tuple[int, ...]:
        """The channel, counted from 1, of each speaker or ear in a file of feeds."""
        by_row = self.feed_order == "rows"
        return tuple(range(1, len(self.outputs) + 1)) if by_row else self.outputs

    @property
    def channels(self) -> int:
        """How many channels the device must have."""
        return max(self.outputs)

    def changed(self, **changes: Any) -> "Booth":
        """A validated copy."""
        return Booth(**(dict(self) | changes))

    def at_level(self, level_db: float) -> "Booth":
        """A copy at another level, whose sound pressure has moved by as much."""
        spl = self.measured_spl and round(self.measured_spl + level_db - self.level_db, 2)
        in_range = spl and 0 < spl <= HIGHEST_SPL
        return self.changed(level_db=level_db, measured_spl=spl if in_range else None)


@caused_by(Cause.BOOTH)
def load_booth(folder: Path) -> Booth:
    """The study's booth; until one is saved, quiet headphones on the default device."""
    if not (folder / BOOTH_FILE).exists():
        return Booth()
    booth = load_toml(folder / BOOTH_FILE, Booth)
    return booth.changed(sofa=folder / booth.sofa) if booth.sofa else booth


def save_booth(folder: Path, booth: Booth) -> None:
    if booth.sofa and booth.sofa.is_relative_to(folder):
        booth = booth.changed(sofa=booth.sofa.relative_to(folder))
    save_toml(folder / BOOTH_FILE, booth)
