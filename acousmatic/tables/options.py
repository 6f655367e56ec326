"""How a table is to be read, where the file itself leaves room for doubt."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import SuggestedFix
from acousmatic.wording import quoted

ROLES = (
    *("listener", "winner", "loser", "first", "second", "choice", "first_wins", "second_wins"),
    *("ties", "grade", "count", "played_first", "attribute", "material"),
)
CHOICES = ("first", "second", "tie")
NO_ANSWER = "none"
NO_COLUMN = "#0"  # for a role that no column has, whatever the headings suggest


class Filter(NamedTuple):
    column: str
    value: str

    def __str__(self) -> str:
        return f"{self.column}={self.value}"


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the command-line option of the same name."""

    encoding: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    decimal: Literal["point", "comma"] | None = None
    column: Mapping[str, str] = field(default_factory=dict)  # role: heading, or #3 for the third
    where: tuple[Filter, ...] = ()
    layout: Literal["matrix", "pairs", "rankings"] | None = None
    matrix_winner: Literal["row", "column"] | None = None
    ranking_cells: Literal["ranks", "reversed-ranks", "items"] | None = None
    unranked: Literal["below", "unknown"] | None = None
    positive: Literal["first", "second"] | None = None  # whom a grade above 0 favours
    mirrored: Literal["same", "different"] | None = None
    choice_is: Literal["position", "item"] | None = None
    choice_word: Mapping[str, str] = field(default_factory=dict)  # word: a choice, or NO_ANSWER
    similar_items: Literal["merge", "keep"] | None = None
    similar_listeners: Literal["merge", "keep"] | None = None
    rename_item: Mapping[str, str] = field(default_factory=dict)
    rename_listener: Mapping[str, str] = field(default_factory=dict)
    item_prefix: str = ""
    listener_prefix: str = ""  # applied by the import, which must know the code without it too
    mixed_as_text: bool = False
    fill_down: bool = False
    skip_incomplete: bool = False
    ignore_other_columns: bool = False

    def __post_init__(self) -> None:
        for option, given, allowed in (
            ("column", self.column, ROLES),
            ("choice-word", self.choice_word.values(), (*CHOICES, NO_ANSWER)),
        ):
            for word in given:
                if word not in allowed:
                    raise UserError(
                        f"--{option} does not know {quoted(word)}. Use {', '.join(allowed)}."
                    )

    @property
    def chosen_columns(self) -> dict[str, str]:
        return {role: name for role, name in self.column.items() if name != NO_COLUMN}

    def rules_out(self, role: str) -> bool:
        return self.column.get(role) == NO_COLUMN

    @property
    def decimal_mark(self) -> str | None:
        return {"point": ".", "comma": ",", None: None}[self.decimal]

    def settled(self, *fixes: SuggestedFix) -> "ReadOptions":
        options = self
        for fix in fixes:
            for option, value in fix.options:
                options = options.with_option(option, value)
        return options

    def with_option(self, option: str, text: str | None) -> "ReadOptions":
        """As if `--option text` had been added to the command line."""
        name = option.replace("-", "_")
        value: Any = text
        if text is None:
            value = True
        elif name == "header_row":
            value = int(text)
        elif name == "where":
            column, equals, wanted = text.partition("=")
            if not column.strip() or not equals:
                raise UserError(f"--where takes COLUMN=VALUE, not {quoted(text)}.")
            value = (*self.where, Filter(column.strip(), wanted.strip()))
        elif isinstance(held := getattr(self, name), Mapping):
            key, meaning = _split_pair(name, text)
            if not key or not meaning:
                raise UserError(f"--{option} takes two parts joined by =, not {quoted(text)}.")
            value = {**held, key: meaning}
        return replace(self, **{name: value})


def _split_pair(name: str, text: str) -> tuple[str, str]:
    """Split at the right =, since the user's side of the pair may hold one too."""
    middle = len(text) // 2
    if text[middle : middle + 1] == "=" and text[:middle] == text[middle + 1 :]:
        return text[:middle], text[:middle]
    key, _, meaning = text.rpartition("=") if name == "choice_word" else text.partition("=")
    return key.strip(), meaning.strip()
