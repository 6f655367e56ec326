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

# A score sums over many answers, so it steadies long before every parameter does.
ITERATIONS = 200


def thurstone_predictor(dimensions: int, seed: int | None) -> Predictor:
    brief = ThurstoneSettings(dimensions=dimensions, seed=seed, max_iterations=ITERATIONS)

    def predict(
        shown: Comparisons, asked: Comparisons, token: CancelToken
    ) -> tuple[Floats, Convergence]:
        from scipy.special import ndtr  # slow to import

        fit = sample(model_of(shown, brief), token)
        return mean_chances(asked, fit.draws["scales"], ndtr), fit.convergence

    return predict


def one_scale_predictor(seed: int | None) -> Predictor:
    """Thurstone's case V is the hierarchical model with everybody taken for one listener."""
    predict = thurstone_predictor(0, seed)

    def as_one(data: Comparisons) -> Comparisons:
        return replace(data, listeners=("everybody",), listener=np.zeros_like(data.listener))

    return lambda shown, asked, token: predict(as_one(shown), as_one(asked), token)
