"""Answers counted by pair, listener by listener, so that listeners can be given weights."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from analysis.arrays import Array, Floats
from analysis.comparisons import Comparisons


@dataclass(frozen=True, eq=False)
class PairCounts:
    """A cell is a pair that was heard, within one stratum. Its outcomes are left, tie and right."""

    items: int
    left: Array  # the item with the lower index
    right: Array
    stratum: Array
    by_listener: Any  # sparse, (listener, outcome and cell), without those who gave no answer

    @classmethod
    def of(cls, data: Comparisons, strata: Array | None = None) -> Self:
        """`strata` are whole numbers, one for each answer."""
        from scipy.sparse import csr_array  # slow to import

        n = len(data.items)
        pair = np.minimum(data.winner, data.loser) * n + np.maximum(data.winner, data.loser)
        keys, cell = np.unique(pair + (0 if strata is None else strata * n**2), return_inverse=True)
        outcome = np.where(data.tie, 1, np.where(data.winner < data.loser, 0, 2))
        heard, listener = np.unique(data.listener, return_inverse=True)
        places, shape = (listener, outcome * len(keys) + cell), (len(heard), 3 * len(keys))
        counts = csr_array((np.ones(len(data)), places), shape)
        return cls(n, keys // n % n, keys % n, keys // n**2, counts)

    @property
    def listeners(self) -> int:
        return int(self.by_listener.shape[0])

    def weighted(self, weights: Floats) -> Floats:
        """From (sample, listener) to (outcome, sample, cell)."""
        sums: Floats = weights @ self.by_listener
        return np.ascontiguousarray(sums.reshape(len(weights), 3, -1).swapaxes(0, 1))

    def total(self) -> Floats:
        """As one sample."""
        return self.weighted(np.ones((1, self.listeners)))


def connected_sets(beats: Array) -> list[Array]:
    """The sets within which a chain of wins leads from any item to any other, the highest first."""
    reach = (beats > 0) | np.eye(len(beats), dtype=bool)
    while ((further := reach.astype(float) @ reach > 0) != reach).any():
        reach = further
    leaders = np.unique((reach & reach.T).argmax(axis=1))
    ordered = leaders[np.argsort(-reach[leaders].sum(axis=1), kind="stable")]
    return [np.flatnonzero(reach[leader] & reach[:, leader]) for leader in ordered]
