"""Scoring a model on answers that it was not shown, and telling a clear lead from chance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from analysis.arrays import Array, Floats
from analysis.comparisons import Comparisons
from analysis.convergence import SEPARATE_MODES_RHAT, Convergence
from analysis.diagnostics import Z_95
from analysis.options import Option
from analysis.progress import CancelToken

FOLDS = Option(5, "Each listener's answers are held out in so many parts.", (2, 20), "Folds")
CLEAR_MARGIN = 2.0  # standard errors
# Models that predict almost alike have a tiny, untrustworthy standard error.
SMALLEST_CLEAR_LEAD = 4.0
FEWEST_LISTENERS = 3  # for a standard error
CALIBRATION_EDGES = (0.6, 0.7, 0.8, 0.9, 0.95)
# A score sums over many answers, so it steadies long before every parameter does. A short run
# serves, unless the chains disagree.
EFFORTS = (1, 5)
_ANSWERS_AT_ONCE = 512

Predictor: TypeAlias = Callable[
    [Comparisons, Comparisons, int, CancelToken], tuple[Floats, Convergence]
]
"""Fits the first answers, for so many times its shortest run. Gives the chances of the second."""


@dataclass(frozen=True, eq=False)
class LogScore:
    """How well each listener's answers were predicted. Higher is better."""

    by_listener: Floats = field(repr=False)  # log predictive probability

    @property
    def total(self) -> float:
        return float(self.by_listener.sum())

    @property
    def standard_error(self) -> float:
        return _standard_error(self.by_listener)

    def lead_over(self, other: "LogScore") -> tuple[float, float]:
        """The difference of the totals and its standard error, paired by listener."""
        differences = self.by_listener - other.by_listener
        return float(differences.sum()), _standard_error(differences)

    def clearly_beats(self, other: "LogScore") -> bool:
        lead, error = self.lead_over(other)
        return lead > max(CLEAR_MARGIN * error, SMALLEST_CLEAR_LEAD)


@dataclass(frozen=True)
class CalibrationBin:
    """Answers in which the model gave its favourite about the same chance."""

    predicted: float
    observed: float  # the share in which the favourite was chosen
    interval: tuple[float, float]  # 95%, of that share
    answers: int


@dataclass(frozen=True, eq=False)
class HeldOut(LogScore):
    calibration: tuple[CalibrationBin, ...] = field(repr=False)
    settled: bool  # whether the chains roughly agreed in every fold


class Folds:
    """Who chose what, dealt evenly within each listener.

    Ties, grades and playing order are set aside, so that every model has the same to go on.
    """

    def __init__(self, data: Comparisons, count: int, seed: int | None) -> None:
        decided = ~data.tie
        self.data = _answers(data, decided)
        shuffle = np.random.default_rng(seed).random(len(self.data))
        self._count = min(count, len(self.data))
        self._fold = np.lexsort((shuffle, self.data.listener)).argsort() % self._count

    def score(self, predict: Predictor, token: CancelToken) -> HeldOut:
        data, chances, settled = self.data, np.empty(len(self.data)), True
        for fold in range(self._count):
            part = token.part(fold / self._count, (fold + 1) / self._count, f"Fold {fold + 1}. ")
            held = self._fold == fold
            shown, asked = _answers(data, ~held), _answers(data, held)
            for effort in EFFORTS:
                chances[held], found = predict(shown, asked, effort, part)
                if found.max_rhat < SEPARATE_MODES_RHAT:
                    break
            else:
                settled = False
        by_listener = np.bincount(data.listener, np.log(chances), len(data.listeners))
        return HeldOut(by_listener.astype(float), calibration(chances, data.listener), settled)


def mean_chances(asked: Comparisons, drawn: Array, chance: Callable[[Array], Floats]) -> Floats:
    """`drawn` is (chain, draw, listener, item), and `chance` maps winner minus loser to a chance.

    One more draw of even odds stands for what the others may have missed, and keeps logs finite.
    """
    sums = []
    for first in range(0, len(asked), _ANSWERS_AT_ONCE):
        part = slice(first, first + _ANSWERS_AT_ONCE)
        who, winner, loser = asked.listener[part], asked.winner[part], asked.loser[part]
        apart = drawn[:, :, who, winner].astype(float) - drawn[:, :, who, loser]
        sums.append(chance(apart).sum(axis=(0, 1)))
    chances: Floats = (np.concatenate(sums) + 0.5) / (drawn.shape[0] * drawn.shape[1] + 1)
    return chances


def suggest(scores: Sequence[LogScore]) -> int:
    """The first that none clearly beats, counted from 1. The best is never beaten."""
    return next(
        number
        for number, score in enumerate(scores, 1)
        if not any(rival.clearly_beats(score) for rival in scores)
    )


def calibration(chances: Floats, listener: Array) -> tuple[CalibrationBin, ...]:
    """Wilson's intervals, on as many answers as these are worth when listeners differ."""
    favourite, right = np.maximum(chances, 1 - chances), (np.sign(chances - 0.5) + 1) / 2
    places, bins = np.digitize(favourite, CALIBRATION_EDGES), []
    for place in np.unique(places):
        own = places == place
        count, share = int(own.sum()), float(right[own].mean())
        independent = count * share * (1 - share)
        clustered = float((np.bincount(listener[own], right[own] - share) ** 2).sum())
        pull = Z_95**2 / count * (max(1, clustered / independent) if independent else 1)
        reach = math.sqrt(pull * share * (1 - share) + pull**2 / 4)
        low, high = ((share + pull / 2 + way * reach) / (1 + pull) for way in (-1, 1))
        bins.append(CalibrationBin(float(favourite[own].mean()), share, (low, high), count))
    return tuple(bins)


def _answers(data: Comparisons, chosen: Array) -> Comparisons:
    columns = (column[chosen] for column in (data.listener, data.winner, data.loser, data.tie))
    return Comparisons(data.items, data.listeners, *columns)


def _standard_error(values: Floats) -> float:
    return float(math.sqrt(len(values)) * values.std(ddof=1))
