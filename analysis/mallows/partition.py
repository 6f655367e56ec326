"""The partition function Z_n(alpha) of equation 3.1, tabulated for the sampler."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from analysis.arrays import Floats
from analysis.mallows import distance_counts

MAX_ALPHA = 1e7
# Knots are even in log(1 + alpha / ALPHA_UNIT), and close enough for an error under 1e-8.
ALPHA_UNIT = 1e-3
KNOTS = 4096
KNOT_SPACING = math.log1p(MAX_ALPHA / ALPHA_UNIT) / (KNOTS - 2)


@dataclass(frozen=True, eq=False)
class Partition:
    """`knots` holds log Z and its slope per knot, for cubic Hermite interpolation."""

    knots: Floats
    exact: bool


@lru_cache(maxsize=16)
def partition(distance: str, n: int) -> Partition:
    exact = distance != "spearman" or n <= distance_counts.SPEARMAN_EXACT_ITEMS
    if exact:
        count: Callable[[int], list[int]] = getattr(distance_counts, distance)
        return Partition(tabulate(np.array(count(n), float), n), exact)

    from analysis.mallows.spearman_counts import estimate_counts  # needs the compiler

    return Partition(tabulate(estimate_counts(n), n), exact)


def log_partition(knots: Floats, alpha: float) -> float:
    """Plain enough for the sampler to compile."""
    position = math.log1p(alpha / ALPHA_UNIT) / KNOT_SPACING
    knot = int(position)
    t, rise = position - knot, knots[knot + 1, 0] - knots[knot, 0]
    bend = (1 - t) * (knots[knot, 1] - rise) - t * (knots[knot + 1, 1] - rise)
    return float(knots[knot, 0] + t * (rise + (1 - t) * bend))


def tabulate(counts: Floats, n: int) -> Floats:
    """The knots, from the number of rankings at each distance. 100! fits in a float."""
    distances = np.flatnonzero(counts)
    counts, rates = counts[distances], distances / n
    alphas = ALPHA_UNIT * np.expm1(KNOT_SPACING * np.arange(KNOTS))
    knots = np.empty((KNOTS, 2))
    # Beside the one ranking at distance 0, a term counts for nothing once it falls below e^-50.
    reach = math.lgamma(n + 1) + 50
    step = max(1, 2**18 // len(rates))
    for first in range(0, KNOTS, step):
        alpha = alphas[first : first + step]
        near = rates * alpha[0] < reach
        terms = counts[near] * np.exp(-np.minimum(np.outer(alpha, rates[near]), 700))
        total = terms.sum(axis=1)
        slope = -(terms * rates[near]).sum(axis=1) / total * (alpha + ALPHA_UNIT) * KNOT_SPACING
        knots[first : first + step] = np.column_stack([np.log(total), slope])
    return knots
