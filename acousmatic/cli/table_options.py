"""The options that say how to read a table, shared by every command that takes one."""

import functools
import inspect
from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, Any

import typer

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity
from acousmatic.tables.options import ReadOptions

Decimal = StrEnum("Decimal", "point comma")
ChoiceIs = StrEnum("ChoiceIs", "position item")
Similar = StrEnum("Similar", "merge keep")

_OPTIONS: dict[str, tuple[Any, str | None, str]] = {
    "encoding": (str, "NAME", "The table's text encoding, such as cp1250."),
    "sheet": (str, "NAME", "The sheet to read from a workbook."),
    "header_row": (int, "N", "The row that holds the headings, or 0 if there is none."),
    "decimal": (Decimal, None, "The decimal mark, where 1,500 could be read either way."),
    "column": (
        list[str],
        "ROLE=HEADING",
        "The column of the listener, winner, loser, first, second or choice.",
    ),
    "choice_is": (ChoiceIs, None, "Whether a choice of 1 or A is a position or an item's name."),
    "choice_word": (list[str], "WORD=MEANING", "A choice that means first, second or tie."),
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


def with_table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every table option in place of its parameter `reading: ReadOptions`."""

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        reading = ReadOptions()
        for name in _OPTIONS:
            given = arguments.pop(name)
            for value in given if isinstance(given, list) else [given]:
                if value is not None and value is not False:
                    text = None if value is True else str(value)
                    reading = reading.with_option(name.replace("_", "-"), text)
        try:
            command(**arguments, reading=reading)
        except Ambiguity as doubt:
            raise UserError(doubt.with_flags()) from None

    own = inspect.signature(command, eval_str=True).parameters.values()
    parameters = [each for each in own if each.name != "reading"] + list(map(_parameter, _OPTIONS))
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
    return wrapper


def _parameter(name: str) -> inspect.Parameter:
    kind, metavar, sentence = _OPTIONS[name]
    option = typer.Option(
        f"--{name.replace('_', '-')}", metavar=metavar, help=sentence, show_default=False
    )
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=False if kind is bool else None,
        annotation=Annotated[kind if kind is bool else kind | None, option],
    )
