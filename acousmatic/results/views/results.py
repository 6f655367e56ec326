"""What the views draw from: the data, the fit, and the researcher's choices of what to see."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acousmatic import __version__
from acousmatic.results.dataset import Dataset, fingerprint
from acousmatic.results.views.panels import Axis, Names
from acousmatic.results.views.parts import Mark
from analysis import Fit, Selection
from analysis.arrays import Array

STIMULUS = "Stimulus"
PARAMETER_NAMES = {
    "theta": "Mistake rate θ",
    "beta0": "Intercept β₀",
    "beta1": "Slope β₁",
    "alpha": "Agreement α",
    "eta": "Share η",
}
_LONGEST_SHORT_NAME = 8
_MOST_NAMED_COLUMNS = 40


@dataclass(frozen=True, eq=False)
class Results:
    dataset: Dataset
    fit: Fit | None = None
    selection: Selection | None = None
    version: str = __version__  # of the app that made the fit

    @cached_property
    def stale(self) -> bool:
        sources = (each.data for each in (self.fit, self.selection) if each)
        return any(fingerprint(data) != self.dataset.fingerprint for data in sources)

    @property
    def marks(self) -> tuple[Mark, ...]:
        marks = []
        if self.fit and not self.fit.converged:
            marks.append(Mark("Not converged", "do not rely on this fit. Diagnostics says why."))
        if self.stale:
            marks.append(Mark("Stale", "the data have changed since this fit was made."))
        if self.dataset.simulated:
            marks.append(
                Mark("Simulated data", "some or all answers were generated, not collected.")
            )
        return tuple(marks)


@dataclass(frozen=True)
class ViewOptions:
    """None leaves a choice to the view. So does a name that the fit does not have."""

    k: int | None = None
    top: tuple[str, ...] | None = None
    bottom: tuple[str, ...] | None = None
    covariate: str | None = None  # None shows them all
    listener: str | None = None
    quantity: str | None = None  # None traces the main ones

    def k_for(self, fit: Fit) -> int:
        """A third of the stimuli, like the paper's 4 of 12."""
        count = len(fit.data.items)
        return min(self.k or max(1, round(count / 3)), count - 1)

    def stimuli_for(self, fit: Fit, bottom: bool) -> tuple[str, ...]:
        """By default the first two, or the last two, of the largest group."""
        chosen = (self.bottom if bottom else self.top) or ()
        order, count = fit.cp_order(0), min(2, self.k_for(fit))
        wanted = set(chosen).intersection(order) or (order[-count:] if bottom else order[:count])
        return tuple(item for item in fit.data.items if item in wanted)

    def listener_for(self, fit: Fit) -> str:
        listeners = fit.data.listeners
        return self.listener if self.listener and self.listener in listeners else listeners[0]


def probability(title: str = "Probability") -> Axis:
    return Axis(title, (0, 1))


def stimulus_names(items: Sequence[str], title: str = STIMULUS) -> Names:
    return Names(title, items, items)


def short_names(items: Sequence[str]) -> tuple[str, ...]:
    """The names themselves, or numbers to stand for them where they would not fit."""
    if len(items) <= _MOST_NAMED_COLUMNS and max(map(len, items)) <= _LONGEST_SHORT_NAME:
        return tuple(items)
    return tuple(str(number) for number in range(1, len(items) + 1))


def group_name(group: int) -> str:
    return f"Group {group + 1}"


def distance_name(distance: str) -> str:
    return distance if distance == "footrule" else distance.title()


def members(fit: Fit) -> list[Array]:
    """For each group, the listeners for whom it is the most probable, the surest first."""
    chances = fit.membership()
    order = np.argsort(-chances.max(axis=1), kind="stable")
    return [order[chances.argmax(axis=1)[order] == group] for group in range(chances.shape[1])]


def places(fit: Fit, names: Sequence[str]) -> list[int]:
    return [fit.data.items.index(name) for name in names]
