"""Whose answers are analysed: exclusions, unfinished listeners, and pooling across sounds."""

import json
import sqlite3
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from acousmatic.errors import UserError
from acousmatic.store.database import Database, insert
from acousmatic.store.identity import listener_id
from acousmatic.store.records import Listener, Status, Trial, listeners_in, trials_in
from acousmatic.store.safety.backups import back_up_or_warn
from acousmatic.store.versions import IMPORTED, versions_in
from acousmatic.study.changes import describe_sound_changes
from acousmatic.study.events import utc_now
from acousmatic.study.snapshot import HashedSound
from analysis.answers import natural_key


class LeftOut(StrEnum):
    """A reason that the app found. One that the researcher typed is plain text, even if alike."""

    UNFINISHED = "did not finish"
    OTHER_SOUNDS = "heard other sounds"


class PoolingUndecided(UserError):
    """The researcher must first say which `sound_sets` to analyse, through `pool_sound_sets`."""


@dataclass(frozen=True)
class SoundSet:
    number: int
    description: str
    listeners: int
    sounds: tuple[HashedSound, ...]
    """Empty for imported answers."""
    pooled: bool | None
    """None until the researcher has had a say that covers every set."""


@dataclass(frozen=True)
class IncludedAnswers:
    listeners: list[Listener]
    trials: list[Trial]
    items: list[str]
    left_out: dict[str, str]
    """The reason, by listener code. Those who declined were never in."""
    pooling_reason: str | None
    """The researcher's words, when the answers are about more than one set of sounds."""


def exclude_listener(database: Database, code: str, reason: str) -> list[str]:
    """Leave a listener out of every analysis, keeping their answers. Returns any warnings."""
    if not reason.strip():
        raise UserError("Give a reason for leaving this listener out. It goes into the report.")
    return _set_exclusion(database, code, reason.strip())


def include_listener(database: Database, code: str) -> list[str]:
    return _set_exclusion(database, code, None)


def sound_sets(database: Database) -> list[SoundSet]:
    """The different sets of sounds that there are answers about."""
    with database.reading() as connection:
        return _sound_sets(connection, listeners_in(connection))


def pool_sound_sets(database: Database, numbers: Collection[int], reason: str) -> list[str]:
    """Record which sets are analysed: one alone, or several as if their sounds were the same."""
    if len(set(numbers)) > 1 and not reason.strip():
        raise UserError("Give a reason for pooling different sounds. It goes into the report.")
    with database.writing() as connection:
        offered = _set_keys(connection)
        if not numbers or not set(numbers) <= set(offered):
            choices = ", ".join(map(str, offered)) or "none"
            raise UserError(f"Choose from the sound sets that have answers: {choices}.")
        pooling = _Pooling(
            [*offered.values(), *_import_keys(connection)],
            [offered[number] for number in sorted(set(numbers))],
            reason.strip(),
            utc_now(after=_last_pooling(connection).decided_at),
        )
        pooling.store(connection)
    return back_up_or_warn(database, "decision")


def adopt_later_pooling(target: sqlite3.Connection, source: sqlite3.Connection) -> None:
    theirs = _last_pooling(source)
    if theirs.decided_at > _last_pooling(target).decided_at and theirs.settles(target):
        theirs.store(target)


def select_answers(database: Database, *, include_unfinished: bool = False) -> IncludedAnswers:
    """The answers to analyse. Raises PoolingUndecided rather than mix different sounds."""
    with database.reading() as connection:
        everyone = listeners_in(connection)
        trials = trials_in(connection)
        sets = _sound_sets(connection, everyone)
        pooling_reason = _last_pooling(connection).reason
    refused = {each.number for each in sets if each.pooled is False}
    left_out, listeners = {}, []
    for listener in everyone:
        if listener.status is Status.DECLINED:
            continue
        if listener.exclusion_reason:
            left_out[listener.code] = listener.exclusion_reason
        elif listener.status is Status.UNFINISHED and not (
            include_unfinished and listener.answered
        ):
            left_out[listener.code] = LeftOut.UNFINISHED
        elif listener.sound_set in refused:
            left_out[listener.code] = LeftOut.OTHER_SOUNDS
        else:
            listeners.append(listener)
    heard = {listener.sound_set for listener in listeners}
    used = [each for each in sets if each.number in heard]
    if len(used) > 1 and not all(each.pooled for each in used):
        lines = "".join(f"\n  {s.number}: {s.description} (listeners: {s.listeners})" for s in sets)
        raise PoolingUndecided(
            f"The listeners of this study did not all hear the same sounds:{lines}\nSay which "
            "sets to analyse, in the Analysis tab or with 'acousmatic pool'."
        )
    trials = [trial for trial in trials if trial.listener not in left_out]
    items = {sound.name for each in used for sound in each.sounds}
    items.update((trial.first for trial in trials), (trial.second for trial in trials))
    reason = pooling_reason if len(used) > 1 else None
    return IncludedAnswers(listeners, trials, sorted(items, key=natural_key), left_out, reason)


