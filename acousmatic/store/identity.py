"""Telling that a listener has been met before, whatever their code is now."""

import hashlib
import json
import sqlite3
from collections.abc import Iterable

from acousmatic.store.records import trials_in
from analysis.answers import NOT_GRADED, Answer, judgements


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
