"""Joining the studies of several booths. A listener is known by their uid, never by their code."""

import sqlite3
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field

from acousmatic.errors import UserError
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.store.identity import codes_in_use, erased_uids, exported_uid, undone_uids
from acousmatic.store.inclusion import ask_again_about_imports
from acousmatic.store.lock import take_run_lock
from acousmatic.store.opening import check_database, has_database, open_database, upgraded_copy
from acousmatic.store.safety.backups import back_up, study_database
from acousmatic.store.safety.erasing import erase_everywhere
from acousmatic.store.safety.listener_record import add_listener, read_record, update_listener
from acousmatic.store.versions import versions_in
from acousmatic.study.changes import describe_sound_changes
from acousmatic.study.folder import Study
from acousmatic.study.snapshot import HashedSound, sounds_fingerprint
from acousmatic.wording import listed


class DifferentSounds(UserError):
    """The researcher may still have them merged, as a set of sounds that is not pooled."""


@dataclass
class BoothOutcome:
    booth: Study
    added: dict[str, str] = field(default_factory=dict)
    """From the code in the booth to the code here."""
    updated: list[str] = field(default_factory=list)
    unchanged: int = 0
    conflicting: list[str] = field(default_factory=list)
    """Resumed in both places. This study's answers stay, and the booth keeps its own."""
    kept_out: int = 0
    """Erased, and so not taken, though the booth still holds them."""
    erased: list[str] = field(default_factory=list)
    """Erased in the booth, and so now here as well."""
    undone_here: int = 0
    """Not taken, because their import was undone here."""
    undone_there: list[str] = field(default_factory=list)
    """Still here, although their import was undone in the booth."""
    doubled: dict[str, str] = field(default_factory=dict)
    """From a listener to the imported one who has the same answers."""

    def describe(self) -> list[str]:
        """A line of counts, then a sentence for whatever needs the researcher's attention."""
        lines = [
            f"{self.booth.name}: {len(self.added)} added, {len(self.updated)} updated, "
            f"{self.unchanged} already here."
        ]
        for there, here in self.added.items():
            if here != there:
                lines.append(f"{there} is {here} here, because the code was in use.")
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
                f"The import of {listed(self.undone_there, 5)} was undone there. If it was wrong, "
                "undo it here too."
            )
        for code, twin in self.doubled.items():
            lines.append(
                f"{code} has the same answers as the imported {twin}. Undo that import, or they "
                "count twice."
            )
        return lines


def merge_studies(
    study: Study, booths: Sequence[Study], *, allow_different_sounds: bool = False
) -> list[BoothOutcome]:
    """Add the booths' listeners to `study`, from all booths or none. The booths are only read."""
    with take_run_lock(study):
        database = open_database(study)
        with ExitStack() as copies:
            sources = [(booth, _read(booth, study, copies)) for booth in booths]
            with_data = [(booth, source) for booth, source in sources if source]
            with database.reading() as target:
                erased_here = erased_uids(target)
                if not allow_different_sounds:
                    _refuse_different_sounds(study, target, with_data)
            erased = erased_here.union(*(erased_uids(source) for _, source in with_data))
            # A trial run that is never committed, so that a repeated merge leaves no trace.
            with database.connected() as target:
                target.execute("BEGIN IMMEDIATE")
                outcomes = [_merge_booth(*each, target, erased) for each in sources]
            if erased == erased_here and not any(each.added or each.updated for each in outcomes):
                return outcomes
            back_up(database, "before-merge")
            with database.writing() as target:
                outcomes = [_merge_booth(*each, target, erased) for each in sources]
        if erased != erased_here:
            erase_everywhere(study, database, erased - erased_here)
        back_up(database, "after-merge")
    return outcomes


def _read(booth: Study, study: Study, stack: ExitStack) -> sqlite3.Connection | None:
    if booth.folder.samefile(study.folder):
        raise UserError(f"{booth.folder} cannot be merged into itself.")
    if not has_database(booth):
        return None
    check_database(study_database(booth))
    return stack.enter_context(upgraded_copy(study_database(booth)))


def _refuse_different_sounds(
    study: Study, target: sqlite3.Connection, sources: list[tuple[Study, sqlite3.Connection]]
) -> None:
    known = _sounds_answered(target) or _present_sounds(study)
    for booth, source in sources:
        theirs = _sounds_answered(source)
        known = known or theirs
        for key, sounds in theirs.items():
            if key not in known:
                changes = describe_sound_changes(list(known.values())[-1], sounds)
                raise DifferentSounds(
                    f"Listeners in {booth.folder} heard different stimuli from those of "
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


def _merge_booth(
    booth: Study, source: sqlite3.Connection | None, target: sqlite3.Connection, erased: set[str]
) -> BoothOutcome:
    outcome = BoothOutcome(booth)
    if source is None:
        return outcome
    taken, undone = codes_in_use(target), undone_uids(target)
    here = {
        uid: (id_, code) for uid, id_, code in target.execute("SELECT uid, id, code FROM listeners")
    }
    outcome.erased, outcome.undone_there = (
        [code for uid, (_, code) in here.items() if uid in gone]
        for gone in (erased_uids(source), undone_uids(source))
    )
    versions = {version.number: version for version in versions_in(source)}
    roll = source.execute("SELECT id, uid, code, version, source FROM listeners ORDER BY id")
    for listener, uid, their_code, version, origin in roll.fetchall():
        if uid in erased:
            outcome.kept_out += 1
        elif uid in undone:
            outcome.undone_here += 1
        elif uid in here:
            ours, code = here[uid]
            result = update_listener(target, ours, read_record(source, listener))
            if result == "unchanged":
                outcome.unchanged += 1
            else:
                (outcome.updated if result == "updated" else outcome.conflicting).append(code)
        else:
            code = _free_code(their_code, booth, taken)
            record = read_record(source, listener)
            add_listener(
                target, record, versions.get(version), code=code, source=origin or booth.name
            )
            taken.add(code.casefold())
            outcome.added[their_code] = code
            if version is None:
                ask_again_about_imports(target)
            elif twin := here.get(exported_uid(source, listener, their_code)):
                outcome.doubled[code] = twin[1]
    return outcome


def _free_code(code: str, booth: Study, taken: set[str]) -> str:
    candidate, number = code, 0
    while candidate.casefold() in taken:
        number += 1
        candidate = f"{code}-{booth.name}" + (f"-{number}" if number > 1 else "")
    return candidate
