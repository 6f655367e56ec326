"""Doubts about a file that the user can settle by choosing how it is to be read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from acousmatic.errors import Place, UserError
from acousmatic.wording import quoted


@dataclass(frozen=True)
class SuggestedFix:
    """One way to settle a doubt: command-line options and their values, None for a switch."""

    label: str
    options: tuple[tuple[str, str | None], ...]

    @property
    def flags(self) -> str:
        return " ".join(
            f"--{option}" if value is None else f"--{option} {_argument(value)}"
            for option, value in self.options
        )


def suggest(label: str, option: str, value: str | None = None) -> SuggestedFix:
    return SuggestedFix(label, ((option, value),))


class Ambiguity(UserError):
    """The message says how to mend the file. Readers that take options also offer `fixes`."""

    def __init__(
        self, problem: str, fixes: Sequence[SuggestedFix] = (), at: Place | None = None
    ) -> None:
        super().__init__(problem, at=at)
        self.fixes = tuple(fixes)

    def with_flags(self) -> str:
        width = max((len(each.flags) for each in self.fixes), default=0)
        lines = [f"  {each.flags:<{width}}  {each.label}" for each in self.fixes]
        return "\n".join([str(self), "Or say how to read it:", *lines]) if lines else str(self)


def _argument(value: str) -> str:
    # Double quotes are the only kind that every platform's shell understands.
    return value if re.fullmatch(r"[\w.=+-]+", value) else quoted(value, 200)[1:-1].join('""')
