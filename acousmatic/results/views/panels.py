"""The kinds of panel that figures are made of. Each can list the numbers that it shows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array as Array  # for those who draw the panels, too

Record = dict[str, object]


def number_text(value: float, decimals: int) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "−")


@dataclass(frozen=True)
class Axis:
    """A numeric axis. Without `limits` it follows the data."""

    title: str
    limits: tuple[float, float] | None = None
    decimals: int = 2  # of values on hover; with none, the ticks are whole numbers too
    whole: bool = False  # whole ticks, though values have decimals

    def text(self, value: float) -> str:
        return number_text(value, self.decimals)


@dataclass(frozen=True)
class Names:
    """An axis of names. `stimuli` are those that the labels stand for, if any."""

    title: str
    labels: Sequence[str]
    stimuli: Sequence[str] = ()
    counting: bool = False  # the labels count up, so some can be skipped where space is short

    def name(self, index: int) -> str:
        return (self.stimuli or self.labels)[index]


class Reference(NamedTuple):
    """A dashed line to compare with."""

    label: str
    value: float
    upright: bool = False


@dataclass(frozen=True, eq=False)
class Heat:
    """`values` is (row, column), with NaN for a blank. The figure holds the colour scale."""

    title: str
    rows: Names
    columns: Names
    values: Array
    scale: Axis
    diverging: bool = False
    lead_column: bool = False  # the first column is of another kind, and stands apart
    details: Sequence[Sequence[str]] = ()  # by cell, for hovering

    def records(self) -> Iterator[Record]:
        for (row, column), value in np.ndenumerate(self.values):
            yield {
                self.rows.title: self.rows.name(row),
                self.columns.title: self.columns.name(column),
                self.scale.title: value.item(),
            }


@dataclass(frozen=True, eq=False)
class Box:
    """Tukey's box. With `listeners`, the values are theirs and are drawn as points too."""

    label: str
    values: Array
    listeners: Sequence[str] = ()

    def summary(self) -> dict[str, float]:
        lower, median, upper = np.quantile(self.values, [0.25, 0.5, 0.75]).tolist()
        reach = 1.5 * (upper - lower)
        near = self.values[(self.values >= lower - reach) & (self.values <= upper + reach)]
        return {
            "Lower whisker": min(float(near.min()), lower),
            "Lower quartile": lower,
            "Median": median,
            "Upper quartile": upper,
            "Upper whisker": max(float(near.max()), upper),
        }


@dataclass(frozen=True, eq=False)
class Boxes:
    title: str
    category: str
    axis: Axis
    boxes: Sequence[Box]
    references: Sequence[Reference] = ()
    stimulus: str | None = None  # the one that the title names

    def records(self) -> Iterator[Record]:
        for box in self.boxes:
            label: Record = {self.category: box.label} if self.category else {}
            if not box.listeners:
                yield {**label, **box.summary()}
            for listener, value in zip(box.listeners, box.values.tolist(), strict=False):
                yield {**label, "Listener": listener, self.axis.title: value}


@dataclass(frozen=True, eq=False)
class Intervals:
    """A point and a bar for each name."""

    title: str
    rows: Names
    axis: Axis
    centre: Array
    low: Array
    high: Array
    references: Sequence[Reference] = ()

    def records(self) -> Iterator[Record]:
        columns = zip(self.centre.tolist(), self.low.tolist(), self.high.tolist(), strict=True)
        for row, (centre, low, high) in enumerate(columns):
            name = self.rows.name(row)
            yield {self.rows.title: name, self.axis.title: centre, "From": low, "To": high}


@dataclass(frozen=True, eq=False)
class Series:
    """A line, or points. `bars` are the lower and upper ends; `names` belong to the points."""

    label: str
    x: Array
    y: Array
    joined: bool = True
    bars: tuple[Array, Array] | None = None
    names: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Plot:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    references: Sequence[Reference] = ()

    def records(self) -> Iterator[Record]:
        for series in self.series:
            for k, (x, y) in enumerate(zip(series.x.tolist(), series.y.tolist(), strict=True)):
                record: Record = {"Series": series.label} if series.label else {}
                if series.names:
                    record["Name"] = series.names[k]
                record |= {self.x.title: x, self.y.title: y}
                if series.bars:
                    record |= {"From": series.bars[0][k].item(), "To": series.bars[1][k].item()}
                yield record


@dataclass(frozen=True, eq=False)
class Map:
    """Sounds among listeners, on two axes of one scale. Every point has a name."""

    title: str
    x: Axis
    y: Axis
    sounds: Series
    labels: Sequence[str]  # what is written beside each sound
    listeners: Sequence[Series]  # each has a colour
    unclassed: Series | None = None  # more listeners, in grey

    @property
    def series(self) -> list[Series]:
        return [self.sounds, *self.listeners, *filter(None, [self.unclassed])]

    def records(self) -> Iterator[Record]:
        return Plot(self.title, self.x, self.y, self.series).records()


Panel = Heat | Boxes | Intervals | Plot | Map
