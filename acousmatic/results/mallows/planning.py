"""How many listeners and pairs a study needs, by simulating it, and how long a session takes."""

import math
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from acousmatic.errors import UserError
from acousmatic.progress import Progress
from acousmatic.results.model import Analysis
from acousmatic.study.folder import Study
from acousmatic.study.length import SessionLength, Workload, session_length
from acousmatic.study.protocol import Protocol
from analysis import Fit, Settings, Simulation, fit, simulate
from analysis.arrays import Floats
from analysis.mallows.settings import MAX_ITEMS

MOST_SOUNDS = MAX_ITEMS
REPLICATES = 8
# A mean over replicates needs far fewer draws from each fit than a result does.
_SHORT_FIT = Settings(min_ess=50, max_iterations=2000)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The study in mind. The defaults are the paper's experiment and what it found."""

    sounds: int = 12
    listeners: int = 46
    pairs: int = 30
    groups: int = 3
    alpha: float = 4.4
    theta: float = 0.17

    def __post_init__(self) -> None:
        if self.groups > self.listeners:
            raise UserError("There cannot be more groups than listeners.")

    def listener_counts(self) -> list[int]:
        return sorted({max(self.groups, round(self.listeners * f)) for f in (0.5, 1, 1.5, 2)})

    def pair_counts(self) -> list[int]:
        possible = math.comb(self.sounds, 2)
        return sorted({min(possible, math.ceil(self.pairs_heard * f)) for f in (0.5, 1, 1.5)})

    @property
    def pairs_heard(self) -> int:
        return min(self.pairs, math.comb(self.sounds, 2))


def expected_listeners(analysis: Analysis | None) -> tuple[Scenario, str]:
    """What to expect of the listeners, and a sentence on where that comes from."""
    fit = analysis.fit if analysis else None
    if not (
        isinstance(fit, Fit)
        and fit.converged
        and (fit.settings.distance, fit.settings.mistakes) == ("footrule", "bernoulli")
    ):
        return Scenario(), "Groups, agreement and mistakes start from the paper's experiment."
    scenario = Scenario(
        listeners=len(fit.data.listeners),
        groups=fit.settings.groups,
        alpha=float((fit.draws["eta"] * fit.draws["alpha"]).sum(axis=2).mean()),
        theta=fit.estimate("theta").mean,
    )
    return scenario, "Groups, agreement and mistakes start from the fit in the Analysis tab."


@dataclass(frozen=True, eq=False)
class Forecast:
    """Both arrays are (pair count, listener count, replicate)."""

    scenario: Scenario
    places_off: Floats  # of a sound in its group's consensus
    top_three: Floats  # the share of listeners whose top three are found within their top five

    def listeners_needed(self, places: float) -> list[int | None]:
        """For each pair count, the fewest listeners tried from which on the mean is that good."""
        counts, needed = self.scenario.listener_counts(), []
        for means in self.places_off.mean(axis=2):
            enough = (count for k, count in enumerate(counts) if (means[k:] <= places).all())
            needed.append(next(enough, None))
        return needed


def forecast(
    scenario: Scenario, replicates: int = REPLICATES, progress: Progress | None = None
) -> Forecast:
    """Simulate and fit studies around the scenario, with equal groups and unrelated consensuses."""
    pair_counts, listener_counts = scenario.pair_counts(), scenario.listener_counts()
    shape = (len(pair_counts), len(listener_counts), replicates)
    places_off, top_three = np.empty((2, *shape))
    cells = list(product(range(replicates), range(shape[0]), range(shape[1])))
    for done, (replicate, row, column) in enumerate(cells):
        if progress:
            progress(done / len(cells), f"Simulating and fitting study {done + 1} of {len(cells)}")
        # A replicate has one seed, and so the same consensuses, at every size: smoother curves.
        simulation = simulate(
            items=scenario.sounds,
            listeners=listener_counts[column],
            pairs=pair_counts[row],
            groups=scenario.groups,
            alpha=scenario.alpha,
            theta=scenario.theta,
            seed=replicate,
        )
        fitted = fit(simulation.data, _SHORT_FIT, groups=scenario.groups, seed=done)
        places_off[row, column, replicate] = consensus_distances(fitted, simulation).mean()
        top_three[row, column, replicate] = top_three_share(fitted, simulation)
    return Forecast(scenario, places_off, top_three)


class Pace(NamedTuple):
    """What, besides the number of pairs, decides the length of a listening session."""

    protocol: Protocol
    workload: Workload

    @classmethod
    def of(cls, study: Study) -> "Pace":
        return cls(study.load_protocol(), Workload.of(study))

    def length(self, pairs: int) -> SessionLength:
        """With that many pairs in each block."""
        change = {"pairs_per_listener": pairs}
        blocks = tuple(block.model_copy(update=change) for block in self.protocol.blocks)
        protocol = self.protocol.model_copy(update={"blocks": blocks})
        return session_length(protocol, None, self.workload)


# How much of a simulation's truth a fit recovers: the measures of the paper's section 6.


def consensus_distances(fit: Fit, simulation: Simulation) -> Floats:
    """The footrule distance to the true consensus over the number of items, (draw, true group).

    That is how many places an item is off on average. Each true group is matched with its own
    fitted group, so that the mean distance is least.
    """
    from scipy.optimize import linear_sum_assignment  # slow to import

    truth = simulation.truth["rho"]
    if fit.settings.groups < len(truth):
        raise ValueError("Each true group needs a fitted group of its own.")
    draws = np.stack([fit.ranks(group) for group in range(fit.settings.groups)], axis=1)
    distances = np.stack([np.abs(draws - own).mean(axis=2) for own in truth], axis=1)
    true, fitted = linear_sum_assignment(distances.mean(axis=0))
    matched: Floats = distances[:, true, fitted]
    return matched


def top_three_share(fit: Fit, simulation: Simulation) -> float:
    """The share of listeners whose likeliest top three all lie in their true top five."""
    items, hits = simulation.data.items, []
    for listener, truth in zip(fit.data.listeners, simulation.truth["rankings"], strict=True):
        best, _ = fit.best_top_set(min(3, len(items)), listener=listener)
        hits.append(all(truth[items.index(item)] <= 5 for item in best))
    return float(np.mean(hits))


def unheard_predictions(fit: Fit, simulation: Simulation) -> list[Floats]:
    """For each listener, the probability given to the true order of each pair they never heard."""
    found = []
    for listener, truth in zip(fit.data.listeners, simulation.truth["rankings"], strict=True):
        rank = dict(zip(simulation.data.items, truth, strict=True))
        predictions = fit.predictions(listener).items()
        found.append(np.array([p if rank[a] < rank[b] else 1 - p for (a, b), p in predictions]))
    return found
