"""The other copies of a study's database, and what they hold that it lacks."""

import sqlite3
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from acousmatic.errors import UserError
from acousmatic.store.database import Database
from acousmatic.store.identity import erased_uids, reserve_codes
from acousmatic.store.schema import APPLICATION_ID, latest_version, schema_version, upgraded_copy

DAMAGED_SUFFIX = ".damaged"


class Entry(NamedTuple):
    code: str
    imported_at: str | None
    progress: str  # the times of their answers, joined by commas
    excluded_at: str
    renamed_at: str


@dataclass(frozen=True)
class Inventory:
    """Enough of a database to tell whether another holds anything more."""

    listeners: dict[str, Entry] = field(default_factory=dict)  # by uid
    covariates: set[tuple[str, str]] = field(default_factory=set)  # uid, and the import's time
    erased: set[str] = field(default_factory=set)
    undone: set[tuple[str, str | None]] = field(default_factory=set)
    codes: dict[str, str] = field(default_factory=dict)
    pooled_at: str = ""


@dataclass
class Lacking:
    """Listeners by code. It is false if nothing is lacking."""

    answers: list[str] = field(default_factory=list)
    erasures: list[str | None] = field(default_factory=list)  # None for one who is not here
    decisions: list[str] = field(default_factory=list)
    pooling: bool = False

    def __bool__(self) -> bool:
        return bool(self.answers or self.erasures or self.decisions or self.pooling)


def backups_folder(database: Database) -> Path:
    return database.path.parent / "backups"


def other_copies(database: Database) -> list[Path]:
    """The backups, and strays such as a sync tool or a file manager leaves."""
    study = database.path.parents[1]
    candidates = [*study.glob("*"), *study.glob(f"{database.path.parent.name}*/**/*")]
    return sorted(
        path
        for path in candidates
        if path != database.path and path.suffix not in (DAMAGED_SUFFIX, ".part") and _is_ours(path)
    )


def inventory_of(copy: Path) -> Inventory:
    """Empty if the file cannot be read."""
    with suppress(OSError, UserError):
        return _remembered_inventory(copy, copy.stat().st_mtime_ns, _header(copy))
    return Inventory()


def inventory_in(connection: sqlite3.Connection) -> Inventory:
    rows = connection.execute(
        "SELECT uid, code, imported_at, iif(page IS NULL, '', 'seated,' || coalesce(("
        "  SELECT group_concat(time) FROM ("
        "    SELECT 0, number, answered_at AS time FROM trials WHERE listener = id UNION ALL"
        "    SELECT 1, saved_at, saved_at FROM forms WHERE listener = id AND complete ORDER BY 1, 2"
        ")), '')), coalesce(exclusion_changed_at, ''), coalesce(renamed_at, '') FROM listeners"
    )
    covariates = "SELECT uid, c.imported_at FROM listeners JOIN covariates c ON listener = id"
    last_pooling = "SELECT coalesce((SELECT decided_at FROM poolings ORDER BY id DESC), '')"
    return Inventory(
        {uid: Entry(str(code), time, *map(str, rest)) for uid, code, time, *rest in rows},
        set(connection.execute(covariates)),
        erased_uids(connection),
        set(connection.execute("SELECT uid, imported_at FROM undone")),
        dict(connection.execute("SELECT digest, uid FROM codes")),
        str(connection.execute(last_pooling).fetchone()[0]),
    )


def lacking(ours: Inventory, theirs: Inventory) -> Lacking:
    found = Lacking(pooling=theirs.pooled_at > ours.pooled_at)
    alive = {
        uid: entry
        for uid, entry in theirs.listeners.items()
        if uid not in ours.erased and (uid, entry.imported_at) not in ours.undone
    }
    for uid, entry in alive.items():
        own = ours.listeners.get(uid)
        if own is None or _continues(entry.progress, own.progress):
            found.answers.append((own or entry).code)
        elif entry.excluded_at > own.excluded_at or entry.renamed_at > own.renamed_at:
            found.decisions.append(own.code)
    here = {(uid, entry.imported_at) for uid, entry in ours.listeners.items()} | ours.covariates
    changed = {uid for uid, _ in theirs.covariates - ours.covariates - ours.undone if uid in alive}
    changed |= {uid for uid, _ in theirs.undone & here}
    found.decisions += [entry.code for uid, entry in ours.listeners.items() if uid in changed]
    for uid in theirs.erased - ours.erased:
        found.erasures.append(ours.listeners[uid].code if uid in ours.listeners else None)
    return found


def _continues(longer: str, shorter: str) -> bool:
    """In any order, since questionnaires come both before and after the trials."""
    more, fewer = (filter(None, each.split(",")) for each in (longer, shorter))
    return longer != shorter and Counter(more) > Counter(fewer)


def reserve_codes_of_copies(connection: sqlite3.Connection, database: Database) -> None:
    """Call before giving a code. An older file put in the database's place has forgotten some."""
    owners: dict[str, str] = {}
    for path in other_copies(database):
        codes = inventory_of(path).codes
        owners |= {digest: uid or owners.get(digest, "") for digest, uid in codes.items()}
    reserve_codes(connection, owners)


def erase_from(database: Database, uids: Collection[str], unmarked: Collection[str] = ()) -> bool:
    """In any schema version. Returns whether the file held any of these listeners."""
    with database.writing() as connection:
        gone = [(uid,) for uid in (*uids, *unmarked)]
        held = connection.executemany("DELETE FROM listeners WHERE uid = ?", gone).rowcount > 0
        connection.executemany("INSERT OR IGNORE INTO erased VALUES (?)", gone[: len(uids)])
    # secure_delete zeroes the rows, but not keys that linger in an index's inner pages. Even if
    # nothing was held, since this may be the repeat of an erasure that was cut short here.
    with database.connected() as connection:
        connection.execute("VACUUM")
    return held


def _is_ours(path: Path) -> bool:
    with suppress(OSError):
        return path.is_file() and _header(path)[68:72] == APPLICATION_ID.to_bytes(4)
    return False


def _header(copy: Path) -> bytes:
    """It counts the changes. Never of the database in use: closing it would drop SQLite's locks."""
    with copy.open("rb") as file:
        return file.read(100)


@lru_cache(maxsize=1024)
def _remembered_inventory(path: Path, *_signs_of_change: object) -> Inventory:
    copy = Database(path)
    current = schema_version(copy) == latest_version()
    reading = copy.reading() if current else upgraded_copy(copy, checksums=False)
    with copy.explaining_errors(), reading as connection:
        return inventory_in(connection)
