"""`acousmatic backup`, `restore` and `erase`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from acousmatic.cli.study_argument import ListenerCode, StudyFolder, opened, warn


def backup(
    study: StudyFolder,
    only_list: Annotated[
        bool, typer.Option("--list", help="List the backups, newest first, and make none.")
    ] = False,
    second_copy: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="From now on, also write each backup there."),
    ] = None,
    no_second_copy: Annotated[
        bool, typer.Option("--no-second-copy", help="Stop writing a second copy.")
    ] = False,
) -> None:
    """Back up a study's database, or list its backups."""
    from acousmatic.errors import UserError
    from acousmatic.store.opening import open_database
    from acousmatic.store.safety.backups import back_up, list_backups
    from acousmatic.store.safety.second_copy import choose_second_copy
    from acousmatic.study.folder import Study

    if only_list + bool(second_copy) + no_second_copy > 1:
        raise UserError("Give only one of --list, --second-copy and --no-second-copy.")
    if only_list:
        if backups := list_backups(Study.open(study)):
            print(*(each.path for each in backups), sep="\n")
        else:
            print("This study has no backups yet.", file=sys.stderr)
        return
    with opened(study) as own:
        if (second_copy or no_second_copy) and (folder := choose_second_copy(own, second_copy)):
            print(f"Each backup is now also written to {folder}", file=sys.stderr)
        print(back_up(open_database(own), "manual"))


def restore(
    study: StudyFolder,
    backup: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="A backup file. By default, the newest sound one."),
    ] = None,
) -> None:
    """Make a study's database whole again, from its backups and any stray copy beside it.

    Newer listeners and decisions are kept, and so is the database as it was.
    """
    from acousmatic.store.opening import open_database
    from acousmatic.store.records import read_listeners
    from acousmatic.store.safety.restoring import restore_backup

    with opened(study) as own:
        restoration = restore_backup(own, backup)
        listeners = read_listeners(open_database(own))
        answers = sum(listener.answered for listener in listeners)
        source = restoration.backup or "what could be rescued"
        print(f"Restored {source} (listeners: {len(listeners)}, answers: {answers}).")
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

    with opened(study) as own:
        if not yes:
            if not sys.stdin.isatty():
                raise UserError("Erasing cannot be undone. Add --yes to go ahead.")
            if not typer.confirm(f"Erase {listener}? This cannot be undone.", err=True):
                raise UserError("Nothing was erased.")
        erasure = erase_listener(own, listener)
        print(
            f"Erased {listener} (backups cleaned: {erasure.backups_cleaned}, "
            f"saved fits deleted: {len(erasure.fits_deleted)})."
        )
        for path in erasure.unreadable_deleted:
            print(f"Deleted {path}, which was damaged and could not be cleaned.")
        print(
            "Exports, reports and other copies of the study are not reached. See to those yourself."
        )
        warn(erasure.not_reached)
