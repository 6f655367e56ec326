"""A fit: the draws, how they were made, and what can be read from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Array, Floats
from analysis.comparisons import Comparisons
from analysis.convergence import Convergence, Quantity, verdict
from analysis.errors import InputError
from analysis.mallows.settings import MISTAKE_PARAMETERS, Settings
from analysis.options import require_choice, require_whole
from analysis.summaries import Estimate, Posterior, index_of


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
class Fit(Posterior):
    """Plain data, so it can be pickled or stored.

    Each array in `draws` is led by (chain, draw): `theta`, or `beta0` and `beta1`; `alpha` and
    `eta` (group); `rho` (group, item); `z` (listener); `rankings` (listener, item); and
    `within_distance`. Ranks count from 1, the best. Groups count from 0, the largest.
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
    def verdict(self) -> str:
        if (groups := self.settings.groups) == 1:
            cause, remedy = "the listeners may disagree too much for one consensus", "more groups"
        else:
            cause = f"there may be several ways to split these listeners into {groups} groups"
            remedy = "another number of groups or another seed"
        iterations = self.run.warm_up + self.run.iterations
        capped = self.settings.sampler == "default"
        return verdict(self.convergence, iterations, capped, cause, remedy)

    def estimate(self, name: str, group: int | None = None) -> Estimate:
        """Of `theta`, `beta0` or `beta1`, or of a group's `alpha` or `eta`."""
        shared = MISTAKE_PARAMETERS[self.settings.mistakes]
        require_choice("name", name, (*shared, "alpha", "eta"))
        values = self.draws[name]
        return Estimate.of(values if name in shared else values[..., self._group(group)])

    def traces(self) -> dict[Quantity, Array]:
        return traces_of(self.draws, self.data.items, self.settings)

    def autocorrelation_times(self) -> dict[str, float]:
        """Integrated autocorrelation: how many iterations make one effective draw."""
        iterations = self.draws["alpha"][..., 0].size * self.run.thinning
        return {name: iterations / ess for name, ess in self.convergence.ess.items()}

    def membership(self) -> Floats:
        """P(the listener is in the group), (listener, group)."""
        z = self.draws["z"]
        return np.stack([(z == g).mean(axis=(0, 1)) for g in range(self.settings.groups)], axis=1)

    def ranks(self, group: int | None = None, *, listener: str | None = None) -> Array:
        if listener is None:
            draws = self.draws["rho"][:, :, self._group(group)]
        elif group is None:
            draws = self.draws["rankings"][
                :, :, index_of("listener", self.data.listeners, listener)
            ]
        else:
            raise InputError("Give a group or a listener, not both.")
        return draws.reshape(-1, len(self.data.items)).astype(np.int64)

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


def traces_of(
    draws: Mapping[str, Array], items: Sequence[str], settings: Settings
) -> dict[Quantity, Array]:
    traces = {Quantity(name): draws[name] for name in MISTAKE_PARAMETERS[settings.mistakes]}
    groups = range(settings.groups)
    for name in ("alpha", "eta") if settings.groups > 1 else ("alpha",):
        traces |= {Quantity(name, g): draws[name][..., g] for g in groups}
    for g in groups:
        traces |= {
            Quantity("rank", g, item): draws["rho"][:, :, g, k] for k, item in enumerate(items)
        }
    return traces
