"""Whether answers hang together: across pairs, within a listener, and between listeners."""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array
from analysis.comparisons import Comparisons


class Violations(NamedTuple):
    """Of stochastic transitivity, among the `triples` whose three pairs were all decided."""

    weak: int
    moderate: int
    strong: int
    triples: int


def transitivity_violations(wins: Array) -> Violations | None:
    """Each triple counts once, in its most favourable order."""
    met = wins + wins.T
    share, found = wins / np.maximum(met, 1), np.zeros(4, int)
    for item in range(len(wins)):
        others = item + 1 + np.flatnonzero(met[item, item + 1 :])
        second, third = others[np.argwhere(np.triu(met[np.ix_(others, others)]))].T
        holds = np.zeros((3, len(second)), bool)
        for i, j, k in permutations((np.full(len(second), item), second, third)):
            least, most = np.sort([share[i, j], share[j, k]], axis=0)
            holds |= (least >= 0.5) & (share[i, k] >= [np.full(len(i), 0.5), least, most])
        found += [*(~holds).sum(axis=1), len(second)]
    return Violations(*found.tolist()) if found[-1] else None


class Tallies(NamedTuple):
    """Each listener's decided answers to each pair that they heard, within each material."""

    listener: Array
    material: Array
    left: Array  # the item with the lower index
    right: Array
    for_left: Array
    for_right: Array


def tallies(data: Comparisons) -> Tallies:
    """Sorted by listener, then material."""
    n, decided = len(data.items), ~data.tie
    names, material = np.unique(data.material.astype(str), return_inverse=True)
    left, right = np.minimum(data.winner, data.loser), np.maximum(data.winner, data.loser)
    shape = (len(data.listeners), len(names), n, n)
    keys = np.ravel_multi_index((data.listener, material, left, right), shape)[decided]
    heard, row = np.unique(keys, return_inverse=True)
    left_won = (data.winner == left)[decided]
    counts = [np.bincount(row[won], minlength=len(heard)) for won in (left_won, ~left_won)]
    listener, material, left, right = np.unravel_index(heard, shape)
    return Tallies(listener, material, left, right, *counts)


def circular_triads(own: Tallies, listeners: int) -> tuple[Array, Array]:
    """By listener: the triads that are circular, and all those that they decided.

    A repeated pair goes the way of most of its answers, and is left out if they are evenly split.
    """
    circular, triads = np.zeros((2, listeners), int)
    lead = own.for_left - own.for_right
    winner, loser = np.where(lead > 0, (own.left, own.right), (own.right, own.left))
    starts = np.flatnonzero(np.diff(own.listener) | np.diff(own.material)) + 1
    for rows in np.split(np.arange(len(lead)), starts):
        if len(clear := rows[lead[rows] != 0]) < 3:
            continue
        heard, places = np.unique([winner[clear], loser[clear]], return_inverse=True)
        beats = np.zeros((len(heard), len(heard)))
        beats[tuple(places.reshape(2, -1))] = 1
        two_steps, who = beats @ beats, own.listener[clear[0]]
        cycles = round((two_steps * beats.T).sum() / 3)
        circular[who] += cycles
        triads[who] += cycles + round((two_steps * beats).sum())
    return circular, triads


def most_circular_triads(items: int) -> int:
    return (items**3 - (items if items % 2 else 4 * items)) // 24


def repeats_alike(own: Tallies, listeners: int) -> tuple[Array, Array]:
    """By listener: the couples of answers to one pair that agree, and all such couples."""
    alike, couples = (
        np.bincount(own.listener, each, listeners).astype(int)
        for each in _couples(own.for_left, own.for_right)
    )
    return alike, couples


def share_alike_between_listeners(own: Tallies) -> float | None:
    """How often two listeners gave the same answer to the same pair. Kendall's u is 2 x - 1."""
    size = int(own.right.max(initial=0)) + 1
    pair = np.unique((own.material * size + own.left) * size + own.right, return_inverse=True)[1]
    everyone = _couples(np.bincount(pair, own.for_left), np.bincount(pair, own.for_right))
    within = _couples(own.for_left, own.for_right)
    alike, couples = (float(a.sum() - b.sum()) for a, b in zip(everyone, within, strict=True))
    return alike / couples if couples else None


def _couples(left: Array, right: Array) -> tuple[Array, Array]:
    couples = (left + right) * (left + right - 1) // 2
    return couples - left * right, couples
