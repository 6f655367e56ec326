"""The data of one analysis: the answers, and whatever else is known about them."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from acousmatic.errors import UserError
from acousmatic.wording import quoted
from analysis import Comparisons
from analysis.arrays import Floats
from analysis.comparisons import natural_key

Origin = Literal["study", "table", "example"]

# Simulated listeners carry this in their codes, so the label outlasts any import, export or merge.
SIMULATED_PREFIX = "simulated-"


class Answer(NamedTuple):
    listener: str
    first: str
    second: str
    choice: str  # first, second or tie
    order_known: bool = False
    response_seconds: float | None = None
    replays: int | None = None


class Details(NamedTuple):
    """One value for each answer of the comparisons, NaN where it is not known."""

    winner_first: Floats  # 1 if the winner was played first, 0 if second; NaN also for a tie
    response_seconds: Floats
    replays: Floats


@dataclass(frozen=True)
class Covariate:
    """By listener code. A listener without a value is absent."""

    values: dict[str, float | str]
    bands: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For a questionnaire's score: each band's label, lowest first, and its listeners."""
    note: str = ""

    def among(self, listeners: set[str]) -> "Covariate":
        return Covariate(
            {code: value for code, value in self.values.items() if code in listeners},
            {band: tuple(c for c in codes if c in listeners) for band, codes in self.bands.items()},
            self.note,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    name: str
    origin: Origin
    comparisons: Comparisons
    details: Details
    arguments: tuple[str, ...]
    """SOURCE and the options with which the command line reads the same data."""
    covariates: dict[str, Covariate] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    """The reason, by listener code."""
    unfinished: tuple[str, ...] = ()
    """Those who did not finish, whether or not they are left out."""
    pooling_reason: str | None = None
    """The researcher's words, when the answers are about more than one set of sounds."""
    notes: tuple[str, ...] = ()
    """What was assumed or skipped in reading."""

    @property
    def simulated(self) -> bool:
        """Whether any of the listeners is."""
        codes = self.comparisons.listeners
        return self.origin == "example" or any(SIMULATED_PREFIX in code for code in codes)

    @property
    def title(self) -> str:
        return f"{self.name} (simulated data)" if self.simulated else self.name

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.comparisons)

    def without(self, reasons: Mapping[str, str]) -> "Dataset":
        """Leave out more listeners, for this analysis alone."""
        for code, reason in reasons.items():
            if not reason.strip():
                raise UserError(f"Give a reason for leaving out {quoted(code)}.")
        data = self.comparisons
        remaining = data.without(reasons)
        if not remaining.listeners:
            raise UserError("That would leave no listeners to analyse.")
        kept = np.array([code not in reasons for code in data.listeners])[data.listener]
        staying = set(remaining.listeners)
        flags = [f"--leave-out={code}={reason}" for code, reason in reasons.items()]
        return replace(
            self,
            comparisons=remaining,
            details=Details(*(column[kept] for column in self.details)),
            covariates={name: each.among(staying) for name, each in self.covariates.items()},
            left_out={**self.left_out, **reasons},
            arguments=(*self.arguments, *flags),
        )


def arrange(answers: Iterable[Answer], items: Sequence[str] = ()) -> tuple[Comparisons, Details]:
    """The answers in a fixed order, so that a seed gives one fit however the rows were sorted."""
    given = list(answers)
    names = sorted({*items, *(name for a in given for name in a[1:3])}, key=natural_key)
    as_played = Comparisons.from_rows([answer[:3] for answer in given], items=names)
    first, second = as_played.winner, as_played.loser
    choice = np.array([answer.choice for answer in given])
    tie = choice == "tie"
    first_leads = np.where(tie, first < second, choice == "first")
    winner, loser = np.where(first_leads, first, second), np.where(first_leads, second, first)
    known, seconds, replays = np.array([answer[4:] for answer in given], float).reshape(-1, 3).T
    winner_first = np.where((known == 1) & ~tie, first_leads, np.nan)

    order = np.lexsort((tie, loser, winner, as_played.listener))
    columns = (column[order] for column in (as_played.listener, winner, loser, tie))
    return (
        Comparisons(as_played.items, as_played.listeners, *columns),
        Details(winner_first[order], seconds[order], replays[order]),
    )


def fingerprint(data: Comparisons) -> str:
    """SHA-256 of all that a fit depends on, whatever the order of the names and the answers."""
    listener_places, item_places = (
        np.argsort(sorted(range(len(names)), key=names.__getitem__))
        for names in (data.listeners, data.items)
    )
    winner, loser = item_places[data.winner], item_places[data.loser]
    swapped = data.tie & (winner > loser)
    winner, loser = np.where(swapped, loser, winner), np.where(swapped, winner, loser)
    rows = np.stack([listener_places[data.listener], winner, loser, data.tie], axis=1)
    digest = hashlib.sha256(json.dumps([sorted(data.listeners), sorted(data.items)]).encode())
    digest.update(rows[np.lexsort(rows.T[::-1])].astype("<i4").tobytes())
    return digest.hexdigest()
