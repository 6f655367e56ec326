"""The Bradley-Terry model (section 5): one scale for all listeners, in log strengths."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Array, Floats
from analysis.comparisons import Comparisons, require_comparisons
from analysis.errors import InputError
from analysis.scaling.counts import PairCounts, connected_sets
from analysis.scaling.intervals import estimates_of
from analysis.scaling.likelihood import PairModel
from analysis.scaling.scale import DEFAULT_SEED


@dataclass(frozen=True, eq=False)
class BradleyTerry:
    """Maximum-likelihood log strengths, centred on 0, in the order of `items`.

    The standard errors come from resampling listeners. For one listener, or for counts, they
    treat all answers as independent.
    """

    items: tuple[str, ...]
    log_strength: Floats
    standard_error: Floats

    @property
    def order(self) -> tuple[str, ...]:
        """Strongest first."""
        return tuple(self.items[k] for k in np.argsort(-self.log_strength, kind="stable"))


def bradley_terry(data: Comparisons) -> BradleyTerry:
    """Pools all listeners and leaves out ties. Raises `InputError` where no estimate exists."""
    require_comparisons(data)
    _require_connection(data.wins(), data.items)
    model = PairModel(PairCounts.of(data._rows(~data.tie)), "logit")
    found = estimates_of(model, data.has_listeners, np.random.default_rng(DEFAULT_SEED))
    if found is None:
        raise InputError("The answers are too one-sided for Bradley-Terry to have an estimate.")
    return BradleyTerry(data.items, found.values, found.standard_errors(np.eye(model.size)))


def _require_connection(wins: Array, items: tuple[str, ...]) -> None:
    if not wins.any():
        raise InputError("There are no answers, apart from any ties, so there is nothing to fit.")
    if len(sets := connected_sets(wins)) == 1:
        return
    parts = (np.isin(range(len(items)), own) for own in sorted(sets, key=len))
    cut_off = next(p for p in parts if not (wins[p][:, ~p].any() and wins[~p][:, p].any()))
    names = " or ".join(items[k] for k in np.flatnonzero(cut_off))
    sides = [names, "any other item"]
    if wins[cut_off][:, ~cut_off].any():
        sides.reverse()
    raise InputError(
        "Bradley-Terry has no estimate for these data, which fail Ford's connection condition: "
        f"nobody chose {sides[0]} over {sides[1]}."
    )
