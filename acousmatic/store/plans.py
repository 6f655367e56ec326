"""Listeners' plans in the database, and what those of earlier listeners add up to."""

import sqlite3
from collections import Counter, defaultdict

from acousmatic.store.database import insert
from acousmatic.study.design import History, Plan, PlannedTrial, TrialKind
from acousmatic.study.pairs import Pair
from acousmatic.study.snapshot import Snapshot

_COUNTED = (
    "trials WHERE kind = 'test' AND listener IN ("
    " SELECT id FROM listeners WHERE sound_set = ? AND exclusion_reason IS NULL"
    " AND NOT EXISTS (SELECT 1 FROM trials WHERE listener = id AND choice IS NULL))"
)


def store_plan(
    connection: sqlite3.Connection, listener: int, plan: Plan, snapshot: Snapshot
) -> None:
    hashes = {sound.key: sound.sha256 for sound in snapshot.test}
    for number, trial in enumerate(plan, 1):
        block = snapshot.protocol.blocks[trial.block]
        first, second, material = trial.pair
        insert(
            connection,
            "trials",
            listener=listener,
            number=number,
            first=first,
            second=second,
            material=material,
            first_sha256=hashes[first, material],
            second_sha256=hashes[second, material],
            reference_sha256=hashes[block.reference, material] if block.reference else None,
            block=trial.block,
            attribute=block.attribute,
            kind=trial.kind,
            expected=trial.expected,
            replays=0,
            faults=0,
        )


def read_plan(connection: sqlite3.Connection, listener: int) -> Plan:
    rows = connection.execute(
        "SELECT first, second, material, block, kind, expected FROM trials"
        " WHERE listener = ? ORDER BY number",
        (listener,),
    )
    return tuple(
        PlannedTrial(Pair(*pair), block, TrialKind(kind), expected)
        for *pair, block, kind, expected in rows
    )


def read_history(connection: sqlite3.Connection, sound_set: int) -> History:
    """Of those who heard these sounds, answered all their pairs and are not left out."""
    pairs: dict[str, dict[Pair, int]] = defaultdict(dict)
    for attribute, *pair, times in connection.execute(
        f"SELECT attribute, first, second, material, count(*) FROM {_COUNTED} GROUP BY 1, 2, 3, 4",
        (sound_set,),
    ):
        pairs[attribute][Pair(*pair)] = times
    orders = defaultdict(list)
    for listener, attribute in connection.execute(
        f"SELECT listener, attribute FROM {_COUNTED} GROUP BY 1, 2 ORDER BY min(number)",
        (sound_set,),
    ):
        orders[listener].append(attribute)
    return History(pairs, Counter(map(tuple, orders.values())))