def _set_exclusion(database: Database, code: str, reason: str | None) -> list[str]:
    with database.writing() as connection:
        listener = listener_id(connection, code)
        query = "SELECT exclusion_changed_at FROM listeners WHERE id = ?"
        (changed_at,) = connection.execute(query, (listener,)).fetchone()
        connection.execute(
            "UPDATE listeners SET exclusion_reason = ?, exclusion_changed_at = ? WHERE id = ?",
            (reason, utc_now(after=changed_at), listener),
        )
    return back_up_or_warn(database, "decision")


class _Pooling(NamedTuple):
    """It names sets by fingerprint, and so means the same in any copy of the study."""

    offered: list[str]
    chosen: list[str]
    reason: str
    decided_at: str

    def settles(self, connection: sqlite3.Connection) -> bool:
        present = set(_set_keys(connection).values())
        asked = present
        if IMPORTED in self.chosen and len(self.chosen) > 1:  # each new import is asked about
            asked = present | _import_keys(connection)
        return asked <= set(self.offered) and not present.isdisjoint(self.chosen)

    def store(self, connection: sqlite3.Connection) -> None:
        lists = {"offered": json.dumps(self.offered), "chosen": json.dumps(self.chosen)}
        insert(connection, "poolings", **self._asdict() | lists)


def _last_pooling(connection: sqlite3.Connection) -> _Pooling:
    last = connection.execute(
        "SELECT offered, chosen, reason, decided_at FROM poolings ORDER BY id DESC LIMIT 1"
    )
    offered, chosen, *rest = last.fetchone() or ("[]", "[]", "", "")
    return _Pooling(json.loads(offered), json.loads(chosen), *rest)


def _set_keys(connection: sqlite3.Connection) -> dict[int, str]:
    """The fingerprint of each set that there are answers about."""
    return dict(
        connection.execute(
            "SELECT id, fingerprint FROM sound_sets WHERE id IN (SELECT sound_set FROM listeners"
            " WHERE id IN (SELECT listener FROM trials WHERE choice NOT NULL)) ORDER BY id"
        )
    )


def _import_keys(connection: sqlite3.Connection) -> set[str]:
    times = connection.execute("SELECT DISTINCT imported_at FROM listeners WHERE page IS NULL")
    return {f"{IMPORTED} {time}" for (time,) in times}


def _sound_sets(connection: sqlite3.Connection, listeners: list[Listener]) -> list[SoundSet]:
    counts = Counter(listener.sound_set for listener in listeners if listener.answered)
    pooling, keys = _last_pooling(connection), _set_keys(connection)
    decided = pooling.settles(connection)
    earliest = {version.sound_set: version for version in reversed(versions_in(connection))}
    sets: list[SoundSet] = []
    previous: tuple[HashedSound, ...] = ()
    for number in sorted(counts):
        sounds, description = tuple[HashedSound, ...](), "imported answers"
        if version := earliest.get(number):
            sounds = version.snapshot.test
            changes = describe_sound_changes(previous, sounds) if previous else []
            since = f"{len(sounds)} sounds, first used on {version.created_at[:10]}"
            description, previous = "; ".join([since, *changes]), sounds
        pooled = keys[number] in pooling.chosen if decided else None
        sets.append(SoundSet(number, description, counts[number], sounds, pooled))
    return sets
