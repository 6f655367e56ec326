"""What was run, in words for a paper and as commands."""

from collections import Counter
from dataclasses import replace

from acousmatic.results.commands import reproducing_command
from acousmatic.results.views.results import Results, ViewOptions, distance_name
from acousmatic.wording import counted, joined
from analysis import Fit, Selection
from analysis.convergence import RHAT_LIMIT, rounded_down
from analysis.mallows.selection import CLEAR_MARGIN, PARETO_K_LIMIT, SMALLEST_CLEAR_LEAD

_REFERENCES = {
    "Crispino et al. 2019": "Crispino, M., Arjas, E., Vitelli, V., Barrett, N. and Frigessi, A. "
    "(2019). A Bayesian Mallows approach to non-transitive pair comparison data: how human are "
    "sounds? Annals of Applied Statistics. doi:10.1214/18-AOAS1203",
    "Stephens 2000": "Stephens, M. (2000). Dealing with label switching in mixture models. Journal "
    "of the Royal Statistical Society, Series B. doi:10.1111/1467-9868.00265",
    "Vehtari et al. 2017": "Vehtari, A., Gelman, A. and Gabry, J. (2017). Practical Bayesian model "
    "evaluation using leave-one-out cross-validation and WAIC. Statistics and Computing. "
    "doi:10.1007/s11222-016-9696-4",
    "Vehtari et al. 2021": "Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. "
    "(2021). Rank-normalization, folding, and localization: an improved R-hat for assessing "
    "convergence of MCMC. Bayesian Analysis. doi:10.1214/20-BA1221",
}
_MISTAKES = {
    "bernoulli": "Each answer could contradict the listener's own ranking with one probability θ "
    "(Bernoulli mistakes).",
    "logistic": "Each answer could contradict the listener's own ranking, with a probability that "
    "falls logistically with the gap in rank (logistic mistakes).",
    "none": "No answer could contradict the listener's own ranking.",
}


def methods(results: Results, fit: Fit) -> str:
    """One paragraph, read from the fit itself and never from the settings now on screen."""
    selection = [_selection(results.selection, fit)] if results.selection else []
    sentences = [*_data(results, fit), *_model(fit, results.version), *selection, *_sampling(fit)]
    return " ".join(sentences)


def references(paragraph: str) -> list[str]:
    return [entry for citation, entry in _REFERENCES.items() if citation in paragraph]


def commands(results: Results, fit: Fit, choices: ViewOptions, out: str) -> list[str]:
    """The report command, and before it a comparison that was run with other settings."""
    dataset, selection, more, earlier = results.dataset, results.selection, [], []
    if selection:
        most = f"--max-groups={len(selection.candidates)}"
        if selection.settings == replace(fit.settings, groups=1):
            more.append(most)
        else:
            earlier.append(reproducing_command("select", dataset, selection.settings, most))
    if choices.k:
        more.append(f"--top-k={choices.k_for(fit)}")
    for flag, chosen in (("--top", choices.top), ("--bottom", choices.bottom)):
        more += [f"{flag}={name}" for name in chosen or () if name in fit.data.items]
    if choices.listener in fit.data.listeners:
        more.append(f"--listener={choices.listener}")
    return [*earlier, reproducing_command("report", dataset, fit.settings, *more, f"--out={out}")]


def _data(results: Results, fit: Fit) -> list[str]:
    dataset, data = results.dataset, fit.data
    kind = ", of whom some or all were simulated" if dataset.simulated else ""
    sentences = [
        f"The data were {counted(len(data), 'paired comparison')} of {len(data.items)} stimuli "
        f"by {counted(len(data.listeners), 'listener')}{kind}."
    ]
    if results.stale:
        sentences.append(
            "The data have since changed; the Data section shows them as they are now."
        )
    else:
        if reasons := Counter(dataset.left_out.values()):
            why = "; ".join(f"{reason}: {count:,}" for reason, count in reasons.items())
            verb = "was" if len(dataset.left_out) == 1 else "were"
            sentences.append(
                f"A further {counted(len(dataset.left_out), 'listener')} {verb} left out ({why})."
            )
        if unfinished := len(set(dataset.unfinished).intersection(data.listeners)):
            sentences.append(f"The listeners included {unfinished:,} who did not finish.")
        if dataset.pooling_reason:
            sentences.append(
                f"Answers about different sets of sounds were pooled ({dataset.pooling_reason})."
            )
    if ties := int(data.tie.sum()):
        fate = "left out of the likelihood"
        if fit.settings.ties == "coin":
            fate = "settled by a fair coin at every iteration, in the update of the mistakes alone"
        sentences.append(f"Ties ({ties:,}) were {fate}.")
    return sentences


def _model(fit: Fit, version: str) -> list[str]:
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
        f"They were analysed in Acousmatic {version} with a Bayesian Mallows {model} (Crispino "
        f"et al. 2019) and the {distance} distance; the partition function was {partition}.",
        _MISTAKES[settings.mistakes],
        f"The priors were {joined([*chosen, 'a uniform consensus ranking'])}.",
    ]


def _selection(selection: Selection, fit: Fit) -> str:
    opening = f"Fits of 1 to {counted(len(selection.candidates), 'group')} were compared by"
    unsettled = [str(each.groups) for each in selection.candidates if not each.converged]
    caveat = f" Those with {joined(unsettled)} did not converge." if unsettled else ""
    if selection.suggested is None:
        return f"{opening} within-group distance and misfit, without predictive scores.{caveat}"
    if doubtful := max(each.score.unreliable for each in selection.candidates if each.score):
        who = counted(doubtful, "listener")
        caveat += f" Pareto k was above {PARETO_K_LIMIT} for up to {who} in a fit."
    used = "was used" if selection.suggested == fit.settings.groups else "was not the number used"
    return (
        f"{opening} within-group distance, misfit and Pareto-smoothed leave-one-listener-out "
        "prediction (Vehtari et al. 2017). The smallest number whose log score no other beat by "
        f"more than both {CLEAR_MARGIN:g} standard errors and {SMALLEST_CLEAR_LEAD:g} points was "
        f"{selection.suggested}, which {used}.{caveat}"
    )


def _sampling(fit: Fit) -> list[str]:
    settings, run, found = fit.settings, fit.run, fit.convergence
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
            "All chains were relabelled together (Stephens 2000), largest group first."
        )
    return [
        *sentences,
        f"The fit {'converged' if fit.converged else 'did not converge'}: over the parameters and "
        "consensus ranks, the largest rank-normalised split R-hat (Vehtari et al. 2021) was "
        f"{rounded_down(found.max_rhat, 3)} (limit {RHAT_LIMIT}) and the smallest bulk effective "
        f"sample size {rounded_down(found.min_ess, 0)} (target {found.wanted_ess:,}).",
        "Parameters are given as posterior means with 95% highest posterior density intervals, and "
        "consensus rankings in cumulative probability order.",
    ]
