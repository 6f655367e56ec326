"""What every reader of layout files makes: checked speakers, and notes on what it assumed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import ValidationError

from acousmatic.audio.spatial.layout import DISTANCE_RANGE, Layout, Speaker, explain_mistake
from acousmatic.errors import UserError
from acousmatic.files.cells import parse_number
from acousmatic.wording import quoted

FORMATS_READ = (
    "Layouts are read from tables (CSV, TSV or xlsx) with the heading azimuth, or x, y and z; IEM "
    "or SPARTA .json; .ambdec; SoundScape Renderer .asd; and SpatGRIS speaker setups (.xml)."
)


@dataclass(frozen=True)
class LayoutFile:
    """`notes` tell the user what was assumed or left out."""

    speakers: Layout
    notes: tuple[str, ...]
    axes_assumed: bool = False  # the file has x and y, and does not say where they point


class Point(NamedTuple):
    """Metres from the listener's head."""

    front: float
    left: float
    up: float


def checked_speaker(where: str, **values: Any) -> Speaker:
    try:
        return Speaker(**values)
    except ValidationError as error:
        raise UserError(f"{where}: {explain_mistake(error)}") from None


class SpeakerEntry(NamedTuple):
    """A speaker given by coordinates. `settings` are its other fields, such as the channel."""

    where: str
    point: Point
    settings: dict[str, Any]


def speakers_at(places: Sequence[SpeakerEntry]) -> Layout:
    """A subwoofer left at the origin counts as farthest, so that it is not turned down as near."""
    farthest = max((math.hypot(*each.point) for each in places), default=0.0)
    return tuple(_speaker_at(*each, farthest) for each in places)


def _speaker_at(where: str, point: Point, values: dict[str, Any], farthest: float) -> Speaker:
    across, distance = math.hypot(point.front, point.left), math.hypot(*point)
    if values.get("subwoofer") and distance < DISTANCE_RANGE[0]:
        distance = farthest
    # Straight overhead, the azimuth would be that of the rounding errors.
    azimuth = math.atan2(point.left, point.front) if across > 1e-5 * distance else 0.0
    degrees = round(math.degrees(azimuth), 2) + 0.0  # adding zero turns -0.0 into 0.0
    return checked_speaker(
        where,
        azimuth=180.0 if degrees == -180 else degrees,
        elevation=round(math.degrees(math.atan2(point.up, across)), 2) + 0.0,
        distance=round(distance, 3),
        **values,
    )


def number_in(where: str, what: str, text: str | None) -> float:
    number = parse_number((text or "").strip().replace(",", "."))
    if number is None:
        cause = f"is {quoted(text)}, which is not a number" if text else "is missing"
        raise UserError(f"{where}: {what} {cause}.")
    return number
