"""From the chains' vectors to the draws that people read, kept within a fixed room."""

import numpy as np

from analysis.arrays import Array, Floats
from analysis.thurstone.model import CONSISTENCY, FIRST_FEATURE, RESIDUAL, Model, Point

OF_LISTENERS = ("scales", "taste")  # the large ones, of which fewer draws may be kept
_ALIGNING_ROUNDS = 5


def read_draw(model: Model, point: Point) -> dict[str, Array]:
    """One draw of each chain. Effects are per unit of the feature or covariate as it was given."""
    terms, constants, amplitudes = model.terms, model.constants, model.amplitudes(point)
    patterns, items = model.patterns(point), len(model.data.items)
    differing = slice(terms["covariates"].start, None)
    # Rewritten on uncorrelated weights of variance 1, as those of the other terms are.
    sources, weights = patterns[:, differing].copy(), point.weights[:, differing]
    if count := len(model.covariates):
        sources[:, :count] = model.covariate_root @ sources[:, :count]
    variance = (sources**2).sum(axis=1) + amplitudes[:, RESIDUAL, None] ** 2 * (1 - 1 / items)
    scales = model.values(point) * np.exp(model.log_consistency(point))[:, None]
    draw = {
        "mean": patterns[:, : differing.start].sum(axis=1),
        "spread": np.sqrt(variance),
        "residual_sd": np.abs(amplitudes[:, RESIDUAL]),
        "scales": scales.mT.astype(np.float32),
    }
    if dimensions := model.settings.dimensions:
        _, lengths, axes = np.linalg.svd(sources, full_matrices=False)
        lengths, axes = lengths[:, :dimensions, None], axes[:, :dimensions]
        draw["loadings"] = (lengths * axes).mT
        taste = (axes / lengths) @ patterns[:, differing].mT @ weights
        draw["taste"] = taste.mT.astype(np.float32)
        draw["dimension_sd"] = lengths[..., 0] / np.sqrt(items)
    if point.gaps.size:
        draw["thresholds"] = constants.typical_gap * np.exp(point.gaps).cumsum(axis=1)
    if point.order.size:
        draw["order_effect"] = constants.order_sd * point.order[:, 0]
    if model.features:
        effects, spreads = np.split(amplitudes[:, FIRST_FEATURE:], 2, axis=1)
        draw["feature_effects"] = effects / model.features.sds
        draw["feature_spreads"] = np.abs(spreads) / model.features.sds
    if model.covariates:
        sds = model.covariates.sds
        draw["covariate_effects"] = patterns[:, terms["covariates"]] / sds[:, None]
        draw["consistency_effects"] = point.slopes * model.settings.priors.consistency_sd / sds
        draw["consistency_sd"] = np.abs(amplitudes[:, CONSISTENCY])
    return draw


class Record:
    """When it is full, every other draw is dropped. Listeners' arrays have a room of their own."""

    def __init__(self, room: int, listener_room: int) -> None:
        self._room, self._listener_room = room, min(room, listener_room)
        self._draws: dict[int, dict[str, Array]] = {}  # by iteration
        self.thinning = self._listener_thinning = 1

    @property
    def listener_stride(self) -> int:
        return self._listener_thinning // self.thinning

    def add(self, iteration: int, draw: dict[str, Array]) -> None:
        """`iteration` counts from 0, and is a multiple of `thinning`."""
        self._draws[iteration] = draw
        crowded = iteration >= self._listener_room * self._listener_thinning
        if crowded:
            self._listener_thinning *= 2
        if iteration >= self._room * self.thinning:
            self.thinning *= 2
            self._draws = {k: each for k, each in self._draws.items() if k % self.thinning == 0}
        for k, each in self._draws.items() if crowded else [(iteration, draw)]:
            if k % self._listener_thinning:
                for name in OF_LISTENERS:
                    each.pop(name, None)

    def start_from(self, iteration: int) -> int:
        """The first iteration from that one on whose draw is whole."""
        return -(-iteration // self._listener_thinning) * self._listener_thinning

    def since(self, iteration: int, *, listeners: bool) -> dict[str, Array]:
        """Each array is led by (chain, draw)."""
        kept = [each for k, each in self._draws.items() if k >= iteration]
        names = [name for name in kept[0] if listeners or name not in OF_LISTENERS]
        return {n: np.stack([each[n] for each in kept if n in each], axis=1) for n in names}


def aligned(loadings: Floats, taste: Array, stride: int) -> dict[str, Array]:
    """Turn and reflect each draw to face the others (generalised Procrustes analysis).

    The mean loadings end on their principal axes, each with its largest loading positive.
    """
    target = loadings[0, 0]
    for _ in range(_ALIGNING_ROUNDS):
        left, _, right = np.linalg.svd(loadings.mT @ target)
        turns = left @ right
        target = (loadings @ turns).mean(axis=(0, 1))
    axes = np.linalg.svd(target, full_matrices=False)[2].T
    principal = target @ axes
    largest = principal[np.abs(principal).argmax(axis=0), np.arange(len(axes))]
    turns = turns @ (axes * np.sign(largest))
    return {"loadings": loadings @ turns, "taste": taste @ turns[:, ::stride].astype(np.float32)}
