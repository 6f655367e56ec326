"""The model to fit and how to sample it, with the limits on both."""

from dataclasses import dataclass, field, replace
from typing import Any

from analysis.errors import InputError
from analysis.options import CHAINS, MAX_ITERATIONS, MIN_ESS, SEED, Option, validate

DISTANCES = ("footrule", "spearman", "kendall", "cayley", "hamming", "ulam")
MISTAKE_PARAMETERS = {"bernoulli": ("theta",), "logistic": ("beta0", "beta1"), "none": ()}
MISTAKES = {
    "bernoulli": "Bernoulli: equally likely for any pair",
    "logistic": "Logistic: likelier for close sounds",
    "none": "None: answers never contradict",
}

MAX_ITEMS = 100
MAX_LISTENERS = 20_000
MAX_GROUPS = 50
_LONGEST = MAX_ITERATIONS.limits[1]

_PRIORS = {  # the family, the meaning, and the mistakes that have this parameter
    "alpha": ("Gamma", "Agreement", None),
    "theta": ("Beta", "Mistakes", ("mistakes", "bernoulli")),
    "eta": ("Dirichlet", "Shares", None),
    "beta0": ("Gamma", "Intercept", ("mistakes", "logistic")),
    "beta1": ("Gamma", "Slope", ("mistakes", "logistic")),
}


def _prior(default: float, parameter: str, part: str) -> Any:
    family, meaning, needs = _PRIORS[parameter]
    text, heading = f"{family} prior on {parameter}: {part}.", f"{meaning}, {parameter} ({family})"
    return Option(default, text, (0.001, 1e6), part, prior=heading, needs=needs).field()


def _paper(default: float, meaning: str, limits: tuple[float, float]) -> Any:
    return Option(
        default, f"Paper's sampler: {meaning}.", limits, needs=("sampler", "paper")
    ).field()


@dataclass(frozen=True, kw_only=True)
class Priors:
    """alpha, beta0 and beta1 are Gamma(shape, rate); theta is Beta(a, b) cut off at one half;
    the group shares eta are symmetric Dirichlet. The consensus is uniform over all rankings."""

    alpha_shape: float = _prior(1.0, "alpha", "shape")
    alpha_rate: float = _prior(0.1, "alpha", "rate")
    theta_a: float = _prior(1.0, "theta", "a")
    theta_b: float = _prior(1.0, "theta", "b")
    eta_concentration: float = _prior(20.0, "eta", "concentration")
    beta0_shape: float = _prior(1.0, "beta0", "shape")
    beta0_rate: float = _prior(0.1, "beta0", "rate")
    beta1_shape: float = _prior(1.0, "beta1", "shape")
    beta1_rate: float = _prior(0.1, "beta1", "rate")

    def __post_init__(self) -> None:
        validate(self)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Everything that decides a fit. With its seed, it gives the same draws every time."""

    groups: int = Option(1, "The number of groups of listeners.", (1, MAX_GROUPS), "Groups").field()
    distance: str = Option(
        "footrule",
        "The distance between rankings.",
        {name: name.title() for name in DISTANCES},
        "Distance",
    ).field()
    mistakes: str = Option(
        "bernoulli", "How answers may contradict a listener's own ranking.", MISTAKES, "Mistakes"
    ).field()
    ties: str = Option(
        "ignore",
        "Leave ties out, or toss a coin for each at every iteration.",
        {"ignore": "Count them, but leave them out", "coin": "Toss a coin for each"},
        "Ties",
    ).field()
    priors: Priors = field(default_factory=Priors)
    seed: int | None = SEED.field()
    min_ess: int = MIN_ESS.field()
    chains: int = CHAINS.field()
    sampler: str = Option(
        "default",
        "Ours, which runs until it converges, or that of the paper's section 4.",
        {"default": "Ours", "paper": "The paper's"},
    ).field()
    max_iterations: int | None = replace(MAX_ITERATIONS, needs=("sampler", "default")).field()
    iterations: int = _paper(1_000_000, "iterations after the burn-in", (20, _LONGEST))
    burn_in: int = _paper(200_000, "iterations to discard", (0, _LONGEST))
    leap: int = _paper(3, "the widest swap, L*", (1, MAX_ITEMS))
    alpha_step: float = _paper(0.25, "the spread of the log-normal step for alpha", (1e-6, 10))

    def __post_init__(self) -> None:
        validate(self)
        if self.mistakes == "none" and self.ties == "coin":
            raise InputError(
                "Tossing a coin for ties needs a model with mistakes, because a toss can "
                "contradict the other answers. Ignore the ties, or allow mistakes."
            )
