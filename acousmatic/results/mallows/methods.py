"""The Mallows mixture and its fit, in words for a paper."""

import numpy as np

from acousmatic.results.mallows.groups import distance_name
from acousmatic.results.methods import Citation, Cite, convergence_sentence
from acousmatic.wording import counted, joined
from analysis import Fit, Selection
from analysis.held_out import CLEAR_MARGIN, FOLDS, SMALLEST_CLEAR_LEAD
from analysis.mallows.selection import PARETO_K_LIMIT

_CRISPINO_2019 = Citation(
    "Crispino et al. 2019",
    "Crispino, M., Arjas, E., Vitelli, V., Barrett, N. and Frigessi, A. (2019). A Bayesian Mallows "
    "approach to non-transitive pair comparison data: how human are sounds? Annals of Applied "
    "Statistics. doi:10.1214/18-AOAS1203",
)
_STEPHENS_2000 = Citation(
    "Stephens 2000",
    "Stephens, M. (2000). Dealing with label switching in mixture models. Journal of the Royal "
    "Statistical Society, Series B. doi:10.1111/1467-9868.00265",
)
_VEHTARI_2017 = Citation(
    "Vehtari et al. 2017",
    "Vehtari, A., Gelman, A. and Gabry, J. (2017). Practical Bayesian model evaluation using "
    "leave-one-out cross-validation and WAIC. Statistics and Computing. "
    "doi:10.1007/s11222-016-9696-4",
)
_MISTAKES = {
    "bernoulli": "Each answer could contradict the listener's own ranking with one probability θ "
    "(Bernoulli mistakes).",
    "logistic": "Each answer could contradict the listener's own ranking, with a probability that "
    "falls logistically with the gap in rank (logistic mistakes).",
    "none": "No answer could contradict the listener's own ranking.",
}


def sentences(fit: Fit, selection: Selection | None, version: str, cite: Cite) -> list[str]:
    found = []
    if np.isfinite(fit.data.grade).any():
        found.append("Of a graded answer, only its direction was used.")
    if ties := int(fit.data.tie.sum()):
        fate = "left out of the likelihood"
        if fit.settings.ties == "coin":
            fate = "settled by a fair coin at every iteration, in the update of the mistakes alone"
        found.append(f"Ties ({ties:,}) were {fate}.")
    found += _model(fit, version, cite)
    if selection:
        found.append(_selection(selection, fit, cite))
    return found + _sampling(fit, cite)


def _model(fit: Fit, version: str, cite: Cite) -> list[str]:
    settings, priors = fit.settings, fit.settings.priors
    model = "model" if settings.groups == 1 else f"mixture of {settings.groups} groups"
    distance = distance_name(settings.distance)
    chosen = [f"α ~ Gamma(shape {priors.alpha_shape:g}, rate {priors.alpha_rate:g})"]
    if settings.mistakes == "bernoulli":
        chosen.append(f"θ ~ Beta({priors.theta_a:g}, {priors.theta_b:g}) truncated to [0, 0.5)")
    if settings.mistakes == "logistic":
        chosen.append(f"β₀ ~ Gamma(shape {priors.beta0_shape:g}, rate {priors.beta0_rate:g})")
        chosen.append(f"β₁ ~ Gamma(shape {priors.beta1_shape:g}, rate {priors.beta1_rate:g})")
    if settings.groups > 1:
        chosen.append(f"η ~ symmetric Dirichlet({priors.eta_concentration:g})")
    partition = "exact" if fit.run.exact_partition else "estimated by importance sampling"
    return [
        f"They were analysed in Acousmatic {version} with a Bayesian Mallows {model} "
        f"({cite(_CRISPINO_2019)}) and the {distance} distance; the partition function was "
        f"{partition}.",
        _MISTAKES[settings.mistakes],
        f"The priors were {joined([*chosen, 'a uniform consensus ranking'])}.",
    ]


def _selection(selection: Selection, fit: Fit, cite: Cite) -> str:
    opening = f"Fits of 1 to {counted(len(selection.candidates), 'group')} were compared by"
    unsettled = [str(each.groups) for each in selection.candidates if not each.converged]
    caveat = f" Those with {joined(unsettled)} did not converge." if unsettled else ""
    if selection.suggested is None:
        return f"{opening} within-group distance and misfit, without predictive scores.{caveat}"
    scores = [each.score for each in selection.candidates if each.score]
    prediction = f"{FOLDS.default}-fold cross-validation of each listener's answers"
    if scores:
        prediction = f"Pareto-smoothed leave-one-listener-out prediction ({cite(_VEHTARI_2017)})"
    if doubtful := max((score.unreliable for score in scores), default=0):
        who = counted(doubtful, "listener")
        caveat += f" Pareto k was above {PARETO_K_LIMIT} for up to {who} in a fit."
    used = "was used" if selection.suggested == fit.settings.groups else "was not the number used"
    return (
        f"{opening} within-group distance, misfit and {prediction}. "
        f"The smallest number whose log score no other beat by "
        f"more than both {CLEAR_MARGIN:g} standard errors and {SMALLEST_CLEAR_LEAD:g} points was "
        f"{selection.suggested}, which {used}.{caveat}"
    )


def _sampling(fit: Fit, cite: Cite) -> list[str]:
    settings, run = fit.settings, fit.run
    sampler = "Acousmatic's default Markov chain Monte Carlo sampler"
    if settings.sampler == "paper":
        leap = min(settings.leap, len(fit.data.items) - 1)
        sampler = f"the sampler of that paper (leap {leap}, step for α {settings.alpha_step:g})"
    draws = fit.draws["alpha"][..., 0].size
    sentences = [
        f"With seed {settings.seed} and {sampler}, {settings.chains} chains each ran for "
        f"{run.iterations:,} iterations after {run.warm_up:,} that were discarded; "
        f"{f'one in {run.thinning:,} was' if run.thinning > 1 else 'all were'} kept, giving "
        f"{draws:,} draws."
    ]
    if settings.sampler == "default":
        sentences.append("The chains were lengthened until they converged or reached a cap.")
    if run.ranking_stride > 1:
        sentences.append(f"Listeners' own rankings were kept for one draw in {run.ranking_stride}.")
    if settings.groups > 1:
        sentences.append(
            f"All chains were relabelled together ({cite(_STEPHENS_2000)}), and the groups "
            "numbered by their mean share η."
        )
    return [
        *sentences,
        convergence_sentence(fit.convergence, "the parameters and consensus ranks", cite),
        "Parameters are given as posterior means with 95% highest posterior density intervals, and "
        "consensus rankings in cumulative probability order.",
    ]
