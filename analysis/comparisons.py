"""Who chose what over what."""

import graphlib
from collections.abc import Iterable, Sequence, Sized
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from analysis.answers import NO_LISTENER, NOT_GRADED, Answer, natural_key
from analysis.arrays import Array, Floats
from analysis.errors import InputError

Row = tuple[object, object, object]

# What may be known of an answer besides who chose what, and the value that stands where it is not.
DETAILS: dict[str, Any] = {
    "winner_first": np.nan,
    "grade": np.nan,
    "attribute": np.array("", object),
    "material": np.array("", object),
    "response_seconds": np.nan,
    "replays": np.nan,
}
_COLUMNS = ("listener", "winner", "loser", "tie", *DETAILS)
_NOT_GIVEN: Any = None


@dataclass(frozen=True, eq=False)
class Comparisons:
    """Answers as parallel arrays that index `listeners` and `items`. Make one with `from_rows`.

    In answer m, `listener[m]` chose `winner[m]` over `loser[m]`, unless `tie[m]` is set.
    """

    items: tuple[str, ...]
    listeners: tuple[str, ...]
    listener: Array
    winner: Array
    loser: Array
    tie: Array
    winner_first: Floats = _NOT_GIVEN  # 1 if `winner` was played first, 0 if second
    grade: Floats = _NOT_GIVEN  # by how much it won, from 0 to 3
    attribute: Array = _NOT_GIVEN
    material: Array = _NOT_GIVEN
    response_seconds: Floats = _NOT_GIVEN
    replays: Floats = _NOT_GIVEN

    def __post_init__(self) -> None:
        for name, unknown in DETAILS.items():
            if getattr(self, name) is _NOT_GIVEN:
                object.__setattr__(self, name, np.full(self.tie.shape, unknown))
        for kind, names in (("item", self.items), ("listener", self.listeners)):
            if len(set(names)) < len(names):
                twice = next(name for name in names if names.count(name) > 1)
                raise InputError(f"The {kind} {twice!r} is listed twice.")
        if any(getattr(self, name).shape != self.tie.shape for name in _COLUMNS):
            raise InputError("Each answer needs a listener, a winner, a loser and a tie flag.")
        # The compiled sampler trusts these indexes.
        for indexes, names in (
            (self.listener, self.listeners),
            (self.winner, self.items),
            (self.loser, self.items),
        ):
            if indexes.size and not 0 <= indexes.min() <= indexes.max() < len(names):
                raise InputError("An answer refers to a listener or an item that is not listed.")
        if (with_itself := self.winner == self.loser).any():
            answer = with_itself.argmax()
            raise InputError(
                f"Listener {self.listeners[self.listener[answer]]} compares "
                f"{self.items[self.winner[answer]]} with itself."
            )

    @classmethod
    def from_rows(
        cls,
        rows: Iterable[Row],
        *,
        ties: Iterable[Row] = (),
        items: Sequence[object] | None = None,
        listeners: Sequence[object] | None = None,
    ) -> Self:
        """Read rows of (listener, winner, loser), and `ties` of (listener, one item, the other).

        Names become text and are sorted naturally. Give `items` or `listeners` to set their
        order, or to include some that appear in no answer.
        """
        decided = list(rows)
        answers = [*decided, *ties]
        for answer in answers:
            if isinstance(answer, str | dict) or not isinstance(answer, Sized) or len(answer) != 3:
                raise InputError(f"An answer is (listener, winner, loser), not {answer!r}.")
            if any(map(_is_missing, answer)):
                raise InputError(f"The answer {answer!r} has a missing value.")
        who, winners, losers = ([str(answer[k]) for answer in answers] for k in range(3))
        listener_names, listener = _indexed("listener", who, listeners)
        item_names, item = _indexed("item", winners + losers, items)
        winner, loser = item.reshape(2, -1)
        tie = np.arange(len(answers)) >= len(decided)
        return cls(item_names, listener_names, listener, winner, loser, tie)

    def __repr__(self) -> str:
        sizes = f"answers={len(self)}, listeners={len(self.listeners)}, items={len(self.items)}"
        return f"<Comparisons {sizes}>"

    def __len__(self) -> int:
        """The number of answers, ties included."""
        return len(self.listener)

    @property
    def has_listeners(self) -> bool:
        """False for counts, where nobody knows who gave an answer and `listener` means nothing."""
        return not any(NO_LISTENER in name for name in self.listeners)

    @property
    def attributes(self) -> tuple[str, ...]:
        """Those that there are answers about. Empty text stands for an unnamed one."""
        return tuple(sorted(set(self.attribute), key=natural_key))

    @property
    def materials(self) -> tuple[str, ...]:
        return tuple(sorted(set(self.material), key=natural_key))

    def wins(self) -> Array:
        """How often the row item was chosen over the column item, (item, item)."""
        n, decided = len(self.items), ~self.tie
        cells = self.winner[decided] * n + self.loser[decided]
        return np.bincount(cells, minlength=n * n).reshape(n, n)

    def cycles(self) -> dict[str, tuple[str, ...]]:
        """One cycle for each listener who has any: each item beat the next, the last the first."""
        found = {}
        for name, graph in zip(self.listeners, preference_graphs(self), strict=True):
            if NO_LISTENER in name:
                continue
            try:
                graph.prepare()
            except graphlib.CycleError as error:
                found[name] = tuple(self.items[item] for item in error.args[1][:-1])
        return found

    def without(self, listeners: Iterable[str]) -> "Comparisons":
        """The same data with these listeners left out."""
        if isinstance(listeners, str):
            raise InputError(f"listeners must be a list of names, such as [{listeners!r}].")
        dropped = set(map(str, listeners))
        if unknown := dropped.difference(self.listeners):
            raise InputError(f"There is no listener {min(unknown)!r}.")
        stays = np.array([name not in dropped for name in self.listeners], bool)
        kept = self._rows(stays[self.listener])
        return replace(
            kept,
            listeners=tuple(name for name in self.listeners if name not in dropped),
            listener=(np.cumsum(stays) - 1)[kept.listener],
        )

    def only(self, chosen: Array) -> "Comparisons":
        """The answers that a mask chooses, with just the listeners and items that they name."""
        kept = self._rows(chosen)
        listeners, listener = np.unique(kept.listener, return_inverse=True)
        items, item = np.unique(np.concatenate([kept.winner, kept.loser]), return_inverse=True)
        return replace(
            kept,
            items=tuple(self.items[k] for k in items),
            listeners=tuple(self.listeners[k] for k in listeners),
            listener=listener,
            winner=item[: len(kept)],
            loser=item[len(kept) :],
        )

    def _rows(self, chosen: Array) -> "Comparisons":
        return replace(self, **{name: getattr(self, name)[chosen] for name in _COLUMNS})


