"""How many groups: the paper's two elbow measures, and prediction of what was left out."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from analysis.arrays import Array, Floats
from analysis.comparisons import Comparisons, require_comparisons
from analysis.errors import InputError
from analysis.held_out import (
    CLEAR_MARGIN,
    FEWEST_LISTENERS,
    FOLDS,
    SMALLEST_CLEAR_LEAD,
    Folds,
    LogScore,
    suggest,
)
from analysis.mallows.fitting import check_fittable, sample
from analysis.mallows.posterior import Fit
from analysis.mallows.prediction import mallows_predictor
from analysis.mallows.settings import MAX_GROUPS, Settings
from analysis.options import Option, resolved
from analysis.progress import CancelToken, Progress, run_cancellable

MOST_GROUPS = Option(
    7,
    "Compare from 1 to this many groups.",
    (1, MAX_GROUPS),
    "Most groups to try",
    "When the number of groups is automatic.",
)
ELBOW_DRAWS = 1000
PARETO_K_LIMIT = 0.7
MAX_EXACT_ITEMS = 16
MAX_EXACT_TERMS = 1e12


@dataclass(frozen=True, eq=False)
class Score(LogScore):
    """How well the others predict each listener's answers."""

    pareto_k: Floats = field(repr=False)  # above 0.7, that listener's figure is unreliable

    @property
    def unreliable(self) -> int:
        """How many listeners' figures are."""
        return int((self.pareto_k > PARETO_K_LIMIT).sum())


@dataclass(frozen=True, eq=False)
class Candidate:
    """One number of groups. The two elbow measures of section 7 are given as posterior draws."""

    groups: int
    within_distance: Floats = field(repr=False)  # from each ranking to its group's consensus
    misfit: Floats = field(repr=False)  # answers that contradict that consensus
    score: Score | None
    converged: bool  # on quantities that do not depend on the labels of the groups
    held_out: LogScore | None = None  # by cross-validation, where there can be no `score`


@dataclass(frozen=True, eq=False)
class Selection:
    data: Comparisons
    settings: Settings
    candidates: tuple[Candidate, ...]
    suggested: int | None  # None with too few listeners for any score
    notes: tuple[str, ...]  # the suggestion in words, then any warnings


def select(
    data: Comparisons,
    settings: Settings | None = None,
    *,
    max_groups: int = MOST_GROUPS.default,
    progress: Progress | None = None,
    **options: Any,
) -> Selection:
    """Fit 1 to `max_groups` groups, and suggest the fewest that no other number clearly beats."""
    require_comparisons(data)
    if "groups" in options:
        raise InputError("select compares numbers of groups: give max_groups, not groups.")
    MOST_GROUPS.check("max_groups", max_groups)
    chosen = replace(resolved(Settings, settings, options), groups=1)
    most = max(1, min(int(max_groups), len(data.listeners)))
    check_fittable(data, replace(chosen, groups=most))
    return run_cancellable(lambda token: _compare(data, chosen, most, token), progress)


def _compare(data: Comparisons, settings: Settings, most: int, token: CancelToken) -> Selection:
    obstacle = _obstacle(data, settings, most)
    scorable = len(set(data.listener[~data.tie].tolist())) >= FEWEST_LISTENERS
    share, candidates = 0.4 if obstacle and scorable else 1.0, []  # of the progress bar
    for groups in range(1, most + 1):
        part = _part(token.part(0, share), groups, most)
        fitted = sample(data, replace(settings, groups=groups), part, label_free=True)
        part.report(0.95, "Predicting each listener from the others")
        score = None if obstacle else _leave_one_out(fitted, token)
        if not (obstacle or score):
            obstacle = "some listener's answers are too improbable for floating-point sums"
        within = _spaced(fitted.draws["within_distance"], ELBOW_DRAWS)
        candidates.append(
            Candidate(groups, within, _misfit(fitted, token), score, fitted.converged)
        )

    predicted, rough = "each listener from the rest", []
    if obstacle:
        candidates = [replace(candidate, score=None) for candidate in candidates]
    if obstacle and scorable:
        predicted, folds = "held-out answers", Folds(data, FOLDS.default, settings.seed)
        for k, each in enumerate(candidates):
            predictor = mallows_predictor(replace(settings, groups=each.groups))
            held_out = folds.score(predictor, _part(token.part(share, 1), each.groups, most))
            candidates[k] = replace(each, held_out=LogScore(held_out.by_listener))
            if not held_out.settled:
                rough.append(str(each.groups))

    suggested = None
    advice = "Choose the number of groups at which the two elbow measures stop falling steeply."
    if scores := [found for each in candidates if (found := each.score or each.held_out)]:
        suggested = suggest(scores)
        advice = (
            f"Suggested number of groups: {suggested}. It is the smallest that predicts "
            f"{predicted} about as well as any from 1 to {most}: none beats it by more "
            f"than both {CLEAR_MARGIN:g} standard errors and {SMALLEST_CLEAR_LEAD:g} points."
        )
        if suggested == most < len(data.listeners):
            advice += " It is also the largest tried, so more groups may do better still."
    if obstacle:
        advice += f" There are no leave-one-out scores, because {obstacle}."
    notes = (advice, *_warnings(candidates, rough))
    return Selection(data, settings, tuple(candidates), suggested, notes)


