"""Where the loudspeakers stand, and the layouts that come with the app."""

from collections.abc import Iterable, Sequence
from typing import Literal

from pydantic import Field, ValidationError

from acousmatic.audio.clip import MAX_SPEAKERS
from acousmatic.audio.spatial.ambisonics import Floats, degrees_between, unit_vectors
from acousmatic.files.toml import TomlModel

Rig = Literal["headphones", "stereo", "quad", "5.1", "ring", "cube", "dome", "own"]

MAX_CHANNEL = 256
DISTANCE_RANGE = (0.1, 50.0)
TRIM_RANGE = (-40.0, 12.0)
_SAME_DIRECTION_DEGREES = 1.0


class Speaker(TomlModel):
    """Degrees and metres from the listener's head. Azimuth +90 is left; channels count from 1."""

    azimuth: float = Field(ge=-360, le=360)
    elevation: float = Field(default=0.0, ge=-90, le=90)
    distance: float = Field(default=2.0, ge=DISTANCE_RANGE[0], le=DISTANCE_RANGE[1])
    channel: int = Field(ge=1, le=MAX_CHANNEL)
    trim_db: float = Field(default=0.0, ge=TRIM_RANGE[0], le=TRIM_RANGE[1])
    # Left out of decoding: it plays only its own channel of a speaker-feed file.
    subwoofer: bool = False


Layout = tuple[Speaker, ...]


def directions_of(speakers: Sequence[Speaker]) -> Floats:
    return unit_vectors([s.azimuth for s in speakers], [s.elevation for s in speakers])


def explain_mistake(error: ValidationError) -> str:
    """The first thing wrong with a speaker or a booth, as a sentence."""
    mistake = error.errors()[0]
    if not mistake["loc"]:
        return mistake["msg"].removeprefix("Value error, ")
    field = str(mistake["loc"][-1]).removesuffix("_db")
    return f"{mistake['msg'].replace('Input', f'The {field}')}, not {mistake['input']}."


def layout_problem(speakers: Sequence[Speaker]) -> str | None:
    """Why these speakers cannot be used together, if they cannot."""
    if len(speakers) > MAX_SPEAKERS:
        return f"The layout has {len(speakers)} speakers; the most is {MAX_SPEAKERS}."
    if all(speaker.subwoofer for speaker in speakers):
        return "The layout needs at least one speaker that is not a subwoofer."
    directions = directions_of(speakers)
    apart = degrees_between(directions, directions)
    for later, speaker in enumerate(speakers):
        for earlier, other in enumerate(speakers[:later]):
            both = f"Speakers {earlier + 1} and {later + 1}"
            if speaker.channel == other.channel:
                return f"{both} are both on output {speaker.channel}."
            decoded = not (speaker.subwoofer or other.subwoofer)
            if decoded and apart[earlier, later] < _SAME_DIRECTION_DEGREES:
                return f"{both} stand in the same direction."
    return None


def _ring(azimuths: Iterable[float], elevation: float = 0.0, first_channel: int = 1) -> Layout:
    return tuple(
        Speaker(azimuth=azimuth, elevation=elevation, channel=channel)
        for channel, azimuth in enumerate(azimuths, first_channel)
    )


_SQUARE = (45, -45, 135, -135)
_OCTAGON = (0, -45, -90, -135, 180, 135, 90, 45)

PRESETS: dict[Rig, Layout] = {
    "stereo": _ring((30, -30)),
    "quad": _ring(_SQUARE),
    "5.1": (
        *_ring((30, -30, 0)),
        Speaker(azimuth=15, elevation=-30, channel=4, subwoofer=True),
        *_ring((110, -110), first_channel=5),
    ),
    "ring": _ring(_OCTAGON),
    "cube": (*_ring(_SQUARE, -35.3), *_ring(_SQUARE, 35.3, 5)),
    "dome": (
        *_ring(_OCTAGON),
        *_ring((-30, -90, -150, 150, 90, 30), 35, 9),
        *_ring((0, 180), 70, 15),
    ),
}
RIG_NAMES: dict[Rig, str] = {
    "headphones": "Headphones",
    "stereo": "Stereo speakers",
    "quad": "Quad",
    "5.1": "5.1",
    "ring": "Ring of 8",
    "cube": "Cube of 8",
    "dome": "Dome of 16",
    "own": "Own layout",
}
