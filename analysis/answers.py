"""One answer, as it travels from the trial page or a table's row to a model."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from analysis.errors import InputError

Choice = Literal["first", "second", "tie"]
NOT_GRADED = -1
# Stands for the listener of counts. A code that holds it has gained a prefix or suffix in a study.
NO_LISTENER = "(no listener)"
_GRADES = {"first": (-3, -2, -1), "tie": (0,), "second": (1, 2, 3)}


class Judgement(NamedTuple):
    """What an answer says, whichever way round the pair was played or written."""

    winner: str  # of a tie, the name that sorts first
    loser: str
    tie: bool
    attribute: str
    material: str
    grade: int  # by how much the winner won, from 0 to 3, or NOT_GRADED


@dataclass(frozen=True, slots=True)
class Answer:
    """Unless `order_known`, first and second say nothing about which was played first."""

    listener: str
    first: str
    second: str
    choice: Choice = "first"
    order_known: bool = False
    response_seconds: float | None = None
    replays: int | None = None
    attribute: str = ""  # what was asked, where a study asks several things
    material: str = ""  # the excerpt, where it has several
    grade: int | None = None  # from -3, much for the first, to +3, much for the second

    def __post_init__(self) -> None:
        if self.grade is not None and self.grade not in _GRADES[self.choice]:
            raise InputError(f"A grade of {self.grade} does not go with the choice {self.choice}.")

    @property
    def winner(self) -> str | None:
        return {"first": self.first, "second": self.second}.get(self.choice)

    @property
    def loser(self) -> str | None:
        return {"first": self.second, "second": self.first}.get(self.choice)

    @property
    def judgement(self) -> Judgement:
        pair, tie = (self.first, self.second), self.choice == "tie"
        turned = natural_key(pair[0]) > natural_key(pair[1]) if tie else self.choice == "second"
        winner, loser = pair[::-1] if turned else pair
        grade = NOT_GRADED if self.grade is None else abs(self.grade)
        return Judgement(winner, loser, tie, self.attribute, self.material, grade)


def judgements(answers: Iterable[Answer]) -> list[Judgement]:
    """The rule for sameness: two sets of answers are the same if these lists are equal."""
    return sorted(answer.judgement for answer in answers)


@lru_cache(maxsize=1024)
def natural_key(name: str) -> tuple[float, list[tuple[int, str]], str]:
    """Sort numbers as numbers and ahead of words, and S2 before S10."""
    number = float(name) if re.fullmatch(r"[-+]?[0-9]+(\.[0-9]+)?", name) else math.inf
    parts = re.split(r"([0-9]+)", name.casefold())
    # Digit runs compare by length, then as text: int() refuses very long ones.
    runs = [(len(p.lstrip("0")), p.lstrip("0")) if k % 2 else (0, p) for k, p in enumerate(parts)]
    return number, runs, name
