"""The options that commands share: the data, how to read a table, and a model's settings."""

import functools
import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from acousmatic.cli.progress import interruptible_progress
from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity
from acousmatic.results.dataset import Dataset
from acousmatic.results.model import Option
from acousmatic.tables.options import ROLES, ReadOptions
from acousmatic.wording import listed, quoted

Command = Callable[..., None]

Decimal = StrEnum("Decimal", "point comma")
ChoiceIs = StrEnum("ChoiceIs", "position item")
Similar = StrEnum("Similar", "merge keep")
Layout = StrEnum("Layout", "matrix pairs rankings")
MatrixWinner = StrEnum("MatrixWinner", "row column")
RankingCells = StrEnum("RankingCells", "ranks reversed-ranks items")
Unranked = StrEnum("Unranked", "below unknown")
Positive = StrEnum("Positive", "first second")
Mirrored = StrEnum("Mirrored", "same different")

_TABLE_OPTIONS: dict[str, tuple[Any, str | None, str]] = {
    "where": (
        list[str],
        "COLUMN=VALUE",
        "Only answers with this attribute, material or value of any other column. Repeats.",
    ),
    "encoding": (str, "NAME", "The table's text encoding, such as cp1250."),
    "sheet": (str, "NAME", "The sheet to read from a workbook."),
    "header_row": (int, "N", "The row that holds the headings, or 0 if there is none."),
    "decimal": (Decimal, None, "The decimal mark, where 1,500 could be read either way."),
    "column": (
        list[str],
        "ROLE=HEADING",
        f"The column that has a role: {', '.join(ROLES)}.",
    ),
    "layout": (Layout, None, "The table's shape, if it does not have one pair a row."),
    "matrix_winner": (MatrixWinner, None, "Whether a matrix counts the wins of a row or a column."),
    "ranking_cells": (RankingCells, None, "What the numbers in a table of rankings are."),
    "unranked": (Unranked, None, "Where the items that a ranking leaves out belong."),
    "positive": (Positive, None, "Which of the pair a grade above 0 favours."),
    "mirrored": (Mirrored, None, "Whether counts listed both ways round are the same answers."),
    "choice_is": (ChoiceIs, None, "Whether a choice of 1 or A is a position or an item's name."),
    "choice_word": (list[str], "WORD=MEANING", "A choice that means first, second, tie or none."),
    "similar_items": (Similar, None, "Whether items such as s1 and S1 are one."),
    "similar_listeners": (Similar, None, "Whether listeners such as p7 and P07 are one."),
    "rename_item": (list[str], "OLD=NEW", "Read one item's name as another."),
    "rename_listener": (list[str], "OLD=NEW", "Read one listener's code as another."),
    "item_prefix": (str, "TEXT", "Put this before each item's name: S makes 1 into S1."),
    "mixed_as_text": (bool, None, "Read a covariate that mixes numbers and text as categories."),
    "fill_down": (bool, None, "An empty listener cell means the listener above."),
    "skip_incomplete": (bool, None, "Leave out, and list, rows that hold no whole answer."),
    "ignore_other_columns": (bool, None, "Ignore columns that seem to mark ties or counts."),
}


def with_table_options(command: Command) -> Command:
    """Give a command every table option in place of `reading: ReadOptions`."""

    def read(**options: Any) -> ReadOptions:
        reading = ReadOptions()
        for name, given in options.items():
            for value in given if isinstance(given, list) else [given]:
                if value is not None and value is not False:
                    text = None if value is True else str(value)
                    reading = reading.with_option(name.replace("_", "-"), text)
        return reading

    parameters = [
        option_parameter(name, kind, False if kind is bool else None, text, metavar)
        for name, (kind, metavar, text) in _TABLE_OPTIONS.items()
    ]
    return supplying(command, "reading", read, parameters)


def with_source(command: Command, *, one_attribute: bool = True) -> Command:
    """Give a command SOURCE and the options for reading it in place of `dataset: Dataset`."""

    def read(
        source: Annotated[
            Path,
            typer.Argument(
                metavar="SOURCE", help="A study folder, a table, or 'example' for simulated data."
            ),
        ],
        covariates: Annotated[
            Path | None, typer.Option(metavar="FILE", help="A table with a row for each listener.")
        ] = None,
        include_unfinished: Annotated[
            bool,
            typer.Option("--include-unfinished", help="Also use listeners who did not finish."),
        ] = False,
        leave_out: Annotated[
            list[str] | None,
            typer.Option(metavar="CODE=REASON", help="Leave a listener out of this analysis."),
        ] = None,
        *,
        reading: ReadOptions,
    ) -> Dataset:
        from acousmatic.results.source import read_source

        with interruptible_progress() as progress:
            dataset = read_source(
                source,
                reading,
                covariates=covariates,
                include_unfinished=include_unfinished,
                progress=progress,
            )
        if one_attribute:
            dataset.require_one_attribute()
        for note in dataset.remarks:
            print(f"Note: {note}", file=sys.stderr)
        codes = dataset.comparisons.listeners
        reasons = dict(_code_and_reason(text, codes) for text in leave_out or ())
        if dataset.filters and (absent := sorted(reasons.keys() - set(codes))):
            print(f"Note: None of these answers is from {listed(absent)}.", file=sys.stderr)
            reasons = {code: reason for code, reason in reasons.items() if code in codes}
        return dataset.without(reasons)

    parameters = list(inspect.signature(read).parameters.values())
    return with_table_options(supplying(command, "dataset", read, parameters))


def value_type(name: str, option: Option) -> Any:
    return (
        StrEnum(name, {each: each for each in option.allowed})
        if isinstance(option.allowed, Mapping)
        else option.kind
    )


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def option_parameter(
    name: str, kind: Any, default: object, text: str, metavar: str | None = None
) -> inspect.Parameter:
    annotation = Annotated[kind, typer.Option(flag_of(name), metavar=metavar, help=text)]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def supplying(
    command: Command, name: str, make: Callable[..., object], parameters: list[inspect.Parameter]
) -> Command:
    """The command with its parameter `name` replaced by the `parameters` that `make` takes."""

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        made = make(**{each.name: arguments.pop(each.name) for each in parameters})
        try:
            command(**arguments, **{name: made})
        except Ambiguity as doubt:
            raise UserError(doubt.with_flags()) from None

    own = inspect.signature(command, eval_str=True).parameters.values()
    merged = [
        each.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for each in (*own, *parameters)
        if each.name != name
    ]
    wrapper.__signature__ = inspect.Signature(merged)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in merged}
    return wrapper


def _code_and_reason(text: str, codes: Sequence[str]) -> tuple[str, str]:
    """Either part may hold an = of its own."""
    if "=" not in text:
        raise UserError(f"--leave-out takes a code and a reason joined by =, not {quoted(text)}.")
    matching = [code for code in codes if text.startswith(f"{code}=")]
    code = max(matching, key=len, default=text.partition("=")[0])
    return code, text[len(code) + 1 :]
