"""Reads a speaker layout from a table, or from the JSON of the IEM and SPARTA plug-ins."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from acousmatic.audio.clip import decibels
from acousmatic.audio.spatial.layout import Layout, Speaker, explain_mistake, layout_problem
from acousmatic.errors import UserError
from acousmatic.files.cells import heading_key
from acousmatic.files.table import Table, read_table, write_csv
from acousmatic.files.text import read_text
from acousmatic.wording import listed, quoted

_MAX_JSON_BYTES = 5_000_000


def _with_units(names: tuple[str, ...], units: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(f"{name} {unit}".strip() for name in names for unit in ("", *units))


_HEADINGS = {
    "azimuth": _with_units(("azimuth", "azi", "az"), ("deg", "degrees")),
    "elevation": _with_units(("elevation", "elev", "ele", "el"), ("deg", "degrees")),
    "distance": _with_units(("distance", "dist", "radius", "r"), ("m", "metres", "meters")),
    "channel": ("channel", "output", "output channel", "ch"),
    "trim_db": ("trim", "trim dB", "gain dB"),
    "subwoofer": ("subwoofer", "sub", "LFE"),
}
_ASSUMED = {
    "elevation": "all speakers are at ear height",
    "distance": "all speakers are equally far away",
    "channel": "the outputs follow the order of the rows",
}
_YES = ("yes", "y", "true", "1", "x")
_NO = ("no", "n", "false", "0", "")


@dataclass(frozen=True)
class LayoutFile:
    """`notes` tell the user what was assumed or left out."""

    speakers: Layout
    notes: tuple[str, ...]


def read_layout(path: Path) -> LayoutFile:
    layout = _read_json(path) if path.suffix.lower() == ".json" else _read_table(path)
    if problem := layout_problem(layout.speakers):
        raise UserError(f"{path.name}: {problem}")
    return layout


def write_layout(path: Path, speakers: Layout) -> None:
    """A CSV file that `read_layout` reads back, for use in another study."""
    rows = [speaker.model_dump() for speaker in speakers]
    for cells in rows:
        cells["subwoofer"] = "yes" if cells["subwoofer"] else "no"
    write_csv(path, list(Speaker.model_fields), [cells.values() for cells in rows])


def _speaker(where: str, values: dict[str, Any]) -> Speaker:
    try:
        return Speaker(**values)
    except ValidationError as error:
        raise UserError(f"{where}: {explain_mistake(error)}") from None


def _read_table(path: Path) -> LayoutFile:
    table = read_table(path, [name for names in _HEADINGS.values() for name in names])
    table.require(*_HEADINGS["azimuth"])
    found = {field: table.find(*names) for field, names in _HEADINGS.items()}
    columns = {field: column for field, column in found.items() if column is not None}
    unused = [h for column, h in enumerate(table.header) if h and column not in columns.values()]
    for heading in unused:
        for field in found.keys() - columns.keys():
            if heading_key(heading).startswith(word := field.removesuffix("_db")):
                raise UserError(
                    f"{path.name}: the column {quoted(heading)} is not understood. Name it "
                    f"{quoted(word)}, with angles in degrees, distances in metres and trims in dB."
                )
    values: dict[str, list[Any]] = {"channel": list(range(1, len(table.rows) + 1))}
    for field, column in columns.items():
        if field == "subwoofer":
            values[field] = _switches(table, column)
        else:
            values[field] = table.numbers(column, missing=0.0 if field == "trim_db" else None)
    speakers = tuple(
        _speaker(str(table.where(row)), {field: cells[row] for field, cells in values.items()})
        for row in range(len(table.rows))
    )
    notes = [
        f"There is no {f} column, so {how}." for f, how in _ASSUMED.items() if f not in columns
    ]
    if unused:
        notes.append(f"Not used: {listed(unused)}.")
    return LayoutFile(speakers, (*table.notes, *notes))


def _switches(table: Table, column: int) -> list[bool]:
    for row, cell in enumerate(table.texts(column)):
        if cell.lower() not in _YES + _NO:
            raise UserError(
                f"{table.where(row)}: {quoted(table.header[column])} should be yes or no, "
                f"not {quoted(cell)}."
            )
    return [cell.lower() in _YES for cell in table.texts(column)]


def _read_json(path: Path) -> LayoutFile:
    try:
        document = json.loads(read_text(path, max_bytes=_MAX_JSON_BYTES))
    except (ValueError, RecursionError) as error:
        raise UserError(f"{path.name} is not valid JSON: {error}.") from None
    speakers, imaginary = [], 0
    for number, entry in enumerate(_json_entries(document, path.name), 1):
        where = f"{path.name}, speaker {number}"
        if not isinstance(entry.get("IsImaginary", False), int):
            raise UserError(f"{where}: “IsImaginary” should be true or false.")
        if entry.get("IsImaginary"):
            imaginary += 1
            continue
        numbers = {"Gain": 1.0} | entry
        for key in ("Azimuth", "Elevation", "Radius", "Channel", "Gain"):
            if type(numbers.get(key)) not in (int, float):
                raise UserError(f"{where}: {quoted(key)} is missing or is not a number.")
        if not 0 < numbers["Gain"] < 1000:
            raise UserError(f"{where}: “Gain” is a factor above 0, with 1 for no change.")
        values = {
            "azimuth": numbers["Azimuth"],
            "elevation": numbers["Elevation"],
            "distance": numbers["Radius"],
            "channel": numbers["Channel"],
            "trim_db": round(decibels(numbers["Gain"]), 2),
        }
        speakers.append(_speaker(where, values))
    note = f"Imaginary speakers left out: {imaginary}. The decoder places its own."
    return LayoutFile(tuple(speakers), (note,) if imaginary else ())


def _json_entries(document: Any, name: str) -> list[dict[str, Any]]:
    for section, key in (("LoudspeakerLayout", "Loudspeakers"), ("GenericLayout", "Elements")):
        match document.get(section) if isinstance(document, dict) else None:
            case dict(layout) if isinstance(entries := layout.get(key), list):
                if all(isinstance(entry, dict) for entry in entries):
                    return entries
    raise UserError(
        f"{name} holds no “LoudspeakerLayout” with a list of “Loudspeakers”. Export it from the "
        "AllRADecoder with the layout included."
    )
