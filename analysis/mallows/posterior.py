"""A fit: the draws, how they were made, and what can be read from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis import rank_summaries
from analysis.arrays import Array, Floats
from analysis.comparisons import Comparisons
from analysis.convergence import Convergence, verdict
from analysis.diagnostics import shortest_interval
from analysis.errors import InputError
from analysis.mallows.settings import MISTAKE_PARAMETERS, Settings, require_choice, require_whole


@dataclass(frozen=True)
class Estimate:
    mean: float
    median: float
    hpd: tuple[float, float]  # the shortest interval with 95% of the draws

    @classmethod
    def of(cls, draws: Array) -> "Estimate":
        return cls(float(draws.mean()), float(np.median(draws)), shortest_interval(draws))


@dataclass(frozen=True)
class Run:
    """Iterations are those of one chain."""

    warm_up: int  # left out
    iterations: int  # after the warm-up
    thinning: int  # iterations between draws
    ranking_stride: int  # `rankings` has one draw in so many: 1 unless the data are very large
    exact_partition: bool  # False where Z was importance-sampled
    acceptance: dict[str, float]  # by move


@dataclass(frozen=True, eq=False)
class Fit:
    """Plain data, so it can be pickled or stored.

    Each array in `draws` is led by (chain, draw): `theta`, or `beta0` and `beta1`; `alpha` and
    `eta` (group); `rho` (group, item); `z` (listener); `rankings` (listener, item); and
    `within_distance`. Ranks count from 1, the best. Groups count from 0, the largest.

    A method that takes `group` or `listener` describes that group's consensus or that listener's
    own ranking. With one group, neither need be given.
    """

    data: Comparisons
    settings: Settings
    draws: dict[str, Array]
    run: Run
    convergence: Convergence

    def __repr__(self) -> str:
        state = "converged" if self.converged else "NOT converged"
        return f"<Fit of {self.data}, groups={self.settings.groups}, {state}>"

    @property
    def converged(self) -> bool:
        return self.convergence.converged

    @property
    def verdict(self) -> str:
        """In plain words, whether the fit has converged, and if not why that may be."""
        iterations = self.run.warm_up + self.run.iterations
        capped = self.settings.sampler == "default"
        return verdict(self.convergence, self.settings.groups, iterations, capped)

    def estimate(self, name: str, group: int | None = None) -> Estimate:
        """Of `theta`, `beta0` or `beta1`, or of a group's `alpha` or `eta`."""
        shared = MISTAKE_PARAMETERS[self.settings.mistakes]
        require_choice("name", name, (*shared, "alpha", "eta"))
        values = self.draws[name]
        return Estimate.of(values if name in shared else values[..., self._group(group)])

    def series(self) -> dict[str, Array]:
        """Every quantity that convergence was judged on, by name, as (chain, draw)."""
        return named_series(self.draws, self.data.items, self.settings)

    def autocorrelation_times(self) -> dict[str, float]:
        """Integrated autocorrelation: how many iterations make one effective draw."""
        iterations = self.draws["alpha"][..., 0].size * self.run.thinning
        return {name: iterations / ess for name, ess in self.convergence.ess.items()}

    def membership(self) -> Floats:
        """P(the listener is in the group), (listener, group)."""
        z = self.draws["z"]
        return np.stack([(z == g).mean(axis=(0, 1)) for g in range(self.settings.groups)], axis=1)

    def ranks(self, group: int | None = None, *, listener: str | None = None) -> Array:
        """The draws of one ranking, all chains together, as (draw, item)."""
        if listener is None:
            draws = self.draws["rho"][:, :, self._group(group)]
        elif group is None:
            draws = self.draws["rankings"][:, :, _index("listener", self.data.listeners, listener)]
        else:
            raise InputError("Give a group or a listener, not both.")
        return draws.reshape(-1, len(self.data.items)).astype(np.int64)

    def rank_probabilities(
        self, group: int | None = None, *, listener: str | None = None
    ) -> Floats:
        """(item, rank)."""
        return rank_summaries.rank_probabilities(self.ranks(group, listener=listener))

    def cp_order(self, group: int | None = None, *, listener: str | None = None) -> tuple[str, ...]:
        """The items, best first, by cumulative probability."""
        return self._named(rank_summaries.cp_order(self.ranks(group, listener=listener)))

    def map_order(
        self, group: int | None = None, *, listener: str | None = None
    ) -> tuple[str, ...]:
        """The order drawn most often. Where many are plausible, `cp_order` is far steadier."""
        ranks, _ = rank_summaries.most_frequent(self.ranks(group, listener=listener))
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
        columns = [_index("item", self.data.items, item) for item in items]
        return float(self._among(k, group, listener, bottom)[:, columns].all(axis=1).mean())

    def best_top_set(
        self, k: int = 3, group: int | None = None, *, listener: str | None = None
    ) -> tuple[tuple[str, ...], float]:
        """The k items most likely to be the first k together, and that probability."""
        among, chance = rank_summaries.most_frequent(self._among(k, group, listener, False))
        return self._named(np.flatnonzero(among).tolist()), chance

    def preferences(self, group: int | None = None, *, listener: str | None = None) -> Floats:
        """P(the row item is ranked above the column item), (item, item)."""
        ranks = self.ranks(group, listener=listener)
        return np.stack([(own[:, None] < ranks).mean(axis=0) for own in ranks.T])

    def predictions(self, listener: str) -> dict[tuple[str, str], float]:
        """For each pair that the listener never heard, P(they rank the first above the second)."""
        data, chances = self.data, self.preferences(listener=listener)
        own = data.listener == _index("listener", data.listeners, listener)
        heard = np.zeros(chances.shape, bool)
        heard[data.winner[own], data.loser[own]] = True
        unheard = np.argwhere(np.triu(~(heard | heard.T), 1))
        return {(data.items[a], data.items[b]): float(chances[a, b]) for a, b in unheard}

    def mistake_probabilities(self, listener: str) -> list[tuple[str, str, float]]:
        """The listener's answers but for ties, as (winner, loser, P(it was a mistake))."""
        data, chances = self.data, self.preferences(listener=listener)
        own = (data.listener == _index("listener", data.listeners, listener)) & ~data.tie
        answers = zip(data.winner[own], data.loser[own], strict=True)
        return [(data.items[a], data.items[b], float(chances[b, a])) for a, b in answers]

    def mistake_curve(self) -> list[Estimate]:
        """The chance of a mistake between items 1, 2, ... n - 1 ranks apart."""
        n = len(self.data.items)
        if self.settings.mistakes == "none":
            return [Estimate(0.0, 0.0, (0.0, 0.0))] * (n - 1)
        if self.settings.mistakes == "bernoulli":
            return [self.estimate("theta")] * (n - 1)
        slopes = np.arange(n - 1)[:, None, None] / max(n - 2, 1)
        odds = np.exp(-self.draws["beta0"] - self.draws["beta1"] * slopes)
        return [Estimate.of(chance) for chance in odds / (1 + odds)]

    def _group(self, group: int | None) -> int:
        if group is None and self.settings.groups == 1:
            return 0
        require_whole("group", group, 0, self.settings.groups - 1)
        return group or 0

    def _among(self, k: int, group: int | None, listener: str | None, bottom: bool) -> Array:
        n = len(self.data.items)
        require_whole("k", k, 1, n)
        ranks = self.ranks(group, listener=listener)
        return ranks > n - k if bottom else ranks <= k

    def _named(self, items: Sequence[int]) -> tuple[str, ...]:
        return tuple(self.data.items[item] for item in items)


def named_series(
    draws: Mapping[str, Array], items: Sequence[str], settings: Settings
) -> dict[str, Array]:
    """These names are read by people, so they count groups from 1."""
    series = {name: draws[name] for name in MISTAKE_PARAMETERS[settings.mistakes]}
    groups = settings.groups
    for name in ("alpha", "eta") if groups > 1 else ("alpha",):
        series |= {f"{name} of group {g + 1}": draws[name][..., g] for g in range(groups)}
    for g in range(groups):
        for k, item in enumerate(items):
            series[f"rank of {item} in group {g + 1}"] = draws["rho"][:, :, g, k]
    return series


def _index(kind: str, names: tuple[str, ...], name: object) -> int:
    try:
        return names.index(str(name))
    except ValueError:
        raise InputError(f"There is no {kind} {name!r}.") from None
