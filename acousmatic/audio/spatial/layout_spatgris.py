"""The speaker setups of SpatGRIS: x to the right, y to the front, z up, in radii of the dome."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from acousmatic.audio.spatial.layout import Speaker
from acousmatic.audio.spatial.layout_entries import (
    LayoutFile,
    Point,
    SpeakerEntry,
    checked_speaker,
    number_in,
    speakers_at,
)
from acousmatic.errors import UserError

_OLD_DOME_MODES = ("0", "3")


def read_spatgris(root: Element, name: str) -> LayoutFile:
    if root.tag == "SpeakerSetup":
        speakers = tuple(_old_speakers(root, name))
    else:
        speakers = speakers_at(list(_places(root, name)))
    notes = [
        "SpatGRIS gives proportions and not metres: the dome's radius was taken as 1 m. If the "
        "speakers are not equally far away, enter their measured distances."
    ]
    if direct := sum(speaker.subwoofer for speaker in speakers):
        notes.append(
            f"Direct outputs, marked as subwoofers so that nothing is panned there: {direct}."
        )
    if any(_is_muted_or_filtered(element) for element in root.iter()):
        notes.append("Mutes, solos and high-pass filters are not used.")
    return LayoutFile(speakers, tuple(notes))


def _places(root: Element, name: str) -> Iterator[SpeakerEntry]:
    """Version 3 numbers the tags. Version 4 places each speaker from the centre of its group."""
    for parent, entry in _with_parents(root):
        if entry.tag == "SPEAKER":
            output = entry.get("SPEAKER_PATCH_ID")
            where = f"{name}, speaker {output or 'with no number'}"
            _refuse_rotation(parent, where)
            places = zip(_triple(parent, where), _triple(entry, where), strict=True)
            right, front, up = map(sum, places)
        elif (output := entry.tag.removeprefix("SPEAKER_")).isdigit():
            where = f"{name}, speaker {output}"
            position = entry.find("POSITION")
            given = position.attrib if position is not None else {}
            right, front, up = (number_in(where, axis, given.get(axis)) for axis in "XYZ")
        else:
            continue
        settings = {
            "channel": number_in(where, "the output", output),
            "trim_db": round(number_in(where, "the gain", entry.get("GAIN", "0")), 2),
            "subwoofer": entry.get("DIRECT_OUT_ONLY") in ("1", "true"),
        }
        yield SpeakerEntry(where, Point(front, -right, up), settings)


def _with_parents(root: Element) -> list[tuple[Element, Element]]:
    parents = {child: parent for parent in root.iter() for child in parent}
    return [(parents[element], element) for element in root.iter() if element is not root]


def _triple(element: Element, where: str) -> list[float]:
    parts = element.get("CARTESIAN_POSITION", "").strip("() ").split(",")
    if len(parts) != 3:
        raise UserError(f"{where}: it or its group has no position of three numbers.")
    return [number_in(where, "the position", part) for part in parts]


def _refuse_rotation(group: Element, where: str) -> None:
    """SpatGRIS turns groups by a rule of its own, and a wrong guess would turn the dome."""
    if any(number_in(where, key, group.get(key, "0")) for key in ("YAW", "PITCH", "ROLL")):
        raise UserError(
            f"{where}: its group has a yaw, pitch or roll, and rotated groups are not read. In "
            "SpatGRIS, set those to 0 and place the speakers themselves."
        )


def _old_speakers(root: Element, name: str) -> Iterator[Speaker]:
    """Before version 3: azimuths run clockwise, and “Zenith” is the elevation."""
    if root.get("SpatMode", "0") not in _OLD_DOME_MODES:
        raise UserError(
            f"{name} is a cube setup from before SpatGRIS 3, which is not read. Open it in a "
            "newer SpatGRIS and save it again."
        )
    for number, entry in enumerate(root.iterfind("Ring/Speaker"), 1):
        where, given = f"{name}, speaker {number}", {"Gain": "0", "Radius": "1"} | entry.attrib
        clockwise, elevation, radius, output, gain = (
            number_in(where, key, given.get(key))
            for key in ("Azimuth", "Zenith", "Radius", "OutputPatch", "Gain")
        )
        yield checked_speaker(
            where,
            azimuth=round(180 - (clockwise + 180) % 360, 2),
            elevation=round(elevation, 2),
            distance=round(radius, 3),
            channel=output,
            trim_db=round(gain, 2),
            subwoofer=entry.get("DirectOut") in ("1", "true"),
        )


def _is_muted_or_filtered(element: Element) -> bool:
    state = element.get("IO_STATE") or element.get("STATE", "normal")
    cutoffs = (element.get(key, "") for key in ("FREQ", "HIGHPASS_FREQ", "HighPassCutoff"))
    return state != "normal" or any(cutoff.strip("0.") for cutoff in cutoffs)
