"""The JSON layouts of the IEM and SPARTA plug-ins. Their angles are the same as ours."""

import json
from typing import Any

from acousmatic.audio.spatial.layout_entries import FORMATS_READ, LayoutFile, checked_speaker
from acousmatic.errors import UserError
from acousmatic.wording import quoted

_FIELDS = {
    "Azimuth": "azimuth",
    "Elevation": "elevation",
    "Radius": "distance",
    "Channel": "channel",
}


def read_iem(text: str, name: str) -> LayoutFile:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise UserError(f"{name} is not valid JSON: {error}.") from None
    speakers, imaginary, has_gains = [], 0, False
    for number, entry in enumerate(_json_entries(document, name), 1):
        where = f"{name}, speaker {number}"
        if not isinstance(entry.get("IsImaginary", False), int):
            raise UserError(f"{where}: “IsImaginary” should be true or false.")
        if entry.get("IsImaginary"):
            imaginary += 1
            continue
        given = {"Radius": 1.0} | entry
        for key in _FIELDS:
            if type(given.get(key)) not in (int, float):
                raise UserError(f"{where}: {quoted(key)} is missing or is not a number.")
        speakers.append(checked_speaker(where, **{_FIELDS[key]: given[key] for key in _FIELDS}))
        has_gains |= entry.get("Gain", 1) != 1
    notes = []
    if imaginary:
        notes.append(f"Imaginary speakers left out: {imaginary}. The decoder places its own.")
    if has_gains:
        notes.append("“Gain” is not used: the plug-in applies it to imaginary speakers only.")
    return LayoutFile(tuple(speakers), tuple(notes))


def _json_entries(document: Any, name: str) -> list[dict[str, Any]]:
    for section, key in (("LoudspeakerLayout", "Loudspeakers"), ("GenericLayout", "Elements")):
        match document.get(section) if isinstance(document, dict) else None:
            case dict(layout) if isinstance(entries := layout.get(key), list):
                if all(isinstance(entry, dict) for entry in entries):
                    return entries
    raise UserError(
        f"{name} holds no “LoudspeakerLayout” with a list of “Loudspeakers”. Export it from the "
        f"AllRADecoder with the layout included. {FORMATS_READ}"
    )