def comparisons_of(answers: Iterable[Answer], items: Iterable[str] = ()) -> Comparisons:
    """In a fixed order, so that a seed gives one fit however the answers were arranged.

    `items` are included even if no answer is about them.
    """
    given = list(answers)
    judged = [answer.judgement for answer in given]
    winners, losers = [each.winner for each in judged], [each.loser for each in judged]
    listeners, listener = _indexed("listener", [answer.listener for answer in given], None)
    names = sorted({*items, *winners, *losers}, key=natural_key)
    winner, loser = _indexed("item", winners + losers, names)[1].reshape(2, -1)
    grade = np.array([each.grade for each in judged])
    played = zip(given, winners, strict=True)
    winner_first = [answer.first == won if answer.order_known else None for answer, won in played]
    data = Comparisons(
        tuple(names),
        listeners,
        listener,
        winner,
        loser,
        np.array([each.tie for each in judged], bool),
        winner_first=np.array(winner_first, float),
        grade=np.where(grade == NOT_GRADED, np.nan, grade),
        attribute=np.array([each.attribute for each in judged], object),
        material=np.array([each.material for each in judged], object),
        response_seconds=np.array([answer.response_seconds for answer in given], float),
        replays=np.array([answer.replays for answer in given], float),
    )
    keys = (data.winner_first, data.grade, data.material, data.attribute, data.tie)
    return data._rows(np.lexsort((*keys, loser, winner, listener)))


def require_comparisons(data: object) -> None:
    if not isinstance(data, Comparisons):
        kind = type(data).__name__
        raise InputError(f"data must be made with Comparisons.from_rows, and not be a {kind}.")
    if len(asked := set(data.attribute)) > 1:
        raise InputError(
            f"These answers are about several attributes ({', '.join(sorted(asked))}). "
            "Analyse one at a time."
        )


def require_listeners(data: Comparisons, model: str) -> None:
    """`model` begins the sentence."""
    if not data.has_listeners:
        raise InputError(
            f"{model} needs to know which listener gave each answer, and these data hold counts "
            "with no listeners. One scale for everybody can still be had from them."
        )


def preference_graphs(data: Comparisons) -> list[graphlib.TopologicalSorter[int]]:
    """For each listener, a graph in which every winner comes before its loser."""
    graphs = [graphlib.TopologicalSorter[int]() for _ in data.listeners]
    columns = (column[~data.tie].tolist() for column in (data.listener, data.winner, data.loser))
    for listener, winner, loser in zip(*columns, strict=True):
        graphs[listener].add(loser, winner)
    return graphs


def _is_missing(value: object) -> bool:
    """As text, a data frame's gaps would become an item called "nan"."""
    return not isinstance(value, str) and str(value) in ("None", "nan", "<NA>")


def _indexed(
    kind: str, values: list[str], given: Sequence[object] | None
) -> tuple[tuple[str, ...], Array]:
    names = tuple(sorted(set(values), key=natural_key) if given is None else map(str, given))
    position = {name: k for k, name in enumerate(names)}
    try:
        return names, np.array([position[value] for value in values], np.int64)
    except KeyError as error:
        raise InputError(f"The {kind} {error.args[0]!r} is not among the {kind}s given.") from None
