"""The other half of the sampler: redraw how the scales came about, and leave them as they are.

A trajectory moves the population's parameters freely where the answers say little of each listener,
and these steps do where they say much. Taking turns gets the best of both (Yu and Meng 2011).
Every array is led by the chain, and parameters are at their full size here.
"""

import numpy as np
from numpy.random import Generator

from analysis.arrays import Array, Floats
from analysis.thurstone.model import (
    CONSISTENCY,
    FIRST_FEATURE,
    RESIDUAL,
    TASTE,
    VALUE,
    Model,
    Point,
)


class Population:
    def __init__(self, model: Model, point: Point, rng: Generator) -> None:
        self._model, self._point, self._rng = model, point, rng
        self._terms, self._sds = model.terms, model.constants.amplitude_sds
        self._items, self._listeners = len(model.data.items), len(model.data.listeners)
        self._known = slice(0, self._terms["taste"].start)  # the terms whose weights are
        self._latent = slice(self._known.stop, None)
        self._effects = slice(FIRST_FEATURE, FIRST_FEATURE + len(model.features))
        self._spreads = slice(self._effects.stop, None)
        covariates = model.covariates.values
        self._covariate_squares, self._covariate_axes = np.linalg.eigh(covariates @ covariates.T)

    def redraw(self) -> None:
        model, point = self._model, self._point
        self._values, self._patterns = model.values(point), model.patterns(point)
        self._amplitudes = model.amplitudes(point)
        # With their unknown weights summed out, listeners vary independently along these axes.
        latent = self._patterns[:, self._latent]
        variances, self._axes = np.linalg.eigh(latent.mT @ latent)
        self._variances = variances.clip(0) + self._amplitudes[:, RESIDUAL, None] ** 2
        if model.covariates:
            self._consistency()
            self._covariate_effects()
        self._mean()
        self._weights()
        if model.settings.dimensions:
            self._loadings()
            self._stretch_taste()
        residuals = self._values - self._patterns.mT @ point.weights
        self._spread(RESIDUAL, residuals, (self._items - 1) * self._listeners)
        self._spread(VALUE, self._patterns[:, 0], self._items - 1)
        if model.features:
            self._feature_spreads()

        amplitudes = self._amplitudes
        point.amplitudes[:] = amplitudes / self._sds
        point.residuals[:] = _centred(residuals, 1) / amplitudes[:, RESIDUAL, None, None]
        for name in ("mean", "covariates", "taste"):
            terms = self._terms[name]
            sizes = amplitudes[:, model.constants.amplitude_of[terms], None]
            point.patterns[:, terms] = self._patterns[:, terms] / sizes

    def _mean(self) -> None:
        """The features' effects with the items' own values summed out, and then those values."""
        axes, error = self._axes, self._variances / self._listeners
        own = self._amplitudes[:, VALUE, None] ** 2
        observed = (self._values.mean(axis=2)[:, None] @ axes)[:, 0]
        if self._model.features:
            features = self._model.features.values @ axes
            weighted = features / (error + own)[:, None]
            precision = weighted @ features.mT + np.diag(self._sds[self._effects] ** -2)
            effects = self._normal(precision, weighted @ observed[..., None])
            self._amplitudes[:, self._effects] = effects[..., 0]
            self._patterns[:, self._terms["feature_effects"]] = (
                effects * self._model.features.values
            )
            observed -= (effects * features).sum(axis=1)
        drawn = self._independent(1 / error + 1 / own, observed / error)
        self._patterns[:, :1] = _centred(drawn[:, None] @ axes.mT, 2)

    def _covariate_effects(self) -> None:
        """The covariates are centred, so the mean does not enter."""
        terms, turn, variances = self._terms["covariates"], self._covariate_axes, self._variances
        prior = self._sds[self._model.constants.amplitude_of[terms.start]] ** -2
        sums = turn.T @ self._model.covariates.values @ self._values.mT @ self._axes
        precision = self._covariate_squares[:, None] / variances[:, None] + prior
        drawn = self._independent(precision, sums / variances[:, None])
        self._patterns[:, terms] = _centred(turn @ drawn @ self._axes.mT, 2)

    def _weights(self) -> None:
        weights, latent = self._point.weights, self._patterns[:, self._latent]
        if count := latent.shape[1]:
            left = self._values - self._patterns[:, self._known].mT @ weights[:, self._known]
            weighted = latent / self._amplitudes[:, RESIDUAL, None, None] ** 2
            precision = weighted @ latent.mT + np.eye(count)
            weights[:, self._latent] = self._normal(precision, weighted @ left)

    def _loadings(self) -> None:
        terms, weights = self._terms["taste"], self._point.weights
        self._patterns[:, terms] = 0
        left, taste = self._values - self._patterns.mT @ weights, weights[:, terms]
        weighted = taste / self._amplitudes[:, RESIDUAL, None, None] ** 2
        prior = np.eye(taste.shape[1]) / self._amplitudes[:, TASTE, None, None] ** 2
        loadings = self._normal(weighted @ taste.mT + prior, weighted @ left.mT)
        self._patterns[:, terms] = loadings = _centred(loadings, 2)
        self._spread(TASTE, loadings, (self._items - 1) * taste.shape[1])

    def _stretch_taste(self) -> None:
        """Give the tastes a scatter fresh from their prior, and the loadings the inverse change."""
        terms = self._terms["taste"]
        taste, loadings = self._point.weights[:, terms], self._patterns[:, terms]
        fresh = self._rng.standard_normal(taste.shape)
        old, new = (np.linalg.cholesky(each @ each.mT) for each in (taste, fresh))
        change = new @ np.linalg.inv(old)
        proposed = np.linalg.solve(change.mT, loadings)
        growth = (proposed**2 - loadings**2).sum(axis=(1, 2)) / self._amplitudes[:, TASTE] ** 2
        volume = np.log(change.diagonal(axis1=1, axis2=2)).sum(axis=1)
        taken = self._accepts(-growth / 2 - (self._items - 1) * volume)
        taste[taken], loadings[taken] = (change @ taste)[taken], proposed[taken]

    def _feature_spreads(self) -> None:
        weights, spreads = self._point.weights[:, self._terms["feature_spreads"]], self._spreads
        own = weights * self._amplitudes[:, spreads, None]
        self._spread(spreads, own, self._listeners)
        weights[:] = own / self._amplitudes[:, spreads, None]

    def _consistency(self) -> None:
        """Trade each listener's consistency against the size of their values, then explain it."""
        point, rng, covariates = self._point, self._rng, self._model.constants.covariates
        logs, explained = self._model.log_consistency(point), point.slopes @ covariates
        whiten = self._axes.mT / np.sqrt(self._variances)[..., None]
        values = whiten @ self._values
        expected = whiten @ self._patterns[:, self._known].mT @ point.weights[:, self._known]
        variance = self._amplitudes[:, CONSISTENCY, None] ** 2

        def log_density(change: Floats) -> Floats:
            misfit = ((values * np.exp(-change)[:, None] - expected) ** 2).sum(axis=1)
            unexplained = (logs + change - explained) ** 2 / variance
            density: Floats = -(misfit + unexplained) / 2 - (self._items - 1) * change
            return density

        width = 2.4 / np.sqrt(2 * self._items + (expected**2).sum(axis=1) + 1 / variance)
        change = width * rng.standard_normal(logs.shape)
        change[~self._accepts(log_density(change) - log_density(np.zeros_like(change)))] = 0
        logs += change
        self._values *= np.exp(-change)[:, None]

        weighted = covariates / variance[..., None]
        precision = weighted @ covariates.T + np.eye(len(covariates))
        point.slopes[:] = self._normal(precision, weighted @ logs[..., None])[..., 0]
        left = logs - point.slopes @ covariates
        self._spread(CONSISTENCY, left, self._listeners)
        point.consistency[:] = left / self._amplitudes[:, CONSISTENCY, None]

    def _spread(self, place: int | slice, values: Floats, freedom: int) -> None:
        """Proposed as if its logarithm had a flat prior, and corrected to the half-normal."""
        old = self._amplitudes[:, place]
        squares = (values**2).reshape(*old.shape, -1).sum(axis=-1)
        new = np.copysign(np.sqrt(squares / self._rng.chisquare(freedom, old.shape)), old)
        log_ratio = np.log(new / old) - (new**2 - old**2) / (2 * self._sds[place] ** 2)
        self._amplitudes[:, place] = np.where(self._accepts(log_ratio), new, old)

    def _accepts(self, log_ratio: Floats) -> Array:
        return self._rng.standard_exponential(log_ratio.shape) > -log_ratio

    def _independent(self, precision: Floats, shift: Floats) -> Floats:
        return (shift + np.sqrt(precision) * self._rng.standard_normal(shift.shape)) / precision

    def _normal(self, precision: Floats, shift: Floats) -> Floats:
        """Each column has that precision, and the mean that it maps to the column of `shift`."""
        noise = np.linalg.cholesky(precision) @ self._rng.standard_normal(shift.shape)
        drawn: Floats = np.linalg.inv(precision) @ (shift + noise)
        return drawn


def _centred(values: Floats, axis: int) -> Floats:
    centred: Floats = values - values.sum(axis=axis, keepdims=True) / values.shape[axis]
    return centred
