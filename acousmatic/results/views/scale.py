"""One scale for all listeners: its values and differences, by material, and its checks."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from acousmatic.results.scaling import tables
from acousmatic.results.scaling.findings import material_verdict
from acousmatic.results.views.panels import Axis, Heat, Intervals, Names, Reference, number_text
from acousmatic.results.views.parts import Cell, Column, Figure, Interval, Note, Part, ResultTable
from acousmatic.results.views.results import (
    STIMULUS,
    Question,
    Results,
    View,
    ViewOptions,
    pair_axes,
    stimulus_names,
)
from acousmatic.wording import quoted
from analysis.scaling.scale import ByItem, Scaling

_AVERAGE = Reference("Average stimulus", 0, upright=True)
_EVEN = Reference("Chosen half the time", 0.5, upright=True)
_SHARE = Axis("Share of answers", (0, 1))
_MATERIALS_ACROSS = 4


def scale_figures(found: Scaling) -> Iterator[Figure]:
    """The best picture that the answers allow."""
    if found.jod and len(found.items) > 2:
        yield Figure(
            "The scale",
            "The further right, the more often chosen. JOD stands for just-objectionable "
            f"difference. {_bars(found)} Two stimuli can differ clearly although their bars "
            "overlap: the Scale view tests each pair.",
            _jod_panels({"": found.jod}, found.order),
        )
    elif found.share:
        rivals = " A share depends on the rivals that were met." if len(found.items) > 2 else ""
        yield Figure(
            "How often each was chosen",
            f"Ties are left aside. {_bars(found)}{rivals}",
            [_panel("", found.share, found.order, _SHARE, _EVEN)],
        )
    if sets := {f"Set {k}": each.jod for k, each in enumerate(found.sets, 1) if each.jod}:
        yield Figure(
            "Scales within sets",
            "Each set of stimuli that can be scaled has its own zero, so values cannot be compared "
            f"from one set to another. {_bars(found)}",
            _jod_panels(sets, [item for each in found.sets for item in each.order]),
        )


def _bars(found: Scaling) -> str:
    if found.by_listener:
        return "Bars are 95% intervals, which allow for differences between listeners."
    return "Bars are 95% intervals, which take all answers as independent."


def _panel(
    title: str, values: ByItem, order: Sequence[str], axis: Axis, reference: Reference
) -> Intervals:
    shown = [item for item in order if item in values]
    centre, low, high = np.array([values[item] for item in shown]).T
    return Intervals(title, stimulus_names(shown), axis, centre, low, high, [reference])


def _jod_panels(scales: Mapping[str, ByItem], order: Sequence[str]) -> list[Intervals]:
    ends = [end for values in scales.values() for each in values.values() for end in each]
    axis = Axis("Scale value (JOD)", (min(ends), max(ends)))
    return [_panel(title, values, order, axis, _AVERAGE) for title, values in scales.items()]


def _scale(_: object, results: Results, __: ViewOptions) -> Iterator[Part]:
    found = results.scaling
    for reason in dict.fromkeys(found.missing.get(key) for key in ("jod", "worth")):
        if reason:
            yield Note(reason, "info")
    yield tables.values_table(found)
    for k, each in enumerate(found.sets, 1):
        yield tables.values_table(each, f"Scale values within set {k}")
    if found.mean_grade:
        indifferent = Reference("No difference", 0, upright=True)
        yield Figure(
            "Mean grades",
            "The average grade of each stimulus against those that it met, from −3 to +3 in its "
            f"favour. {_bars(found)}",
            [_panel("", found.mean_grade, _all(found), Axis("Mean grade"), indifferent)],
        )
    if found.differences and len(found.items) > 2:
        if any(each.clear for each in found.differences):
            yield _differences(found)
        yield tables.differences_table(found)


def _all(found: Scaling) -> list[str]:
    return list(dict.fromkeys([*found.order, *found.items]))


def _differences(found: Scaling) -> Figure:
    order = found.order
    place, size = {item: k for k, item in enumerate(order)}, len(order)
    values, details = np.full((size, size), np.nan), [[""] * size for _ in range(size)]
    for each in found.differences or ():
        row, column = place[each.higher], place[each.lower]
        values[row, column] = each.estimate if each.clear else np.nan
        ends = " to ".join(number_text(end, 2) for end in (each.low, each.high))
        details[row][column] = f"{'Clear' if each.clear else 'Not clear'}: {ends}"
    largest = max(each.estimate for each in found.differences or ())
    axes = pair_axes(order, "Higher", "Lower")
    scale = Axis("Clear lead (JOD)", (0, max(largest, 0.1)))
    return Figure(
        "Which differences are clear",
        "A coloured cell says by how much the row's stimulus is clearly above the column's, "
        "allowing for the number of pairs. A struck cell has no clear lead, which does not show "
        "that the two are alike.",
        [Heat("", *axes, values, scale, details=details)],
    )


def _materials(_: object, results: Results, __: ViewOptions) -> Iterator[Part]:
    found = results.scaling
    each_own = {name or "Unnamed": own for name, own in found.materials.items()}
    yield Note(material_verdict(found))
    two = len(found.items) == 2
    values = {name: own.share if two else own.jod for name, own in each_own.items()}
    for name, own in each_own.items():
        if not values[name]:
            yield Note(f"{quoted(name)}: {own.missing['share' if two else 'jod']}", "info")
    shown = {name: own for name, own in values.items() if own}
    if shown and two:
        yield _shares_by_material(found, shown)
    elif shown:
        yield Figure(
            "The scale by material",
            "Each material has its own scale, with an average of 0. The stimuli keep the order of "
            f"the pooled scale, so a zigzag shows where a material departs from it. {_bars(found)}",
            _jod_panels(shown, _all(found)),
        )
    yield from _values_by_material("Share chosen" if two else "JOD", shown, _all(found))
    if not two:
        checks = {name: tables.checks(own) for name, own in each_own.items()}
        titles = list(tables.checks(found))[:4]
        yield ResultTable(
            "Checks by material",
            "The view “Checks” says how to read these.",
            [Column("Material"), *map(Column, titles)],
            [[name, *(own[title] for title in titles)] for name, own in checks.items()],
        )


def _shares_by_material(found: Scaling, shares: Mapping[str, ByItem]) -> Figure:
    ahead = found.order[0]
    centre, low, high = np.array([own[ahead] for own in shares.values()]).T
    rows = Names("Material", list(shares))
    return Figure(
        "The choice by material",
        f"How often {quoted(ahead)} was chosen, leaving ties aside. {_bars(found)}",
        [Intervals("", rows, _SHARE, centre, low, high, [_EVEN])],
    )


def _values_by_material(
    kind: str, values: Mapping[str, ByItem], order: Sequence[str]
) -> Iterator[ResultTable]:
    for start in range(0, len(values), _MATERIALS_ACROSS):
        names = list(values)[start : start + _MATERIALS_ACROSS]
        rows: list[list[Cell]] = [
            [item, *(Interval(*values[n][item]) if item in values[n] else None for n in names)]
            for item in order
        ]
        yield ResultTable(
            f"{kind} by material" + (", continued" if start else ""),
            "With 95% intervals.",
            [Column(STIMULUS), *(Column(name, 2) for name in names)],
            rows,
            stimulus_columns=[0],
        )


SCALE = View("scale", "Scale", _scale, needs_fit=False, question=Question.HOW_MUCH)
MATERIALS = View(
    "materials",
    "Materials",
    _materials,
    needs_fit=False,
    question=Question.HOW_MUCH,
    applies=lambda dataset: len(dataset.comparisons.materials) > 1,
)
CHECKS = View(
    "checks",
    "Checks",
    lambda _, results, __: [tables.checks_table(results.scaling)],
    needs_fit=False,
    question=Question.TRUST,
)
