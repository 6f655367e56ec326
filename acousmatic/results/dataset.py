"""The data of one analysis: the answers, and whatever else is known about them."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity, suggest
from acousmatic.files.cells import heading_key
from acousmatic.results.feature_choice import FeatureChoice
from acousmatic.tables.filters import by_column, in_words, nothing_left, values_meant
from acousmatic.tables.options import Filter
from acousmatic.wording import capitalised, listed, natural_key, quoted
from analysis.answers import NOT_GRADED
from analysis.arrays import Array
from analysis.comparisons import Comparisons
from analysis.reliability import CatchTrial

if TYPE_CHECKING:
    from acousmatic.study.snapshot import Snapshot

Origin = Literal["study", "table", "example"]

# Simulated listeners carry this in their codes, so the label outlasts any import, export or merge.
SIMULATED_PREFIX = "simulated-"


@dataclass(frozen=True)
class Covariate:
    """By listener code. A listener without a value is absent."""

    values: dict[str, float | str]
    bands: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For a questionnaire's score: each band's label, lowest first, and its listeners."""
    note: str = ""

    def groups(self) -> dict[str, list[str]]:
        """The listeners by each value, as text, and by each band."""
        groups = {band: list(codes) for band, codes in self.bands.items() if codes}
        for code, value in self.values.items():
            groups.setdefault(value if isinstance(value, str) else f"{value:.12g}", []).append(code)
        return groups

    def among(self, listeners: set[str]) -> "Covariate":
        return Covariate(
            {code: value for code, value in self.values.items() if code in listeners},
            {band: tuple(c for c in codes if c in listeners) for band, codes in self.bands.items()},
            self.note,
        )


