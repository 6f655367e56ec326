"""Taking into one database all that another knows. Merging, restoring and rescuing are all this.

A listener is known by their uid. What is erased or undone in either stays so; a record gives way
to one that continues it; and of two decisions, the later holds.
"""

import sqlite3
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from acousmatic.store.database import insert
from acousmatic.store.identity import erased_uids, give_code, owner_of, reserve_codes
from acousmatic.store.inclusion import adopt_later_pooling
from acousmatic.store.records import trials_in
from acousmatic.store.schema import expected_columns, update_checksums, version_of
from acousmatic.store.versions import IMPORTED, record_version, sound_set_number, versions_in
from acousmatic.wording import listed
from analysis.answers import judgements

ANSWER_TABLES = ("trials", "forms")
SITTING_TABLES = ("sittings", "faults")
_EXCLUSION = ("exclusion_reason", "exclusion_changed_at")

DatabaseRow = dict[str, Any]


@dataclass
class Absorbed:
    """Listeners by their code here."""

    source: str  # added to a code that belongs to someone else here
    added: dict[str, str] = field(default_factory=dict)  # by their code there
    updated: list[str] = field(default_factory=list)
    unchanged: int = 0
    conflicting: list[str] = field(default_factory=list)
    erased: list[str] = field(default_factory=list)
    kept_out: int = 0
    undone_here: int = 0
    undone_there: list[str] = field(default_factory=list)
    doubled: dict[str, str] = field(default_factory=dict)  # with the one who may be the same
    warnings: list[str] = field(default_factory=list)

    def describe(self) -> list[str]:
        counts = f"{len(self.added)} added, {len(self.updated)} updated"
        return [f"{self.source}: {counts}, {self.unchanged} already here.", *self.remarks()]

    def remarks(self) -> list[str]:
        """A sentence for whatever needs the researcher's attention."""
        lines = [
            f"{there} is {here} here, because the code was in use."
            for there, here in self.added.items()
            if here != there
        ]
        for code in self.conflicting:
            lines.append(f"{code} was resumed in both places. The answers given here were kept.")
        for code in self.erased:
            lines.append(f"{code} was erased there, and has now been erased here.")
        if self.kept_out:
            lines.append(f"{self.kept_out} not taken, having been erased. Erase them there too.")
        if self.undone_here:
            lines.append(f"{self.undone_here} not taken, because their import was undone here.")
        if self.undone_there:
            lines.append(
                f"The import of {listed(self.undone_there, 5)} was undone there, and now is here."
            )
        for code, twin in self.doubled.items():
            lines.append(
                f"{code} has the same answers as {twin}. If they are one person, undo the import "
                "or leave one out, or they count twice."
            )
        return [*lines, *self.warnings]


def absorb(
    target: sqlite3.Connection,
    source: sqlite3.Connection,
    booth: str | None = None,
    erased: Collection[str] = (),
) -> Absorbed:
    """Both have today's schema. Without a `booth`, the source is a copy of this very study."""
    outcome, erased_there = Absorbed(booth or "copy"), erased_uids(source)
    before = dict(target.execute("SELECT uid, code FROM listeners"))
    outcome.erased = [code for uid, code in before.items() if uid in erased_there]
    for table in ("erased", "undone"):
        add_rows(target, table, read_rows(source, table))
    target.execute("DELETE FROM listeners WHERE uid IN erased")
    outcome.undone_there = delete_undone(target)

    erased = {*erased, *erased_uids(target)}
    undone = set(target.execute("SELECT uid, imported_at FROM undone"))
    for theirs in read_rows(source, "listeners"):
        if theirs["uid"] in erased:
            outcome.kept_out += 1
        elif (theirs["uid"], theirs["imported_at"]) in undone:
            outcome.undone_here += 1
        else:
            theirs["source"] = theirs["source"] or booth
            _absorb_listener(target, source, theirs, undone, outcome)
    reserve_codes(target, dict(source.execute("SELECT digest, uid FROM codes")))
    adopt_later_pooling(target, source, same_study=booth is None)
    return outcome


def delete_undone(connection: sqlite3.Connection) -> list[str]:
    """Returns the codes of the listeners who went."""
    connection.execute(
        "DELETE FROM covariates WHERE (listener, imported_at) IN"
        " (SELECT id, undone.imported_at FROM listeners JOIN undone USING (uid))"
    )
    theirs = "FROM listeners WHERE (uid, imported_at) IN undone"
    codes = [code for (code,) in connection.execute(f"SELECT code {theirs}")]
    connection.execute(f"DELETE {theirs}")
    return codes


def read_rows(connection: sqlite3.Connection, table: str, **equal: object) -> list[DatabaseRow]:
    """Only our own columns, whatever someone has added in a database viewer."""
    columns = sorted(c for t, c in expected_columns(version_of(connection)) if t == table)
    where = " AND ".join(f"{column} = :{column}" for column in equal) or "1"
    rows = connection.execute(f"SELECT {', '.join(columns)} FROM {table} WHERE {where}", equal)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def add_rows(
    target: sqlite3.Connection, table: str, rows: Iterable[DatabaseRow], **changes: object
) -> None:
    """Rows that are already there are kept."""
    if changed := [row | changes for row in rows]:
        values = ", ".join(f":{column}" for column in changed[0])
        statement = f"INSERT INTO {table} ({', '.join(changed[0])}) VALUES ({values})"
        target.executemany(f"{statement} ON CONFLICT DO NOTHING", changed)


