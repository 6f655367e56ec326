"""What a researcher must know of her study's files whenever she opens it."""

import os

from acousmatic.errors import UserError
from acousmatic.store.database import Database
from acousmatic.store.safety.backups import STARTED, backups_in
from acousmatic.store.safety.copies import (
    Lacking,
    backups_folder,
    inventory_in,
    inventory_of,
    lacking,
    other_copies,
)
from acousmatic.store.safety.second_copy import second_copy
from acousmatic.study.folder import Study
from acousmatic.wording import joined, listed


def missing_records(database: Database) -> str | None:
    """What its backups or a stray copy have that the database lacks. A restore brings it in."""
    with database.reading() as connection:
        ours = inventory_in(connection)
    missing, places, lingering = Lacking(), [], []
    for path in other_copies(database):
        theirs = inventory_of(path)
        place = "its backups" if path.parent == backups_folder(database) else f"“{path.name}”"
        if found := lacking(ours, theirs):
            places.append(place)
            missing.answers += found.answers
            missing.erasures += found.erasures
            missing.decisions += found.decisions
            missing.pooling |= found.pooling
        if not ours.erased.isdisjoint(theirs.listeners):
            lingering.append(place)
    parts = [
        phrase.format(listed(sorted(set(filter(None, codes))), 20) or "a listener who is not in it")
        for codes, phrase in (
            (missing.answers, "answers of {}"),
            (missing.erasures, "the erasure of {}"),
            (missing.decisions, "changes to {}"),
        )
        if codes
    ]
    if missing.pooling:
        parts.append("a later choice of which answers to analyse")
    sentences = []
    if parts:
        where = joined(list(dict.fromkeys(places)))
        sentences.append(f"The study's database lacks what is in {where}: {'; '.join(parts)}.")
    if lingering:
        sentences.append(
            f"An erased listener is still in {joined(list(dict.fromkeys(lingering)))}."
        )
    remedy = (
        "Bring them together, in the app or with 'acousmatic restore'. Nothing is lost by that."
    )
    return " ".join([*sentences, remedy]) if sentences else None


def second_copy_warning(database: Database) -> str | None:
    try:
        folder = second_copy(Study(database.path.parents[1]))
    except UserError as error:
        return f"No second copy is being made. {error}"
    if folder and not os.path.isdir(folder):  # noqa: PTH112 - Path.is_dir raises if the drive is barred
        return (
            f"The second copy in {folder} cannot be reached. Connect its drive, then back up. "
            "If the folder is gone for good, choose the second copy again, or stop it."
        )
    backups = [
        each.path.name for each in backups_in(backups_folder(database)) if each.occasion != STARTED
    ]
    if folder and backups and not (folder / backups[0]).exists():
        return (
            f"The second copy in {folder} lacks the latest backup. Back up now. If that does "
            "not help, its disk is full or read-only."
        )
    return None


def file_warnings(database: Database) -> list[str]:
    return list(filter(None, [missing_records(database), second_copy_warning(database)]))
