"""What a view is, and what it draws from: the data, the fit, and the researcher's choices."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from acousmatic import __version__
from acousmatic.results.dataset import Covariate, Dataset, fingerprint
from acousmatic.results.model import Analysis
from acousmatic.results.views.panels import Axis, Names
from acousmatic.results.views.parts import Mark, Note, Part
from analysis.convergence import Quantity
from analysis.reliability import Reliability, reliability
from analysis.scaling.scale import Scaling, scale
from analysis.summaries import Posterior

if TYPE_CHECKING:
    from analysis.model_comparison import ModelComparison

STIMULUS = "Stimulus"
_LONGEST_SHORT_NAME = 8
_MOST_NAMED_COLUMNS = 40


class Question(Enum):
    """The headings under which views stand, in order."""

    OVERVIEW = ""
    HOW_MUCH = "Which were chosen?"
    WHO = "Do listeners differ?"
    WHY = "What explains it?"
    TRUST = "Can it be trusted?"


@dataclass(frozen=True)
class Grouping:
    """Each listener's likeliest group, in a saved fit of the same answers."""

    groups: Covariate
    path: Path
    converged: bool


@dataclass(frozen=True, eq=False)
class Results:
    dataset: Dataset
    analysis: Analysis | None = None
    version: str = __version__  # of the app that made the fit
    grouping: Grouping | None = None
    comparison: "ModelComparison | None" = None  # of the answers as they are now

    @property
    def fit(self) -> Posterior | None:
        return self.analysis.fit if self.analysis else None

    @cached_property
    def scaling(self) -> Scaling:
        """Of the data as they are now. Too slow for the interface's thread."""
        return scale(self.dataset.comparisons)

    @cached_property
    def reliability(self) -> Reliability | None:
        data = self.dataset.comparisons
        return reliability(data, self.dataset.catch_trials) if data.has_listeners else None

    @cached_property
    def stale(self) -> bool:
        if self.analysis and self.analysis.is_outdated_by(self.dataset):
            return True
        return self.fit is not None and fingerprint(self.fit.data) != self.dataset.fingerprint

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
    quantity: Quantity | None = None  # None traces the main ones
    colour: str | None = None  # the covariate that divides the listeners on a map

    def k_for(self, fit: Posterior) -> int:
        """A third of the stimuli, like the paper's 4 of 12."""
        count = len(fit.data.items)
        return min(self.k or max(1, round(count / 3)), count - 1)

    def stimuli_for(self, fit: Posterior, bottom: bool) -> tuple[str, ...]:
        """By default the first two, or the last two, of the largest group."""
        chosen = (self.bottom if bottom else self.top) or ()
        order, count = fit.cp_order(0), min(2, self.k_for(fit))
        wanted = set(chosen).intersection(order) or (order[-count:] if bottom else order[:count])
        return tuple(item for item in fit.data.items if item in wanted)


@dataclass(frozen=True)
class Control:
    """Stands above a view and sets `field` of its ViewOptions to what is `offered`, with words."""

    field: str
    label: str
    offered: Callable[[Posterior, Results], Mapping[Any, str]]
    kind: Literal["list", "number", "ticks"] = "list"
    chosen: Callable[[ViewOptions, Posterior], Any] | None = None  # needed for all but a list


@dataclass(frozen=True)
class View:
    """`parts` takes the model's Analysis, which is None only if there is no need of a fit."""

    key: str
    title: str
    parts: Callable[[Any, Results, ViewOptions], Iterable[Part]]
    controls: Sequence[Control] = ()  # hidden while any has nothing to offer
    needs_fit: bool = True
    question: Question = Question.WHO
    applies: Callable[[Dataset], bool] = lambda _: True  # otherwise it is not listed
    reported: Callable[[Results], bool] = lambda _: True  # otherwise the report leaves it out

    def build(self, results: Results, choices: ViewOptions | None = None) -> list[Part]:
        """Every figure and table leaves with the results' marks, so no export can lack them."""
        if self.needs_fit and not results.analysis:
            return [
                Note("There is no fit yet. Analyse the data, and its results will appear here.")
            ]
        return [
            part if isinstance(part, Note) else replace(part, marks=(*results.marks, *part.marks))
            for part in self.parts(results.analysis, results, choices or ViewOptions())
        ]


PLACES = Control(
    "k",
    "Places (k)",
    lambda fit, _: dict.fromkeys(range(1, len(fit.data.items)), ""),
    "number",
    ViewOptions.k_for,
)


def probability(title: str = "Probability") -> Axis:
    return Axis(title, (0, 1))


def stimulus_names(items: Sequence[str], title: str = STIMULUS) -> Names:
    return Names(title, items, items)


def short_names(items: Sequence[str]) -> tuple[str, ...]:
    """The names themselves, or numbers to stand for them where they would not fit."""
    if len(items) <= _MOST_NAMED_COLUMNS and max(map(len, items)) <= _LONGEST_SHORT_NAME:
        return tuple(items)
    return tuple(str(number) for number in range(1, len(items) + 1))


def pair_axes(items: Sequence[str], row_title: str, column_title: str) -> tuple[Names, Names]:
    keys = short_names(items)
    numbered = keys != tuple(items)
    labels = [f"{item} [{key}]" for item, key in zip(items, keys, strict=True)]
    return (
        Names(row_title, labels if numbered else keys, items),
        Names(column_title, keys, items, counting=numbered),
    )
