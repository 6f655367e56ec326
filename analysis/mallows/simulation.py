"""Simulated listeners, with the truth behind their answers."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Array, Floats
from analysis.comparisons import Comparisons
from analysis.errors import InputError
from analysis.mallows.partition import MAX_ALPHA
from analysis.mallows.settings import MAX_ITEMS, MAX_LISTENERS, Settings
from analysis.options import require_number, require_whole
from analysis.progress import CancelToken, Progress, run_cancellable

MAX_ANSWERS = 5_000_000
_USUAL_PAIRS = 30


@dataclass(frozen=True, eq=False)
class Simulation:
    """`truth` has the keys and shapes of one draw of a fit: `theta`, or `beta0` and `beta1`;
    `alpha`, `eta`, `rho`, `z` and `rankings`."""

    data: Comparisons
    truth: dict[str, Array]
    seed: int


def simulate(
    *,
    items: int | Sequence[str] = 12,
    listeners: int = 46,
    pairs: int | None = None,
    vary_pairs: bool = False,
    groups: int = 1,
    alpha: float | Sequence[float] = 3.0,
    eta: Sequence[float] | None = None,
    consensus: Sequence[Sequence[str]] | None = None,
    distance: str = "footrule",
    mistakes: str = "bernoulli",
    theta: float = 0.1,
    beta0: float = 1.0,
    beta1: float = 3.0,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Draw answers from the model.

    `items` is a list of names, or a number for S1, S2, ... Each listener hears `pairs` different
    pairs (by default 30, or all if fewer), or with `vary_pairs` a Poisson number with that mean.
    `alpha`, `eta` and `consensus` (names, best first) have an entry for each group. By default
    shares are equal and orders random.
    """
    seed = secrets.randbelow(10**9) if seed is None else seed
    settings = Settings(groups=groups, distance=distance, mistakes=mistakes, seed=seed)
    names = _item_names(items)
    n = len(names)
    require_whole("listeners", listeners, 1, MAX_LISTENERS)
    pairs = usual_pairs(n) if pairs is None else pairs
    require_whole("pairs", pairs, 1, min(n * (n - 1) // 2, MAX_ANSWERS // listeners))
    require_number("theta", theta, 0, 0.5)
    require_number("beta0", beta0, 0, 1e6)
    require_number("beta1", beta1, 0, 1e6)
    rng = np.random.default_rng(seed)
    shares = _per_group("eta", 1.0 if eta is None else eta, groups, 1e-12, 1e12)
    truth = {
        "alpha": _per_group("alpha", alpha, groups, 0, MAX_ALPHA),
        "eta": shares / shares.sum(),
        "rho": _consensus_ranks(consensus, names, groups, rng),
    }
    truth["z"] = rng.choice(groups, listeners, p=truth["eta"])
    truth["rankings"] = run_cancellable(
        lambda token: _rankings(truth, settings, rng, token), progress
    )

    listener, one, other = _pairs(n, listeners, pairs, vary_pairs, rng)
    apart = truth["rankings"][listener, one] - truth["rankings"][listener, other]
    chance = np.zeros(len(listener))
    if mistakes == "bernoulli":
        truth["theta"] = np.array(float(theta))
        chance += theta
    elif mistakes == "logistic":
        truth["beta0"], truth["beta1"] = np.array(float(beta0)), np.array(float(beta1))
        odds = np.exp(-beta0 - beta1 * (np.abs(apart) - 1) / max(n - 2, 1))
        chance += odds / (1 + odds)
    one_wins = (apart < 0) != (rng.random(len(listener)) < chance)
    winner, loser = np.where(one_wins, one, other), np.where(one_wins, other, one)
    who = tuple(str(k + 1) for k in range(listeners))
    data = Comparisons(names, who, listener, winner, loser, np.zeros(len(listener), bool))
    return Simulation(data, truth, int(seed))


def usual_pairs(items: int) -> int:
    return min(_USUAL_PAIRS, items * (items - 1) // 2)


def _item_names(items: int | Sequence[str]) -> tuple[str, ...]:
    require_whole("items", len(items) if isinstance(items, Sequence) else items, 2, MAX_ITEMS)
    if isinstance(items, Sequence):
        return tuple(map(str, items))
    return tuple(f"S{k + 1}" for k in range(items))


def _per_group(
    name: str, given: float | Sequence[float], groups: int, low: float, high: float
) -> Floats:
    values = np.ravel(given).tolist()
    if len(values) not in (1, groups):
        raise InputError(f"{name} has {len(values)} values, but groups is {groups}.")
    for value in values:
        require_number(name, value, low, high)
    return np.resize(np.array(values, float), groups)


def _consensus_ranks(
    orders: Sequence[Sequence[str]] | None,
    names: tuple[str, ...],
    groups: int,
    rng: np.random.Generator,
) -> Array:
    if orders is None:
        return np.stack([rng.permutation(len(names)) + 1 for _ in range(groups)])
    if len(orders) != groups:
        raise InputError(f"consensus has {len(orders)} orders, but groups is {groups}.")
    listed = [list(map(str, order)) for order in orders]
    if any(sorted(order) != sorted(names) for order in listed):
        raise InputError(f"Each consensus must list every item once: {', '.join(names)}.")
    return np.array([[order.index(name) + 1 for name in names] for order in listed])


def _rankings(
    truth: dict[str, Array], settings: Settings, rng: np.random.Generator, token: CancelToken
) -> Array:
    from analysis.mallows.sampler.mallows_draws import draw_rankings  # numba is slow to load

    rankings = np.empty((len(truth["z"]), truth["rho"].shape[1]), np.int64)
    for group, (alpha, rho) in enumerate(zip(truth["alpha"], truth["rho"], strict=True)):
        members = truth["z"] == group
        if members.any():
            part = token.part(group / settings.groups, (group + 1) / settings.groups)
            count = int(members.sum())
            rankings[members] = draw_rankings(settings.distance, alpha, rho, count, rng, part)
    return rankings


def _pairs(
    n: int, listeners: int, pairs: int, vary: bool, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    one, other = np.triu_indices(n, 1)
    counts = rng.poisson(pairs, listeners).clip(1, len(one)) if vary else [pairs] * listeners
    heard = np.concatenate([rng.choice(len(one), count, replace=False) for count in counts])
    return np.repeat(np.arange(listeners), counts), one[heard], other[heard]