def _part(token: CancelToken, groups: int, most: int) -> CancelToken:
    start, end = (math.comb(g + 1, 2) / math.comb(most + 1, 2) for g in (groups - 1, groups))
    return token.part(start, end, f"{groups} of {most} groups. ")


def _obstacle(data: Comparisons, settings: Settings, most: int) -> str | None:
    n, listeners = len(data.items), len(data.listeners)
    if settings.distance in ("cayley", "ulam"):
        return f"the exact likelihood is out of reach with the {settings.distance.title()} distance"
    if settings.mistakes == "logistic":
        return "the exact likelihood is out of reach with logistic mistakes"
    if settings.ties == "coin" and data.tie.any():
        return "ties settled by a coin have no likelihood"
    if listeners < FEWEST_LISTENERS:
        return "they need at least three listeners"
    terms = n * 2 ** (n - 1) * listeners * _scored_draws(data) * math.comb(most + 1, 2)
    if n > MAX_EXACT_ITEMS or terms > MAX_EXACT_TERMS:
        return f"the exact likelihood is out of reach for {n} items and {listeners:,} listeners"
    return None


def _scored_draws(data: Comparisons) -> int:
    """The more listeners there are, the less one sways the fit, and the fewer draws it takes."""
    return int(np.clip(200_000 // len(data.listeners), 500, 2000))


def _leave_one_out(fitted: Fit, token: CancelToken) -> Score | None:
    """Pareto-smoothed importance sampling (Vehtari, Gelman and Gabry 2017)."""
    from arviz_stats.base import array_stats  # slow to import

    from analysis.mallows.likelihood import log_likelihoods

    count = _scored_draws(fitted.data)
    alpha, eta, rho = (_spaced(fitted.draws[key], count) for key in ("alpha", "eta", "rho"))
    theta = _spaced(fitted.draws.get("theta", np.zeros(fitted.draws["z"].shape[:2])), count)
    distance = fitted.settings.distance
    likelihoods = log_likelihoods(fitted.data, distance, theta, alpha, eta, rho, token.check)
    if not np.isfinite(likelihoods).all():
        return None
    by_listener, pareto_k = np.empty((2, len(likelihoods)))
    for listener, own in enumerate(likelihoods):
        token.check()
        log_weights, pareto_k[listener] = -own, 0.0
        if np.ptp(own) > 1e-6:  # else there is no tail to fit: a listener with only ties, say
            with warnings.catch_warnings(action="ignore"):  # we report k ourselves
                log_weights, pareto_k[listener] = array_stats.psislw(own)  # takes log likelihoods
        reduce = np.logaddexp.reduce
        by_listener[listener] = reduce(log_weights + own) - reduce(log_weights)
    return Score(by_listener, np.nan_to_num(pareto_k, nan=99.0, posinf=99.0))


def _misfit(fitted: Fit, token: CancelToken) -> Floats:
    data, decided = fitted.data, ~fitted.data.tie
    listener, winner, loser = data.listener[decided], data.winner[decided], data.loser[decided]
    counts = []
    for rho, z in zip(*(_spaced(fitted.draws[k], ELBOW_DRAWS) for k in ("rho", "z")), strict=True):
        token.check()
        group = z[listener]
        counts.append(np.count_nonzero(rho[group, winner] > rho[group, loser]))
    return np.array(counts, float)


def _warnings(candidates: Sequence[Candidate], rough: Sequence[str]) -> list[str]:
    notes = []
    if rough:
        notes.append(
            f"The held-out scores are rough for these numbers of groups: {', '.join(rough)}. "
            "Their chains disagreed in some fold."
        )
    if unsettled := [str(c.groups) for c in candidates if not c.converged]:
        notes.append(
            f"The fit has not converged for these numbers of groups: {', '.join(unsettled)}. "
            "Their figures are rough."
        )
    counts = {c.groups: c.score.unreliable for c in candidates if c.score}
    if doubtful := [
        f"{count} in the {groups}-group fit" for groups, count in counts.items() if count
    ]:
        notes.append(
            f"Some listeners sway the fit so much (Pareto k above {PARETO_K_LIMIT}) that their "
            f"scores may be too kind: {', '.join(doubtful)}."
        )
    return notes


def _spaced(draws: Array, count: int) -> Array:
    """At most `count` draws, evenly spread over all chains."""
    pooled = draws.reshape(-1, *draws.shape[2:])
    return pooled.take(np.linspace(0, len(pooled) - 1, min(count, len(pooled))).astype(int), 0)
