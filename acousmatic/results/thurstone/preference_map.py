"""Where the sounds and the listeners lie on the dimensions of taste."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from acousmatic.results.thurstone.values import interval, intervals_panel
from acousmatic.results.views.panels import Axis, Box, Boxes, Map, Reference, Series
from acousmatic.results.views.parts import Column, Figure, Note, Part, ResultTable
from acousmatic.results.views.questionnaires import strata
from acousmatic.results.views.results import (
    STIMULUS,
    Control,
    Results,
    View,
    ViewOptions,
    stimulus_names,
)
from analysis.arrays import Array
from analysis.summaries import Posterior
from analysis.thurstone.posterior import ThurstoneFit

if TYPE_CHECKING:
    from acousmatic.results.thurstone.model import ThurstoneAnalysis

_MOST_LETTERS, _LONGEST_NAME = 400, 30  # that a map has room for; beyond, sounds are numbered
_GROUP, _UNKNOWN = "Mallows group", "No value"
_MAP = (
    "Sounds that lie close together are chosen by the same listeners. A listener favours, more "
    "than others do, the sounds in their direction from the centre, and the more so the further "
    "out they are. The map shows how listeners differ, and not which sound is chosen most. "
    "Listeners' places are rough, and are all scaled by one factor to fit."
)


class _Classes(NamedTuple):
    name: str  # empty if the listeners are not divided
    rows: dict[str, list[int]]
    unknown: list[int]
    caption: str


def _parts(analysis: "ThurstoneAnalysis", results: Results, choices: ViewOptions) -> Iterator[Part]:
    fit = analysis.fit
    classes, dimensions = _classes(fit, results, choices), fit.settings.dimensions
    if len(fit.data.items) == 2:
        yield _two_sounds(fit, classes)
    elif not dimensions:
        yield Note(
            "This fit has no dimensions of taste, so there is no map. Set Dimensions to 2, and "
            "analyse at least three listeners."
        )
    else:
        names, labels = fit.labels["dimension"], _labels(fit)
        yield from _line(fit, classes) if dimensions == 1 else [_map(fit, classes)]
        numbered = labels != fit.data.items and dimensions > 1
        yield ResultTable(
            "Places of the sounds",
            "With 95% intervals. A sound near 0 is valued alike by listeners at either end.",
            [
                Column(STIMULUS),
                *([Column("On the map", 0)] if numbered else []),
                *(Column(name.capitalize(), 2) for name in names),
            ],
            [
                [
                    item,
                    *([number] if numbered else []),
                    *(interval(fit.estimate("loadings", item, name)) for name in names),
                ]
                for number, item in enumerate(fit.data.items, 1)
            ],
            stimulus_columns=[0],
        )


def _map(fit: ThurstoneFit, classes: _Classes) -> Figure:
    sounds, listeners = (_mean(fit, name) for name in ("loadings", "taste"))
    listeners = listeners * np.sqrt((sounds**2).mean() / (listeners**2).mean())
    axes = _axes(fit)

    def dots(label: str, rows: list[int], up: int) -> Series:
        codes = [fit.data.listeners[row] for row in rows]
        return Series(label, listeners[rows, 0], listeners[rows, up], joined=False, names=codes)

    named = f"{classes.name}: " if classes.name not in ("", _GROUP) else ""
    panels = [
        Map(
            "",
            axes[0],
            axes[up],
            Series("Sound", sounds[:, 0], sounds[:, up], joined=False, names=fit.data.items),
            _labels(fit),
            [dots(f"{named}{label}", rows, up) for label, rows in classes.rows.items()],
            dots(_UNKNOWN, classes.unknown, up) if classes.unknown else None,
        )
        for up in range(1, len(axes))
    ]
    key = "" if _labels(fit) == fit.data.items else "The next table gives the sounds' numbers."
    caption = " ".join(filter(None, (_MAP, classes.caption.strip(), key)))
    return Figure("Preference map", caption, panels)


def _line(fit: ThurstoneFit, classes: _Classes) -> Iterator[Figure]:
    [name], [axis] = fit.labels["dimension"], _axes(fit)
    places = {item: interval(fit.estimate("loadings", item, name)) for item in fit.data.items}
    items = sorted(places, key=lambda item: -places[item].value)
    rows = stimulus_names(items)
    yield Figure(
        "Sounds on the dimension of taste",
        "With 95% intervals. Listeners disagree most about the sounds at the two ends.",
        [intervals_panel("", rows, axis, [places[item] for item in items], Reference("", 0, True))],
    )
    yield Figure(
        "Listeners on the dimension of taste",
        f"Those above 0 favour {items[0]} more than others do, and those below {items[-1]}. "
        f"{classes.caption}".strip(),
        [_boxes(fit, classes, Axis("Taste"), _mean(fit, "taste")[:, 0], "The average listener")],
    )


def _two_sounds(fit: ThurstoneFit, classes: _Classes) -> Figure:
    ahead, behind = np.argsort(-_mean(fit, "mean"))
    scales, items = _mean(fit, "scales"), fit.data.items
    axis, leads = Axis(f"Lead ({fit.link} units)"), scales[:, ahead] - scales[:, behind]
    return Figure(
        "Each listener's preference",
        f"Two sounds need no map. Listeners above 0 favour {items[ahead]}, and those below "
        f"{items[behind]}. Each is drawn towards the others, the more so the fewer their answers. "
        f"{classes.caption}".strip(),
        [_boxes(fit, classes, axis, leads, "No preference")],
    )


def _boxes(fit: ThurstoneFit, classes: _Classes, axis: Axis, values: Array, zero: str) -> Boxes:
    boxes = [
        Box(label, values[rows], [fit.data.listeners[row] for row in rows])
        for label, rows in (*classes.rows.items(), (_UNKNOWN, classes.unknown))
        if rows
    ]
    return Boxes("", classes.name, axis, boxes, [Reference(zero, 0)])


def _classes(fit: ThurstoneFit, results: Results, choices: ViewOptions) -> _Classes:
    codes, covariates = fit.data.listeners, results.dataset.covariates
    name = (
        choices.colour if choices.colour in covariates else next(iter(_colours(fit, results)), "")
    )
    if name is None and (grouping := results.grouping):
        name, covariate = _GROUP, grouping.groups
        rough = "" if grouping.converged else ", which did not converge"
        caption = f"They are divided by their likeliest group in the saved Mallows fit{rough}."
    elif name:
        covariate, caption = covariates[name], f"They are divided by {name}."
        if fit.covariates:
            caption += (
                " The covariates helped to place them, so the classes can part even where there "
                "is no real effect. The Covariates view tests that."
            )
    else:
        return _Classes("", {"Listener": list(range(len(codes)))}, [], "")
    members, merged = strata(covariate, codes)
    row_of = {code: row for row, code in enumerate(codes)}
    rows = {label: [row_of[code] for code in own] for label, own in members.items()}
    unknown = sorted(set(row_of.values()).difference(*rows.values()))
    return _Classes(name, rows, unknown, f"{caption} {merged}")


def _colours(_: Posterior, results: Results) -> dict[str | None, str]:
    groups: dict[str | None, str] = {None: _GROUP} if results.grouping else {}
    return groups | {name: name for name in results.dataset.covariates}


def _axes(fit: ThurstoneFit) -> list[Axis]:
    variance = (fit.draws["spread"] ** 2).mean(axis=2, keepdims=True)
    shares = (fit.draws["dimension_sd"] ** 2 / variance).mean(axis=(0, 1))
    return [
        Axis(f"Dimension {k} ({share:.0%} of how listeners differ)")
        for k, share in enumerate(shares, 1)
    ]


def _labels(fit: ThurstoneFit) -> tuple[str, ...]:
    lengths = [len(item) for item in fit.data.items]
    if sum(lengths) <= _MOST_LETTERS and max(lengths) <= _LONGEST_NAME:
        return fit.data.items
    return tuple(str(number) for number in range(1, len(lengths) + 1))


def _mean(fit: ThurstoneFit, name: str) -> Array:
    mean: Array = fit.draws[name].mean(axis=(0, 1), dtype=float)
    return mean


PREFERENCE_MAP = View(
    "map", "Preference map", _parts, [Control("colour", "Listeners by", _colours)]
)
