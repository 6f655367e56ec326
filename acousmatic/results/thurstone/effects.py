"""What explains the values: the sounds' features, and the listeners' covariates."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from acousmatic.results.scaling.findings import p_text
from acousmatic.results.thurstone import findings
from acousmatic.results.thurstone.values import interval, intervals_panel, one_unit
from acousmatic.results.views.panels import Axis, Names, Reference
from acousmatic.results.views.parts import Column, Figure, Interval, Note, Part, ResultTable
from acousmatic.results.views.results import Question, Results, View, stimulus_names
from acousmatic.wording import joined
from analysis.thurstone.posterior import ThurstoneFit
from analysis.thurstone.predictors import Term, item_features, listener_covariates

if TYPE_CHECKING:
    from acousmatic.results.thurstone.model import ThurstoneAnalysis

_NO_EFFECT = Reference("No effect", 0, upright=True)
_NO_FEATURES = (
    "This fit used no features of the sounds. They can come from a table, or for a study from its "
    "recipe or its audio: choose “Features of the sounds” in the Data menu, and analyse again."
)
_NO_COVARIATES = (
    "This fit used no covariates of the listeners. They come from a study's questionnaires, or "
    "from a table chosen in the Data menu, unless Advanced leaves them out."
)


def _features(analysis: "ThurstoneAnalysis", results: Results, _: object) -> Iterator[Part]:
    fit, inputs = analysis.fit, analysis.inputs
    table = results.dataset.features.values
    warnings = fit.notes if results.stale else item_features(table, fit.data.items).notes
    yield _opening(findings.of_features(fit), _NO_FEATURES)
    yield from (Note(text, "warning") for text in warnings)
    if not fit.features:
        return
    yield Note(f"This fit used {_named(fit.features)}, from {inputs.feature_source}.")
    labels, effects, spreads = [], [], []
    for term in fit.features:
        low, high = inputs.feature_ranges[term.name] if term.level is None else (0, 1)
        span = f"{term.name}, from {_number(low)} to {_number(high)}"
        labels.append(span if term.level is None else _contrast(term))
        effects.append(_times(fit, high - low, "feature_effects", term.label))
        spreads.append(_times(fit, high - low, "feature_spreads", term.label))
    rows, units = Names("Feature", labels), f"({fit.link} units)"
    yield Figure(
        "How far each feature moves a sound",
        "For the average listener, as the feature goes from its lowest to its highest among these "
        "sounds and the others stay the same. A 95% interval that leaves out 0 is a clear effect, "
        f"though something that goes with the feature may be its cause. {one_unit(fit)}",
        [intervals_panel("", rows, Axis(f"Change in value {units}"), effects, _NO_EFFECT)],
    )
    alike = Reference("Listeners alike", 0, upright=True)
    yield Figure(
        "How much listeners differ in that",
        "About two thirds of listeners are within this distance of the average effect. Where it is "
        "larger than the effect, many go the other way. With 95% intervals.",
        [intervals_panel("", rows, Axis(f"Spread between listeners {units}"), spreads, alike)],
    )
    yield ResultTable(
        "Feature effects",
        "The figures' numbers, with 95% intervals, and the share of listeners for whom the feature "
        "raises a sound's value.",
        [Column("Feature"), Column("Effect", 2), Column("Spread", 2), Column("Raised for (%)", 0)],
        list(zip(labels, effects, spreads, _percent_raised(fit), strict=True)),
    )


def _covariates(analysis: "ThurstoneAnalysis", results: Results, _: object) -> Iterator[Part]:
    fit = analysis.fit
    yield _opening(findings.of_covariates(fit), _NO_COVARIATES)
    if analysis.inputs.covariates:
        table = {name: each.values for name, each in results.dataset.covariates.items()}
        own = fit.notes if results.stale else listener_covariates(table, fit.data.listeners).notes
        yield from (Note(text, "warning") for text in own)
    if not fit.covariates:
        return
    yield Note(
        f"This fit used {_named(fit.covariates)}. Each effect is for listeners who are alike in "
        "any other covariate. That of a number is for a rise of one standard deviation."
    )
    items = [fit.data.items[k] for k in np.argsort(-fit.draws["mean"].mean(axis=(0, 1)))]
    for name in dict.fromkeys(term.name for term in fit.covariates):
        yield _on_values(fit, name, items)
    factors = [
        Interval(*map(math.exp, _times(fit, _step(term), "consistency_effects", term.label)))
        for term in fit.covariates
    ]
    rows = Names("Listeners with", [_contrast(term) for term in fit.covariates])
    axis, same = Axis("Factor on consistency"), Reference("No effect", 1, upright=True)
    yield Figure(
        "Who answers more consistently",
        "Above 1, the listeners named at the left keep more firmly to their own preferences, "
        "whatever those are. Below 1, their answers are more like chance. A 95% interval that "
        "leaves out 1 is a clear effect.",
        [intervals_panel("", rows, axis, factors, same)],
    )


def _on_values(fit: ThurstoneFit, name: str, items: Sequence[str]) -> Figure:
    changes = {
        _contrast(term): [
            _times(fit, _step(term), "covariate_effects", term.label, i) for i in items
        ]
        for term in fit.covariates
        if term.name == name
    }
    reach = float(np.abs(list(changes.values())).max())
    axis, p = Axis(f"Change in value ({fit.link} units)", (-reach, reach)), fit.covariate_p(name)
    verdict = "has a clear" if p < findings.LEVEL else "has no clear"
    return Figure(
        f"The sounds' values by {name}",
        "The listeners named above the plot value a sound more than others do if it lies right of "
        "0, and less if it lies left. Among many 95% intervals one may leave out 0 by chance, so "
        f"go by the test of all sounds together: {name} {verdict} effect ({p_text(p)}).",
        [
            intervals_panel(f"Listeners with {title}", stimulus_names(items), axis, own, _NO_EFFECT)
            for title, own in changes.items()
        ],
    )


def _percent_raised(fit: ThurstoneFit) -> list[float]:
    from scipy.special import ndtr  # slow to import

    chances = ndtr(fit.draws["feature_effects"] / fit.draws["feature_spreads"])
    return [100 * float(share) for share in chances.mean(axis=(0, 1))]


def _opening(found: list[str], otherwise: str) -> Note:
    return Note(" ".join(found), "info") if found else Note(otherwise)


def _times(fit: ThurstoneFit, step: float, name: str, *which: str) -> Interval:
    return Interval(*(step * each for each in interval(fit.estimate(name, *which))))


def _step(term: Term) -> float:
    return term.sd if term.level is None else 1


def _contrast(term: Term) -> str:
    if term.level is None:
        return f"{term.name} higher by {_number(term.sd, 3)}"
    return f"{term.label}, against {term.reference}"


def _number(value: float, digits: int = 4) -> str:
    return np.format_float_positional(value, digits, fractional=False, trim="-").replace("-", "−")


def _named(terms: Sequence[Term]) -> str:
    return joined(list(dict.fromkeys(term.name for term in terms)))


def _had_features(results: Results) -> bool:
    return bool(results.analysis and results.analysis.inputs and results.analysis.inputs.features)


def _had_covariates(results: Results) -> bool:
    return bool(results.analysis and results.analysis.inputs and results.analysis.inputs.covariates)


FEATURES = View("features", "Features", _features, question=Question.WHY, reported=_had_features)
COVARIATES = View(
    "covariates", "Covariates", _covariates, question=Question.WHY, reported=_had_covariates
)
