"""Erasing a listener for good: from the database, its free pages, its copies and saved fits."""

import zipfile
import zlib
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from acousmatic.errors import UserError
from acousmatic.files.atomic import DRAFT_PATTERN, when_free
from acousmatic.store.database import DamagedDatabase, Database
from acousmatic.store.identity import answers_digest, timing_digest
from acousmatic.store.lock import take_run_lock
from acousmatic.store.opening import check_database, open_database
from acousmatic.store.records import trials_in
from acousmatic.store.safety.backups import back_up_or_warn, backups_in
from acousmatic.store.safety.copies import (
    DAMAGED_SUFFIX,
    backups_folder,
    erase_from,
    inventory_in,
    inventory_of,
    other_copies,
    reserve_codes_of_copies,
)
from acousmatic.store.safety.second_copy import all_second_copies
from acousmatic.store.schema import code_digest
from acousmatic.study.events import StorageError
from acousmatic.study.folder import Study


@dataclass
class Erasure:
    backups_cleaned: int = 0
    fits_deleted: list[Path] = field(default_factory=list)
    unreadable_deleted: list[Path] = field(default_factory=list)
    """Damaged backups and fits, which could be neither searched nor cleaned."""
    not_reached: list[str] = field(default_factory=list)
    """A sentence for each copy that may still hold the listener."""


def erase_listener(study: Study, code: str) -> Erasure:
    """Repeating it reaches what was out of reach. Exports and reports are beyond it."""
    with take_run_lock(study):
        database = open_database(study)
        with database.writing() as connection:  # fails now, before any file is deleted, if it must
            reserve_codes_of_copies(connection, database)
            ours = inventory_in(connection)
        holders = [uid for uid, entry in ours.listeners.items() if entry.code == code]
        uid = holders[0] if holders else ours.codes.get(code_digest(code))
        if not uid or (not holders and uid in ours.listeners):
            now = f" That listener is now '{ours.listeners[uid].code}'." if uid else ""
            raise UserError(f"This study has no listener with the code '{code}'.{now}")
        # An import that was undone and corrected may be this person, under another uid.
        undone = {
            other
            for path in other_copies(database)
            for other, entry in inventory_of(path).listeners.items()
            if entry.code == code and (other, entry.imported_at) in ours.undone
        }
        erasure = erase_everywhere(study, database, {uid}, undone - ours.listeners.keys())
        erasure.not_reached += back_up_or_warn(database, "after-erasure")
    return erasure


def erase_everywhere(
    study: Study,
    database: Database,
    uids: Collection[str],
    undone: Collection[str] = (),
    *,
    keep_damaged: bool = False,
) -> Erasure:
    """The database comes last, so after an interruption the listener is there to erase again.

    Those in `undone` go from the copies too, but are not marked as erased.
    """
    erasure, marks = Erasure(), set(uids)
    with database.reading() as connection:
        codes = {digest for digest, uid in connection.execute("SELECT * FROM codes") if uid in uids}
        for uid, row, code, page in connection.execute("SELECT uid, id, code, page FROM listeners"):
            if uid in uids:
                # Or an export that has no identifiers would bring them back.
                answers = trials_in(connection, row)
                marks.update(
                    filter(None, [timing_digest(answers), page and answers_digest(code, answers)])
                )
    folders = [backups_folder(database), *_second_copies(study, erasure)]
    backups = [backup.path for folder in folders for backup in backups_in(folder)]
    try:
        _delete_fits(study, codes, erasure)
        for path in dict.fromkeys([*backups, *other_copies(database)]):
            try:
                check_database(Database(path))
                erasure.backups_cleaned += erase_from(Database(path), marks, undone)
            except UserError as error:
                if isinstance(error, DamagedDatabase) and path in backups and not keep_damaged:
                    _delete(path, erasure)
                elif path.parent == folders[0] and not isinstance(error, DamagedDatabase):
                    raise
                else:
                    why = "it is damaged" if isinstance(error, DamagedDatabase) else error
                    erasure.not_reached.append(
                        f"{path} may still hold an erased listener. Delete it, or mend this and "
                        f"erase again: {why}"
                    )
        leftovers = (
            [DRAFT_PATTERN] if keep_damaged else [DRAFT_PATTERN, f"*{DAMAGED_SUFFIX}", "*-journal"]
        )
        for path in sorted(
            each for folder in folders for kind in leftovers for each in folder.glob(kind)
        ):
            _delete(path, erasure)
        for path in study.sessions_folder.glob(DRAFT_PATTERN):
            _delete(path, erasure)
    except OSError as error:
        raise StorageError(
            f"The erasure is not complete: {error.filename} cannot be changed "
            f"({error.strerror}). Mend that, then erase the listener again."
        ) from error
    erase_from(database, marks)
    return erasure


def _second_copies(study: Study, erasure: Erasure) -> list[Path]:
    try:
        folders = all_second_copies(study)
    except UserError as error:
        erasure.not_reached.append(f"The second copy was not reached. {error}")
        return []
    present = [folder for folder in folders if folder.is_dir()]
    erasure.not_reached += [
        f"The second copy in {folder} was not reached. Connect its drive, and erase again. "
        "If that copy no longer exists, take it out of the study's backup.toml."
        for folder in folders
        if folder not in present
    ]
    return present


def _delete(path: Path, erasure: Erasure) -> None:
    when_free(path.unlink)
    erasure.unreadable_deleted.append(path)


def _delete_fits(study: Study, codes: set[str], erasure: Erasure) -> None:
    """`codes` are digests."""
    import numpy as np

    paths = [*study.fits_folder.glob("*.npz"), *study.fits_folder.glob(DRAFT_PATTERN)]
    for path in sorted(paths) if codes else ():
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as fit:
                found = not codes.isdisjoint(map(code_digest, fit["listeners"].tolist()))
        except (ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
            _delete(path, erasure)
        else:
            if found:
                when_free(path.unlink)
                erasure.fits_deleted.append(path)
