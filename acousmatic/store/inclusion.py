"""Whose answers are analysed: exclusions, unfinished listeners, and pooling across sounds."""

import json
import sqlite3
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum

from acousmatic.errors import UserError
from acousmatic.store.database import Database, insert
from acousmatic.store.identity import listener_id
from acousmatic.store.records import Listener, Status, Trial, listeners_in, trials_in
from acousmatic.store.versions import IMPORTED, sound_set_number, versions_in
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


def exclude_listener(database: Database, code: str, reason: str) -> None:
    """Leave a listener out of every analysis. Their answers stay in the database and exports."""
    if not reason.strip():
        raise UserError("Give a reason for leaving this listener out. It goes into the report.")
    _set_exclusion(database, code, reason.strip())


def include_listener(database: Database, code: str) -> None:
    _set_exclusion(database, code, None)


def sound_sets(database: Database) -> list[SoundSet]:
    """The different sets of sounds that there are answers about."""
    with database.reading() as connection:
        return _sound_sets(connection, listeners_in(connection))


def pool_sound_sets(database: Database, numbers: Collection[int], reason: str) -> None:
    """Record which sets are analysed: one alone, or several as if their sounds were the same."""
    if len(set(numbers)) > 1 and not reason.strip():
        raise UserError("Give a reason for pooling different sounds. It goes into the report.")
    with database.writing() as connection:
        offered = [each.number for each in _sound_sets(connection, listeners_in(connection))]
        if not numbers or not set(numbers) <= set(offered):
            choices = ", ".join(map(str, offered)) or "none"
            raise UserError(f"Choose from the sound sets that have answers: {choices}.")
        insert(
            connection,
            "poolings",
            offered=json.dumps(offered),
            chosen=json.dumps(sorted(set(numbers))),
            reason=reason.strip(),
            decided_at=utc_now(),
        )


def ask_again_about_imports(connection: sqlite3.Connection) -> None:
    """Call on adding imported listeners: a say on pooling earlier ones does not cover them."""
    _, chosen, _ = _last_pooling(connection)
    if len(chosen) > 1 and sound_set_number(connection, IMPORTED) in chosen:
        insert(connection, "poolings", offered="[]", chosen="[]", reason="", decided_at=utc_now())


def select_answers(database: Database, *, include_unfinished: bool = False) -> IncludedAnswers:
    """The answers to analyse. Raises PoolingUndecided rather than mix different sounds."""
    with database.reading() as connection:
        everyone = listeners_in(connection)
        trials = trials_in(connection)
        sets = _sound_sets(connection, everyone)
        pooling_reason = _last_pooling(connection)[2]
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


def _set_exclusion(database: Database, code: str, reason: str | None) -> None:
    with database.writing() as connection:
        connection.execute(
            "UPDATE listeners SET exclusion_reason = ?, exclusion_changed_at = ? WHERE id = ?",
            (reason, utc_now(), listener_id(connection, code)),
        )


def _last_pooling(connection: sqlite3.Connection) -> tuple[list[int], list[int], str]:
    last = connection.execute(
        "SELECT offered, chosen, reason FROM poolings ORDER BY id DESC LIMIT 1"
    )
    offered, chosen, reason = last.fetchone() or ("[]", "[]", "")
    return json.loads(offered), json.loads(chosen), reason


def _sound_sets(connection: sqlite3.Connection, listeners: list[Listener]) -> list[SoundSet]:
    counts = Counter(listener.sound_set for listener in listeners if listener.answered)
    offered, chosen, _ = _last_pooling(connection)
    decided = set(counts) <= set(offered) and not set(counts).isdisjoint(chosen)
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
        pooled = number in chosen if decided else None
        sets.append(SoundSet(number, description, counts[number], sounds, pooled))
    return sets
