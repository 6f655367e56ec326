"""Everything that classical scaling says of some answers, and why anything is missing."""

from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from analysis.arrays import Array, Floats
from analysis.comparisons import Comparisons, require_comparisons
from analysis.errors import InputError, SettingName
from analysis.scaling import consistency
from analysis.scaling.consistency import Violations
from analysis.scaling.counts import PairCounts, connected_sets
from analysis.scaling.departures import (
    FEWEST_TO_FLIP,
    GoodnessOfFit,
    MaterialTest,
    goodness_of_fit,
    material_test,
)
from analysis.scaling.intervals import (
    ConfidenceInterval,
    estimates_of,
    mean_interval,
    share_interval,
)
from analysis.scaling.likelihood import PairModel

JOD_PER_PROBIT = 1.4826  # so that a lead of 1 JOD wins 75% of answers
DEFAULT_SEED = 0
_NAMED = 6

ByItem = dict[str, ConfidenceInterval]


class Difference(NamedTuple):
    """In JOD. The interval and p allow for the number of pairs."""

    higher: str
    lower: str
    estimate: float
    low: float
    high: float
    p: float

    @property
    def clear(self) -> bool:
        return self.low > 0


@dataclass(frozen=True, eq=False, kw_only=True)
class Scaling:
    """What the answers cannot give is None, and `missing` has the reason under the same name."""

    items: tuple[str, ...]  # those that were heard
    seed: int
    listeners: int | None  # None for counts
    share: ByItem | None = None  # of its answers, ties apart, in which an item was chosen
    jod: ByItem | None = None
    differences: tuple[Difference, ...] | None = None
    worth: ByItem | None = None
    tie_parameter: float | None = None
    order_effect: ConfidenceInterval | None = None
    mean_grade: ByItem | None = None
    goodness_of_fit: GoodnessOfFit | None = None
    transitivity_violations: Violations | None = None
    consistency: float | None = None  # Kendall's zeta, averaged over listeners
    circular_share: float | None = None  # of the triads that a listener decided
    agreement: float | None = None  # Kendall's u
    alike_share: float | None = None  # of two listeners' answers to the same pair
    sets: tuple["Scaling", ...] = ()  # where there is no one scale, those that can be had
    materials: dict[str, "Scaling"] = field(default_factory=dict)
    material_test: MaterialTest | None = None
    missing: dict[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Scaling items={len(self.items)}, listeners={self.listeners}>"

    @property
    def by_listener(self) -> bool:
        """Whether the intervals allow for differences between listeners."""
        return (self.listeners or 0) > 1

    @property
    def order(self) -> tuple[str, ...]:
        """Highest first: by JOD, or else by share."""
        values = self.jod or self.share or {}
        return tuple(sorted(values, key=lambda item: -round(values[item].estimate, 9)))


def scale(data: Comparisons, *, seed: int = DEFAULT_SEED) -> Scaling:
    """One scale for all listeners, with 95% intervals from resampling them."""
    require_comparisons(data)
    if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
        raise InputError(SettingName("seed"), f" must be a whole number from 0 up, not {seed!r}.")
    if not len(data):
        raise InputError("There are no answers, so there is nothing to scale.")
    whole = _Scaler(data, int(seed))
    names = data.materials
    if len(names) > 1:
        whole.found["materials"] = {
            name: _Scaler(data._rows(data.material == name), whole.seed).result() for name in names
        }
    whole.test_materials(len(names))
    return whole.result()


class _Scaler:
    def __init__(self, data: Comparisons, seed: int) -> None:
        self.data = data = data.only(np.ones(len(data), bool))
        self.decided, self.seed = data._rows(~data.tie), seed
        self.listeners = len(data.listeners) if data.has_listeners else None
        self.by_listener = (self.listeners or 0) > 1
        self.found: dict[str, Any] = {}
        self.missing: dict[str, str] = {}

    def result(self) -> Scaling:
        self._plain_means()
        self._values()
        self._checks()
        self._consistency()
        return Scaling(
            items=self.data.items,
            seed=self.seed,
            listeners=self.listeners,
            missing=self.missing,
            **self.found,
        )

    def test_materials(self, count: int) -> None:
        if count < 2:
            self._lack("There is only one material.", "material_test")
        elif self.by_listener and len(np.unique(self.decided.listener)) < FEWEST_TO_FLIP:
            reason = f"A test of whether materials differ needs {FEWEST_TO_FLIP} listeners."
            self._lack(reason, "material_test")
        else:
            self._keep(
                "material_test",
                material_test(self.decided, self.by_listener, self._rng()),
                "A test of whether materials differ needs one scale for all of them, and pairs "
                "that can be compared from one to another.",
            )

    def _rng(self) -> np.random.Generator:
        """Afresh for each figure, so that none depends on which others could be had."""
        return np.random.default_rng(self.seed)

    def _keep(self, name: str, value: object, reason: str) -> None:
        if value is None:
            self.missing[name] = reason
        self.found[name] = value

    def _lack(self, reason: str, *names: str) -> None:
        self.missing |= dict.fromkeys(names, reason)

    def _plain_means(self) -> None:
        data, shares, grades = self.data, {}, {}
        for k, item in enumerate(data.items):
            own = np.flatnonzero((data.winner == k) | (data.loser == k))
            if len(rows := own[~data.tie[own]]):
                shares[item] = share_interval(data.winner[rows] == k, self._who(rows))
            if len(rows := own[np.isfinite(data.grade[own])]) > 1:
                signed = np.where(data.winner[rows] == k, data.grade[rows], -data.grade[rows])
                grades[item] = mean_interval(signed, self._who(rows))
        self._keep("share", shares or None, "Every answer is a tie.")
        self._keep("mean_grade", grades or None, "There are no grades to average.")

    def _who(self, rows: Array) -> Array | None:
        return self.data.listener[rows] if self.by_listener else None

    def _values(self) -> None:
        data = self.data
        linked = data.wins()
        linked[data.winner[data.tie], data.loser[data.tie]] = 1
        linked[data.loser[data.tie], data.winner[data.tie]] = 1
        sets = connected_sets(linked)
        if len(sets) > 1:
            reason = _why_no_scale(linked, sets, data.items)
            self._lack(reason, "jod", "differences", "worth", "tie_parameter", "order_effect")
            inside = (np.isin(data.winner, own) & np.isin(data.loser, own) for own in sets)
            self.found["sets"] = tuple(
                _Scaler(data._rows(rows), self.seed).result() for rows in inside if rows.any()
            )
            return
        counts = PairCounts.of(data)
        self._jod(counts)
        self._worths(counts)
        self._order_effect()

    def _jod(self, counts: PairCounts) -> None:
        items, rng = self.data.items, self._rng()
        found = estimates_of(PairModel(counts, "probit"), self.by_listener, rng)
        if found is None:
            self._lack("The answers are too one-sided for a scale.", "jod", "differences")
            return
        unit = JOD_PER_PROBIT * np.eye(len(items))
        self.found["jod"] = self._by_item(found.intervals(unit))
        order = np.argsort(-found.values.round(9), kind="stable")
        higher, lower = order[np.array(np.triu_indices(len(items), 1))]
        intervals, p = found.simultaneous(unit[higher] - unit[lower], rng)
        self.found["differences"] = tuple(
            Difference(items[a], items[b], *row)
            for a, b, row in zip(higher, lower, np.c_[intervals, p].tolist(), strict=True)
        )

    def _worths(self, counts: PairCounts) -> None:
        from scipy.special import expit, logsumexp  # slow to import

        model, n = PairModel(counts, "logit"), counts.items
        found = estimates_of(model, self.by_listener, self._rng())
        if found is None:
            reason = "Apart from ties, the answers are too one-sided to give finite worths."
            self._lack(reason, "worth", "tie_parameter")
            return
        # Intervals are made for the log odds of a worth, and so stay between 0 and 1.
        others = np.where(np.eye(n, dtype=bool), -np.inf, found.values[:n])
        rest = logsumexp(others, axis=1)
        gradients = np.eye(n, model.size)
        gradients[:, :n] -= np.exp(others - rest[:, None])
        odds = found.intervals(gradients, found.values[:n] - rest)
        self.found["worth"] = self._by_item(expit(odds))
        nu = float(np.exp(found.values[-1])) if model.has_ties else None
        self._keep("tie_parameter", nu, "There are no ties.")

    def _order_effect(self) -> None:
        data = self.data
        if np.isnan(data.winner_first).all():
            self._lack("The order of playing is not known.", "order_effect")
            return
        winner_second = np.nan_to_num(1 - 2 * data.winner_first).astype(int)
        left_second = np.where(data.winner < data.loser, winner_second, -winner_second)
        model = PairModel(PairCounts.of(data, left_second), "logit", order=True)
        found = estimates_of(model, self.by_listener, self._rng())
        effect = None
        if found is not None:
            logs = found.intervals(np.eye(model.size)[[len(data.items)]])[0]
            effect = ConfidenceInterval(*np.exp(logs.clip(max=700)).tolist())
        reason = "These answers cannot tell the order of playing apart from what was played."
        self._keep("order_effect", effect, reason)

    def _checks(self) -> None:
        self._keep(
            "goodness_of_fit",
            goodness_of_fit(self.decided, self.by_listener, self._rng()),
            "A test of fit needs a finite scale without the ties, and as many pairs as items.",
        )
        self._keep(
            "transitivity_violations",
            consistency.transitivity_violations(self.data.wins()),
            "No three items were all compared with each other.",
        )

    def _consistency(self) -> None:
        data, n = self.data, len(self.data.items)
        if self.listeners is None:
            reason = "Counts do not say who gave which answer."
            self._lack(reason, "consistency", "circular_share", "agreement", "alike_share")
            return
        own = consistency.tallies(data)
        circular, triads = map(np.sum, consistency.circular_triads(own, len(data.listeners)))
        no_triads = "No listener decided all three pairs of any three items."
        self._keep("circular_share", float(circular / triads) if triads else None, no_triads)
        alike = consistency.share_alike_between_listeners(own)
        no_overlap = "No two listeners decided the same pair."
        self._keep("alike_share", alike, no_overlap)
        once = len(data.materials) == 1 and len(own.left) == len(data)
        if not once or len(data) != self.listeners * n * (n - 1) // 2:
            reason = "Kendall's ζ and u need every listener to decide every pair exactly once."
            self._lack(reason, "consistency", "agreement")
            return
        most = self.listeners * consistency.most_circular_triads(n)
        self._keep("consistency", float(1 - circular / most) if most else None, no_triads)
        self._keep("agreement", None if alike is None else 2 * alike - 1, no_overlap)

    def _by_item(self, rows: Floats) -> ByItem:
        pairs = zip(self.data.items, rows.tolist(), strict=True)
        return {item: ConfidenceInterval(*row) for item, row in pairs}


def _why_no_scale(linked: Array, sets: list[Array], items: tuple[str, ...]) -> str:
    def names(own: Array) -> str:
        more = f" and {len(own) - _NAMED} more" if len(own) > _NAMED else ""
        return ", ".join(f"“{items[k]}”" for k in own[:_NAMED]) + more

    if len(islands := connected_sets(linked + linked.T)) > 1:
        return (
            f"There is no one scale, because {names(min(islands, key=len))} never met the rest, "
            "directly or through others."
        )
    top, bottom = sets[0], sets[-1]
    own, fate = (top, "won") if len(top) <= len(bottom) else (bottom, "lost")
    return (
        f"There is no one scale, because {names(own)} {fate} every comparison with the rest, so "
        "the distance could be any size."
    )
