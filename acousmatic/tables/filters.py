"""`--where COLUMN=VALUE`. Values of one column are alternatives; every column must match."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from acousmatic.errors import UserError
from acousmatic.files.cells import heading_key, tidy
from acousmatic.files.table import Table
from acousmatic.tables.choices import word_key
from acousmatic.tables.options import Filter
from acousmatic.wording import listed, natural_key, quoted

MOST_VALUES_OFFERED = 60  # in a menu


def value_key(value: str) -> str:
    """The same for “Width” and “width”, and for 1 and 1.0."""
    return word_key(tidy(value))


def by_column(filters: Iterable[Filter]) -> dict[str, list[str]]:
    """The values wanted, under the first spelling of each column."""
    spelling: dict[str, str] = {}
    wanted = defaultdict(list)
    for column, value in filters:
        wanted[spelling.setdefault(heading_key(column) or column, column)].append(value)
    return wanted


def values_meant(
    column: str, wanted: Iterable[str], held: Collection[str], *, verbatim: bool
) -> set[str]:
    """Where names are `verbatim`, one that is spelt exactly stands for no other."""
    meant = set()
    for value in wanted:
        alike = {each for each in held if value_key(each) == value_key(value)}
        if not alike:
            raise UserError(
                f"No answer has {quoted(value)} for {quoted(column)}. The values are "
                f"{listed(sorted(held, key=natural_key))}."
            )
        meant |= {value} if verbatim and value in alike else alike
    return meant


def few_values(table: Table) -> dict[str, list[str]]:
    """Those of each column whose values are few enough to choose from."""
    held = {
        heading: set(table.texts(column))
        for column, heading in enumerate(table.header[:MOST_VALUES_OFFERED])
        if "=" not in heading and table.matching(heading) == [column]
    }
    return {
        heading: sorted(values, key=natural_key)
        for heading, values in held.items()
        if 1 < len(values) <= MOST_VALUES_OFFERED
    }


def in_words(filters: Iterable[Filter]) -> str:
    return ", ".join(
        f"{column} {' or '.join(map(quoted, values))}"
        for column, values in by_column(filters).items()
    )


def nothing_left(filters: Iterable[Filter]) -> UserError:
    return UserError(f"No answer has all of these together: {in_words(filters)}.")
