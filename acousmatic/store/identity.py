"""Who is who. A listener's uid is theirs in every booth and file, and a code is theirs for good."""

import hashlib
import json
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from acousmatic.errors import UserError
from acousmatic.store.schema import code_digest
from analysis.answers import NOT_GRADED, Answer, judgements

LONGEST_CODE = 40


def listener_id(connection: sqlite3.Connection, code: str) -> int:
    found = connection.execute("SELECT id FROM listeners WHERE code = ?", (code,)).fetchone()
    if found is None:
        raise UserError(f"This study has no listener with the code '{code}'.")
    return int(found[0])


def owner_of(connection: sqlite3.Connection, code: str, *, importing: bool = False) -> str | None:
    """The uid of whoever has or had the code.

    An undone import gives its codes up to later ones, or no table could ever be corrected.
    """
    found = connection.execute(
        "SELECT uid, uid IN (SELECT uid FROM undone) AND uid NOT IN erased AND renamed_at IS NULL,"
        " coalesce(code, '') FROM codes LEFT JOIN listeners USING (uid) WHERE digest = ?",
        (code_digest(code),),
    )
    uid, undone, present_code = found.fetchone() or (None, False, "")
    return None if importing and undone and present_code.casefold() != code.casefold() else uid


def give_code(connection: sqlite3.Connection, code: str, uid: str) -> None:
    connection.execute("INSERT OR REPLACE INTO codes VALUES (?, ?)", (code_digest(code), uid))


def reserve_codes(connection: sqlite3.Connection, owners: Mapping[str, str]) -> None:
    """`owners` gives a uid by digest. A code that has a known owner here keeps them."""
    connection.executemany(
        "INSERT INTO codes VALUES (?, ?) ON CONFLICT DO UPDATE SET uid = excluded.uid"
        " WHERE uid = '' AND excluded.uid <> ''",
        owners.items(),
    )


def claim_code(connection: sqlite3.Connection, uid: str, wanted: str | None) -> str:
    """The researcher's own code if it is free, or else the next of L001, L002, ..."""
    if code := (wanted or "").strip():
        if len(code) > LONGEST_CODE or not code.isprintable():
            raise UserError(f"A listener code is one line of up to {LONGEST_CODE} characters.")
        if owner_of(connection, code) not in (None, uid):
            raise UserError(
                f"The code '{code}' is in use, or once was. Resume that listener, or choose "
                "another code."
            )
    else:
        numbered = (f"L{number:03}" for number in count(1))
        code = next(each for each in numbered if owner_of(connection, each) is None)
    give_code(connection, code, uid)
    return code


def erased_uids(connection: sqlite3.Connection) -> set[str]:
    return {uid for (uid,) in connection.execute("SELECT uid FROM erased")}


def answers_digest(salt: str, answers: Iterable[Answer]) -> str:
    """Databases hold it, so its form cannot change."""
    rows = []
    for winner, loser, tie, *more in judgements(answers):
        choice = "tie" if tie else "first" if winner < loser else "second"
        plain = more == ["", "", NOT_GRADED]
        rows.append([*sorted((winner, loser)), choice, *([] if plain else more)])
    return hashlib.sha256(json.dumps([salt, sorted(rows)]).encode()).hexdigest()[:32]


def timing_digest(answers: Sequence[Answer]) -> str | None:
    """Tells a listener in an export that has no identifiers: no two people are equally quick."""
    times = [f"{each.response_seconds:.6g}" for each in answers if each.response_seconds]
    if len(times) < len(answers) or not answers:
        return None
    return hashlib.sha256(json.dumps(sorted(times)).encode()).hexdigest()[:32]
