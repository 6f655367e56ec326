"""Making a study's database whole again, from its backups and every other copy of it."""

import shutil
import sqlite3
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from acousmatic.errors import UserError
from acousmatic.files.atomic import replacing, when_free
from acousmatic.store.database import DamagedDatabase, Database, in_memory
from acousmatic.store.identity import erased_uids
from acousmatic.store.lock import take_run_lock
from acousmatic.store.opening import check_database, open_database
from acousmatic.store.records import Status, listeners_in
from acousmatic.store.safety.absorbing import absorb
from acousmatic.store.safety.backups import (
    back_up,
    back_up_or_warn,
    backups_in,
    list_backups,
    next_path,
    study_database,
    write_copy,
)
from acousmatic.store.safety.copies import (
    DAMAGED_SUFFIX,
    backups_folder,
    inventory_in,
    inventory_of,
    lacking,
    other_copies,
    reserve_codes_of_copies,
)
from acousmatic.store.safety.erasing import erase_everywhere
from acousmatic.store.safety.salvage import salvage
from acousmatic.store.safety.second_copy import second_copy
from acousmatic.store.schema import upgrade, upgraded_copy
from acousmatic.study.events import StorageError
from acousmatic.study.folder import Study
from acousmatic.wording import listed

_BEFORE_RESTORE = "before-restore"


@dataclass
class Restoration:
    """Listeners by code."""

    backup: Path | None  # None if there was only a damaged file to rescue from
    previous: Path | None = None  # where the database is kept as it was
    recovered: list[str] = field(default_factory=list)  # of whom another file knew more
    incomplete: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)
    searched_all: bool = True
    remarks: list[str] = field(default_factory=list)

    def describe(self) -> list[str]:
        lines = []
        for codes, sentence in (
            (self.recovered, "Recovered from other copies of the database: {}."),
            (self.incomplete, "The device and level, or the covariates, of {} could not be read."),
            (self.lost, "Any answers that {} gave since the last backup could not be rescued."),
        ):
            if codes:
                lines.append(sentence.format(listed(list(dict.fromkeys(codes)), 50)))
        if not self.searched_all:
            lines.append(
                "The database was missing, or not all of it could be searched. Whatever happened "
                "after the last backup may be missing."
            )
        lines += dict.fromkeys(self.remarks)
        return (
            [*lines, f"The database as it was is kept as {self.previous}"]
            if self.previous
            else lines
        )


def restore_backup(study: Study, backup: Path | None = None) -> Restoration:
    """Nothing newer than the backup is given up, and it is safe to cut short and repeat.

    By default the newest sound backup is used. Works when the database is damaged or missing.
    """
    database = study_database(study)
    with take_run_lock(study):
        sound = database.path.exists() and _is_sound(database.path)
        copies = other_copies(database)
        if not sound:
            with suppress(UserError, OSError):  # an unreadable backup.toml must not stop a rescue
                folder = second_copy(study)
                copies += [each.path for each in backups_in(folder)] if folder else []
        if backup and not backup.is_file():
            raise UserError(f"There is no backup {backup}.")
        if backup and not _is_sound(backup):
            raise UserError(f"{backup} is damaged, or is not a backup. Choose an earlier one.")
        newest_first = [each.path for each in list_backups(study)] + copies
        done = Restoration(backup or next(filter(_is_sound, newest_first), None))
        if done.backup is None and (sound or not (database.path.exists() or copies)):
            raise UserError(f"There is no sound backup in {backups_folder(database)}.")
        if sound:
            _complete(study, open_database(study), copies, done)
        else:
            _rebuild(study, database, copies, done)
        done.remarks += back_up_or_warn(database, "after-restore")
    return done


def _complete(study: Study, database: Database, copies: list[Path], done: Restoration) -> None:
    done.previous = back_up(database, _BEFORE_RESTORE)
    with database.writing() as target:
        reserve_codes_of_copies(target, database)
        damaged = _gather(target, [*filter(None, [done.backup]), *copies], done, always=done.backup)
    _tidy_up(study, database, damaged, done)


