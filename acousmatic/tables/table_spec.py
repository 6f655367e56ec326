"""Finding a table of a given kind in its file: its sheet, and its header."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from acousmatic.files.grid import Grid
from acousmatic.files.table import Table, read_grid, table_from
from acousmatic.progress import Progress
from acousmatic.tables.options import ReadOptions
from acousmatic.tables.own_export import MARK


@dataclass(frozen=True)
class TableSpec:
    headings: Collection[str]
    exported_sheet: str

    def grid(self, path: Path, options: ReadOptions, progress: Progress | None = None) -> Grid:
        return read_grid(
            path,
            (*self.headings, *options.column.values()),
            encoding=options.encoding,
            sheet=options.sheet,
            own_sheet=(self.exported_sheet, MARK),
            progress=progress,
        )

    def table(self, grid: Grid, options: ReadOptions) -> Table:
        return table_from(grid, (*self.headings, *options.column.values()), options.header_row)