@dataclass(frozen=True)
class Features:
    """What is known of the sounds themselves: by feature, a value for every item."""

    values: dict[str, dict[str, float | str]] = field(default_factory=dict)
    source: str = ""
    """Completes "from ..." in the methods text."""
    choice: FeatureChoice = field(default_factory=FeatureChoice)


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    name: str
    origin: Origin
    comparisons: Comparisons
    arguments: tuple[str, ...]
    """SOURCE and the options with which the command line reads the same data."""
    covariates: dict[str, Covariate] = field(default_factory=dict)
    features: Features = field(default_factory=Features)
    left_out: dict[str, str] = field(default_factory=dict)
    """The reason, by listener code."""
    unfinished: tuple[str, ...] = ()
    """Those who did not finish, whether or not they are left out."""
    pooling_reason: str | None = None
    """The researcher's words, when she has pooled unlike answers."""
    pooled_across: tuple[str, ...] = ()
    """What that reason is for, such as "sets of sounds" or "rigs"."""
    conditions: tuple[tuple[str, str, list[str]], ...] = ()
    """Each question and rig of a study: what it is, its description, and its listeners."""
    versions: tuple[tuple["Snapshot", list[str]], ...] = ()
    """Each version of a study, and the listeners who met it."""
    catch_trials: tuple[CatchTrial, ...] = ()
    notes: tuple[str, ...] = ()
    """What was assumed or skipped in reading."""
    filters: tuple[Filter, ...] = ()
    """Every `--where` that led to these answers."""
    rankings: bool = False
    """Whether the answers are the pairs that whole rankings imply."""

    @property
    def simulated(self) -> bool:
        """Whether any of the listeners is."""
        codes = self.comparisons.listeners
        return self.origin == "example" or any(SIMULATED_PREFIX in code for code in codes)

    @property
    def title(self) -> str:
        name = f"{self.name}: {in_words(self.filters)}" if self.filters else self.name
        return f"{name} (simulated data)" if self.simulated else name

    @property
    def scope(self) -> str:
        """Which of the source's answers these are."""
        return capitalised(in_words(self.filters)) or "All answers"

    @property
    def remarks(self) -> tuple[str, ...]:
        """The notes, and what else a reader must know of these very answers."""
        materials = self.comparisons.materials
        if len(materials) < 2:
            return self.notes
        return (
            *self.notes,
            f"The answers about {len(materials):,} materials are pooled: {listed(materials, 6)}. "
            "An order may differ from one material to another.",
        )

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.comparisons)

    def condition_counts(self) -> list[tuple[str, str, int]]:
        here = set(self.comparisons.listeners)
        counts = (
            (what, text, len(here.intersection(codes))) for what, text, codes in self.conditions
        )
        return [row for row in counts if row[-1]]

    def where(self, *filters: Filter) -> "Dataset":
        """Only the answers with this attribute, material, listener or value of a covariate."""
        if not filters:
            return self
        chosen = np.ones(len(self.comparisons), bool)
        for column, wanted in by_column(filters).items():
            chosen &= self._having(column, wanted)
        if not chosen.any():
            raise nothing_left((*self.filters, *filters))
        remaining = self.comparisons.only(chosen)
        staying = set(remaining.listeners)
        return replace(
            self,
            comparisons=remaining,
            covariates={name: each.among(staying) for name, each in self.covariates.items()},
            arguments=(*self.arguments, *(f"--where={each}" for each in filters)),
            filters=(*self.filters, *filters),
        )

    def split(self, column: Literal["attribute", "material"]) -> list["Dataset"]:
        """One for each attribute, or each material."""
        names = sorted(set(getattr(self.comparisons, column)), key=natural_key)
        return [self.narrowed(column, name) for name in names] if len(names) > 1 else [self]

    def narrowed(self, column: Literal["attribute", "material"], name: str) -> "Dataset":
        # A command would take the earlier values as alternatives to the new one.
        earlier = [each for each in self.filters if heading_key(each.column) == column]
        flags = {f"--where={each}" for each in earlier}
        whole = replace(
            self,
            filters=tuple(each for each in self.filters if each not in earlier),
            arguments=tuple(each for each in self.arguments if each not in flags),
        )
        return whole.where(Filter(column, name))

    def require_one_attribute(self) -> None:
        if len(names := self.comparisons.attributes) > 1:
            raise Ambiguity(
                f"{self.name} has answers about {len(names):,} attributes, which are never "
                "pooled. Which one is to be analysed?",
                [
                    suggest(name or "The unnamed one", "where", f"attribute={name}")
                    for name in names
                ],
            )

    def _having(self, column: str, wanted: Sequence[str]) -> Array:
        data, key = self.comparisons, heading_key(column)
        if key in ("attribute", "material"):
            values = getattr(data, key)
            meant = values_meant(column, wanted, set(values), verbatim=True)
            return np.array([value in meant for value in values], bool)
        alike = (each for name, each in self.covariates.items() if heading_key(name) == key)
        if covariate := self.covariates.get(column) or next(alike, None):
            groups = covariate.groups()
        elif key == "listener":
            groups = {code: [code] for code in data.listeners}
        else:
            known = ["attribute", "material", "listener", *self.covariates]
            raise UserError(f"{self.name} has no column {quoted(column)}. It has {listed(known)}.")
        meant = values_meant(column, wanted, groups, verbatim=True)
        codes = {code for value in meant for code in groups[value]}
        having: Array = np.array([code in codes for code in data.listeners])[data.listener]
        return having

    def without(self, reasons: Mapping[str, str]) -> "Dataset":
        """Leave out more listeners, for this analysis alone."""
        for code, reason in reasons.items():
            if not reason.strip():
                raise UserError(f"Give a reason for leaving out {quoted(code)}.")
        remaining = self.comparisons.without(reasons)
        if not remaining.listeners:
            raise UserError("That would leave no listeners to analyse.")
        staying = set(remaining.listeners)
        flags = [f"--leave-out={code}={reason}" for code, reason in reasons.items()]
        return replace(
            self,
            comparisons=remaining,
            covariates={name: each.among(staying) for name, each in self.covariates.items()},
            left_out={**self.left_out, **reasons},
            arguments=(*self.arguments, *flags),
        )


def fingerprint(data: Comparisons) -> str:
    """SHA-256 of the listeners' judgements, in the stored form of docs/saved-fits.md."""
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
    if data.attribute.any() or data.material.any() or np.isfinite(data.grade).any():
        grades = np.nan_to_num(data.grade, nan=NOT_GRADED).astype(int).tolist()
        whole = zip(rows.tolist(), data.attribute, data.material, grades, strict=True)
        digest.update(json.dumps(sorted(whole)).encode())
    return digest.hexdigest()
