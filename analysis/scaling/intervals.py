"""95% intervals that take the listener, not the answer, as the thing that was sampled.

With few listeners they widen, by Student's t. They are never shorter than independent answers
would make them, since a few listeners can agree by luck.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array, Floats
from analysis.diagnostics import Z_95
from analysis.scaling.likelihood import PairModel

LEVEL = 0.05
_MOST_RESAMPLES, _FEWEST_RESAMPLES = 2000, 200
_NUMBERS_AT_ONCE = 500_000
_DRAWS_OF_THE_LARGEST = 4000


class ConfidenceInterval(NamedTuple):
    estimate: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Estimates:
    """A model's parameters. `covariance` is from resampling, unless `df` is infinite."""

    values: Floats
    covariance: Floats
    if_independent: Floats
    df: float

    def standard_errors(self, contrasts: Floats) -> Floats:
        """Of the weighted sums of parameters that the rows give."""
        found, least = self._spreads(contrasts)
        return np.maximum(found, least * Z_95 / t_quantile(self.df))

    def intervals(self, contrasts: Floats, centres: Floats | None = None) -> Floats:
        """Rows of estimate, low and high. For a curved function, give its gradients and values."""
        reach = t_quantile(self.df) * self.standard_errors(contrasts)
        return _around(contrasts @ self.values if centres is None else centres, reach)

    def simultaneous(self, contrasts: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Intervals that all hold at once, and p-values to match: the single-step max-t method."""
        from scipy.special import ndtr, stdtr  # slow to import

        (found, least), centres = self._spreads(contrasts), contrasts @ self.values
        variances, axes = np.linalg.eigh(self.covariance + 1e-6 * self.if_independent)
        loadings = contrasts @ (axes * np.sqrt(variances.clip(0)))
        loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
        largest = [
            np.abs(rng.standard_normal((size, len(axes))) @ loadings.T).max(axis=1)
            for size in batches(_DRAWS_OF_THE_LARGEST, len(contrasts))
        ]
        smallest_p = np.sort(2 * ndtr(-np.concatenate(largest)))
        # Simulation has noise, so it is kept between no correction and Bonferroni's.
        count = len(contrasts)
        level = float(np.clip(smallest_p[int(LEVEL * len(smallest_p))], LEVEL / count, LEVEL))
        size = np.abs(centres)
        p = 2 * np.maximum(stdtr(self.df, -size / found.clip(1e-12)), ndtr(-size / least))
        adjusted = np.searchsorted(smallest_p, p, side="right") / len(smallest_p)
        adjusted = np.where(adjusted > 0, adjusted, count * p).clip(p, np.minimum(1, count * p))
        reach = np.maximum(t_quantile(self.df, level) * found, t_quantile(math.inf, level) * least)
        return _around(centres, reach), adjusted

    def _spreads(self, contrasts: Floats) -> list[Floats]:
        return [
            np.sqrt(((contrasts @ covariance) * contrasts).sum(axis=1).clip(0))
            for covariance in (self.covariance, self.if_independent)
        ]


def estimates_of(model: PairModel, by_listener: bool, rng: np.random.Generator) -> Estimates | None:
    """By Rubin's (1981) bootstrap, which gives each listener a random weight.

    No weight is 0, so a resample has a finite estimate whenever the data have.
    """
    if (values := model.estimate()) is None:
        return None
    counts, independent = model.counts, model.covariance(values)
    if not by_listener or counts.listeners < 2:
        return Estimates(values, independent, independent, math.inf)
    width = max(counts.listeners, len(counts.left), model.size**2)
    refits = [
        model.maximise(counts.weighted(rng.exponential(size=(size, counts.listeners))), values)[0]
        for size in batches(resamples(counts.items), width)
    ]
    df = degrees_of_freedom(counts.by_listener.sum(axis=1))
    # Of m listeners' mean, such weights give a variance too small by (m - 1) / (m + 1).
    return Estimates(values, np.cov(np.vstack(refits).T) * (df + 2) / df, independent, df)


def share_interval(hit: Array, listener: Array | None) -> ConfidenceInterval:
    """Wilson's, for the number of independent answers that these are worth."""
    share, size = float(hit.mean()), float(len(hit))
    if listener is not None and (spread := _spread_between(hit, listener)):
        error, df = spread
        if share in (0, 1):  # all agree, so a listener's repeats may have added nothing
            size = df + 1
        elif error > 0:
            size = min(size, share * (1 - share) * (Z_95 / (t_quantile(df) * error)) ** 2)
    centre, whole = share + Z_95**2 / (2 * size), 1 + Z_95**2 / size
    reach = Z_95 * math.sqrt(share * (1 - share) / size + (Z_95 / (2 * size)) ** 2)
    low, high = (centre - reach) / whole, (centre + reach) / whole
    return ConfidenceInterval(share, max(0.0, min(low, share)), min(1.0, max(high, share)))


def mean_interval(values: Floats, listener: Array | None) -> ConfidenceInterval:
    """Of at least two values."""
    mean, error = float(values.mean()), float(values.std(ddof=1)) / math.sqrt(len(values))
    reach = t_quantile(len(values) - 1) * error
    if listener is not None and (spread := _spread_between(values, listener)):
        reach = max(reach, t_quantile(spread[1]) * spread[0])
    return ConfidenceInterval(mean, mean - reach, mean + reach)


def resamples(items: int) -> int:
    """Fewer beyond 40 items, where each refit is slow."""
    return int(
        np.clip(round(_MOST_RESAMPLES * (40 / items) ** 2), _FEWEST_RESAMPLES, _MOST_RESAMPLES)
    )


def degrees_of_freedom(answers: Array) -> float:
    """One less than the listeners, who count for fewer if some gave most of the answers (Kish)."""
    return max(1.0, float(answers.sum() ** 2 / (answers**2).sum()) - 1)


def t_quantile(df: float, level: float = LEVEL) -> float:
    from scipy.special import ndtri, stdtrit  # slow to import

    return float(ndtri(1 - level / 2) if math.isinf(df) else stdtrit(df, 1 - level / 2))


def batches(samples: int, width: int) -> Iterator[int]:
    """Sizes that add up to `samples`, and keep an array of that width small."""
    most = max(1, _NUMBERS_AT_ONCE // width)
    return (min(most, samples - start) for start in range(0, samples, most))


def _spread_between(values: Array, listener: Array) -> tuple[float, float] | None:
    """The mean's cluster-robust standard error and its degrees of freedom, or None for one."""
    answers = np.bincount(listener)
    if np.count_nonzero(answers) < 2:
        return None
    df, sums = degrees_of_freedom(answers), np.bincount(listener, values - values.mean())
    return math.sqrt((sums**2).sum() * (df + 1) / df) / len(values), df


def _around(centres: Floats, reach: Floats) -> Floats:
    return np.stack([centres, centres - reach, centres + reach], axis=1)
