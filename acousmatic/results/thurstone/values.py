"""The sounds' values for the average listener, and how much listeners differ about each."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from acousmatic.results.views.panels import Axis, Intervals, Names, Reference
from acousmatic.results.views.parts import Column, Figure, Interval, Note, Part, ResultTable
from acousmatic.results.views.results import STIMULUS, Question, View, stimulus_names
from analysis.summaries import Estimate
from analysis.thurstone.posterior import ThurstoneFit

if TYPE_CHECKING:
    from acousmatic.results.thurstone.model import ThurstoneAnalysis

PARAMETER_NAMES = {
    "mean": "Mean value",
    "spread": "Spread",
    "residual_sd": "Residual spread",
    "dimension_sd": "Size",
    "thresholds": "Threshold",
    "order_effect": "Order effect",
    "feature_effects": "Effect",
    "feature_spreads": "Spread of the effect",
    "covariate_effects": "Effect",
    "consistency_effects": "Consistency effect",
    "consistency_sd": "Spread of consistency",
    "log_likelihood": "Log likelihood",
}
_ONE_UNIT = {"probit": "84%", "logit": "73%"}


def interval(estimate: Estimate) -> Interval:
    return Interval(estimate.mean, *estimate.hpd)


def intervals_panel(
    title: str, rows: Names, axis: Axis, intervals: Sequence[Interval], reference: Reference
) -> Intervals:
    centre, low, high = np.array(intervals).T
    return Intervals(title, rows, axis, centre, low, high, [reference])


def one_unit(fit: ThurstoneFit) -> str:
    return (
        "A sound that leads another by one unit is chosen over it "
        f"{_ONE_UNIT[fit.link]} of the time."
    )


def _parts(analysis: "ThurstoneAnalysis", *_: object) -> Iterator[Part]:
    fit = analysis.fit
    yield Note(analysis.findings(), "info")
    yield from (Note(caution, "warning") for caution in analysis.cautions())
    means = {item: interval(fit.estimate("mean", item)) for item in fit.data.items}
    items = sorted(means, key=lambda item: -means[item].value)
    axis, zero = Axis(f"Value ({fit.link} units)"), Reference("The average sound", 0, upright=True)
    yield Figure(
        "Values of the sounds",
        f"For the average listener, with 95% intervals. {one_unit(fit)}",
        [intervals_panel("", stimulus_names(items), axis, [means[item] for item in items], zero)],
    )
    yield ResultTable(
        "Values and their spread",
        "The spread is the standard deviation of a sound's value between listeners. Both have 95% "
        "intervals.",
        [Column(STIMULUS), Column("Mean value", 2), Column("Spread", 2)],
        [[item, means[item], interval(fit.estimate("spread", item))] for item in items],
        stimulus_columns=[0],
    )


VALUES = View("values", "Values", _parts, question=Question.HOW_MUCH)
