"""The model as arrays: the answers, and where each parameter lies in a chain's vector.

A listener's values are a weighted sum of patterns over the items, plus a residual. The mean, the
features, the covariates and the dimensions of taste are all such terms, and differ only in whether
the pattern, the weights or the amplitude is known. Every unknown is stored divided by its prior
standard deviation, so that the prior of the whole vector is standard normal. Patterns and residuals
sum to zero over the items, since only differences are heard.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array, Floats
from analysis.comparisons import Comparisons
from analysis.thurstone.predictors import Predictors
from analysis.thurstone.settings import LINK_UNITS, ThurstoneSettings

# Places among the amplitudes. The features' effects and then their spreads follow.
RESIDUAL, CONSISTENCY, COVARIATE, VALUE, TASTE, FIRST_FEATURE = range(6)
ORDER_SD = 0.5  # of the normal prior, in probit units
TYPICAL_GAP = 0.6  # between thresholds: the median of a log-normal prior whose log has sd 1


class Point(NamedTuple):
    """Views of one vector of parameters, or with a leading axis of every chain's."""

    weights: Floats  # (term, listener)
    patterns: Floats  # (term, item)
    amplitudes: Floats  # a spread may be negative, which changes nothing
    residuals: Floats  # (item, listener)
    consistency: Floats  # (listener): what the covariates leave of its logarithm
    slopes: Floats  # (covariate): effects on that logarithm
    gaps: Floats  # the logarithms of the distances between thresholds
    order: Floats  # one number, or none


class Cells(NamedTuple):
    """Distinct answers. The winner's lead, plus noise, fell above cut `lower`.

    The cuts are minus the tie threshold, that threshold, and those between grades.
    """

    winner: Array  # an index into the flattened (item, listener) scales
    loser: Array
    side: Floats  # 1 if the winner was played second, -1 if first, 0 if that is unknown
    lower: Array
    repeats: Floats
    unbounded: int  # so many come first. The rest also fell below the next cut


class Constants(NamedTuple):
    amplitude_of: Array  # (term)
    amplitude_sds: Floats
    covariates: Floats  # (covariate, listener), times the prior sd of the slopes
    first_cut: int  # that a gap leads to: without ties, the tie threshold stays at 0
    typical_gap: float
    order_sd: float
    logit: bool


