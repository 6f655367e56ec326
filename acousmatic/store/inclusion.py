"""Whose answers are analysed: exclusions, unfinished listeners, and the pooling of unlike ones."""

import json
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from string import ascii_lowercase
from typing import NamedTuple

from acousmatic.errors import UserError
from acousmatic.store.conditions import (
    Aspect,
    ConditionCount,
    Conditions,
    conditions_in,
    conditions_key,
    count_conditions,
    unlike,
)
from acousmatic.store.database import Database, insert
from acousmatic.store.identity import listener_id
from acousmatic.store.records import Listener, Status, Trial, listeners_in, trials_in
from acousmatic.store.safety.backups import back_up_or_warn
from acousmatic.store.versions import IMPORTED, versions_in
from acousmatic.study.changes import describe_sound_changes
from acousmatic.study.events import utc_now
from acousmatic.study.snapshot import HashedSound
from acousmatic.wording import joined
from analysis.answers import natural_key


class LeftOut(StrEnum):
    """A reason that the app found. One that the researcher typed is plain text, even if alike."""

    UNFINISHED = "did not finish"
    OTHER_SOUNDS = "heard other sounds"
    OTHER_CONDITIONS = "had another question, questionnaire or rig"


class PoolingUndecided(UserError):
    """The researcher must first say which `sound_sets` to analyse, through `pool_sound_sets`."""


@dataclass(frozen=True)
class Subset:
    """Those listeners of a set of sounds who were asked, scored and played to alike."""

    label: str  # such as 1a
    description: str
    codes: tuple[str, ...]
    conditions: Conditions
    """Only those in which the study's listeners differ."""
    keys: frozenset[str]
    pooled: bool | None


@dataclass(frozen=True)
class SoundSet:
    number: int
    description: str
    listeners: int
    sounds: tuple[HashedSound, ...]
    """Empty for imported answers."""
    pooled: bool | None
    """None until the researcher has had a say that covers every set."""
    subsets: tuple[Subset, ...] = ()
    """Empty for imported answers, and if all the study's listeners were treated alike."""


@dataclass(frozen=True)
class IncludedAnswers:
    listeners: list[Listener]
    trials: list[Trial]
    items: list[str]
    left_out: dict[str, str]
    """The reason, by listener code. Those who declined were never in."""
    pooling_reason: str | None
    """The researcher's words, when she has pooled unlike answers."""
    pooled_across: list[str]
    """What differs among these listeners, such as "sets of sounds" or "rigs"."""
    conditions: list[ConditionCount]
    warning: str | None
    """Until she has said whether unlike questions, scores or rigs belong together."""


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


def offers_choice(sets: Collection[SoundSet]) -> bool:
    return len(sets) > 1 or any(each.subsets for each in sets)


def needs_reason(sets: Collection[SoundSet], labels: Collection[str]) -> bool:
    """One subset alone needs it too, if its listeners changed rigs between sittings."""
    named = [part.conditions for each in sets for part in each.subsets if part.label in labels]
    return len(set(labels)) > 1 or bool(unlike(named))


def pool_sound_sets(database: Database, chosen: Collection[int | str], reason: str) -> list[str]:
    """Record what is analysed: one set or subset alone, or several as if they were alike.

    A set's number takes all its listeners, but says nothing of whether its subsets are alike.
    """
    labels = {str(each).strip().lower().lstrip("0") for each in chosen}
    with database.writing() as connection:
        sets, keys = _sound_sets(connection, listeners_in(connection)), _set_keys(connection)
        known = [
            label for s in sets for label in (str(s.number), *(part.label for part in s.subsets))
        ]
        if not labels or not labels <= set(known):
            choices = ", ".join(known) or "none"
            raise UserError(f"Choose from the sound sets that have answers: {choices}.")
        if needs_reason(sets, labels) and not reason.strip():
            raise UserError("Give a reason for pooling unlike answers. It goes into the report.")
        offered, taken = [*keys.values(), *_import_keys(connection)], []
        for each in sets:
            if str(each.number) in labels:
                taken.append(keys[each.number])
            elif named := [part for part in each.subsets if part.label in labels]:
                taken += [keys[each.number], *sorted(key for part in named for key in part.keys)]
                offered += sorted(key for part in each.subsets for key in part.keys)
        decided_at = utc_now(after=_last_pooling(connection).decided_at)
        _Pooling(offered, taken, reason.strip(), decided_at).store(connection)
    return back_up_or_warn(database, "decision")


def adopt_later_pooling(
    target: sqlite3.Connection, source: sqlite3.Connection, *, same_study: bool
) -> None:
    """Another booth's choice is taken only if it covers every set here."""
    theirs = _last_pooling(source)
    later = theirs.decided_at > _last_pooling(target).decided_at
    if later and (same_study or theirs.settles(target)):
        theirs.store(target)


