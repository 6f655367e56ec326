"""Which model to believe: each one's score on held-out answers, and how well it is calibrated."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from acousmatic.results.views.panels import Axis, Intervals, Names, Plot, Reference, Series
from acousmatic.results.views.parts import Cell, Column, Figure, Note, Part, ResultTable
from acousmatic.results.views.results import Question, Results, View
from acousmatic.wording import capitalised, counted
from analysis.held_out import CLEAR_MARGIN, SMALLEST_CLEAR_LEAD, HeldOut

if TYPE_CHECKING:
    from analysis.model_comparison import ModelComparison, ScoredModel

_SCORES = (Column("Score", 1), Column("Behind the best", 1), Column("Standard error", 1))


def _parts(_: object, results: Results, __: object) -> Iterator[Part]:
    if not (found := results.comparison):
        yield Note(
            "Press Compare to learn which model predicts these answers best, and whether the "
            "listeners form groups at all. It fits every model several times, so it takes longer "
            "than Analyse."
        )
        return
    yield Note(found.verdict, "info")
    yield from (Note(text, "warning") for text in found.notes)
    yield Note(
        f"Each listener's answers were dealt into {found.folds} parts, and each model predicted "
        f"every part from the others: {counted(found.answers, 'answer')} in all. The models knew "
        "only who chose what, and nothing of ties, grades, playing order, features or covariates. "
        f"The seed was {found.seed}."
    )
    names, best = [_name(each) for each in found.models], found.models[0].score
    behind, error = np.array([best.lead_over(each.score) for each in found.models]).T
    low, high = (-behind + way * CLEAR_MARGIN * error for way in (-1, 1))
    axis, level = Axis("Score against the best", decimals=1), Reference("The best", 0, upright=True)
    yield Figure(
        "How well each model predicts",
        "Further right is better. Bars reach two standard errors of the difference, paired by "
        "listener. A model is clearly worse if its bar stops short of the dashed line and it is "
        f"over {SMALLEST_CLEAR_LEAD:g} points behind.",
        [Intervals("", Names("Model", names), axis, -behind, low, high, [level])],
    )
    yield ResultTable(
        "Scores of the models",
        "The score adds up the logarithms of the chances that a model gave to the answers that it "
        f"had not seen. Nearer 0 is better, and tossing a coin scores {_coin(found)}.",
        [Column("Model"), *_SCORES],
        [
            [name, *_scored(each.score, best)]
            for name, each in zip(names, found.models, strict=True)
        ],
    )
    yield _calibration(found)
    best = max(found.by_groups, key=lambda score: score.total)
    yield ResultTable(
        "Scores by number of groups",
        "For the Mallows mixture with Bernoulli mistakes. The fewest groups that no other number "
        f"clearly beats is {found.suggested_groups}.",
        [Column("Groups", 0), *_SCORES],
        [[groups, *_scored(score, best)] for groups, score in enumerate(found.by_groups, 1)],
    )


def _calibration(found: "ModelComparison") -> Figure:
    lowest = min(part.interval[0] for each in found.models for part in each.score.calibration)
    said, chosen = Axis("Predicted chance", (0.5, 1)), Axis("Share chosen", (min(lowest, 0.5), 1))
    ideal = Series("As predicted", np.array([0.5, 1]), np.array([0.5, 1]))
    panels = []
    for each in found.models:
        bins = each.score.calibration
        x, y, low, high = np.array([(b.predicted, b.observed, *b.interval) for b in bins]).T
        counts = [counted(part.answers, "answer") for part in bins]
        seen = Series("Held-out answers", x, y, bars=(low, high), names=counts)
        panels.append(Plot(_name(each), said, chosen, [seen, ideal]))
    return Figure(
        "Calibration",
        "Where a model gives a sound a chance of 0.8, that sound should be chosen 8 times in 10. "
        "Points below the straight line mean that it is too sure of itself, and points above that "
        "it is too cautious. Bars are 95% intervals.",
        panels,
    )


def _name(model: "ScoredModel") -> str:
    sizes = {"group": model.groups, "dimension": model.dimensions}
    words = [counted(size, noun) for noun, size in sizes.items() if size is not None]
    return ", ".join([capitalised(model.description.removeprefix("the ")), *words])


def _scored(score: HeldOut, best: HeldOut) -> list[Cell]:
    return [score.total, *((None, None) if score is best else best.lead_over(score))]


def _coin(found: "ModelComparison") -> str:
    return Column("", 0).text(found.answers * float(np.log(0.5)))


COMPARISON = View(
    "comparison",
    "Which model",
    _parts,
    needs_fit=False,
    question=Question.TRUST,
    applies=lambda dataset: dataset.comparisons.has_listeners,
    reported=lambda results: results.comparison is not None,
)
