"""What the layouts share: the columns that describe a row, and the table that is made of it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple, Self

from acousmatic.errors import UserError
from acousmatic.files.grid import MAX_ROWS, CellRow
from acousmatic.files.table import Table
from acousmatic.tables import columns
from acousmatic.tables.options import ReadOptions
from acousmatic.wording import listed


class Unfolded(NamedTuple):
    table: Table
    options: ReadOptions  # with which to read it
    roles: Mapping[str, int]  # in the table as it was


@dataclass(frozen=True)
class Wide:
    table: Table
    options: ReadOptions
    roles: Mapping[str, int]  # any of listener, attribute and material
    free: Sequence[int]  # the columns that may hold answers

    @classmethod
    def of(cls, table: Table, options: ReadOptions) -> Self:
        roles = columns.describing_columns(table, options)
        taken = {*roles.values(), *table.matching(*(each.column for each in options.where))}
        return cls(table, options, roles, [k for k in range(len(table.header)) if k not in taken])

    def about(self, index: int, *, row_is_listener: bool) -> dict[str, str]:
        """Who gave the answers in a row, and about what."""
        cells = {role: self.table.rows[index][column] for role, column in self.roles.items()}
        if row_is_listener:
            cells.setdefault("listener", f"row {self.table.row_numbers[index]}")
        return cells

    def unfolded(
        self,
        answers: Iterable[tuple[int, Mapping[str, str], CellRow]],
        headings: CellRow,
        used: Collection[int],
        notes: Sequence[str],
        **roles: str,
    ) -> Unfolded:
        """An answer is the index of its row, what `about` gives, and a cell for each heading."""
        table, rows, numbers = self.table, [], []
        header = headings
        for index, about, cells in islice(answers, MAX_ROWS + 1):
            header = (*about, *headings)
            rows.append((*about.values(), *cells))
            numbers.append(table.row_numbers[index])
        if not rows:
            raise UserError(f"{table.name} has no answers to read.")
        if len(rows) > MAX_ROWS:
            raise UserError(f"{table.name} holds more answers than the limit of {MAX_ROWS:,}.")
        unused = [table.header[k] for k in self.free if k not in used and table.header[k]]
        if unused:
            notes = [*notes, f"Columns not used: {listed(unused)}."]
        long = replace(
            table, header=header, rows=rows, row_numbers=numbers, notes=(*table.notes, *notes)
        )
        options = replace(self.options, column=roles, where=())
        return Unfolded(long, options, self.roles)