@dataclass(frozen=True, eq=False)
class Model:
    data: Comparisons
    settings: ThurstoneSettings
    link: str
    features: Predictors
    covariates: Predictors

    @cached_property
    def terms(self) -> dict[str, slice]:
        sizes = {
            "mean": 1,
            "feature_effects": len(self.features),
            "covariates": len(self.covariates),
            "taste": self.settings.dimensions,
            "feature_spreads": len(self.features),
        }
        edges = pairwise(accumulate(sizes.values(), initial=0))
        return {name: slice(*edge) for name, edge in zip(sizes, edges, strict=True)}

    @cached_property
    def constants(self) -> Constants:
        priors, unit, count = self.settings.priors, LINK_UNITS[self.link], len(self.features)
        own = range(FIRST_FEATURE, FIRST_FEATURE + 2 * count)
        shared = [COVARIATE] * len(self.covariates) + [TASTE] * self.settings.dimensions
        sds = np.full(own.stop, priors.feature_sd * unit)
        sds[own.start + count :] = priors.feature_spread_sd * unit
        sds[[RESIDUAL, COVARIATE]] = priors.residual_sd * unit, priors.covariate_sd * unit
        sds[[VALUE, TASTE]] = priors.value_sd * unit, priors.taste_sd * unit
        sds[CONSISTENCY] = priors.consistency_spread_sd
        return Constants(
            np.array([VALUE, *own[:count], *shared, *own[count:]], np.int64),
            sds,
            np.ascontiguousarray(self.covariates.values * priors.consistency_sd),
            first_cut=1 if self.data.tie.any() else 2,
            typical_gap=TYPICAL_GAP * unit,
            order_sd=ORDER_SD * unit,
            logit=self.link == "logit",
        )

    @cached_property
    def covariate_root(self) -> Floats:
        """Its transpose times itself is the covariance of the covariates."""
        values = self.covariates.values
        variances, axes = np.linalg.eigh(values @ values.T / values.shape[1])
        root: Floats = np.sqrt(variances.clip(0))[:, None] * axes.T
        return root

    @cached_property
    def cells(self) -> Cells:
        data, grades = self.data, grades_given(self.data)
        graded = data.grade > 0
        lower = np.where(data.tie, 0, 1 + np.where(graded, np.searchsorted(grades, data.grade), 0))
        bounded = data.tie | (graded & (lower < len(grades)))
        side = np.nan_to_num(1 - 2 * data.winner_first).astype(int)
        columns = np.column_stack([bounded, data.winner, data.loser, data.listener, side, lower])
        distinct, repeats = np.unique(columns, axis=0, return_counts=True)
        bounded, winner, loser, listener, side, lower = distinct.T
        return Cells(
            (winner * len(data.listeners) + listener).astype(np.uint32),
            (loser * len(data.listeners) + listener).astype(np.uint32),
            side.astype(float),
            lower.astype(np.uint32),
            repeats.astype(float),
            int((bounded == 0).sum()),
        )

    @cached_property
    def _shapes(self) -> list[tuple[int, ...]]:
        data, terms = self.data, len(self.constants.amplitude_of)
        items, listeners = len(data.items), len(data.listeners)
        return [
            (terms, listeners),
            (terms, items),
            self.constants.amplitude_sds.shape,
            (items, listeners),
            (listeners if self.covariates else 0,),
            (len(self.covariates),),
            (len(threshold_names(data)),),
            (int(np.isfinite(data.winner_first).any()),),
        ]

    def point(self, vector: Floats) -> Point:
        edges = pairwise(accumulate(map(math.prod, self._shapes), initial=0))
        return Point(
            *(
                vector[..., first:last].reshape(*vector.shape[:-1], *shape)
                for (first, last), shape in zip(edges, self._shapes, strict=True)
            )
        )

    @cached_property
    def known(self) -> Floats:
        """A vector with the entries that are not parameters, and NaN elsewhere."""
        vector = np.full(sum(map(math.prod, self._shapes)), np.nan)
        point, terms = self.point(vector), self.terms
        point.weights[: terms["feature_effects"].stop] = 1
        point.weights[terms["covariates"]] = self.covariates.values
        point.patterns[terms["feature_effects"]] = self.features.values
        point.patterns[terms["feature_spreads"]] = self.features.values
        point.amplitudes[COVARIATE] = 1
        return vector

    def noise(self, count: int, rng: np.random.Generator) -> Floats:
        """Standard normal vectors, but for the sums that must be zero."""
        vectors = rng.standard_normal((count, len(self.known)))
        point = self.point(vectors)
        point.patterns[:] -= point.patterns.mean(axis=2, keepdims=True)
        point.residuals[:] -= point.residuals.mean(axis=1, keepdims=True)
        return vectors

    def amplitudes(self, point: Point) -> Floats:
        return point.amplitudes * self.constants.amplitude_sds

    def patterns(self, point: Point) -> Floats:
        """At their full size, (chain, term, item)."""
        patterns: Floats = (
            point.patterns * self.amplitudes(point)[:, self.constants.amplitude_of, None]
        )
        return patterns

    def values(self, point: Point) -> Floats:
        """(chain, item, listener), before each listener's consistency multiplies them."""
        residuals = self.amplitudes(point)[:, RESIDUAL, None, None] * point.residuals
        values: Floats = self.patterns(point).mT @ point.weights + residuals
        return values

    def log_consistency(self, point: Point) -> Floats:
        """(chain, listener). Without covariates it is 0 for everyone."""
        explained = point.slopes @ self.constants.covariates
        if self.covariates:
            explained += self.amplitudes(point)[:, CONSISTENCY, None] * point.consistency
        return explained


def grades_given(data: Comparisons) -> Floats:
    """A grade that nobody gave has no width, and so no threshold."""
    return np.unique(data.grade[~data.tie & (data.grade > 0)])


def threshold_names(data: Comparisons) -> list[str]:
    """Each is named for the answer that ends at it."""
    grades = [f"grade {grade:g}" for grade in grades_given(data)[:-1]]
    return ["tie", *grades] if data.tie.any() else grades
