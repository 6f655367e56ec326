"""A fit of the hierarchical model: the draws, and what can be read from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Array, Floats
from analysis.comparisons import Comparisons
from analysis.convergence import Convergence, Quantity, verdict
from analysis.errors import InputError
from analysis.options import require_choice, require_whole
from analysis.summaries import Estimate, Posterior, index_of
from analysis.thurstone.model import threshold_names
from analysis.thurstone.predictors import Term
from analysis.thurstone.settings import ThurstoneSettings

# What each array of draws has after (chain, draw). A fit holds those that its data call for.
AXES = {
    "mean": ("item",),
    "spread": ("item",),
    "residual_sd": (),
    "dimension_sd": ("dimension",),
    "thresholds": ("threshold",),
    "order_effect": (),
    "feature_effects": ("feature",),
    "feature_spreads": ("feature",),
    "covariate_effects": ("covariate", "item"),
    "consistency_effects": ("covariate",),
    "consistency_sd": (),
    "log_likelihood": (),
    "scales": ("listener", "item"),
    "loadings": ("item", "dimension"),
    "taste": ("listener", "dimension"),
}
_NOT_JUDGED = ("scales", "loadings", "taste")  # the last two depend on rotation


@dataclass(frozen=True)
class ThurstoneRun:
    """Iterations are those of one chain."""

    warm_up: int  # left out
    iterations: int  # after the warm-up
    thinning: int  # iterations between draws
    listener_stride: int  # `scales` and `taste` have one draw in so many: 1 unless data are large
    acceptance: float  # of the trajectories


@dataclass(frozen=True, eq=False)
class ThurstoneFit(Posterior):
    """Plain data, so it can be pickled or stored. Values are on the link's scale, and sum to 0."""

    data: Comparisons
    settings: ThurstoneSettings
    link: str
    features: tuple[Term, ...]
    covariates: tuple[Term, ...]
    notes: tuple[str, ...]  # what was left out or filled in, and what the data cannot tell
    draws: dict[str, Array]
    run: ThurstoneRun
    convergence: Convergence

    def __repr__(self) -> str:
        state = "converged" if self.converged else "NOT converged"
        return f"<ThurstoneFit of {self.data}, dimensions={self.settings.dimensions}, {state}>"

    @property
    def verdict(self) -> str:
        cause = "the answers may allow several quite different accounts of the listeners"
        iterations = self.run.warm_up + self.run.iterations
        remedy = "fewer dimensions, features or covariates"
        return verdict(self.convergence, iterations, True, cause, remedy)

    @property
    def labels(self) -> dict[str, Sequence[str]]:
        """The names along each axis of the draws."""
        return labels_of(self.data, self.settings, self.features, self.covariates)

    def traces(self) -> dict[Quantity, Array]:
        return traces_of(self.draws, self.labels)

    def estimate(self, name: str, *which: str) -> Estimate:
        """Of one number in `draws`, by name: `estimate("covariate_effects", "age", "S1")`."""
        require_choice("name", name, tuple(self.draws))
        if len(which) != len(axes := AXES[name]):
            raise InputError(f"After {name!r}, name {' and '.join(axes) or 'nothing'}.")
        labels = self.labels
        places = [index_of(a, tuple(labels[a]), each) for a, each in zip(axes, which, strict=True)]
        return Estimate.of(np.moveaxis(self.draws[name], (0, 1), (-2, -1))[tuple(places)])

    def ranks(self, group: int | None = None, *, listener: str | None = None) -> Array:
        """Of the mean values, which stand for the only group, or of a listener's own."""
        if listener is None:
            require_whole("group", group or 0, 0, 0)
            values = self.draws["mean"]
        elif group is None:
            values = self.draws["scales"][:, :, index_of("listener", self.data.listeners, listener)]
        else:
            raise InputError("Give a group or a listener, not both.")
        ranks: Array = (-values).reshape(-1, len(self.data.items)).argsort().argsort() + 1
        return ranks

    def covariate_p(self, name: str) -> float:
        """For no effect on any item: the share of draws that lie further from the mean than that.

        It reads like a p-value, and covers all the items and all a covariate's categories at once.
        """
        if not (own := [k for k, term in enumerate(self.covariates) if term.name == name]):
            raise InputError(f"There is no covariate {name!r}.")
        effects = self.draws["covariate_effects"][:, :, own, :-1]  # the last follows from the rest
        draws = effects.reshape(-1, effects[0, 0].size)
        points = np.vstack([np.zeros(draws.shape[1]), draws]) - draws.mean(axis=0)
        precision = np.linalg.pinv(points[1:].T @ points[1:], hermitian=True)
        distances: Floats = ((points @ precision) * points).sum(axis=1)
        return float((distances >= distances[0]).mean())


def labels_of(
    data: Comparisons,
    settings: ThurstoneSettings,
    features: Sequence[Term],
    covariates: Sequence[Term],
) -> dict[str, Sequence[str]]:
    return {
        "item": data.items,
        "listener": data.listeners,
        "dimension": [f"dimension {k + 1}" for k in range(settings.dimensions)],
        "threshold": threshold_names(data),
        "feature": [term.label for term in features],
        "covariate": [term.label for term in covariates],
    }


def traces_of(
    draws: Mapping[str, Array], labels: Mapping[str, Sequence[str]]
) -> dict[Quantity, Array]:
    traces = {}
    for name, axes in AXES.items():
        if name in draws and name not in _NOT_JUDGED:
            for place in np.ndindex(draws[name].shape[2:]):
                owners = {axis: labels[axis][k] for axis, k in zip(axes, place, strict=True)}
                item = owners.pop("item", None)
                quantity = Quantity(name, item=item, term=next(iter(owners.values()), None))
                traces[quantity] = draws[name][:, :, *place]
    return traces
