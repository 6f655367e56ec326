"""Features of the items and covariates of the listeners, as standardised columns."""

import math
import numbers
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from analysis.answers import natural_key
from analysis.arrays import Floats
from analysis.errors import InputError

Table: TypeAlias = Mapping[str, Mapping[str, float | str]]  # by column, then by item or listener

MAX_CATEGORIES = 8
MAX_TERMS = 60
ITEMS_PER_FEATURE = 2
LISTENERS_PER_COVARIATE = 5
ENTANGLED = 0.9  # the share of a column's variance that the others explain: an inflation of 10


@dataclass(frozen=True)
class Term:
    """One column: a number, or one category set against the commonest."""

    name: str
    sd: float  # of the column as it was given
    level: str | None = None
    reference: str | None = None
    missing: int = 0

    @property
    def label(self) -> str:
        return self.name if self.level is None else f"{self.name}: {self.level}"


@dataclass(frozen=True, eq=False)
class Predictors:
    terms: tuple[Term, ...]
    values: Floats  # (term, item or listener), each with mean 0 and standard deviation 1
    notes: tuple[str, ...] = ()  # what was left out or filled in, and what cannot be told apart

    def __len__(self) -> int:
        return len(self.terms)

    @property
    def labels(self) -> list[str]:
        return [term.label for term in self.terms]

    @property
    def sds(self) -> Floats:
        return np.array([term.sd for term in self.terms], float)


def item_features(table: Table | None, items: Sequence[str]) -> Predictors:
    columns = _by_name(table, items, "feature", "item")
    for name, column in columns.items():
        if None in column:
            item = items[column.index(None)]
            raise InputError(f"The feature {name!r} has no value for the item {item!r}.")
    found = _standardised(columns, len(items), "feature", "sound")
    if len(found) * ITEMS_PER_FEATURE <= len(items):
        return found
    crowded = (
        f"There are too many features ({len(found)}) for {len(items)} sounds: their effects rest "
        f"partly on the prior. Keep to {len(items) // ITEMS_PER_FEATURE} or fewer."
    )
    return Predictors(found.terms, found.values, (crowded, *found.notes))


def listener_covariates(table: Table | None, listeners: Sequence[str]) -> Predictors:
    columns = _by_name(table, listeners, "covariate", "listener")
    found = _standardised(columns, len(listeners), "covariate", "listener")
    if len(found) * LISTENERS_PER_COVARIATE <= len(listeners):
        return found
    crowded = (
        f"There are too few listeners ({len(listeners)}) for the covariates, which need about "
        f"{len(found) * LISTENERS_PER_COVARIATE}: their effects rest partly on the prior."
    )
    return Predictors(found.terms, found.values, (crowded, *found.notes))


_Column: TypeAlias = list[float | str | None]


def _by_name(table: Table | None, rows: Sequence[str], kind: str, row: str) -> dict[str, _Column]:
    table = {} if table is None else table
    if not isinstance(table, Mapping) or not all(isinstance(c, Mapping) for c in table.values()):
        raise InputError(f"{kind}s must map each {kind}'s name to its values by {row}.")
    columns = {}
    for name, given in table.items():
        values = {str(key): _value(name, value) for key, value in given.items()}
        columns[str(name)] = [values.get(each) for each in rows]
    return columns


def _value(name: str, value: object) -> float | str | None:
    if value is None or isinstance(value, str):
        return value
    if not isinstance(value, numbers.Real | np.bool_) or abs(float(value)) > 1e100:
        raise InputError(f"{name!r} holds {value!r}, which is neither text nor a usable number.")
    return None if math.isnan(value) else float(value)


def _standardised(columns: Mapping[str, _Column], count: int, kind: str, row: str) -> Predictors:
    terms, values, notes = [], [], []
    for name, column in columns.items():
        known = Counter(value for value in column if value is not None)
        categories = any(isinstance(value, str) for value in known)
        if len(known) < 2:
            notes.append(f"The {kind} “{name}” was left out: it does not differ between {row}s.")
        elif categories and (len(known) > MAX_CATEGORIES or max(known.values()) == 1):
            notes.append(
                f"The {kind} “{name}” was left out: it has too many categories ({len(known)})."
            )
        else:
            if missing := count - known.total():
                notes.append(
                    f"“{name}” is missing for {missing:,} of {count:,} {row}s. Their answers were "
                    "used, with the value expected from the other covariates, or else the average."
                )
            for level, reference, coded in _coded(column, categories):
                sd = float(np.nanstd(coded))
                terms.append(Term(name, sd, level, reference, missing))
                values.append((coded - np.nanmean(coded)) / sd)
    if len(terms) > MAX_TERMS:
        raise InputError(
            f"The {kind}s make {len(terms)} columns; the most that fit is {MAX_TERMS}."
        )
    filled = _filled(np.reshape(values, (len(terms), count)), terms)
    if tangled := _entangled(filled, terms):
        notes.append(
            f"These {kind}s cannot be told apart, because each nearly follows from the others: "
            f"{', '.join(tangled)}. Their separate effects are uncertain, so leave some out."
        )
    return Predictors(tuple(terms), filled, tuple(notes))


def _coded(column: _Column, categories: bool) -> list[tuple[str | None, str | None, Floats]]:
    if not categories:
        return [(None, None, np.array(column, float))]
    counts = Counter(str(value) for value in column if value is not None)
    levels = sorted(counts, key=natural_key)
    reference = max(levels, key=counts.__getitem__)
    return [
        (
            level,
            reference,
            np.array([np.nan if v is None else str(v) == level for v in column], float),
        )
        for level in levels
        if level != reference
    ]


def _filled(values: Floats, terms: Sequence[Term]) -> Floats:
    """The plain average would pass a gap's effect on to whatever covariate goes with it."""
    averaged = np.nan_to_num(values)
    filled = averaged.copy()
    for k, term in enumerate(terms):
        if term.missing:
            gaps = np.isnan(values[k])
            others = averaged[[other.name != term.name for other in terms]]
            known = others[:, ~gaps]
            slopes = np.linalg.solve(known @ known.T + np.eye(len(known)), known @ values[k, ~gaps])
            filled[k, gaps] = slopes @ others[:, gaps]
    centred: Floats = filled - filled.mean(axis=1, keepdims=True)
    return centred


def _entangled(values: Floats, terms: Sequence[Term]) -> list[str]:
    names = []
    for own, term in zip(values, terms, strict=True):
        others = values[[other.name != term.name for other in terms]].T
        left = own - others @ np.linalg.lstsq(others, own)[0]
        if left @ left < (1 - ENTANGLED) * (own @ own):
            names.append(term.name)
    return list(dict.fromkeys(names))
