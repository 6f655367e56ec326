"""How each listener answered, against chance and against the other listeners.

A short session cannot show that anyone beats chance, so failing to is no fault by itself. A
listener is flagged only if they also fall clearly short of a typical one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from math import exp, lgamma, log
from typing import NamedTuple

import numpy as np

from analysis.answers import Choice
from analysis.arrays import Array, Floats
from analysis.comparisons import Comparisons
from analysis.scaling.consistency import Tallies, circular_triads, repeats_alike, tallies
from analysis.scaling.intervals import LEVEL, t_quantile

_ATTENTIVE = 0.95  # the share that a good listener is held to, at most
_CATCH_LEVEL = 0.02  # so that two misses of four are flagged, and one slip never is
_HASTY = 0.5  # of the median listener's time
_FEWEST_TIMED = 5
_MAD_TO_SD = 1.4826


class CatchTrial(NamedTuple):
    listener: str
    attribute: str
    choice: Choice
    expected: Choice | None  # None for a forced choice between a sound and itself


@dataclass(frozen=True, eq=False)
class Check:
    """By listener. `values` are NaN where there is nothing to go on."""

    values: Floats
    flagged: Array
    chance: float | None = None
    unlike_chance: Array | None = None  # at 5%, for that listener alone

    @property
    def known(self) -> Array:
        return np.isfinite(self.values)


@dataclass(frozen=True, eq=False)
class Reliability:
    repeats: Check  # the share of couples of answers to one pair that are alike
    catch_trials: Check  # the share that were right
    cycles: Check  # the share of triads that are circular
    side: Check  # the share for the sound played first
    speed: Check  # the median response time
    fit: Check  # the share that follow the other listeners' order
    replays: Floats  # the mean for an answer


def reliability(data: Comparisons, catch_trials: Sequence[CatchTrial] = ()) -> Reliability:
    """Ties count only in catch trials, times and replays."""
    count, own = len(data.listeners), tallies(data)
    place = {code: k for k, code in enumerate(data.listeners)}
    asked = set(data.attributes)
    catches = [
        (place[c.listener], c) for c in catch_trials if c.listener in place and c.attribute in asked
    ]
    circular, triads = circular_triads(own, count)
    pairs = np.bincount(own.listener, minlength=count)
    answers = np.bincount(data.listener[~data.tie], minlength=count)
    in_order = _against_guessing(triads - circular, triads, 0.75, pairs)
    replays = _by_listener(data, data.replays)
    return Reliability(
        repeats=_against_guessing(*repeats_alike(own, count), 0.5, answers - pairs),
        catch_trials=_catch_trials(catches, count),
        cycles=Check(1 - in_order.values, in_order.flagged, 0.25, in_order.unlike_chance),
        side=_side(data, catches),
        speed=_speed(data),
        fit=_against_guessing(*_following_the_others(own, count, len(data.items)), 0.5, answers),
        replays=np.array([each.mean() if len(each) else np.nan for each in replays]),
    )


@cache
def sign_test(heads: int, tosses: int) -> float:
    """The chance that a fair coin gives a count at least this uneven, either way."""
    # In logarithms, since an imported listener may have thousands of answers.
    whole = lgamma(tosses + 1) - tosses * log(2)
    counts = range(min(heads, tosses - heads) + 1)
    return min(1.0, 2 * sum(exp(whole - lgamma(k + 1) - lgamma(tosses - k + 1)) for k in counts))


def _shares(hits: Array, trials: Array) -> Floats:
    shares: Floats = hits / np.where(trials > 0, trials, np.nan)
    return shares


def _at_most(hits: Array, trials: Array, chance: float | Floats) -> Floats:
    from scipy.special import bdtr  # slow to import

    tail: Floats = bdtr(hits, trials, chance)
    return tail


def _against_guessing(hits: Array, trials: Array, chance: float, answers: Array) -> Check:
    """A guesser's triads, or couples, are pairwise independent, and so spread binomially.

    A real listener's are not, and tell no more than the `answers` that they are made of.
    """
    shares = _shares(hits, trials)
    better = _at_most(trials - hits, trials, 1 - chance) <= LEVEL
    flagged = np.zeros(len(hits), bool)
    if tested := np.count_nonzero(trials):
        # Half a hit and half a miss are added, since two of two does not show a share of 1.
        typical = min(_ATTENTIVE, float(np.median(((hits + 0.5) / (trials + 1))[trials > 0])))
        worth = np.minimum(trials, answers)
        short = _at_most(np.ceil(hits * worth / np.maximum(trials, 1)), worth, typical)
        flagged = ~better & (short < LEVEL / tested)
    return Check(shares, flagged, chance, better)


def _catch_trials(catches: Sequence[tuple[int, CatchTrial]], listeners: int) -> Check:
    rows = [(k, c.choice == c.expected, c.expected == "tie") for k, c in catches if c.expected]
    who, right, identical = np.array(rows, int).reshape(-1, 3).T
    trials, hits = (np.bincount(own, minlength=listeners) for own in (who, who[right == 1]))
    if not rows:
        return Check(_shares(hits, trials), trials > 0)

    def mean(by_trial: Floats) -> Floats:
        return np.bincount(who, by_trial, listeners) / np.maximum(trials, 1)

    chance = np.where(identical, 1 / 3, 1 / 2)
    # Attentive people often hear a difference where there is none, so the panel sets that mark.
    heard_alike = min(_ATTENTIVE, right[identical == 1].sum() / max(1, identical.sum()))
    typical = mean(np.where(identical, heard_alike, _ATTENTIVE))
    better = _at_most(trials - hits, trials, 1 - mean(chance)) <= LEVEL
    flagged = ~better & (_at_most(hits, trials, typical) < _CATCH_LEVEL)
    return Check(_shares(hits, trials), flagged, float(chance.mean()), better)


def _side(data: Comparisons, catches: Sequence[tuple[int, CatchTrial]]) -> Check:
    sides = _by_listener(data, np.where(data.tie, np.nan, data.winner_first))
    firsts, ordered = np.array([(own.sum(), len(own)) for own in sides], int).T
    for listener, catch in catches:
        if catch.expected is None and catch.choice != "tie":
            firsts[listener] += catch.choice == "first"
            ordered[listener] += 1
    p = np.array(list(map(sign_test, firsts.tolist(), ordered.tolist())))
    flagged = p < LEVEL / max(1, int(np.count_nonzero(ordered)))
    return Check(_shares(firsts, ordered), flagged, 0.5, p <= LEVEL)


def _speed(data: Comparisons) -> Check:
    """Flags a time that is far below the others', and further than their spread explains."""
    times = _by_listener(data, data.response_seconds)
    medians = np.array([np.median(own) if len(own) else np.nan for own in times])
    logs = np.log(medians[np.isfinite(medians)].clip(0.001))
    if len(logs) < _FEWEST_TIMED:
        return Check(medians, np.zeros(len(medians), bool))
    centre = np.median(logs)
    spread = _MAD_TO_SD * np.median(np.abs(logs - centre))
    reach = max(-log(_HASTY), spread * t_quantile(len(logs) - 1, 2 * LEVEL / len(logs)))
    return Check(medians, medians.clip(0.001) < np.exp(centre - reach))


