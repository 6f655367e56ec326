"""What more can be read from a table that Acousmatic itself exported."""

import math
from collections.abc import Iterable
from dataclasses import replace

from acousmatic.errors import UserError
from acousmatic.files.cells import parse_number
from acousmatic.files.table import Table
from acousmatic.tables.rows import dropping
from acousmatic.wording import listed, quoted

MARK = "acousmatic_format"
IDENTIFIER = "acousmatic_id"
FORMAT = 2
PLAIN_FORMAT = 1  # is written unless there are several attributes, which its readers would pool


def is_ours(table: Table) -> bool:
    column = table.find(MARK)
    for mark in set(table.texts(column)) if column is not None else ():
        if (parse_number(mark) or 0) > FORMAT:
            raise UserError(
                f"{table.name} was exported by a newer version of Acousmatic, in format {mark}. "
                "Update Acousmatic to read it."
            )
    return column is not None


def included_rows(table: Table, listener: int) -> Table:
    """An export holds every answer, but is analysed as its study would be."""
    if (kind := table.find("kind")) is not None:
        kinds = enumerate(table.texts(kind))
        if out := {index for index, each in kinds if each.casefold() in ("practice", "catch")}:
            table = dropping(table, out, f"Left out the practice and catch trials ({len(out):,}).")
    column = table.find("included")
    flags = [] if column is None else [flag.casefold() for flag in table.texts(column)]
    for flag in dict.fromkeys(flags):
        if flag not in ("yes", "no"):
            raise UserError(
                f"“included” is {quoted(flag)}. "
                + ("The listeners heard different sounds. " if flag == "undecided" else "")
                + "Set it to “yes” or “no” in every row, to say whose answers are analysed.",
                at=table.where(flags.index(flag)),
            )
    out = {index for index, flag in enumerate(flags) if flag == "no"}
    if not out:
        return table
    codes = sorted({table.rows[index][listener] for index in out})
    note = f"Left out the rows whose “included” is “no” ({len(out):,}), from {listed(codes)}."
    return dropping(table, out, note)


def identified(table: Table, listener: int) -> Table:
    """Exports pasted together may give two people one code, or hold one person twice."""
    column = table.find(IDENTIFIER)
    if column is None:
        return table
    trial = table.find("trial")
    code_of: dict[str, str] = {}
    taken, seen, repeats, rows, notes = set(), set(), set(), [], []
    for index, row in enumerate(table.rows):
        uid, code = row[column], row[listener]
        if uid and uid not in code_of:
            code_of[uid] = f"{code}-{uid[:6]}" if code in taken else code
            if code in taken:
                notes.append(f"Two people have the code {quoted(code)}. One is now {code_of[uid]}.")
            taken.add(code)
        if uid and (key := (uid, None if trial is None else row[trial])) in seen:
            repeats.add(index)
        elif uid:
            seen.add(key)
        rows.append((*row[:listener], code_of.get(uid, code), *row[listener + 1 :]))
    table = replace(table, rows=rows, notes=(*table.notes, *notes))
    if repeats and (trial is not None or table.find("status") is not None):
        return dropping(table, repeats, f"Left out {len(repeats):,} rows that stand twice.")
    return table


def identifiers(table: Table, names: Iterable[str]) -> dict[str, str]:
    """The uid by listener, from the listener of each row. Older exports have none."""
    column = table.find(IDENTIFIER)
    pairs = () if column is None else zip(names, table.texts(column), strict=True)
    return {name: uid for name, uid in pairs if uid}


def details(table: Table) -> tuple[list[bool], list[float | None], list[int | None]] | None:
    """Of each row: whether its order is known, its response time, and its replays."""
    order, seconds, replays = map(table.find, ("order_known", "response_seconds", "replays"))
    if order is None or seconds is None or replays is None:
        return None
    return (
        [known == "yes" for known in table.texts(order)],
        [None if math.isnan(time) else time for time in table.numbers(seconds, missing=math.nan)],
        [int(n) if 0 <= n < 1e6 else None for n in table.numbers(replays, missing=math.nan)],
    )
