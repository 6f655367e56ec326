"""A speaker layout as a table, of angles or of coordinates."""

import re
from typing import Any, NamedTuple

from acousmatic.audio.spatial.layout import DISTANCE_RANGE
from acousmatic.audio.spatial.layout_entries import (
    FORMATS_READ,
    LayoutFile,
    Point,
    SpeakerEntry,
    checked_speaker,
    speakers_at,
)
from acousmatic.errors import UserError
from acousmatic.files.cells import heading_key
from acousmatic.files.grid import Grid
from acousmatic.files.table import Table, table_from
from acousmatic.wording import listed, quoted


class Axes(NamedTuple):
    """Where a table's coordinates point, as keys of `_DIRECTIONS`."""

    x: str
    y: str
    z: str

    def __str__(self) -> str:
        return f"x {self.x}, y {self.y}, z {self.z}"


class UnitMissing(UserError):
    """The coordinates cannot be in metres, and the headings name no other unit."""


# As in Ambisonics, in most plans of rooms, in OpenGL and in Unity.
USUAL_AXES = (
    Axes("front", "left", "up"),
    Axes("right", "front", "up"),
    Axes("right", "up", "back"),
    Axes("right", "up", "front"),
)
_DIRECTIONS = {
    "front": ("front", 1),
    "forward": ("front", 1),
    "back": ("front", -1),
    "left": ("left", 1),
    "right": ("left", -1),
    "up": ("up", 1),
    "down": ("up", -1),
}
_METRES_PER_UNIT = {"m": 1.0, "metres": 1.0, "meters": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
# Matches the key of “x”, “X (cm)”, “pos_y”, “left” or “x (right, m)”.
_COORDINATE = re.compile(
    f"(?:pos|position)?(?P<axis>[xyz])?(?P<direction>{'|'.join(_DIRECTIONS)})?"
    f"(?P<unit>{'|'.join(_METRES_PER_UNIT)})?"
)
_THIRD_AXIS = re.compile(r"[xyz](?![a-z])|height|elev", re.IGNORECASE)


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
_ANGULAR = ("azimuth", "elevation", "distance")
EXPECTED_HEADINGS = (
    *(name for names in _HEADINGS.values() for name in names),
    *"xyz",
    *_DIRECTIONS,
)
_ASSUMED = {
    "elevation": "all speakers are at ear height",
    "distance": "all speakers are equally far away",
    "channel": "the outputs follow the order of the rows",
}
_YES = ("yes", "y", "true", "1", "x")
_NO = ("no", "n", "false", "0", "")


def has_layout_headings(grid: Grid) -> bool:
    angles = set(map(heading_key, _HEADINGS["azimuth"]))
    return any(
        angles.intersection(map(heading_key, row)) or len(_coordinates(row)) > 1
        for row in grid.rows[:100]
    )


def read_layout_table(grid: Grid, axes: Axes | None) -> LayoutFile:
    headings = (row for row in grid.rows[:100] if len(_coordinates(row)) > 1)
    table = table_from(grid, (*EXPECTED_HEADINGS, *next(headings, ())))
    found = {field: table.find(*names) for field, names in _HEADINGS.items()}
    coordinates = _coordinates(table.header) if found["azimuth"] is None else {}
    if found["azimuth"] is None:
        if len(coordinates) < 2:
            raise UserError(f"{table.name} has no column “azimuth”, nor x and y. {FORMATS_READ}")
        found = {field: column for field, column in found.items() if field not in _ANGULAR}
    columns = {field: column for field, column in found.items() if column is not None}
    used = {*columns.values(), *coordinates}
    unused = [
        heading for column, heading in enumerate(table.header) if heading and column not in used
    ]
    _refuse_near_misses(table, unused, [field for field in found if field not in columns])
    if len(coordinates) == 2 and (third := [h for h in unused if _THIRD_AXIS.match(h)]):
        raise UserError(
            f"{table.name}: the column {quoted(third[0])} is not understood. Name the coordinates "
            "x, y and z, from the listener's head, in m, cm, mm or ft."
        )
    values: dict[str, list[Any]] = {"channel": list(range(1, len(table.rows) + 1))}
    for field, column in columns.items():
        if field == "subwoofer":
            values[field] = _switches(table, column)
        else:
            values[field] = table.numbers(column, missing=0.0 if field == "trim_db" else None)
    rows = [dict(zip(values, cells, strict=True)) for cells in zip(*values.values(), strict=True)]
    notes = [
        f"There is no {field} column, so {how}."
        for field, how in _ASSUMED.items()
        if field in found and field not in columns
    ]
    if unused:
        notes.append(f"Not used: {listed(unused)}.")
    if not coordinates:
        speakers = (checked_speaker(str(table.where(n)), **row) for n, row in enumerate(rows))
        return LayoutFile(tuple(speakers), (*table.notes, *notes))
    points, assumptions = _points(table, coordinates, axes)
    placed = [SpeakerEntry(str(table.where(n)), points[n], row) for n, row in enumerate(rows)]
    assumed = axes is None and not _says_where_axes_point(coordinates)
    return LayoutFile(speakers_at(placed), (*assumptions, *table.notes, *notes), assumed)


def _coordinates(header: tuple[str, ...]) -> dict[int, re.Match[str]]:
    matches = enumerate(_COORDINATE.fullmatch(heading_key(heading)) for heading in header)
    return {
        column: each for column, each in matches if each and (each["axis"] or each["direction"])
    }


def _says_where_axes_point(coordinates: dict[int, re.Match[str]]) -> bool:
    return all(heading["direction"] for heading in coordinates.values())


def _points(
    table: Table, coordinates: dict[int, re.Match[str]], axes: Axes | None
) -> tuple[list[Point], list[str]]:
    """Each row's place, and what had to be assumed to find it."""
    meanings = (axes or USUAL_AXES[0])._asdict()
    units = {heading["unit"] for heading in coordinates.values()} - {None}
    along: dict[str, list[float]] = {}
    for column, heading in coordinates.items():
        line, sign = _DIRECTIONS[heading["direction"] or meanings[heading["axis"]]]
        if line in along or (not heading["unit"] and len(units) > 1):
            raise _unclear(table, coordinates)
        metres = _METRES_PER_UNIT[heading["unit"] or next(iter(units), "m")]
        along[line] = [sign * metres * value for value in table.numbers(column)]
    if not {"front", "left"} <= along.keys():
        raise _unclear(table, coordinates)
    heights = along.get("up", [0.0] * len(table.rows))
    points = [Point(*each) for each in zip(along["front"], along["left"], heights, strict=True)]
    if not units and max(abs(value) for point in points for value in point) > DISTANCE_RANGE[1]:
        raise UnitMissing(
            f"{table.name}: the coordinates are too large for metres. Put their unit in the "
            "headings, as in “x (cm)”."
        )
    notes = []
    if axes is None and not _says_where_axes_point(coordinates):
        notes.append(
            f"The headings do not say where the axes point, so they were taken as {USUAL_AXES[0]}. "
            "If that is wrong, write headings such as “x (right)” and “y (front)”."
        )
    notes.append(f"Positions were taken from the listener's head{'' if units else ', in metres'}.")
    if "up" not in along:
        notes.append("There is no third coordinate, so all speakers are at ear height.")
    elif min(heights) > 0.5:
        notes.append(
            "Every speaker is above it: if heights are from the floor, subtract the ears'."
        )
    return points, notes


def _unclear(table: Table, coordinates: dict[int, re.Match[str]]) -> UserError:
    return UserError(
        f"{table.name}: it is unclear where {listed([table.header[c] for c in coordinates])} "
        "point. Give each its direction and unit, as in “x (right, m)”, “y (front, m)” and "
        "“z (up, m)”."
    )


def _refuse_near_misses(table: Table, unused: list[str], absent: list[str]) -> None:
    for heading in unused:
        for field in absent:
            if heading_key(heading).startswith(word := field.removesuffix("_db")):
                raise UserError(
                    f"{table.name}: the column {quoted(heading)} is not understood. Name it "
                    f"{quoted(word)}, with angles in degrees, distances in metres and trims in dB."
                )


def _switches(table: Table, column: int) -> list[bool]:
    for row, cell in enumerate(table.texts(column)):
        if cell.lower() not in _YES + _NO:
            raise UserError(
                f"{table.where(row)}: {quoted(table.header[column])} should be yes or no, "
                f"not {quoted(cell)}."
            )
    return [cell.lower() in _YES for cell in table.texts(column)]
