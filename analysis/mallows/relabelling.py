"""Stephens (2000): give the groups of every draw the labels that make all draws most alike."""

import numpy as np

from analysis.arrays import Array

STARTS = 3
TRIAL_DRAWS = 500
MAX_ROUNDS = 50
LATER_LISTENERS = 128


def stephens(membership: Array) -> Array:
    """From P(z) as (draw, listener, group), the old label of each new group, (draw, group).

    The algorithm can settle in a poor optimum, so a few starts are tried on a sample first.
    """
    draws, _, groups = membership.shape
    if groups == 1:
        return np.zeros((draws, 1), np.int64)
    by_group = np.ascontiguousarray(membership.transpose(0, 2, 1))
    sample = by_group[:: max(1, draws // TRIAL_DRAWS)]
    starts = by_group[np.linspace(0, draws - 1, STARTS).astype(int)]
    means = [_settle(sample, 0.9 * start + 0.1 / groups)[1] for start in starts]
    sharpest = max(means, key=lambda mean: float((mean * _log(mean)).sum()))
    return _settle(by_group, sharpest)[0]


def with_later_listeners(membership: Array, z: Array) -> Array:
    """P(z) is kept for the first listeners only. In sorted data they may all be of one group.

    So the drawn groups of some of the rest, evenly spread, stand in for their probabilities.
    """
    first, groups = membership.shape[-2:]
    later = z[..., first:]
    spread = later[..., :: 1 + later.shape[-1] // LATER_LISTENERS]
    return np.concatenate([membership, spread[..., None] == np.arange(groups)], axis=-2)


def _log(chances: Array) -> Array:
    logarithms: Array = np.log(np.maximum(chances, 1e-30))
    return logarithms


def _settle(by_group: Array, mean: Array) -> tuple[Array, Array]:
    """Match every draw to the mean and average again, until hardly a draw changes."""
    rows = np.arange(len(by_group))[:, None]
    labels = np.full(by_group.shape[:2], -1)
    for _ in range(MAX_ROUNDS):
        # einsum, unlike a matrix product, gives the same sums on any number of cores.
        previous, labels = labels, _best_matches(np.einsum("gj,shj->sgh", _log(mean), by_group))
        mean = by_group[rows, labels].mean(axis=0)
        if (labels != previous).any(axis=1).mean() < 0.001:
            break
    return labels, mean


def _best_matches(scores: Array) -> Array:
    """For each (new, old) matrix, the one-to-one matching with the highest total."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    favourites = scores.argmax(axis=1)
    matches: Array = np.argsort(favourites, axis=1)
    contested = (np.sort(favourites, axis=1) != np.arange(scores.shape[1])).any(axis=1)
    for draw in np.flatnonzero(contested):
        matches[draw] = linear_sum_assignment(scores[draw], maximize=True)[1]
    return matches
