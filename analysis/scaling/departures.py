"""Tests of departures from one Bradley-Terry scale: by any pair, and by material.

Each is a score test. A listener's residuals would as likely have had the other sign if the scale
held, so flipping whole listeners' signs gives p (Hemerik, Goeman and Finos 2020).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array, Floats
from analysis.comparisons import Comparisons
from analysis.scaling.counts import PairCounts, connected_sets
from analysis.scaling.intervals import batches
from analysis.scaling.likelihood import PairModel

FEWEST_TO_FLIP = 6  # listeners. With fewer, p cannot be below 0.05
_FLIPS = 1999


class GoodnessOfFit(NamedTuple):
    g2: float
    df: int
    p: float  # were all answers independent
    p_by_listener: float | None


class MaterialTest(NamedTuple):
    statistic: float
    df: int
    p: float


def goodness_of_fit(
    decided: Comparisons, by_listener: bool, rng: np.random.Generator
) -> GoodnessOfFit | None:
    """None if there is no estimate, or so few pairs that any answers would fit."""
    from scipy.special import chdtrc, xlogy  # slow to import

    if not len(decided):
        return None
    model = PairModel(PairCounts.of(decided), "logit")
    df = len(model.counts.left) - model.size + 1
    if df < 1 or (values := model.estimate()) is None:
        return None
    left, _, right = model.counts.total()[:, 0]
    residuals = _Residuals(model, values)
    expected = (left + right) * residuals.chances
    observed = np.stack([left, right])
    g2 = max(0.0, 2 * float(xlogy(observed, observed / expected).sum()))
    flipped = None
    if by_listener and model.counts.listeners >= FEWEST_TO_FLIP:
        common = residuals.explained_by(np.arange(len(left)))
        flipped = residuals.flip_test(lambda each: (each**2).sum(axis=1) - common(each), rng)[1]
    return GoodnessOfFit(g2, df, float(chdtrc(df, g2)), flipped)


def material_test(
    decided: Comparisons, by_listener: bool, rng: np.random.Generator
) -> MaterialTest | None:
    """None if there is no pooled estimate, or if the materials share too few items."""
    from scipy.special import chdtrc  # slow to import

    if not len(decided):
        return None
    material = np.unique(decided.material.astype(str), return_inverse=True)[1]
    counts = PairCounts.of(decided, material)
    model = PairModel(counts, "logit")
    own_cells = [np.flatnonzero(counts.stratum == each) for each in np.unique(counts.stratum)]
    df = sum(_free_values(counts, cells) for cells in own_cells) - (model.size - 1)
    if df < 1 or (values := model.estimate()) is None:
        return None
    residuals = _Residuals(model, values)
    common = residuals.explained_by(np.arange(len(counts.left)))
    separate = [residuals.explained_by(cells) for cells in own_cells]
    statistic, p = residuals.flip_test(
        lambda each: np.sum([own(each) for own in separate], axis=0) - common(each),
        rng,
        _spread_kept(decided.listener, material) if by_listener else 1,
    )
    return MaterialTest(statistic, df, p if by_listener else float(chdtrc(df, statistic)))


def _spread_kept(listener: Array, material: Array) -> float:
    """The share of listeners' spread that is left in residuals from the pooled fit.

    It is 1 if all heard the materials alike, and (m - 1) / m if each of m heard just one.
    """
    answers = np.zeros((listener.max() + 1, material.max() + 1))
    np.add.at(answers, (listener, material), 1 / len(listener))
    shares = answers.sum(axis=0)
    uneven = answers - np.outer(answers.sum(axis=1), shares)
    return 1 - float((uneven**2 / shares).sum()) / (len(shares) - 1)


def _free_values(counts: PairCounts, cells: Array) -> int:
    met = np.zeros((counts.items, counts.items))
    met[counts.left[cells], counts.right[cells]] = 1
    return counts.items - len(connected_sets(met + met.T))


_Statistic = Callable[[Floats], Floats]  # from standardised residuals, (sample, cell)


class _Residuals:
    def __init__(self, model: PairModel, values: Floats) -> None:
        self._model, lead = model, model.differences(values[None])[0]
        self.chances = 1 / (1 + np.exp(np.stack([-lead, lead])))
        self._spread = np.sqrt(model.counts.total().sum(axis=(0, 1)) * self.chances.prod(axis=0))

    def explained_by(self, cells: Array) -> _Statistic:
        """The sum of squares that refitting the scale to these cells would remove."""
        design = self._model.design[cells] * self._spread[cells, None]
        inverse = np.linalg.pinv((design.T @ design).toarray(), 1e-10, hermitian=True)

        def explained(residuals: Floats) -> Floats:
            score = residuals[:, cells] @ design
            squares: Floats = ((score @ inverse) * score).sum(axis=1)
            return squares

        return explained

    def flip_test(
        self, statistic: _Statistic, rng: np.random.Generator, kept: float = 1
    ) -> tuple[float, float]:
        counts = self._model.counts

        def with_signs(signs: Floats) -> Floats:
            left, _, right = counts.weighted(signs)
            return statistic((left * self.chances[1] - right * self.chances[0]) / self._spread)

        observed = max(0.0, float(with_signs(np.ones((1, counts.listeners)))[0]))
        as_large = sum(
            int(
                (
                    with_signs(rng.choice([-1.0, 1], (size, counts.listeners)))
                    > kept * observed - 1e-8
                ).sum()
            )
            for size in batches(_FLIPS, max(counts.listeners, len(counts.left)))
        )
        return observed, (1 + as_large) / (1 + _FLIPS)
