"""Importance sampling of the number of rankings at each Spearman distance, for many items."""

import math

import numpy as np

from analysis.arrays import Array, Floats
from analysis.compiling import entry_point

DRAWS_TIMES_ITEMS = 400_000  # per alpha; the distance varies less, relatively, with more items


def estimate_counts(n: int) -> Floats:
    """Pool weighted histograms from a ladder of alphas, each where it is well populated.

    One table then serves every alpha, so the estimated Z is smooth. The seed is fixed: Z belongs
    to the model, and must not vary between fits.
    """
    rng = np.random.default_rng(n)
    distances = np.arange((n**3 - n) // 3 + 1)
    cost = np.subtract.outer(np.arange(n), np.arange(n)) ** 2
    draws = DRAWS_TIMES_ITEMS // n
    histogram, exposure = np.zeros(len(distances)), np.zeros(len(distances))
    rungs = int(math.sqrt(n) * math.log(n**2.5))
    for rate in (0.0, *np.geomspace(2 / n**2.5, 4, rungs)):
        drawn, log_weights = np.empty(draws, np.int64), np.empty(draws)
        _draw(_proposal(np.exp(-rate * cost)), rng, np.empty(n), drawn, log_weights)
        log_weights -= rate * drawn
        peak = log_weights.max()
        weights = np.exp(log_weights - peak)
        histogram += np.bincount(drawn, weights / weights.sum(), len(distances))
        exposure += np.exp(-rate * distances - peak - math.log(weights.mean()))
    counts: Floats = histogram / exposure
    counts[0] = 1
    return counts


def _proposal(affinity: Floats) -> Floats:
    """How much each item wants each rank, given that the later items must fill the rest."""
    balanced = affinity + 1e-100
    for _ in range(200):  # Sinkhorn: near the true chance of each item at each rank
        balanced /= balanced.sum(axis=0)
        balanced /= balanced.sum(axis=1, keepdims=True)
    later = np.cumsum(balanced[::-1], axis=0)[::-1]
    wanted: Floats = balanced / (later - balanced / 2)
    return wanted


@entry_point
def _draw(
    wanted: Floats, rng: np.random.Generator, free: Floats, drawn: Array, log_weights: Floats
) -> None:
    """Give each item in turn a free rank; note the distance, and minus log proposal chance."""
    n = len(free)
    for draw in range(len(drawn)):
        free.fill(1.0)
        drawn[draw], log_weights[draw] = 0, 0.0
        for item in range(n):
            total = 0.0
            for rank in range(n):
                total += free[rank] * wanted[item, rank]
            left, chosen = rng.random() * total, 0
            for rank in range(n):
                if free[rank] and left >= 0:
                    left -= wanted[item, rank]
                    chosen = rank
            free[chosen] = 0.0
            drawn[draw] += (item - chosen) ** 2
            log_weights[draw] += math.log(total / wanted[item, chosen])
