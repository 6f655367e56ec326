"""The chance of answers that the hierarchical model was not shown, and one scale for all."""

from dataclasses import replace

import numpy as np

from analysis.arrays import Floats
from analysis.comparisons import Comparisons
from analysis.convergence import Convergence
from analysis.held_out import Predictor, mean_chances
from analysis.progress import CancelToken
from analysis.thurstone.fitting import model_of, sample
from analysis.thurstone.settings import ThurstoneSettings

SHORTEST_RUN = 200  # iterations


def thurstone_predictor(dimensions: int, seed: int | None) -> Predictor:
    def predict(
        shown: Comparisons, asked: Comparisons, effort: int, token: CancelToken
    ) -> tuple[Floats, Convergence]:
        from scipy.special import ndtr  # slow to import

        cap = effort * SHORTEST_RUN
        brief = ThurstoneSettings(dimensions=dimensions, seed=seed, min_ess=100, max_iterations=cap)
        fit = sample(model_of(shown, brief), token)
        return mean_chances(asked, fit.draws["scales"], ndtr), fit.convergence

    return predict


def one_scale_predictor(seed: int | None) -> Predictor:
    """Thurstone's case V is the hierarchical model with everybody taken for one listener."""
    predict = thurstone_predictor(0, seed)

    def as_one(data: Comparisons) -> Comparisons:
        return replace(data, listeners=("everybody",), listener=np.zeros_like(data.listener))

    return lambda shown, asked, *rest: predict(as_one(shown), as_one(asked), *rest)
