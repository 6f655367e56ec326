"""Telling that a listener has been met before, whatever their code is now."""

import hashlib
import json
import sqlite3
from collections.abc import Iterable

from acousmatic.errors import UserError
from acousmatic.store.records import trials_in
from analysis.answers import NOT_GRADED, Answer, judgements

LONGEST_CODE = 40


def listener_id(connection: sqlite3.Connection, code: str) -> int:
    found = connection.execute("SELECT id FROM listeners WHERE code = ?", (code,)).fetchone()
    if found is None:
        raise UserError(f"This study has no listener with the code '{code}'.")
    return int(found[0])


def codes_in_use(connection: sqlite3.Connection) -> set[str]:
    """Case-folded, because a spreadsheet takes l001 and L001 for the same listener."""
    return {code.casefold() for (code,) in connection.execute("SELECT code FROM listeners")}


def claim_code(connection: sqlite3.Connection, wanted: str | None) -> str:
    """The researcher's own code if it is free, or else the next of L001, L002, ..."""
    taken = codes_in_use(connection)
    if code := (wanted or "").strip():
        if len(code) > LONGEST_CODE or not code.isprintable():
            raise UserError(f"A listener code is one line of up to {LONGEST_CODE} characters.")
        if code.casefold() in taken:
            raise UserError(
                f"The code '{code}' is in use. Resume that listener, or choose another code."
            )
        return code
    # A counter and not the highest code, so that an erased listener's code is not given again.
    number = last_code_number(connection) + 1
    while f"l{number:03}" in taken:
        number += 1
    reserve_code_numbers(connection, number)
    return f"L{number:03}"


def last_code_number(connection: sqlite3.Connection) -> int:
    found = connection.execute(
        "SELECT coalesce(max(CAST(value AS INTEGER)), 0) FROM counters WHERE name = 'listener_code'"
    )
    return int(found.fetchone()[0])


def reserve_code_numbers(connection: sqlite3.Connection, last: int) -> None:
    highest = max(last, last_code_number(connection))
    connection.execute("INSERT OR REPLACE INTO counters VALUES ('listener_code', ?)", (highest,))


def imported_uid(name: str, answers: Iterable[Answer]) -> str:
    """A digest of one person's judgements. Databases hold it, so its form cannot change."""
    rows = []
    for winner, loser, tie, *more in judgements(answers):
        choice = "tie" if tie else "first" if winner < loser else "second"
        plain = more == ["", "", NOT_GRADED]
        rows.append([*sorted((winner, loser)), choice, *([] if plain else more)])
    return hashlib.sha256(json.dumps([name, sorted(rows)]).encode()).hexdigest()[:32]


def exported_uid(connection: sqlite3.Connection, listener: int, code: str) -> str:
    """The uid that a listener would get by being exported and imported again."""
    return imported_uid(code, trials_in(connection, listener))


def erased_uids(connection: sqlite3.Connection) -> set[str]:
    return {uid for (uid,) in connection.execute("SELECT uid FROM erased")}


def undone_uids(connection: sqlite3.Connection) -> set[str]:
    """Those whose import was undone, and who have not been imported again."""
    rows = connection.execute("SELECT uid FROM undone EXCEPT SELECT uid FROM listeners")
    return {uid for (uid,) in rows}
