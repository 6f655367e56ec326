"""How many groups: the paper's two elbow plots, and leave-one-listener-out prediction."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from acousmatic.results.mallows.groups import distance_name
from acousmatic.results.views.panels import Axis, Box, Boxes, Plot, Reference, Series
from acousmatic.results.views.parts import Cell, Column, Figure, Mark, Note, Part, ResultTable
from acousmatic.results.views.results import View
from acousmatic.wording import counted, joined
from analysis import Selection
from analysis.held_out import CLEAR_MARGIN, SMALLEST_CLEAR_LEAD, LogScore

if TYPE_CHECKING:
    from acousmatic.results.mallows.model import MallowsAnalysis

_GROUPS = "Number of groups"


def _parts(analysis: "MallowsAnalysis | None", *_: object) -> Iterator[Part]:
    if not (analysis and (selection := analysis.selection)):
        yield Note(
            "Numbers of groups were not compared in this analysis. To compare them, leave the "
            "number of groups to the app, or add --choose-groups to the report command."
        )
        return
    advice, *warnings = selection.notes
    if (fitted := analysis.fit.settings.groups) != selection.suggested:
        advice += f" The other views show a fit with {counted(fitted, 'group')}."
    yield Note(advice, "info")
    yield from (Note(warning, "warning") for warning in warnings)

    scores = [found for each in selection.candidates if (found := each.score or each.held_out)]
    unsettled = [str(each.groups) for each in selection.candidates if not each.converged]
    mark = Mark("Not converged", f"the figures for {joined(unsettled)} groups are rough.")
    shown: list[Figure | ResultTable] = [_elbows(selection), _table(selection, scores)]
    if scores:
        shown.insert(1, _prediction(scores, selection.candidates[0].score is None))
    yield from (replace(part, marks=[mark] if unsettled else []) for part in shown)


NUMBER_OF_GROUPS = View(
    "number_of_groups",
    _GROUPS,
    _parts,
    needs_fit=False,
    applies=lambda data: data.comparisons.has_listeners,
)


def _elbows(selection: Selection) -> Figure:
    distances = [Box(str(each.groups), each.within_distance) for each in selection.candidates]
    misfits = [Box(str(each.groups), each.misfit) for each in selection.candidates]
    distance = Axis(f"Sum of {distance_name(selection.settings.distance)} distances", decimals=0)
    return Figure(
        "Elbow plots",
        "How far listeners' rankings lie from their group's consensus, and how many answers "
        "contradict it. Both tend to fall with every added group, so look for the elbow after "
        "which they fall slowly. A box holds the middle half of the posterior draws, and whiskers "
        "reach up to 1.5 times its height.",
        [
            Boxes("Distance within groups", _GROUPS, distance, distances),
            Boxes("Misfit", _GROUPS, Axis("Contradicting answers", decimals=0), misfits),
        ],
    )


def _against_best(scores: list[LogScore]) -> list[tuple[float, float]]:
    best = max(scores, key=lambda score: score.total)
    return [score.lead_over(best) for score in scores]


def _prediction(scores: list[LogScore], held_out: bool) -> Figure:
    gaps, errors = np.array(_against_best(scores)).T
    bars = (gaps - CLEAR_MARGIN * errors, gaps + CLEAR_MARGIN * errors)
    label = f"Difference ± {CLEAR_MARGIN:g} standard errors"
    series = Series(label, np.arange(1, len(scores) + 1), gaps, joined=False, bars=bars)
    x = Axis(_GROUPS, (0.7, len(scores) + 0.3), decimals=0)
    y = Axis("Log score minus the best", decimals=1)
    source = "the answers that were not held out with them" if held_out else "everyone else's"
    return Figure(
        "Held-out scores" if held_out else "Leave-one-out scores",
        f"How well each listener's answers are predicted from {source}. Higher is better. "
        "A number of groups whose bar reaches the dashed line, or that is within "
        f"{SMALLEST_CLEAR_LEAD:g} points of it, is not clearly worse than the best.",
        [Plot("", x, y, [series], [Reference("The best score", 0)])],
    )


def _table(selection: Selection, scores: list[LogScore]) -> ResultTable:
    columns = [Column("Groups", 0), Column("Mean distance", 0), Column("Mean misfit", 0)]
    rows: list[list[Cell]] = [
        [each.groups, float(each.within_distance.mean()), float(each.misfit.mean())]
        for each in selection.candidates
    ]
    caption = "The means are those of the draws in the elbow plots."
    if scores:
        columns += [Column(name, 1) for name in ("Log score", "Minus the best", "Standard error")]
        caption += (
            " The standard error is that of the difference from the best, paired by listener."
        )
        for row, score, gap in zip(rows, scores, _against_best(scores), strict=True):
            row += [score.total, *gap]
    if selection.suggested or not all(each.converged for each in selection.candidates):
        columns.append(Column("Remark"))
        for row, each in zip(rows, selection.candidates, strict=True):
            facts = {
                "suggested": each.groups == selection.suggested,
                "not converged": not each.converged,
            }
            row.append(", ".join(remark for remark, holds in facts.items() if holds))
    return ResultTable("Numbers of groups compared", caption, columns, rows)
