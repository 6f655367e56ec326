"""Finding markers among a table's headings."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from acousmatic.errors import UserError
from acousmatic.files.cells import heading_key
from acousmatic.files.grid import CellRow

_UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$|[ _./](mm|cm|m|ms|s|sec)\.?$", re.IGNORECASE)
_SEPARATORS = " _.:-"
_MOTIVE_KINDS = ("marker", "rigidbody", "rigidbodymarker", "bone", "bonemarker")


class Marker(NamedTuple):
    name: str
    columns: tuple[int, ...]  # of x, y and z


def split_unit(heading: str) -> tuple[str, str]:
    """“hand_x (mm)” is “hand_x” in “mm”."""
    heading = unicodedata.normalize("NFKC", heading)
    found = _UNIT.search(heading) if len(heading) < 200 else None
    return (heading[: found.start()], found[1] or found[2] or "") if found else (heading, "")


def find_markers(header: CellRow, above: Sequence[CellRow] = ()) -> list[Marker]:
    """Markers headed like “hand X” or “x_hand”, or X, Y, Z with their names in the rows above."""
    headings = [split_unit(heading)[0].strip() for heading in header]
    found = _by_affix(headings, suffix=True) or _by_affix(headings, suffix=False)
    bare = [column for column, heading in enumerate(headings) if heading.lower() == "x"]
    grouped = [marker.columns for marker in found if not marker.name]
    if grouped and len(bare) > 1 and grouped != [(x, x + 1, x + 2) for x in bare]:
        raise UserError(
            "Several columns are headed X, and Y and Z do not follow each, so it is unclear which "
            "belong together. Put each marker's name in its headings, as in “hand X”."
        )
    named = [
        Marker(marker.name or _name_above(above, marker.columns[0], len(found)), marker.columns)
        for marker in found
        if not any(heading_key(_cell(row, marker.columns[0])) == "rotation" for row in above)
    ]
    names = distinct_names([marker.name for marker in named])
    return [Marker(name, marker.columns) for name, marker in zip(names, named, strict=True)]


def distinct_names(names: Sequence[str]) -> tuple[str, ...]:
    taken: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        candidate = name or f"Marker {number}"
        while candidate in taken:
            candidate += f" ({number})"
        taken[candidate] = None
    return tuple(taken)


def _by_affix(headings: Sequence[str], *, suffix: bool) -> list[Marker]:
    markers = []
    pending: dict[str, dict[str, int]] = {}
    for column, heading in enumerate(headings):
        axis, stem = (heading[-1:], heading[:-1]) if suffix else (heading[:1], heading[1:])
        if axis.lower() in ("x", "y", "z"):
            axes = pending.setdefault(heading_key(stem), {})
            axes[axis.lower()] = column
            if len(axes) == 3:
                markers.append(Marker(stem.strip(_SEPARATORS), tuple(axes[a] for a in "xyz")))
                axes.clear()
    return markers


def _name_above(above: Sequence[CellRow], column: int, markers: int) -> str:
    """Motive gives the names below a row of kinds; Vicon, just above the axes."""
    for kinds, names in pairwise(above):
        if heading_key(_cell(kinds, column)) in _MOTIVE_KINDS:
            return _cell(names, column)
    return _cell(above[-1], column) if above and (column > 1 or markers > 1) else ""


def _cell(row: CellRow, column: int) -> str:
    return row[column] if column < len(row) else ""
