"""The sounds' values for the average listener, and how much listeners differ about each."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from acousmatic.results.views.panels import Axis, Intervals, Reference
from acousmatic.results.views.parts import Column, Figure, Interval, Note, Part, ResultTable
from acousmatic.results.views.results import STIMULUS, View, stimulus_names
from analysis.summaries import Estimate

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


def _parts(analysis: "ThurstoneAnalysis", *_: object) -> Iterator[Part]:
    fit = analysis.fit
    yield Note(analysis.findings(), "info")
    yield from (Note(caution, "warning") for caution in analysis.cautions())
    means = {item: interval(fit.estimate("mean", item)) for item in fit.data.items}
    items = sorted(means, key=lambda item: -means[item].value)
    centre, low, high = np.array([means[item] for item in items]).T
    axis, zero = Axis(f"Value ({fit.link} units)"), Reference("The average sound", 0, upright=True)
    yield Figure(
        "Values of the sounds",
        "For the average listener, with 95% intervals. A sound that leads another by one unit is "
        f"chosen over it {_ONE_UNIT[fit.link]} of the time.",
        [Intervals("", stimulus_names(items), axis, centre, low, high, [zero])],
    )
    yield ResultTable(
        "Values and their spread",
        "The spread is the standard deviation of a sound's value between listeners. Both have 95% "
        "intervals.",
        [Column(STIMULUS), Column("Mean value", 2), Column("Spread", 2)],
        [[item, means[item], interval(fit.estimate("spread", item))] for item in items],
        stimulus_columns=[0],
    )


VALUES = View("values", "Values", _parts)