def select_answers(database: Database, *, include_unfinished: bool = False) -> IncludedAnswers:
    """The answers to analyse. Raises PoolingUndecided rather than mix different sounds."""
    with database.reading() as connection:
        everyone = listeners_in(connection)
        trials = trials_in(connection)
        sets = _sound_sets(connection, everyone)
        conditions = conditions_in(connection)
        pooling_reason, versions = _last_pooling(connection).reason, versions_in(connection)
    listeners, left_out = _sort_out(everyone, sets, include_unfinished)
    heard = {listener.sound_set for listener in listeners}
    used = [each for each in sets if each.number in heard]
    if len(used) > 1 and not all(each.pooled for each in used):
        lines = "".join(f"\n  {s.number}: {s.description} (listeners: {s.listeners})" for s in sets)
        raise PoolingUndecided(
            f"The listeners of this study did not all hear the same sounds:{lines}\nSay which "
            "sets to analyse, in the Analysis tab or with 'acousmatic pool'."
        )
    trials = [trial for trial in trials if trial.listener not in left_out]
    met = {listener.version for listener in listeners}
    asked = {trial.attribute for trial in trials}
    items = {name for v in versions if v.number in met for name in v.snapshot.compared(asked)}
    items.update((trial.first for trial in trials), (trial.second for trial in trials))
    subsets = _subsets_of(listeners, sets)
    warning = _warning(subsets)
    across = ["sets of sounds"] if len(used) > 1 else []
    decided = bool(across) or (not warning and bool(_differences(subsets)))
    if not warning:
        across += _differences(subsets)
    return IncludedAnswers(
        listeners,
        trials,
        sorted(items, key=natural_key),
        left_out,
        pooling_reason if decided else None,
        across,
        count_conditions({code: met for code, met in conditions.items() if code not in left_out}),
        warning,
    )


def pooling_warning(database: Database) -> str | None:
    """That of `select_answers`, without reading the answers."""
    with database.reading() as connection:
        everyone = listeners_in(connection)
        sets = _sound_sets(connection, everyone)
    listeners, _ = _sort_out(everyone, sets, include_unfinished=False)
    return _warning(_subsets_of(listeners, sets))


def _sort_out(
    everyone: list[Listener], sets: list[SoundSet], include_unfinished: bool
) -> tuple[list[Listener], dict[str, str]]:
    refused = {each.number for each in sets if each.pooled is False}
    apart = {
        code for s in sets for part in s.subsets if part.pooled is False for code in part.codes
    }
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
        elif listener.code in apart:
            left_out[listener.code] = LeftOut.OTHER_CONDITIONS
        else:
            listeners.append(listener)
    return listeners, left_out


def _subsets_of(listeners: Iterable[Listener], sets: Iterable[SoundSet]) -> list[Subset]:
    codes = {each.code for each in listeners}
    return [part for each in sets for part in each.subsets if not codes.isdisjoint(part.codes)]


def _differences(subsets: Iterable[Subset]) -> list[str]:
    found = {each.aspect for each in unlike(part.conditions for part in subsets)}
    return [f"{aspect}s" for aspect in Aspect if aspect in found]


def _warning(subsets: list[Subset]) -> str | None:
    if all(part.pooled for part in subsets) or not (differences := _differences(subsets)):
        return None
    parts = " ".join(f"{p.label}: {p.description} (listeners: {len(p.codes)})." for p in subsets)
    return (
        f"The answers come from different {joined(differences)}, and nobody has said that they "
        f"belong together. {parts} Say which of these to analyse, in the Analysis tab or with "
        f"'acousmatic pool STUDY {' '.join(part.label for part in subsets)} --reason WHY'."
    )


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
    """It names sets and subsets by their content, and so means the same in any copy."""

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
    conditions = conditions_in(connection)
    differing = tuple(unlike(conditions.values()))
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
        heard = {each.code for each in listeners if each.sound_set == number}
        met = {code: own for code, own in conditions.items() if differing and code in heard}
        subsets = _subsets(number, keys[number], met, differing, pooling)
        if pooled is False:
            subsets = tuple(replace(part, pooled=False) for part in subsets)
        sets.append(SoundSet(number, description, counts[number], sounds, pooled, subsets))
    if all(each.pooled is False for s in sets for each in s.subsets or [s]):
        # Everyone who was chosen has gone since, so the question is open again.
        return [
            replace(s, subsets=tuple(replace(part, pooled=None) for part in s.subsets))
            for s in sets
        ]
    return sets


def _subsets(
    number: int,
    fingerprint: str,
    met: Mapping[str, Conditions],
    differing: Conditions,
    pooling: _Pooling,
) -> tuple[Subset, ...]:
    """A subset that she has ruled on stays in or out, even while a new one awaits her say."""
    groups = defaultdict(list)
    for code, own in met.items():
        groups[tuple(each for each in differing if each in own)].append(code)
    subsets = []
    for place, (own, codes) in enumerate(groups.items()):
        keys = frozenset(f"{fingerprint} {conditions_key(met[code])}" for code in codes)
        pooled = None if keys.isdisjoint(pooling.offered) else not keys.isdisjoint(pooling.chosen)
        laps, letter = divmod(place, len(ascii_lowercase))
        label = f"{number}{ascii_lowercase[letter]}{laps or ''}"
        description = "; ".join(f"{each.aspect} {each.describe(differing)}" for each in own)
        description = description or "no record of what differs among the others"
        subsets.append(Subset(label, description, tuple(codes), own, keys, pooled))
    return tuple(subsets)
