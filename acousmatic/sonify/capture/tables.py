"""Motion capture in text: plain tables, TRC, and those of Qualisys, Vicon and Motive."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.errors import UserError
from acousmatic.files.cells import heading_key, is_missing
from acousmatic.files.grid import NO_HEADER, CellRow, Grid, filled_width
from acousmatic.files.table import Table, read_grid, table_from
from acousmatic.sonify.capture.columns import (
    FRAME_HEADINGS,
    TIME_HEADINGS,
    Clock,
    Marker,
    count_rows,
    find_markers,
    read_clock,
    split_unit,
    stated_number,
)
from acousmatic.sonify.capture.recording import (
    Capture,
    distinct_names,
    left_out_note,
    plausible_rate,
    unit_named,
)
from acousmatic.sonify.capture.trc_file import TRC_HEADINGS, read_trc, trc_header_at
from acousmatic.wording import listed, quoted

_EXPECTED = ("x", "y", "z", *TIME_HEADINGS, *FRAME_HEADINGS, "marker names", "frequency")
_QUALISYS_KEYWORD = re.compile(r"[A-Z_]{5,}")
_SEARCHED_ROWS = 500  # Qualisys lists every event above the data
# The titles of the Vicon sections that hold positions, the most wanted first.
_VICON_SECTIONS = ("trajectories", "modeloutputs", "objects", "segments")
# Units of angle, force, moment, power and voltage, and any rate such as m/s or N/kg.
_NOT_A_LENGTH = re.compile(r"deg(rees?)?|°|rad(ians?)?|N([ .·*]?m?m)?|W|m?V|.+/.+", re.IGNORECASE)
# What the rows above a table call the frame rate: Qualisys, Motive and Vicon in turn.
_RATE_KEYS = ("frequency", "exportframerate", *_VICON_SECTIONS)


def read_motion_table(path: Path) -> Capture:
    grid = read_grid(path, (*_EXPECTED, *TRC_HEADINGS))
    if (trc_header := trc_header_at(grid)) is not None:
        return read_trc(grid, trc_header)
    grid = _vicon_section(grid)
    if not grid.rows:
        raise UserError(f"{grid.name} is empty.")
    top = grid.rows[:_SEARCHED_ROWS]
    keys = [heading_key(row[0]) for row in top]
    qualisys = "markernames" in keys
    # The names of Qualisys markers may themselves end in x, y and z.
    first = keys.index("markernames") + 1 if qualisys else 0
    at = next((i for i in range(first, len(top)) if find_markers(top[i])), None)
    if at is not None:
        table = table_from(grid, _EXPECTED, grid.row_numbers[at])
        markers = find_markers(table.header, top[:at])
    elif qualisys:
        table, markers = _unheaded_qualisys(grid, first)
        at = grid.row_numbers.index(table.row_numbers[0])
    else:
        markers = []
    if at is None or not markers:
        raise UserError(
            f"{grid.name} has no row of headings with x, y and z for a marker, such as “time, x, "
            "y, z” or “time, hand X, hand Y, hand Z”. From Qualisys, export 3D data with the TSV "
            "header included. C3D and TRC files are read too."
        )
    stated = _statements(top[:at])
    table, positions, units = _take_units(table, markers)
    if len(table.rows) < 2:
        raise UserError(f"{table.name} holds less than two frames.")
    promised = stated_number(stated.get("noofframes", ""))
    clock = read_clock(table) or _unstamped_clock(table, promised)
    rates = (plausible_rate(stated_number(stated.get(key, ""))) for key in _RATE_KEYS)
    notes = [clock.note, *(table.notes if not (qualisys or stated.keys() & _RATE_KEYS) else ())]
    notes += left_out_note([marker.name for marker in markers if marker.name not in positions])
    if promised is not None and promised != clock.frames[-1] + 1:
        notes.append(f"The header counts {promised:g} frames, but {len(table.rows)} are there.")

    def read_marker(name: str) -> Floats:
        columns = positions[name]
        return np.column_stack([table.numbers(column, missing=np.nan) for column in columns])

    return Capture(
        table.name,
        tuple(positions),
        clock.frames,
        clock.rate or next(filter(None, rates), None),
        units or unit_named(stated.get("lengthunits", "mm" if qualisys else "")),
        read_marker,
        tuple(filter(None, notes)),
    )


def _vicon_section(grid: Grid) -> Grid:
    """Vicon puts force plates and joint angles in sections of the same file, also as x, y, z."""
    titles = [
        i for i, row in enumerate(grid.rows) if row[0][:1].isalpha() and filled_width(row) == 1
    ]
    for wanted, (start, end) in product(_VICON_SECTIONS, pairwise([*titles, len(grid.rows)])):
        if heading_key(grid.rows[start][0]) == wanted:
            return replace(grid, rows=grid.rows[start:end], row_numbers=grid.row_numbers[start:end])
    return grid


def _statements(rows: Sequence[CellRow]) -> dict[str, str]:
    """Each cell above the table, as the key to the cell that follows it."""
    cells = [cell for row in rows for cell in row if cell]
    return {heading_key(key): value for key, value in pairwise(cells)}


def _take_units(
    table: Table, markers: Sequence[Marker]
) -> tuple[Table, dict[str, tuple[int, ...]], str | None]:
    """The table without any row of units, the columns of its true positions, and their unit."""
    columns = [column for marker in markers for column in marker.columns]
    written = {column: table.rows[0][column].strip("()[]") for column in columns}
    if any(unit_named(cell) or _is_not_a_length(cell) for cell in written.values()):
        table = replace(table, rows=table.rows[1:], row_numbers=table.row_numbers[1:])
    else:
        written = {column: split_unit(table.header[column])[1] for column in columns}
    positions = {
        marker.name: marker.columns
        for marker in markers
        if marker.is_position and not any(_is_not_a_length(written[c]) for c in marker.columns)
    }
    if not positions:
        raise UserError(f"{table.name} holds angles, forces or the like, but no marker positions.")
    units = {unit_named(written[column]) for xyz in positions.values() for column in xyz} - {None}
    if len(units) > 1:
        raise UserError(
            f"{table.name} mixes the units {listed(sorted(map(str, units)))}. Export it in one."
        )
    return table, positions, units.pop() if units else None


def _is_not_a_length(unit: str) -> bool:
    return not is_missing(unit) and bool(_NOT_A_LENGTH.fullmatch(unit))


def _unstamped_clock(table: Table, promised: float | None) -> Clock:
    """A row in which every marker is lost may be empty; the count in a header shows which it is."""
    numbers = np.array(table.row_numbers, dtype=np.float64)
    if promised == len(numbers):
        return Clock(np.arange(len(numbers), dtype=np.float64), None)
    if promised == numbers[-1] - numbers[0] + 1:
        return Clock(numbers - numbers[0], None)
    return count_rows(table)


def _unheaded_qualisys(grid: Grid, below_names: int) -> tuple[Table, list[Marker]]:
    """Without column headings, a row is x, y and z of each marker, perhaps after frame and time."""
    listing = grid.rows[below_names - 1]
    names = distinct_names(listing[1 : filled_width(listing)])
    below = enumerate(grid.rows[below_names:], below_names)
    start = next((i for i, row in below if not _QUALISYS_KEYWORD.fullmatch(row[0])), None)
    if start is None or not names:
        raise UserError(f"{grid.name} holds no marker positions.")
    rows, numbers = grid.rows[start:], grid.row_numbers[start:]
    width = max(map(filled_width, rows))
    # A last marker that is never seen leaves its three cells empty.
    lead = ("Frame", "Time") if width % 3 == 2 else ()
    header = (*lead, *(f"{name} {axis}" for name in names for axis in "XYZ"))
    for number, row in zip(numbers, rows, strict=True):
        if len(row) < len(header) or filled_width(row) > len(header) or width % 3 == 1:
            raise UserError(
                f"{grid.name}, row {number}: {filled_width(row)} values do not make x, y and z "
                f"for the {len(names)} markers from {quoted(names[0])} on. Export it again as 3D "
                "data, with column headers."
            )
    table = Table(grid.name, header, rows, numbers, tuple(grid.notes), grid.delimiter, NO_HEADER)
    starts = range(len(lead), len(header), 3)
    return table, [Marker(n, (i, i + 1, i + 2)) for n, i in zip(names, starts, strict=True)]
