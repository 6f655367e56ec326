"""Tables that do not have one pair a row. Each layout is unfolded into one that does."""

from collections.abc import Callable

from acousmatic.errors import UserError
from acousmatic.files.table import Table
from acousmatic.tables import columns, rows
from acousmatic.tables.layouts import matrix, pairs, rankings
from acousmatic.tables.layouts.unfolded import Unfolded, Wide
from acousmatic.tables.options import ReadOptions

_LAYOUTS: dict[str, tuple[Callable[[Wide], bool], Callable[[Wide], Unfolded]]] = {
    "matrix": (matrix.fits, matrix.unfold),
    "pairs": (pairs.fits, pairs.unfold),
    "rankings": (rankings.fits, rankings.unfold),
}


def layout_of(table: Table, options: ReadOptions) -> str | None:
    """None for one pair a row, which is also what a table of no known shape is taken for."""
    if options.layout:
        return options.layout
    try:
        columns.find_columns(table, options)
    except UserError:
        if options.chosen_columns.keys() & {*columns.OUTCOME, *columns.CHART, *columns.TALLY}:
            return None
        wide = Wide.of(table, options)
        return next((name for name, (fits, _) in _LAYOUTS.items() if fits(wide)), None)
    return None


def unfold(table: Table, options: ReadOptions, layout: str) -> Unfolded:
    wide = Wide.of(table, options)
    if options.fill_down and "listener" in wide.roles:
        table = rows.filled_down(table, wide.roles["listener"])
    return _LAYOUTS[layout][1](Wide.of(rows.filtered(table, options, verbatim=False), options))
