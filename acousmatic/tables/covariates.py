"""Reading a table with one row for each listener and one column for each thing known of them."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity, SuggestedFix, suggest
from acousmatic.files.cells import is_missing, parse_number
from acousmatic.files.table import Table
from acousmatic.tables import columns, own_export, rows
from acousmatic.tables.names import Naming, likeness
from acousmatic.tables.options import ReadOptions
from acousmatic.tables.table_spec import TableSpec
from acousmatic.wording import counted, listed, quoted

_VAGUE_HEADINGS = ("id", "code")
_LISTENER_HEADINGS = (
    columns.HEADINGS["listener"],
    _VAGUE_HEADINGS,
    columns.RARER_HEADINGS["listener"],
)
COVARIATES = TableSpec(tuple(chain(*_LISTENER_HEADINGS)), "listeners")

Value = float | str


@dataclass(frozen=True)
class CovariateTable:
    """`values[covariate][listener]`: all numbers or all text in one covariate, none if missing."""

    name: str
    values: dict[str, dict[str, Value]]
    listeners: list[str]
    columns: Mapping[str, int]
    notes: tuple[str, ...]
    identifiers: Mapping[str, str]  # the uid by listener, if the table is our own export

    def summary(self) -> str:
        return f"{listed(list(self.values))} for {counted(len(self.listeners), 'listener')}."

    def for_listeners(self, known: Collection[str]) -> "CovariateTable":
        """The rows of the listeners who have answers, with notes on those who do not match."""
        known = set(known)
        here = [code for code in self.listeners if code in known]
        strangers = [code for code in self.listeners if code not in known]
        lacking = sorted(known - set(here))
        alike = {likeness(code): code for code in lacking}
        if near := [code for code in strangers if likeness(code) in alike]:
            pairs = [(code, alike[likeness(code)]) for code in near]
            raise Ambiguity(
                f"{self.name} has the listener {quoted(near[0])} where the answers have "
                f"{quoted(pairs[0][1])}. Spell each listener as the answers do.",
                [same_listeners(pairs)],
            )
        if not here:
            raise UserError(
                f"None of the listeners in {self.name} has answers. It has {listed(strangers, 5)}; "
                f"the answers are from {listed(lacking, 5) or 'nobody yet'}. It was read as "
                f"covariates, with one listener a row. {columns.LAYOUTS}"
            )
        notes = list(self.notes)
        if strangers:
            notes.append(f"Left out the rows of {listed(strangers)}, who have no answers.")
        if lacking:
            notes.append(f"{self.name} has no row for {listed(lacking)}.")
        values = {
            name: {code: value for code, value in column.items() if code in known}
            for name, column in self.values.items()
        }
        return replace(self, values=values, listeners=here, notes=tuple(notes))


def same_listeners(pairs: list[tuple[str, str]]) -> SuggestedFix:
    others = f", and likewise {len(pairs) - 1:,} more" if len(pairs) > 1 else ""
    return SuggestedFix(
        f"{quoted(pairs[0][0])} is {quoted(pairs[0][1])}{others}",
        tuple(("rename-listener", f"{old}={new}") for old, new in pairs),
    )


def read_covariates(path: Path, options: ReadOptions | None = None) -> CovariateTable:
    options = options or ReadOptions()
    return covariates_from(COVARIATES.table(COVARIATES.grid(path, options), options), options)


def covariates_from(table: Table, options: ReadOptions) -> CovariateTable:
    ours = own_export.is_ours(table)
    listener = _listener_column(table, options)
    table = own_export.identified(table, listener)
    if options.fill_down:
        table = rows.filled_down(table, listener)
    table = rows.filtered(table, options, verbatim=ours)
    table = rows.complete_rows(table, {"listener": listener}, options, verbatim=ours)
    notes = list(table.notes)
    cells = table.texts(listener)
    names = Naming.of_listeners(options, ours).resolve(
        cells, lambda cell: rows.place_of(table, cell, [listener]), notes
    )
    codes = [names[cell] for cell in cells]
    _refuse_second_rows(table, codes)
    # In our own export, the fixed columns end with the mark.
    skipped = {listener, *range(table.require(own_export.MARK) + 1 if ours else 0)}
    values: dict[str, dict[str, Value]] = {}
    for column, heading in enumerate(table.header):
        if column in skipped or all(map(is_missing, table.texts(column))):
            continue
        if not heading:
            notes.append(f"Column {column + 1} has no heading, and was not used.")
        elif any(name.casefold() == heading.casefold() for name in values):
            raise UserError(f"two columns are headed {quoted(heading)}.", at=table.header_place)
        else:
            read = column_values(
                table, column, options.decimal_mark, ours or options.mixed_as_text, notes
            )
            values[heading] = {c: v for c, v in zip(codes, read, strict=True) if v is not None}
    if not values:
        raise UserError(f"{table.name} has no headed column of values besides the listener's.")
    uids = own_export.identifiers(table, codes)
    return CovariateTable(table.name, values, codes, {"listener": listener}, tuple(notes), uids)


def looks_like_covariates(table: Table) -> bool:
    """One row for each listener, and nothing headed like a pair."""
    found = table.matching(*COVARIATES.headings)
    paired = [
        role
        for role in (*columns.OUTCOME, *columns.CHART)
        if table.matching(*columns.HEADINGS[role])
    ]
    if (
        not found
        or columns.has_whole_answers(table)
        or len(paired) > 1
        or set(paired) & set(columns.OUTCOME)
    ):
        return False
    return len(set(table.texts(found[0]))) > len(table.rows) / 2


def _listener_column(table: Table, options: ReadOptions) -> int:
    if "listener" in options.column:
        return columns.named_column(table, options.column["listener"])
    for names in _LISTENER_HEADINGS:
        if (found := columns.column_for(table, "listener", names, {})) is not None:
            return found
    raise Ambiguity(
        f"no column is headed “listener”. The headings are {listed(table.header)}.",
        [columns.use_column(table, {"listener": i}) for i in range(min(12, len(table.header)))],
        at=table.header_place,
    )


def _refuse_second_rows(table: Table, codes: list[str]) -> None:
    first_row: dict[str, int] = {}
    for index, code in enumerate(codes):
        if first_row.setdefault(code, index) != index:
            raise UserError(
                f"the listener {quoted(code)} is already in row "
                f"{table.row_numbers[first_row[code]]}. A table of covariates has one row for "
                "each listener.",
                at=table.where(index),
            )


def column_values(
    table: Table, column: int, decimal: str | None, mixed_is_text: bool, notes: list[str]
) -> list[Value | None]:
    """Numbers if every value is one, and otherwise the text, as categories."""
    cells, heading = table.texts(column), table.header[column]
    present = [cell for cell in dict.fromkeys(cells) if not is_missing(cell)]
    text = [cell for cell in present if parse_number(cell) is parse_number(cell, ",") is None]
    if not text:
        numbers = table.numbers(column, missing=math.nan, decimal=decimal)
        return [None if math.isnan(number) else number for number in numbers]
    if 2 * len(text) <= len(present) and not mixed_is_text:
        raise Ambiguity(
            f"{quoted(heading)} holds numbers, but "
            f"{quoted(text[0])} is not one. Correct it, or leave the cell empty.",
            [suggest("Read columns that mix numbers and text as categories", "mixed-as-text")],
            at=table.where(cells.index(text[0])),
        )
    spellings: dict[str, str] = {}
    for cell in text:
        if (other := spellings.setdefault(cell.casefold(), cell)) != cell:
            notes.append(f"{quoted(heading)} has {listed([other, cell])} as separate categories.")
    return [None if is_missing(cell) else cell for cell in cells]
