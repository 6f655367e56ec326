"""Putting a backup in the database's place, without losing what was there."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from acousmatic.errors import UserError
from acousmatic.files.atomic import draft_in, write_atomically
from acousmatic.store.database import DamagedDatabase, Database
from acousmatic.store.identity import erased_uids, last_code_number, reserve_code_numbers
from acousmatic.store.lock import take_run_lock
from acousmatic.store.opening import check_database, migrate
from acousmatic.store.safety.backups import (
    back_up,
    backups_folder,
    copy_database,
    list_backups,
    next_path,
    study_database,
)
from acousmatic.store.safety.erasing import erase_from
from acousmatic.store.safety.salvage import Salvage, salvage
from acousmatic.study.events import StorageError
from acousmatic.study.folder import Study
from acousmatic.wording import listed

_BEFORE_RESTORE = "before-restore"


@dataclass(frozen=True)
class Restoration:
    backup: Path
    previous: Path | None
    """Where the database that was replaced now is."""
    salvage: Salvage | None
    """None unless that database was damaged."""

    def describe(self) -> list[str]:
        """Sentences on what became of the database that was replaced."""
        lines = []
        if self.salvage and self.salvage.rescued:
            lines.append(f"Rescued from the damaged database: {listed(self.salvage.rescued)}.")
        if self.salvage and self.salvage.incomplete:
            lines.append(
                f"The device and level, or the covariates, of {listed(self.salvage.incomplete)} "
                "could not be read."
            )
        if self.salvage and self.salvage.lost:
            lines.append(
                f"Any answers that {listed(self.salvage.lost)} gave since the backup could not be "
                "rescued."
            )
        if self.salvage and not self.salvage.searched_all:
            lines.append(
                "Not all of the damaged database could be searched, so listeners who began after "
                "the backup may be missing."
            )
        if self.previous:
            lines.append(f"The database that was replaced is kept as {self.previous}")
        return lines


def restore_backup(study: Study, backup: Path | None = None) -> Restoration:
    """By default, the newest sound backup. Works when the database is damaged or missing."""
    database = study_database(study)
    with take_run_lock(study):
        damaged = database.path.exists() and not _is_sound(database)
        backup = backup or _newest_sound_backup(study, or_empty=damaged)
        if not backup.is_file():
            raise UserError(f"There is no backup {backup}.")
        if not _is_sound(Database(backup)):
            raise UserError(f"{backup} is damaged, or is not a backup. Choose an earlier one.")
        try:
            with _working_copy(Database(backup), study) as restored:
                _carry_forward(study, restored)
                rescue = salvage(database.path, Database(backup), restored) if damaged else None
                sound = database.path.exists() and not damaged
                previous = back_up(database, _BEFORE_RESTORE) if sound else _set_aside(database)
                restored.path.replace(database.path)
        except OSError as error:
            raise StorageError(f"{database.path} cannot be replaced: {error.strerror}.") from error
        if rescue and rescue.rescued:
            back_up(database, "after-restore")
    return Restoration(backup, previous, rescue)


@contextmanager
def _working_copy(original: Database, study: Study) -> Iterator[Database]:
    """Among the study's backups, where an erasure will find it if a crash leaves it behind."""
    copy = Database(draft_in(backups_folder(study_database(study))))
    copy_database(original, copy.path)
    try:
        migrate(copy)
        yield copy
    finally:
        copy.path.unlink(missing_ok=True)


def _is_sound(database: Database) -> bool:
    try:
        check_database(database)
    except DamagedDatabase:
        return False
    return True


def _newest_sound_backup(study: Study, *, or_empty: bool) -> Path:
    """With `or_empty`, a study that has none still gets something to rescue answers into."""
    for backup in list_backups(study):
        if backup.occasion != _BEFORE_RESTORE and _is_sound(Database(backup.path)):
            return backup.path
    folder = backups_folder(study_database(study))
    if not or_empty:
        raise UserError(f"There is no sound backup in {folder}.")
    empty = Database(next_path(folder, "empty", ".sqlite"))
    write_atomically(empty.path, b"")
    migrate(empty)
    return empty.path


def _carry_forward(study: Study, restored: Database) -> None:
    """Going back in time must neither revive an erased listener nor give out a code twice."""
    erased: set[str] = set()
    last_code = 0
    for path in [study_database(study).path, *(backup.path for backup in list_backups(study))]:
        # Every backup is told of each erasure, so one that cannot be read hides nothing.
        with suppress(StorageError), Database(path).reading() as connection:
            erased |= erased_uids(connection)
            last_code = max(last_code, last_code_number(connection))
    erase_from(restored, erased)
    with restored.writing() as connection:
        reserve_code_numbers(connection, last_code)


def _set_aside(database: Database) -> Path | None:
    kept = next_path(backups_folder(database), _BEFORE_RESTORE, ".damaged")
    # Left behind, the old journal would be played back into the restored file.
    for suffix in ("-journal", ""):
        with suppress(FileNotFoundError):
            Path(f"{database.path}{suffix}").replace(f"{kept}{suffix}")
    return kept if kept.exists() else None
