"""How listeners' chances of ranking chosen stimuli high, or low, vary with a covariate."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from acousmatic.results.dataset import Covariate
from acousmatic.results.model import Analysis
from acousmatic.results.views.panels import Box, Boxes, Reference
from acousmatic.results.views.parts import Column, Figure, Note, Part, ResultTable
from acousmatic.results.views.results import (
    PLACES,
    Control,
    Question,
    Results,
    View,
    ViewOptions,
    probability,
)
from acousmatic.wording import counted, joined
from analysis.answers import natural_key
from analysis.arrays import Floats
from analysis.summaries import Posterior

_CLASSES_ACROSS = 4
_MOST_CLASSES = 8

Strata = dict[str, list[str]]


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


def _parts(analysis: Analysis, results: Results, choices: ViewOptions) -> Iterator[Part]:
    fit, covariates = analysis.fit, results.dataset.covariates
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


def _covariates(_: Posterior, results: Results) -> dict[str | None, str]:
    names = results.dataset.covariates
    return {None: "All"} | {name: name for name in names} if names else {}


def _stimuli(end: str) -> Control:
    chosen = partial(ViewOptions.stimuli_for, bottom=end == "bottom")
    return Control(
        end,
        f"In the {end}",
        lambda fit, _: {name: name for name in fit.data.items},
        "ticks",
        chosen,
    )


_CONTROLS = (
    Control("covariate", "Covariate", _covariates),
    PLACES,
    _stimuli("top"),
    _stimuli("bottom"),
)
QUESTIONNAIRES = View("questionnaires", "Questionnaires", _parts, _CONTROLS, question=Question.WHY)


def _events(fit: Posterior, stimuli: tuple[str, ...], k: int, bottom: bool) -> list[_Event]:
    sets: list[tuple[str, ...]] = [(stimulus,) for stimulus in stimuli]
    if 1 < len(stimuli) <= k:
        sets.append(stimuli)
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
        return f"Stimulus {stimuli[0]}" if numbered else stimuli[0]
    if len(joined(stimuli)) <= 24:
        return f"{'Stimuli ' if numbered else ''}{joined(stimuli)} together"
    return "Both together" if len(stimuli) == 2 else f"All {len(stimuli)} together"


def _by_covariate(
    fit: Posterior, name: str, covariate: Covariate, ends: dict[str, list[_Event]]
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
        levels = f"{singly:.2f}" + (
            f" singly and {jointly:.2g} together" if jointly != singly else ""
        )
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
            f"Median probabilities by {name}" + (", continued" if start else ""),
            "The thick lines of the boxes above. They describe these listeners and are not a test.",
            [Column("Event"), *headings, Column("Chance", 2)],
            [
                [title, *(float(np.median(event.among(codes))) for _, codes in shown), event.chance]
                for title, event in events.items()
            ],
        )


def strata(covariate: Covariate, listeners: Collection[str]) -> tuple[Strata, str]:
    """The listeners of each class that has any, and a sentence on how classes were merged."""
    known = covariate.among(set(listeners))
    if known.bands:
        return {band: list(codes) for band, codes in known.bands.items() if codes}, ""
    labels = {code: v if isinstance(v, str) else f"{v:.12g}" for code, v in known.values.items()}
    counts = Counter(labels.values())
    if len(counts) <= _MOST_CLASSES:
        return _gathered(labels, sorted(counts, key=natural_key)), ""
    numbers = {code: v for code, v in known.values.items() if not isinstance(v, str)}
    if len(numbers) == len(labels):
        return _quartiles(numbers), "The values are cut at their quartiles."
    common = sorted((label for label, _ in counts.most_common(_MOST_CLASSES - 1)), key=natural_key)
    rest = f"{len(counts) - len(common):,} other values"
    merged = {code: label if label in common else rest for code, label in labels.items()}
    return _gathered(merged, [*common, rest]), "The rarest values share the last class."


def _gathered(labels: dict[str, str], order: list[str]) -> Strata:
    return {label: [code for code in labels if labels[code] == label] for label in order}


def _quartiles(numbers: dict[str, float]) -> Strata:
    """Equal values stay together, and each class is named by the values that it really holds."""
    codes, values = list(numbers), np.array(list(numbers.values()))
    quarter = np.searchsorted(np.quantile(values, [0.25, 0.5, 0.75]), values)
    classes = [np.flatnonzero(quarter == each) for each in np.unique(quarter)]
    ends = [(values[own].min(), values[own].max()) for own in classes]
    distinct = {end for pair in ends for end in pair}
    digits = next(
        d for d in range(4, 18) if len({f"{end:.{d}g}" for end in distinct}) == len(distinct)
    )

    def text(value: float) -> str:
        return np.format_float_positional(value, digits, fractional=False, trim="-")

    return {
        text(low) if low == high else f"{text(low)} to {text(high)}": [codes[k] for k in own]
        for (low, high), own in zip(ends, classes, strict=True)
    }
