"""Reading a table of either kind, step by step, so that a preview can show how far it got."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from acousmatic.errors import UserError
from acousmatic.files.grid import Grid
from acousmatic.files.table import Table
from acousmatic.progress import Progress
from acousmatic.tables import columns, filters, layouts
from acousmatic.tables.answers import ANSWERS, AnswerTable, answers_from
from acousmatic.tables.covariates import (
    COVARIATES,
    CovariateTable,
    covariates_from,
    looks_like_covariates,
)
from acousmatic.tables.options import ReadOptions

Kind = Literal["answers", "covariates"]


@dataclass
class Reading:
    """Either `content` or `problem` is set. The rest is what could be made out on the way."""

    kind: Kind
    grid: Grid | None = None
    table: Table | None = None
    content: AnswerTable | CovariateTable | None = None
    problem: UserError | None = None
    layout: str | None = None
    filterable: dict[str, list[str]] = field(default_factory=dict)  # values, by heading

    def result(self) -> AnswerTable | CovariateTable:
        if self.problem:
            raise self.problem
        assert self.content is not None
        return self.content

    def columns(self, options: ReadOptions) -> Mapping[str, int]:
        if self.content:
            return self.content.columns
        if self.table and self.layout:
            with suppress(UserError):
                return columns.describing_columns(self.table, options)
        return columns.evident_columns(self.table, options) if self.table else {}


def attempt_reading(
    path: Path,
    options: ReadOptions,
    kind: Kind | None = None,
    grid: Grid | None = None,
    progress: Progress | None = None,
) -> Reading:
    """With no `kind`, the table's own look decides. `grid` saves reading the same cells again."""
    reading = Reading(kind or "answers", grid)
    spec = COVARIATES if kind == "covariates" else ANSWERS
    try:
        reading.grid = grid or spec.grid(path, options, progress)
        reading.table = spec.table(reading.grid, options)
        undeclared = kind is None and options.column.keys() <= {"listener"}
        if kind != "covariates":
            reading.layout = layouts.layout_of(reading.table, options)
        if undeclared and not reading.layout and looks_like_covariates(reading.table):
            return attempt_reading(path, options, "covariates", reading.grid, progress)
        reading.filterable = filters.few_values(reading.table)
        read = covariates_from if kind == "covariates" else answers_from
        reading.content = read(reading.table, options)
    except UserError as problem:
        reading.problem = problem
    return reading
