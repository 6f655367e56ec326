"""Reading a table with one row for each item and one column for each of its features."""

from collections.abc import Sequence
from pathlib import Path

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity
from acousmatic.files.cells import is_missing
from acousmatic.files.table import Table, read_table
from acousmatic.tables.covariates import Value, column_values
from acousmatic.tables.names import likeness, whole
from acousmatic.wording import listed, quoted

_ITEM_HEADINGS = ("item", "stimulus", "sound", "condition", "name")


def read_features(
    path: Path, items: Sequence[str]
) -> tuple[dict[str, dict[str, Value]], list[str]]:
    """The values by feature and then by item, and notes on what was left out."""
    try:
        return _features_from(read_table(path, _ITEM_HEADINGS), items)
    except Ambiguity as doubt:
        # The options that it offers would be applied to the answers, and not to this file.
        raise UserError(str(doubt)) from doubt


def _features_from(
    table: Table, items: Sequence[str]
) -> tuple[dict[str, dict[str, Value]], list[str]]:
    headed = (column for name in _ITEM_HEADINGS for column in table.matching(name))
    naming, notes = next(headed, 0), list(table.notes)
    row_of = _rows(table, naming, items, notes)
    features: dict[str, dict[str, Value]] = {}
    for column, heading in enumerate(table.header):
        if column == naming or all(map(is_missing, table.texts(column))):
            continue
        if not heading:
            notes.append(f"Column {column + 1} of {table.name} has no heading, and was not used.")
            continue
        if heading.casefold() in map(str.casefold, features):
            raise UserError(f"two columns are headed {quoted(heading)}.", at=table.header_place)
        values, features[heading] = column_values(table, column, None, False, notes), {}
        for item, row in row_of.items():
            if (value := values[row]) is None:
                raise UserError(
                    f"{quoted(heading)} has no value for {quoted(item)}. Every feature needs one "
                    "for every item: fill it in, or remove the column.",
                    at=table.where(row),
                )
            features[heading][item] = value
    if not features:
        raise UserError(f"{table.name} has no headed column of values besides the item's.")
    return features, notes


def _rows(table: Table, column: int, items: Sequence[str], notes: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for row, cell in enumerate(table.texts(column)):
        name = cell if cell in items else whole(cell)
        if name and found.setdefault(name, row) != row:
            raise UserError(
                f"the item {quoted(name)} is already in row {table.row_numbers[found[name]]}. "
                "A table of features has one row for each item.",
                at=table.where(row),
            )
    strangers = [name for name in found if name not in items]
    if lacking := [item for item in items if item not in found]:
        alike = [name for name in strangers if likeness(name) in map(likeness, lacking)]
        instead = f" It has {listed(alike or strangers, 5)}." if strangers else ""
        raise UserError(
            f"{table.name} has no row for {listed(lacking, 5)}.{instead} A table of features has a "
            "row for each item, named in a column headed “item” just as the answers name it."
        )
    if strangers:
        notes.append(f"Left out the features of {listed(strangers)}, which are in no answer.")
    return {item: found[item] for item in items}
