"""`acousmatic backup`, `restore` and `erase`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

StudyFolder = Annotated[Path, typer.Argument(metavar="STUDY", help="The study's folder.")]
ListenerCode = Annotated[
    str, typer.Argument(metavar="LISTENER", help="The listener's code, such as L007.")
]


def backup(
    study: StudyFolder,
    only_list: Annotated[
        bool, typer.Option("--list", help="List the backups, newest first, and make none.")
    ] = False,
) -> None:
    """Back up a study's database, or list its backups."""
    from acousmatic.store.opening import open_database
    from acousmatic.store.safety.backups import back_up, list_backups
    from acousmatic.study.folder import Study

    opened = Study.open(study)
    if not only_list:
        print(back_up(open_database(opened), "manual"))
    elif backups := list_backups(opened):
        print(*(each.path for each in backups), sep="\n")
    else:
        print("This study has no backups yet.", file=sys.stderr)


def restore(
    study: StudyFolder,
    backup: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="A backup file. By default, the newest sound one."),
    ] = None,
) -> None:
    """Put a backup in place of a study's database.

    The database that it replaces is kept among the backups.
    """
    from acousmatic.store.opening import open_database
    from acousmatic.store.records import read_listeners
    from acousmatic.store.safety.restoring import restore_backup
    from acousmatic.study.folder import Study

    opened = Study.open(study)
    restoration = restore_backup(opened, backup)
    listeners = read_listeners(open_database(opened))
    answers = sum(listener.answered for listener in listeners)
    print(f"Restored {restoration.backup} (listeners: {len(listeners)}, answers: {answers}).")
    for sentence in restoration.describe():
        print(sentence)


def erase(
    study: StudyFolder,
    listener: ListenerCode,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
) -> None:
    """Erase a listener who has withdrawn, for good.

    They go from the database and its backups, and saved fits that include them are deleted.
    """
    from acousmatic.errors import UserError
    from acousmatic.store.safety.erasing import erase_listener
    from acousmatic.study.folder import Study

    opened = Study.open(study)
    if not yes:
        if not sys.stdin.isatty():
            raise UserError("Erasing cannot be undone. Add --yes to go ahead.")
        if not typer.confirm(f"Erase {listener}? This cannot be undone.", err=True):
            raise UserError("Nothing was erased.")
    erasure = erase_listener(opened, listener)
    print(
        f"Erased {listener} (backups cleaned: {erasure.backups_cleaned}, "
        f"saved fits deleted: {len(erasure.fits_deleted)})."
    )
    for path in erasure.unreadable_deleted:
        print(f"Deleted {path}, which was damaged and could not be cleaned.")
    print("Exports, reports and other copies of the study are not reached. See to those yourself.")
