"""The model to fit and how to sample it, with the limits on both."""

import math
import numbers
from dataclasses import dataclass, field, fields

from analysis.errors import InputError

DISTANCES = ("footrule", "spearman", "kendall", "cayley", "hamming", "ulam")
MISTAKE_PARAMETERS = {"bernoulli": ("theta",), "logistic": ("beta0", "beta1"), "none": ()}
MISTAKES = tuple(MISTAKE_PARAMETERS)
TIES = ("ignore", "coin")
SAMPLERS = ("default", "paper")
SAMPLER_OF = {  # the settings that only one sampler reads
    "max_iterations": "default",
    **dict.fromkeys(("iterations", "burn_in", "leap", "alpha_step"), "paper"),
}

MAX_ITEMS = 100
MAX_LISTENERS = 20_000
MAX_GROUPS = 50
MAX_ESS = 100_000
MAX_ITERATIONS = 10**12


@dataclass(frozen=True, kw_only=True)
class Priors:
    """alpha, beta0 and beta1 are Gamma(shape, rate); theta is Beta(a, b) cut off at one half;
    the group shares eta are symmetric Dirichlet. The consensus is uniform over all rankings."""

    alpha_shape: float = 1.0
    alpha_rate: float = 0.1
    theta_a: float = 1.0
    theta_b: float = 1.0
    eta_concentration: float = 20.0
    beta0_shape: float = 1.0
    beta0_rate: float = 0.1
    beta1_shape: float = 1.0
    beta1_rate: float = 0.1

    def __post_init__(self) -> None:
        for prior in fields(self):
            require_number(prior.name, getattr(self, prior.name), 0.001, 1e6)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Everything that decides a fit. With its seed, it gives the same draws every time."""

    groups: int = 1
    distance: str = "footrule"
    mistakes: str = "bernoulli"
    ties: str = "ignore"
    priors: Priors = field(default_factory=Priors)
    seed: int | None = None  # None draws one, which the result then holds
    min_ess: int = 400
    chains: int = 4
    sampler: str = "default"
    max_iterations: int | None = None  # the default sampler's cap; None scales it to the data

    # For the paper's sampler alone.
    iterations: int = 1_000_000  # after the burn-in
    burn_in: int = 200_000
    leap: int = 3  # L*, which is held to one less than the number of items
    alpha_step: float = 0.25

    def __post_init__(self) -> None:
        require_choice("distance", self.distance, DISTANCES)
        require_choice("mistakes", self.mistakes, MISTAKES)
        require_choice("ties", self.ties, TIES)
        require_choice("sampler", self.sampler, SAMPLERS)
        require_whole("groups", self.groups, 1, MAX_GROUPS)
        require_whole("min_ess", self.min_ess, 1, MAX_ESS)
        require_whole("chains", self.chains, 2, 32)
        require_whole("iterations", self.iterations, 20, MAX_ITERATIONS)
        require_whole("burn_in", self.burn_in, 0, MAX_ITERATIONS)
        require_whole("leap", self.leap, 1, MAX_ITEMS)
        require_number("alpha_step", self.alpha_step, 1e-6, 10)
        require_seed(self.seed)
        if self.max_iterations is not None:
            require_whole("max_iterations", self.max_iterations, 40, MAX_ITERATIONS)
        if not isinstance(self.priors, Priors):
            raise InputError(f"priors must be a Priors, not {self.priors!r}.")
        for name, sampler in SAMPLER_OF.items():
            if sampler != self.sampler and getattr(self, name) != getattr(Settings, name):
                raise InputError(f"{name} needs sampler {sampler}; the other would ignore it.")
        if self.mistakes == "none" and self.ties == "coin":
            raise InputError(
                "Tossing a coin for ties needs a model with mistakes, because a toss can "
                "contradict the other answers. Ignore the ties, or allow mistakes."
            )


def require_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


def require_whole(name: str, value: object, low: int, high: int) -> None:
    if not isinstance(value, numbers.Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}.")


def require_number(name: str, value: object, low: float, high: float = math.inf) -> None:
    if not isinstance(value, numbers.Real) or not low <= float(value) <= high:
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}.")


def require_seed(seed: object) -> None:
    if seed is not None:
        require_whole("seed", seed, 0, 2**64 - 1)
