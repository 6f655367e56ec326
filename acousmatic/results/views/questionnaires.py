"""How listeners' chances of ranking chosen stimuli high, or low, vary with a covariate."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from acousmatic.results.dataset import Covariate
from acousmatic.results.views.panels import Box, Boxes, Reference
from acousmatic.results.views.parts import Column, Figure, Note, Part, ResultTable
from acousmatic.results.views.results import ViewOptions, probability
from acousmatic.results.views.strata import Strata, strata
from acousmatic.wording import counted, joined
from analysis import Fit
from analysis.arrays import Floats

_CLASSES_ACROSS = 4


class _Event(NamedTuple):
    """Some stimuli are all at one end of a ranking."""

    stimuli: tuple[str, ...]
    title: str
    chance: float
    by_listener: dict[str, float]

    def among(self, codes: list[str]) -> Floats:
        return np.array([self.by_listener[code] for code in codes])


def chance_level(stimuli: int, k: int, items: int) -> float:
    """That so many given stimuli are all among k of the items, in a random order."""
    return math.comb(k, stimuli) / math.comb(items, stimuli)


def parts(fit: Fit, covariates: Mapping[str, Covariate], choices: ViewOptions) -> Iterator[Part]:
    if not covariates:
        yield Note(
            "There are no questionnaire scores or covariates for these listeners. Scores come from "
            "the questionnaires of a study; covariates can be read from a table with a row for "
            "each listener."
        )
        return
    k = choices.k_for(fit)
    ends = {
        f"{'bottom' if bottom else 'top'} {k}": _events(
            fit, choices.stimuli_for(fit, bottom), k, bottom
        )
        for bottom in (False, True)
    }
    for name, covariate in covariates.items():
        if choices.covariate == name or choices.covariate not in covariates:
            yield from _by_covariate(fit, name, covariate, ends)


def _events(fit: Fit, stimuli: tuple[str, ...], k: int, bottom: bool) -> list[_Event]:
    sets = [(stimulus,) for stimulus in stimuli] + [stimuli] * (1 < len(stimuli) <= k)
    return [
        _Event(
            chosen,
            _title(chosen),
            chance_level(len(chosen), k, len(fit.data.items)),
            {
                code: fit.joint_top_probability(chosen, k, listener=code, bottom=bottom)
                for code in fit.data.listeners
            },
        )
        for chosen in sets
    ]


def _title(stimuli: tuple[str, ...]) -> str:
    numbered = all(map(str.isdecimal, stimuli))  # a bare number would not read as a name
    if len(stimuli) == 1:
        return "Stimulus " * numbered + stimuli[0]
    if len(joined(stimuli)) <= 24:
        return f"{'Stimuli ' * numbered}{joined(stimuli)} together"
    return "Both together" if len(stimuli) == 2 else f"All {len(stimuli)} together"


def _by_covariate(
    fit: Fit, name: str, covariate: Covariate, ends: dict[str, list[_Event]]
) -> Iterator[Part]:
    classes, merging = strata(covariate, fit.data.listeners)
    if not classes:
        yield Note(f"None of the listeners in this fit has a value of {name}.")
        return
    without = len(fit.data.listeners) - sum(map(len, classes.values()))
    absent = f"Not shown: {counted(without, 'listener')} without a value." if without else ""
    for end, events in ends.items():
        panels = [
            Boxes(
                event.title,
                name,
                probability(f"Probability of {end}"),
                [Box(label, event.among(codes), codes) for label, codes in classes.items()],
                [Reference("Chance", event.chance)],
                event.stimuli[0] if len(event.stimuli) == 1 else None,
            )
            for event in events
        ]
        singly, jointly = events[0].chance, events[-1].chance
        levels = f"{singly:.2f}" + (f" singly and {jointly:.2g} together" * (jointly != singly))
        reading = (
            f"Each point is one listener's probability of having the stimulus in their own {end}. "
            "A box holds the middle half of a class of n listeners, with the median as a thick "
            f"line. Chance is {levels}. Small classes can differ widely by luck alone."
        )
        caption = " ".join(filter(None, (reading, merging, absent, covariate.note)))
        yield Figure(f"The {end} by {name}", caption, panels)
    yield from _medians(name, classes, ends)


def _medians(name: str, classes: Strata, ends: dict[str, list[_Event]]) -> Iterator[ResultTable]:
    events = {f"{event.title} in the {end}": event for end in ends for event in ends[end]}
    for start in range(0, len(classes), _CLASSES_ACROSS):
        shown = list(classes.items())[start : start + _CLASSES_ACROSS]
        headings = [Column(f"{label} (n\u00a0=\u00a0{len(codes):,})", 2) for label, codes in shown]
        yield ResultTable(
            f"Median probabilities by {name}" + ", continued" * bool(start),
            "The thick lines of the boxes above. They describe these listeners and are not a test.",
            [Column("Event"), *headings, Column("Chance", 2)],
            [
                [title, *(float(np.median(event.among(codes))) for _, codes in shown), event.chance]
                for title, event in events.items()
            ],
        )
