"""What can be read from the draws of any model. Rankings are (draw, item), with ranks from 1."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.arrays import Array, Floats
from analysis.comparisons import Comparisons
from analysis.convergence import Convergence, Quantity
from analysis.diagnostics import shortest_interval
from analysis.errors import InputError
from analysis.options import require_whole


@dataclass(frozen=True)
class Estimate:
    mean: float
    median: float
    hpd: tuple[float, float]  # the shortest interval with 95% of the draws

    @classmethod
    def of(cls, draws: Array) -> "Estimate":
        return cls(float(draws.mean()), float(np.median(draws)), shortest_interval(draws))


class Posterior(ABC):
    """A model's fit gives its traces and its rankings, and inherits their summaries.

    A method that takes `group` or `listener` describes that group's consensus or that listener's
    own ranking. With one group, neither need be given. A model without groups has just group 0.
    """

    data: Comparisons
    settings: Any
    draws: dict[str, Array]  # each led by (chain, draw)
    convergence: Convergence

    @abstractmethod
    def traces(self) -> dict[Quantity, Array]:
        """Every quantity that convergence was judged on, as (chain, draw)."""

    @abstractmethod
    def ranks(self, group: int | None = None, *, listener: str | None = None) -> Array:
        """The draws of one ranking, all chains together, as (draw, item)."""

    @property
    @abstractmethod
    def verdict(self) -> str:
        """In plain words, whether the fit has converged, and if not why that may be."""

    @property
    def converged(self) -> bool:
        return self.convergence.converged

    def series(self) -> dict[str, Array]:
        """The traces, by names for people."""
        return {quantity.label(): draws for quantity, draws in self.traces().items()}

    def rank_probabilities(
        self, group: int | None = None, *, listener: str | None = None
    ) -> Floats:
        """(item, rank)."""
        return rank_probabilities(self.ranks(group, listener=listener))

    def cp_order(self, group: int | None = None, *, listener: str | None = None) -> tuple[str, ...]:
        """The items, best first, by cumulative probability."""
        return self._named(cp_order(self.ranks(group, listener=listener)))

    def map_order(
        self, group: int | None = None, *, listener: str | None = None
    ) -> tuple[str, ...]:
        """The order drawn most often. Where many are plausible, `cp_order` is far steadier."""
        ranks, _ = most_frequent(self.ranks(group, listener=listener))
        return self._named(np.argsort(ranks).tolist())

    def top_probabilities(
        self, k: int, group: int | None = None, *, listener: str | None = None, bottom: bool = False
    ) -> Floats:
        """For each item, P(it is among the first k), or the last k."""
        chances: Floats = self._among(k, group, listener, bottom).mean(axis=0)
        return chances

    def joint_top_probability(
        self,
        items: Sequence[str],
        k: int,
        group: int | None = None,
        *,
        listener: str | None = None,
        bottom: bool = False,
    ) -> float:
        """P(all these items are among the first k), or the last k."""
        if isinstance(items, str):
            raise InputError(f"items must be a list of names, such as [{items!r}].")
        columns = [index_of("item", self.data.items, item) for item in items]
        return float(self._among(k, group, listener, bottom)[:, columns].all(axis=1).mean())

    def best_top_set(
        self, k: int = 3, group: int | None = None, *, listener: str | None = None
    ) -> tuple[tuple[str, ...], float]:
        """The k items most likely to be the first k together, and that probability."""
        among, chance = most_frequent(self._among(k, group, listener, False))
        return self._named(np.flatnonzero(among).tolist()), chance

    def preferences(self, group: int | None = None, *, listener: str | None = None) -> Floats:
        """P(the row item is ranked above the column item), (item, item)."""
        ranks = self.ranks(group, listener=listener)
        return np.stack([(own[:, None] < ranks).mean(axis=0) for own in ranks.T])

    def predictions(self, listener: str) -> dict[tuple[str, str], float]:
        """For each pair that the listener never heard, P(they rank the first above the second)."""
        data, chances = self.data, self.preferences(listener=listener)
        own = data.listener == index_of("listener", data.listeners, listener)
        heard = np.zeros(chances.shape, bool)
        heard[data.winner[own], data.loser[own]] = True
        unheard = np.argwhere(np.triu(~(heard | heard.T), 1))
        return {(data.items[a], data.items[b]): float(chances[a, b]) for a, b in unheard}

    def mistake_probabilities(self, listener: str) -> list[tuple[str, str, float]]:
        """The listener's answers but for ties, as (winner, loser, P(it was a mistake))."""
        data, chances = self.data, self.preferences(listener=listener)
        own = (data.listener == index_of("listener", data.listeners, listener)) & ~data.tie
        answers = zip(data.winner[own], data.loser[own], strict=True)
        return [(data.items[a], data.items[b], float(chances[b, a])) for a, b in answers]

    def _among(self, k: int, group: int | None, listener: str | None, bottom: bool) -> Array:
        n = len(self.data.items)
        require_whole("k", k, 1, n)
        ranks = self.ranks(group, listener=listener)
        return ranks > n - k if bottom else ranks <= k

    def _named(self, items: Sequence[int]) -> tuple[str, ...]:
        return tuple(self.data.items[item] for item in items)


def rank_probabilities(ranks: Array) -> Floats:
    """(item, rank)."""
    draws, n = ranks.shape
    cells = np.arange(n) * n + ranks - 1
    chances: Floats = np.bincount(cells.ravel(), minlength=n * n).reshape(n, n) / draws
    return chances


def cp_order(ranks: Array) -> list[int]:
    """Section 6: place k goes to the unplaced item most likely to be ranked k or better."""
    cumulative = rank_probabilities(ranks).cumsum(axis=1)
    order: list[int] = []
    for chances in cumulative.T:
        chances[order] = -1
        order.append(int(chances.argmax()))
    return order


def most_frequent(rows: Array) -> tuple[Array, float]:
    """The commonest row and its share. Among equals, the one nearest the mean row wins."""
    distinct, counts = np.unique(rows, axis=0, return_counts=True)
    commonest = distinct[counts == counts.max()]
    nearest = ((commonest - rows.mean(axis=0)) ** 2).sum(axis=1).argmin()
    return commonest[nearest], float(counts.max() / len(rows))


def index_of(kind: str, names: tuple[str, ...], name: object) -> int:
    try:
        return names.index(str(name))
    except ValueError:
        raise InputError(f"There is no {kind} {name!r}.") from None