def _following_the_others(own: Tallies, listeners: int, items: int) -> tuple[Array, Array]:
    """The others' order is that of their shares of wins in the same material."""
    item = np.concatenate([own.left, own.right]) + items * np.tile(own.material, 2)
    mine = np.unique(item * listeners + np.tile(own.listener, 2), return_inverse=True)[1]
    won, met = np.concatenate([own.for_left, own.for_right]), own.for_left + own.for_right

    def of_others(counts: Array) -> Floats:
        rest: Floats = np.bincount(item, counts)[item] - np.bincount(mine, counts)[mine]
        return rest

    left, right = _shares(of_others(won), of_others(np.tile(met, 2))).reshape(2, -1)
    following = np.where(left > right, own.for_left, own.for_right)
    ordered = np.abs(left - right) > 0
    hits, trials = (
        np.bincount(own.listener[ordered], each[ordered], listeners).astype(int)
        for each in (following, met)
    )
    return hits, trials


def _by_listener(data: Comparisons, values: Floats) -> list[Floats]:
    """Those that are known."""
    ends = np.cumsum(np.bincount(data.listener, minlength=len(data.listeners)))
    split = np.split(values[np.argsort(data.listener, kind="stable")], ends[:-1])
    return [own[np.isfinite(own)] for own in split]
