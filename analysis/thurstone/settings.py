"""The hierarchical model to fit and how long to sample it, with the limits on both."""

from dataclasses import dataclass, field
from typing import Any

from analysis.options import CHAINS, MAX_ITERATIONS, MIN_ESS, SEED, Option, validate

# A probit unit on each link's own scale, so that one set of priors means the same under both.
LINK_UNITS = {"probit": 1.0, "logit": 1.702}
MAX_DIMENSIONS = 3


def _prior(default: float, heading: str, what: str) -> Any:
    text = f"Standard deviation of the normal prior on {what}."
    return Option(default, text, (0.001, 10), "sd", prior=heading).field()


@dataclass(frozen=True, kw_only=True)
class ThurstonePriors:
    """In probit units. A prior on a spread is the positive half of the normal."""

    value_sd: float = _prior(1.5, "Spread of the sounds", "the spread of the items' mean values")
    taste_sd: float = _prior(0.5, "Dimensions of taste", "the spread of the loadings")
    residual_sd: float = _prior(
        0.5, "Listeners' own departures", "the spread of what else is a listener's own"
    )
    feature_sd: float = _prior(1.0, "Feature effects", "a feature's mean effect")
    feature_spread_sd: float = _prior(
        0.3, "Spread of feature effects", "the spread of a feature's effect between listeners"
    )
    covariate_sd: float = _prior(0.5, "Covariate effects", "a covariate's effect on an item")
    consistency_sd: float = _prior(
        0.3, "Effects on consistency", "a covariate's effect on log consistency"
    )
    consistency_spread_sd: float = _prior(
        0.25, "Spread of consistency", "the spread of log consistency between listeners"
    )

    def __post_init__(self) -> None:
        validate(self)


@dataclass(frozen=True, kw_only=True)
class ThurstoneSettings:
    """With the link, the features and the covariates, everything that decides a fit."""

    dimensions: int = Option(
        2, "The number of dimensions of taste.", (0, MAX_DIMENSIONS), "Dimensions"
    ).field()
    covariate_effects: str = Option(
        "all",
        "Whether the listeners' covariates enter the hierarchical model.",
        {"all": "Estimate them", "none": "Leave the covariates out"},
        "Covariate effects",
    ).field()
    priors: ThurstonePriors = field(default_factory=ThurstonePriors)
    seed: int | None = SEED.field()
    min_ess: int = MIN_ESS.field()
    chains: int = CHAINS.field()
    max_iterations: int | None = MAX_ITERATIONS.field()

    def __post_init__(self) -> None:
        validate(self)
