"""Joining the studies of several booths."""

import sqlite3
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from acousmatic.errors import UserError
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.store.database import Database
from acousmatic.store.identity import erased_uids
from acousmatic.store.lock import take_run_lock
from acousmatic.store.opening import check_database, has_database, open_database
from acousmatic.store.safety.absorbing import Absorbed, absorb
from acousmatic.store.safety.backups import back_up, back_up_or_warn, study_database
from acousmatic.store.safety.copies import reserve_codes_of_copies
from acousmatic.store.safety.erasing import erase_everywhere
from acousmatic.store.schema import upgraded_copy
from acousmatic.store.versions import versions_in
from acousmatic.study.changes import describe_sound_changes
from acousmatic.study.folder import Study
from acousmatic.study.snapshot import HashedSound, sounds_fingerprint


class DifferentSounds(UserError):
    """The researcher may still have them merged, as a set of sounds that is not pooled."""


def merge_studies(
    study: Study, booths: Sequence[Path], *, allow_different_sounds: bool = False
) -> list[Absorbed]:
    """Take all booths or none. Each is a study's folder or a database, and is only read."""
    with take_run_lock(study), ExitStack() as copies:
        database = open_database(study)
        sources = [(booth, _read(booth, database, copies)) for booth in booths]
        with_data = [(booth, source) for booth, source in sources if source]
        with database.reading() as target:
            erased_here = erased_uids(target)
            if not allow_different_sounds:
                _refuse_different_sounds(study, target, with_data)
        erased = erased_here.union(*(erased_uids(source) for _, source in with_data))

        def absorb_all(target: sqlite3.Connection) -> list[Absorbed]:
            reserve_codes_of_copies(target, database)
            return [
                absorb(target, source, _name(booth), erased) if source else Absorbed(_name(booth))
                for booth, source in sources
            ]

        # A trial run that is never committed, so that a repeated merge leaves no trace.
        with database.connected() as target:
            target.execute("BEGIN IMMEDIATE")
            outcomes = absorb_all(target)
            if not target.total_changes:
                return outcomes
        # First, so that if the merge is cut short, repeating it still finds this to do.
        warnings = []
        if erased != erased_here:
            warnings = erase_everywhere(study, database, erased - erased_here).not_reached
        back_up(database, "before-merge")
        with database.writing() as target:
            absorb_all(target)
        outcomes[-1].warnings += warnings + back_up_or_warn(database, "after-merge")
    return outcomes


def _name(booth: Path) -> str:
    """What is added to a code that is taken."""
    booth = booth.resolve()
    if booth.is_dir():
        return booth.name
    return booth.parents[1].name if booth.parts[-2:] == ("sessions", "study.sqlite") else "copy"


def _read(booth: Path, own: Database, stack: ExitStack) -> sqlite3.Connection | None:
    if booth.is_file():
        database = Database(booth)
    else:
        # A folder that has lost its study.toml still has answers to give.
        study = Study(booth) if study_database(Study(booth)).path.is_file() else Study.open(booth)
        if not has_database(study):
            return None
        database = study_database(study)
    if database.path.samefile(own.path):
        raise UserError(f"{booth} cannot be merged into itself.")
    check_database(database)
    return stack.enter_context(upgraded_copy(database))


def _refuse_different_sounds(
    study: Study, target: sqlite3.Connection, sources: list[tuple[Path, sqlite3.Connection]]
) -> None:
    known = _sounds_answered(target) or _present_sounds(study)
    for booth, source in sources:
        theirs = _sounds_answered(source)
        known = known or theirs
        for key, sounds in theirs.items():
            if key not in known:
                changes = describe_sound_changes(list(known.values())[-1], sounds)
                raise DifferentSounds(
                    f"Listeners in {booth} heard different stimuli from those of "
                    f"{study.name} ({'; '.join(changes)}). Nothing was merged."
                )


def _sounds_answered(connection: sqlite3.Connection) -> dict[str, tuple[HashedSound, ...]]:
    rows = connection.execute(
        "SELECT DISTINCT version FROM listeners JOIN trials ON listener = id WHERE choice NOT NULL"
    )
    used = {version for (version,) in rows}
    sets = [each.snapshot.test for each in versions_in(connection) if each.number in used]
    return {sounds_fingerprint(sounds): sounds for sounds in sets}


def _present_sounds(study: Study) -> dict[str, tuple[HashedSound, ...]]:
    try:
        sounds = tuple(map(HashedSound.of, load_stimuli(study.folder).test))
    except UserError:  # a study made only to collect the booths needs no sound files
        return {}
    return {sounds_fingerprint(sounds): sounds}