def _rebuild(study: Study, database: Database, copies: list[Path], done: Restoration) -> None:
    """In memory, so that the damaged file stays in its place until the new one is whole."""
    with upgraded_copy(Database(done.backup)) if done.backup else in_memory() as target:
        upgrade(target)
        target.execute("PRAGMA foreign_keys = ON")
        reserve_codes_of_copies(target, database)
        damaged = _gather(target, copies, done)
        exists = database.path.exists()
        done.searched_all = exists and _rescue(target, database.path, copies, done)
        if not done.searched_all:
            done.lost += [
                each.code for each in listeners_in(target) if each.status is Status.UNFINISHED
            ]
        try:
            if exists:
                done.previous = _keep_damaged(database.path, database)
            # Left behind, the old journal would be played back into the new file.
            Path(f"{database.path}-journal").unlink(missing_ok=True)
            write_copy(target, database.path)
        except OSError as error:
            raise StorageError(f"{database.path} cannot be replaced: {error.strerror}.") from error
    _tidy_up(study, database, damaged, done)


def _gather(
    target: sqlite3.Connection,
    copies: Iterable[Path],
    done: Restoration,
    always: Path | None = None,
) -> list[Path]:
    """Take in each copy that holds more. Returns those that turned out to be damaged."""
    damaged, ours, waiting = [], inventory_in(target), list(dict.fromkeys(copies))
    # From the top each time, since what one copy undoes, another may hold by a later import.
    while path := next((p for p in waiting if p == always or lacking(ours, inventory_of(p))), None):
        waiting.remove(path)
        if _is_sound(path):
            with upgraded_copy(Database(path)) as source:
                _take(target, source, done)
        else:
            _rescue(target, path, [], done)
            damaged.append(path)
        ours = inventory_in(target)
    return damaged


def _rescue(target: sqlite3.Connection, path: Path, copies: list[Path], done: Restoration) -> bool:
    """Returns whether the whole file could be searched."""
    with salvage(path) as found:
        taken = _take(target, found.intact, done)
    known = set(target.execute("SELECT uid, answers_checksum FROM listeners"))
    for copy in copies if found.unreadable else ():  # an older schema has other checksums
        with suppress(StorageError), Database(copy).reading() as connection:
            known.update(connection.execute("SELECT uid, answers_checksum FROM listeners"))
    erased = erased_uids(target)
    done.lost += [
        code for key, code in found.unreadable.items() if key not in known and key[0] not in erased
    ]
    roll = target.execute("SELECT uid, code FROM listeners")
    done.incomplete += [code for uid, code in roll if uid in found.incomplete and code in taken]
    return found.searched_all


def _take(target: sqlite3.Connection, source: sqlite3.Connection, done: Restoration) -> set[str]:
    outcome = absorb(target, source)
    taken = [*outcome.updated, *outcome.added.values()]
    done.recovered += taken
    outcome.kept_out = outcome.undone_here = 0  # older copies are bound to hold such listeners
    done.remarks += outcome.remarks()
    return set(taken)


def _tidy_up(study: Study, database: Database, damaged: list[Path], done: Restoration) -> None:
    for path in damaged:
        if path.is_relative_to(study.folder):
            done.remarks.append(f"{path} is damaged, and is now {_keep_damaged(path, database)}")
            when_free(path.unlink)
    with database.reading() as connection:
        erased = erased_uids(connection)
    # An erasure that was cut short, or that a copy made before it never heard of.
    if any(not erased.isdisjoint(inventory_of(path).listeners) for path in other_copies(database)):
        done.remarks += erase_everywhere(study, database, erased, keep_damaged=True).not_reached


def _is_sound(path: Path) -> bool:
    try:
        check_database(Database(path))
    except DamagedDatabase:
        return False
    return True


def _keep_damaged(path: Path, database: Database) -> Path:
    kept = next_path(backups_folder(database), _BEFORE_RESTORE, DAMAGED_SUFFIX)
    kept.parent.mkdir(exist_ok=True)
    with replacing(kept) as draft:
        shutil.copyfile(path, draft)
    return kept
