"""The reproduction setups (.asd) of the SoundScape Renderer: x to the front, y left, in metres."""

import cmath
import math
from xml.etree.ElementTree import Element

from acousmatic.audio.clip import MAX_SPEAKERS, decibels
from acousmatic.audio.spatial.layout import MAX_CHANNEL
from acousmatic.audio.spatial.layout_entries import (
    LayoutFile,
    Point,
    SpeakerEntry,
    number_in,
    speakers_at,
)
from acousmatic.errors import UserError


def read_ssr(root: Element, name: str) -> LayoutFile:
    entries = root.findall(".//reproduction_setup/*")
    if not entries:
        raise UserError(f"{name} has no <reproduction_setup> with speakers. It may be a scene.")
    places: list[SpeakerEntry] = []
    channel = 1
    for entry in entries:
        where = f"{name}, <{entry.tag}> at output {channel}"
        if entry.tag == "skip":
            channel += _count(entry, where, least=1)
        for point in _points(entry, where):
            settings = _settings(entry, where) if entry.tag == "loudspeaker" else {}
            places.append(SpeakerEntry(where, point, settings | {"channel": channel}))
            channel += 1
        if len(places) > MAX_CHANNEL:
            raise UserError(f"{name} has over {MAX_CHANNEL} speakers; the most is {MAX_SPEAKERS}.")
    delayed = any(entry.get("delay", "").strip("0.") for entry in entries)
    note = "The file's delays are not used: nearer speakers are delayed by their distances."
    return LayoutFile(speakers_at(places), (note,) if delayed else ())


def _settings(loudspeaker: Element, where: str) -> dict[str, float]:
    weight = number_in(where, "the weight", loudspeaker.get("weight", "1"))
    if weight <= 0:
        raise UserError(f"{where}: the weight must be above 0, with 1 for no change.")
    subwoofer = loudspeaker.get("model") == "subwoofer"
    return {"trim_db": round(decibels(weight), 2), "subwoofer": subwoofer}


def _points(entry: Element, where: str) -> list[Point]:
    match entry.tag:
        case "loudspeaker":
            return [_position(entry, ".", where)]
        case "linear_array":
            return _line(entry, where)
        case "circular_array":
            return _arc(entry, where)
    return []


def _line(array: Element, where: str) -> list[Point]:
    count, first = _count(array, where, least=2), _position(array, "first", where)
    has_second = array.find("second") is not None
    if has_second == (array.find("last") is not None):
        raise UserError(f"{where}: it needs either a <second> or a <last> speaker.")
    other = _position(array, "second" if has_second else "last", where)
    steps = 1 if has_second else count - 1
    return [
        Point(*(a + (b - a) * n / steps for a, b in zip(first, other, strict=True)))
        for n in range(count)
    ]


def _arc(array: Element, where: str) -> list[Point]:
    """Anticlockwise from the first speaker: a whole circle, unless an angle from it is given."""
    count, first = _count(array, where, least=2), _position(array, "first", where)
    centre = 0j
    if array.find("center") is not None:
        centre = complex(*_position(array, "center", where)[:2])
    step = 360 / count
    for tag, steps in (("last", count - 1), ("second", 1)):
        if (angle := array.find(f"{tag}/angle")) is not None:
            step = number_in(where, "the angle", angle.get("azimuth")) / steps % 360
    radius = complex(first.front, first.left) - centre
    places = (centre + radius * cmath.rect(1, math.radians(n * step)) for n in range(count))
    return [Point(place.real, place.imag, first.up) for place in places]


def _position(entry: Element, child: str, where: str) -> Point:
    position = entry.find(f"{child}/position")
    given = {"z": "0"} | (position.attrib if position is not None else {})
    return Point(*(number_in(where, f"the position's {axis}", given.get(axis)) for axis in "xyz"))


def _count(entry: Element, where: str, least: int) -> int:
    count = number_in(where, "the number", entry.get("number", "1"))
    if count not in range(least, MAX_CHANNEL + 1):
        raise UserError(f"{where}: the number must be from {least} to {MAX_CHANNEL}.")
    return int(count)
