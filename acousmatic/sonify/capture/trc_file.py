"""TRC, the marker table of Motion Analysis Cortex and OpenSim."""

import numpy as np

from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.errors import UserError
from acousmatic.files.cells import heading_key
from acousmatic.files.grid import MAX_CELLS, CellRow, Grid, filled_width, too_large
from acousmatic.files.table import Table
from acousmatic.sonify.capture.columns import elapsed, stated_number
from acousmatic.sonify.capture.recording import Capture, distinct_names, plausible_rate, unit_named

TRC_HEADINGS = ("DataRate", "NumFrames", "NumMarkers")
_SEARCHED_ROWS = 20
_LEAD = ("Frame#", "Time")
_ROUNDING_SECONDS = 0.011  # times may be printed with two decimals


def trc_header_at(grid: Grid) -> int | None:
    """The index of the row that names the rate and the counts, if this is a TRC file."""
    top = enumerate(grid.rows[:_SEARCHED_ROWS])
    return next((i for i, row in top if heading_key(row[0]) == "datarate"), None)


def read_trc(grid: Grid, at: int) -> Capture:
    if len(grid.rows) < at + 4 or not heading_key(grid.rows[at + 2][0]).startswith("frame"):
        raise UserError(
            f"{grid.name} ends within its header, or lacks the row that begins “Frame#”. Export "
            "it again."
        )
    stated = _statements(grid.rows[at], grid.rows[at + 1])
    start = at + 3
    if stated_number(grid.rows[start][0]) is None:
        _check_axes(grid, start)
        start += 1
    rows, numbers = grid.rows[start:], grid.row_numbers[start:]
    notes = []
    promised = stated_number(stated.get("numframes", ""))
    if promised and promised != len(rows):
        notes.append(f"The header counts {promised:g} frames, but {len(rows)} are there.")
    if len(rows) < 2:
        raise UserError(f"{grid.name} holds less than two frames.")
    names = _marker_names(grid, at + 2, max(map(filled_width, rows)))
    header = (*_LEAD, *(f"{name} {axis}" for name in names for axis in "XYZ"))
    if len(header) * len(rows) > MAX_CELLS:
        raise too_large(grid.name)
    # A row ends with the last marker seen, or goes on with reflections that nobody has named.
    blank = ("",) * len(header)
    rows = [(row + blank)[: len(header)] for row in rows]
    table = Table(grid.name, header, rows, numbers, (), grid.delimiter, grid.row_numbers[at + 2])

    frames, rate = elapsed(table, 0), plausible_rate(stated_number(stated.get("datarate", "")))
    seconds = float(np.ptp(table.numbers(1)))
    timed = plausible_rate(round(frames[-1] / seconds, 4)) if seconds else None
    if rate and timed and abs(frames[-1] / rate - seconds) > _ROUNDING_SECONDS + seconds / 100:
        notes.append(f"The header says {rate:g} frames a second, but the times say {timed:g}.")
        rate = timed = None

    def read_marker(name: str) -> Floats:
        x = len(_LEAD) + 3 * names.index(name)
        return np.column_stack([table.numbers(x + axis, missing=np.nan) for axis in range(3)])

    units = unit_named(stated.get("units", ""))
    return Capture(grid.name, names, frames, rate or timed, units, read_marker, tuple(notes))


def _statements(headings: CellRow, values: CellRow) -> dict[str, str]:
    """Some writers line the values up under their headings with extra tabs."""
    keys, filled = [heading_key(cell) for cell in headings if cell], list(filter(None, values))
    return dict(zip(keys, filled if len(filled) == len(keys) else values, strict=False))


def _check_axes(grid: Grid, at: int) -> None:
    axes = "".join(cell[:1] for cell in grid.rows[at]).upper()
    if axes != "XYZ" * (len(axes) // 3):
        raise UserError(
            f"{grid.name}, row {grid.row_numbers[at]}: the columns should be X1, Y1, Z1, X2 and "
            "so on, in that order. Export it again."
        )


def _marker_names(grid: Grid, at: int, data_width: int) -> tuple[str, ...]:
    """Each name stands over its marker's X, but some writers leave no cells between the names."""
    row = grid.rows[at]
    cells: CellRow = row[len(_LEAD) : filled_width(row)]
    held = (data_width - len(_LEAD)) // 3
    if held < 1:
        raise UserError(f"{grid.name} holds no marker positions.")
    if not any(cell for column, cell in enumerate(cells) if column % 3):
        return distinct_names(cells[::3] or [""] * held)
    names = [cell for cell in cells if cell]
    if len(names) != held:
        raise UserError(
            f"{grid.name}, row {grid.row_numbers[at]}: {len(names)} names do not line up with the "
            f"{held} markers below them. Put each name above its marker's X column."
        )
    return distinct_names(names)