def _absorb_listener(
    target: sqlite3.Connection,
    source: sqlite3.Connection,
    theirs: DatabaseRow,
    undone: Collection[tuple[str, str]],
    outcome: Absorbed,
) -> None:
    uid, changes_before, conflict = theirs["uid"], target.total_changes, False
    if known := read_rows(target, "listeners", uid=uid):
        (ours,) = known
        if theirs["page"] is not None:  # an imported copy never replaces what was recorded
            own, other = _Progress(target, ours["id"]), _Progress(source, theirs["id"])
            conflict = ours["page"] is not None and other.contradicts(own)
            if ours["page"] is None or (not conflict and other.measure > own.measure):
                _take_record(target, ours, source, theirs)
    else:
        ours = theirs | {"id": None, "code": _free_code(target, theirs, outcome.source)}
        ours["id"] = insert(target, "listeners", **ours | _version_here(target, source, theirs))
        _take_record(target, ours, source, theirs)
        if twin := _twin(target, ours, theirs["code"]):
            outcome.doubled[ours["code"]] = twin
    listener, code = ours["id"], ours["code"]
    if (theirs["exclusion_changed_at"] or "") > (ours["exclusion_changed_at"] or ""):
        _update(target, listener, {column: theirs[column] for column in _EXCLUSION})
    if (theirs["renamed_at"] or "") > (ours["renamed_at"] or ""):
        code = _free_code(target, theirs, outcome.source)
        _update(target, listener, {"code": code, "renamed_at": theirs["renamed_at"]})
    covariates = read_rows(source, "covariates", listener=theirs["id"])
    in_force = (row for row in covariates if (uid, row["imported_at"]) not in undone)
    add_rows(target, "covariates", in_force, listener=listener)

    if changed := target.total_changes > changes_before:
        update_checksums(target, listener)
    if not known:
        outcome.added[theirs["code"]] = code
    elif conflict:
        outcome.conflicting.append(code)
    elif changed:
        outcome.updated.append(code)
    else:
        outcome.unchanged += 1


def _take_record(
    target: sqlite3.Connection, ours: DatabaseRow, source: sqlite3.Connection, theirs: DatabaseRow
) -> None:
    for table in (*ANSWER_TABLES, *SITTING_TABLES):
        rows = read_rows(source, table, listener=theirs["id"])
        if rows or table in ANSWER_TABLES:  # a rescued record may have lost its sittings
            target.execute(f"DELETE FROM {table} WHERE listener = ?", (ours["id"],))
            add_rows(target, table, rows, listener=ours["id"])
    kept = ("id", "code", "renamed_at", *_EXCLUSION, *(["source"] if ours["page"] else []))
    row = {column: value for column, value in theirs.items() if column not in kept}
    _update(target, ours["id"], row | _version_here(target, source, theirs))


def _version_here(
    target: sqlite3.Connection, source: sqlite3.Connection, theirs: DatabaseRow
) -> dict[str, int]:
    if theirs["version"] is None:
        return {"sound_set": sound_set_number(target, IMPORTED)}
    (version,) = versions_in(source, theirs["version"])
    ours = record_version(target, version.snapshot, version.created_at)
    return {"version": ours.number, "sound_set": ours.sound_set}


def _free_code(target: sqlite3.Connection, theirs: DatabaseRow, name: str) -> str:
    for number in count():
        code = "-".join([theirs["code"], name, str(number)][: number + 1])
        if owner_of(target, code, importing=theirs["page"] is None) in (None, theirs["uid"]):
            break
    give_code(target, code, theirs["uid"])
    return code


def _twin(target: sqlite3.Connection, newcomer: DatabaseRow, wanted: str) -> str | None:
    """A table without identifiers may hold this very person. Only the researcher can know."""
    for other in read_rows(target, "listeners", code=wanted):
        if other["id"] != newcomer["id"] and None in (other["page"], newcomer["page"]):
            one, another = (judgements(trials_in(target, each["id"])) for each in (other, newcomer))
            return wanted if one == another else None
    return None


def _update(target: sqlite3.Connection, listener: int, values: Mapping[str, object]) -> None:
    assignments = ", ".join(f"{column} = ?" for column in values)
    target.execute(f"UPDATE listeners SET {assignments} WHERE id = ?", (*values.values(), listener))


class _Progress:
    """How far a listening session has come."""

    def __init__(self, connection: sqlite3.Connection, listener: int) -> None:
        trials, forms, sittings = (
            read_rows(connection, table, listener=listener)
            for table in (*ANSWER_TABLES, "sittings")
        )
        self._final = {f["questionnaire"]: f["responses"] for f in forms if f["complete"]} | {
            t["number"]: (t["choice"], t["answered_at"]) for t in trials if t["choice"]
        }
        self.measure = len(self._final), sum(row["last_step"] for row in sittings), len(sittings)

    def contradicts(self, other: "_Progress") -> bool:
        return any(other._final.get(key, given) != given for key, given in self._final.items())
