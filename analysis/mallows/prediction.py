"""The chance of answers that a Mallows mixture was not shown."""

import numpy as np

from analysis.arrays import Array, Floats
from analysis.comparisons import Comparisons
from analysis.convergence import Convergence
from analysis.held_out import Predictor, mean_chances
from analysis.mallows.fitting import sample
from analysis.mallows.posterior import Fit
from analysis.mallows.settings import Settings
from analysis.progress import CancelToken

SHORTEST_RUN = 600  # iterations


def mallows_predictor(settings: Settings) -> Predictor:
    """The model of those settings, with a short run of our sampler."""
    model = ("groups", "distance", "mistakes", "priors", "seed")
    chosen = {name: getattr(settings, name) for name in model}

    def predict(
        shown: Comparisons, asked: Comparisons, effort: int, token: CancelToken
    ) -> tuple[Floats, Convergence]:
        cap = min(effort * SHORTEST_RUN, settings.max_iterations or effort * SHORTEST_RUN)
        brief = Settings(**chosen, min_ess=100, max_iterations=cap)
        fit = sample(shown, brief, token, label_free=True)
        return answer_chances(fit, asked), fit.convergence

    return predict


def answer_chances(fit: Fit, asked: Comparisons) -> Floats:
    def drawn(name: str) -> Array:
        return fit.draws[name][:, :: fit.run.ranking_stride, None]

    def chance(apart: Array) -> Floats:
        mistake: Array = np.zeros(1)
        if fit.settings.mistakes == "bernoulli":
            mistake = drawn("theta")
        elif fit.settings.mistakes == "logistic":
            gap = (np.abs(apart) - 1) / max(len(asked.items) - 2, 1)
            odds = np.exp(-drawn("beta0") - drawn("beta1") * gap)
            mistake = odds / (1 + odds)
        return np.where(apart < 0, 1 - mistake, mistake)

    return mean_chances(asked, fit.draws["rankings"], chance)
