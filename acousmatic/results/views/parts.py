"""What a view is made of: notes, figures and tables. The screen and the report show the same."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from acousmatic.files.table import write_csv
from acousmatic.results.views.panels import Panel, Record, number_text


class Mark(NamedTuple):
    """A warning that goes wherever the results go."""

    label: str
    explanation: str

    def __str__(self) -> str:
        return f"{self.label}: {self.explanation}"


class Interval(NamedTuple):
    value: float
    low: float
    high: float


Cell = str | int | float | Interval | None


@dataclass(frozen=True)
class Note:
    text: str
    tone: Literal["info", "good", "warning"] | None = None


@dataclass(frozen=True, eq=False)
class Figure:
    title: str
    caption: str  # how to read it
    panels: Sequence[Panel]
    marks: Sequence[Mark] = ()

    def records(self) -> list[Record]:
        return [
            {"Panel": panel.title, **record} if panel.title else record
            for panel in self.panels
            for record in panel.records()
        ]


class Column(NamedTuple):
    heading: str
    decimals: int | None = None  # None for text

    def text(self, cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return "–" if cell is None else cell
        if isinstance(cell, Interval):
            return "{} ({}, {})".format(*map(self.text, cell))
        return number_text(cell, self.decimals or 0)


@dataclass(frozen=True, eq=False)
class ResultTable:
    title: str
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    stimulus_columns: Sequence[int] = ()
    appendix: bool = False  # it grows with the study, so the report keeps it for the end
    marks: Sequence[Mark] = ()
    action: Literal["leave_out", "take_back"] | None = None  # for the listener who is selected

    def texts(self) -> list[list[str]]:
        return [
            [column.text(cell) for column, cell in zip(self.columns, row, strict=True)]
            for row in self.rows
        ]

    def records(self) -> list[Record]:
        records = []
        for row in self.rows:
            record: Record = {}
            for (heading, _), cell in zip(self.columns, row, strict=True):
                if isinstance(cell, Interval):
                    headings = (heading, f"{heading} from", f"{heading} to")
                    record |= dict(zip(headings, cell, strict=True))
                else:
                    record[heading] = cell
            records.append(record)
        return records


Part = Note | Figure | ResultTable


def export_csv(path: Path, part: Figure | ResultTable) -> None:
    """The numbers, unrounded. Marks fill a column, which survives any reader and any filter."""
    records = part.records()
    if part.marks:
        warning = " ".join(map(str, part.marks))
        records = [{**record, "Warning": warning} for record in records]
    header = list(dict.fromkeys(heading for record in records for heading in record))
    write_csv(path, header, ([record.get(heading) for heading in header] for record in records))
