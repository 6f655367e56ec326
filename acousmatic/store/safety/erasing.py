"""Erasing a listener for good: from the database, its free pages, its backups and saved fits."""

import zipfile
import zlib
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from acousmatic.errors import UserError
from acousmatic.files.atomic import DRAFT_PATTERN
from acousmatic.store.database import DamagedDatabase, Database
from acousmatic.store.identity import exported_uid
from acousmatic.store.lock import take_run_lock
from acousmatic.store.opening import check_database, open_database
from acousmatic.store.safety.backups import back_up, backups_folder, list_backups
from acousmatic.study.events import StorageError
from acousmatic.study.folder import Study


@dataclass
class Erasure:
    backups_cleaned: int = 0
    fits_deleted: list[Path] = field(default_factory=list)
    unreadable_deleted: list[Path] = field(default_factory=list)
    """Damaged backups and fits, which could be neither searched nor cleaned."""


def erase_listener(study: Study, code: str) -> Erasure:
    """Exports, reports and copies of the study made earlier are beyond reach."""
    with take_run_lock(study):
        database = open_database(study)
        erasure = erase_everywhere(study, database, _uids_of(study, database, code))
        back_up(database, "after-erasure")
    return erasure


def erase_everywhere(study: Study, database: Database, uids: Collection[str]) -> Erasure:
    """The database comes last, so after an interruption the listener is there to erase again."""
    with database.writing() as connection:  # fails now, before any file is deleted, if it must
        listeners = connection.execute("SELECT uid, id, code FROM listeners").fetchall()
        # Or importing an earlier export would bring them back.
        copies = {exported_uid(connection, *rest) for uid, *rest in listeners if uid in uids}
    uids = {*uids, *copies}
    codes = {code for uid, code in _everyone_ever(study, database) if uid in uids}
    erasure = Erasure()
    try:
        if codes:
            _delete_fits(study, codes, erasure)
        _clean_backups(backups_folder(database), uids, erasure)
    except OSError as error:
        raise StorageError(
            f"The erasure is not complete: {error.filename} cannot be changed "
            f"({error.strerror}). Mend that, then erase the listener again."
        ) from error
    erase_from(database, uids)
    return erasure


def erase_from(database: Database, uids: Collection[str]) -> bool:
    """Whether the file held any of these listeners."""
    rows = [(uid,) for uid in uids]
    with database.writing() as connection:
        held = connection.executemany("DELETE FROM listeners WHERE uid = ?", rows).rowcount > 0
        connection.executemany("INSERT OR IGNORE INTO erased VALUES (?)", rows)
    if held:
        # secure_delete zeroes the rows, but not keys that linger in an index's inner pages.
        with database.connected() as connection:
            connection.execute("VACUUM")
    return held


def _uids_of(study: Study, database: Database, code: str) -> set[str]:
    """A corrected import gives a listener a new uid, and the backups still hold the old one."""
    uids = {uid for uid, each in _everyone_ever(study, database) if each == code}
    if not uids:
        raise UserError(f"This study has no listener with the code '{code}'.")
    present = _codes_by_uid(database)
    if code not in present.values():  # since a restore, or an import that was undone
        return uids
    # One who gave up this code for another is somebody else.
    return {uid for uid in uids if present.get(uid, code) == code}


def _everyone_ever(study: Study, database: Database) -> set[tuple[str, str]]:
    """Each uid with each code that it has had, in the database or a backup."""
    found = set(_codes_by_uid(database).items())
    for backup in list_backups(study):
        with suppress(StorageError):  # cleaning it will meet the same trouble, and deal with it
            found.update(_codes_by_uid(Database(backup.path)).items())
    return found


def _codes_by_uid(database: Database) -> dict[str, str]:
    with database.reading() as connection:
        return dict(connection.execute("SELECT uid, code FROM listeners"))


def _clean_backups(folder: Path, uids: Collection[str], erasure: Erasure) -> None:
    for path in sorted(folder.glob("*.sqlite")):
        backup = Database(path)
        try:
            check_database(backup)
            erasure.backups_cleaned += erase_from(backup, uids)
        except DamagedDatabase:
            path.unlink()
            erasure.unreadable_deleted.append(path)
    for pattern in ("*.damaged", DRAFT_PATTERN, "*-journal"):
        for path in sorted(folder.glob(pattern)):
            path.unlink()
            erasure.unreadable_deleted.append(path)


def _delete_fits(study: Study, codes: set[str], erasure: Erasure) -> None:
    import numpy as np

    for path in sorted([*study.fits_folder.glob("*.npz"), *study.fits_folder.glob(DRAFT_PATTERN)]):
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as fit:
                found = not codes.isdisjoint(fit["listeners"].tolist())
        except (ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
            path.unlink()
            erasure.unreadable_deleted.append(path)
        else:
            if found:
                path.unlink()
                erasure.fits_deleted.append(path)
