"""Everything about one listener, taken intact from one database to be put into another."""

import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from acousmatic.store.database import insert
from acousmatic.store.schema import update_checksums
from acousmatic.store.versions import IMPORTED, Version, record_version, sound_set_number

ANSWER_TABLES = ("trials", "forms")
SITTING_TABLES = ("sittings", "faults")
ALL_TABLES = (*ANSWER_TABLES, *SITTING_TABLES, "covariates")

DatabaseRow = dict[str, Any]


@dataclass(frozen=True)
class ListenerRecord:
    listener: DatabaseRow
    tables: Mapping[str, Sequence[DatabaseRow]]

    @property
    def answered(self) -> list[DatabaseRow]:
        return [trial for trial in self.tables["trials"] if trial["choice"]]

    def contradicts(self, other: "ListenerRecord") -> bool:
        """Whether the two hold different answers to one trial or completed questionnaire."""
        theirs = other._final_answers()
        return any(theirs.get(key, given) != given for key, given in self._final_answers().items())

    def progress(self) -> tuple[int, ...]:
        """A measure that only grows as a listening session goes on."""
        sittings = self.tables.get("sittings", ())
        return len(self._final_answers()), sum(row["last_step"] for row in sittings), len(sittings)

    def _final_answers(self) -> dict[int | str, object]:
        forms = {f["questionnaire"]: f["responses"] for f in self.tables["forms"] if f["complete"]}
        return forms | {t["number"]: (t["choice"], t["answered_at"]) for t in self.answered}


def read_record(
    connection: sqlite3.Connection, listener: int, tables: Sequence[str] = ALL_TABLES
) -> ListenerRecord:
    (own,) = read_rows(connection, "listeners", "id", listener)

    return ListenerRecord(own, {t: read_rows(connection, t, "listener", listener) for t in tables})


def read_rows(
    connection: sqlite3.Connection, table: str, key: str, value: int
) -> list[DatabaseRow]:
    cursor = connection.execute(f"SELECT * FROM {table} WHERE {key} = ?", (value,))
    columns = [column[0] for column in cursor.description]
    return [dict(zip(columns, row, strict=True)) for row in cursor]


def add_listener(
    target: sqlite3.Connection, record: ListenerRecord, version: Version | None, **changes: str
) -> None:
    """`version` is the listener's in the database that they come from; None if imported."""
    row = record.listener | changes | {"id": None}
    if version:
        ours = record_version(target, version.snapshot, version.created_at)
        row.update(version=ours.number, sound_set=ours.sound_set)
    else:
        row["sound_set"] = sound_set_number(target, IMPORTED)
    listener = insert(target, "listeners", **row)
    for table, rows in record.tables.items():
        add_rows(target, table, rows, listener=listener)
    update_checksums(target, listener)


def update_listener(
    target: sqlite3.Connection, listener: int, theirs: ListenerRecord
) -> Literal["updated", "unchanged", "conflicting"]:
    """Take over whatever has happened to a known listener in the other database."""
    ours = read_record(target, listener)
    played = theirs.listener["page"] is not None
    if played and theirs.contradicts(ours):
        return "conflicting"
    changes_before = target.total_changes
    if played and theirs.progress() > ours.progress():
        for table in theirs.tables.keys() - {"covariates"}:
            target.execute(f"DELETE FROM {table} WHERE listener = ?", (listener,))
            add_rows(target, table, theirs.tables[table], listener=listener)
        target.execute(
            "UPDATE listeners SET page = :page, consented_at = :consented_at,"
            " finished_at = :finished_at WHERE uid = :uid",
            theirs.listener,
        )
        update_checksums(target, listener)
    target.execute(
        "UPDATE listeners SET exclusion_reason = :exclusion_reason,"
        " exclusion_changed_at = :exclusion_changed_at"
        " WHERE uid = :uid AND :exclusion_changed_at > coalesce(exclusion_changed_at, '')",
        theirs.listener,
    )
    add_rows(target, "covariates", theirs.tables.get("covariates", ()), listener=listener)
    return "updated" if target.total_changes > changes_before else "unchanged"


def add_rows(
    target: sqlite3.Connection, table: str, rows: Sequence[DatabaseRow], **changes: object
) -> None:
    """Rows that are already there are kept."""
    if rows:
        values = ", ".join(f":{column}" for column in rows[0])
        target.executemany(
            f"INSERT INTO {table} ({', '.join(rows[0])}) VALUES ({values}) ON CONFLICT DO NOTHING",
            (row | changes for row in rows),
        )
