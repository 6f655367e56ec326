"""What was run, in words for a paper and as commands."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from acousmatic.results.commands import reproducing_command
from acousmatic.results.dataset import Dataset
from acousmatic.results.model import Analysis
from acousmatic.results.procedure import procedure
from acousmatic.results.views.results import ViewOptions
from acousmatic.tables.filters import in_words
from acousmatic.wording import counted, joined
from analysis.comparisons import Comparisons
from analysis.convergence import RHAT_LIMIT, Convergence, rounded_down
from analysis.scaling.intervals import resamples


class Citation(NamedTuple):
    short: str
    entry: str


Cite = Callable[[Citation], str]  # puts a work among the references, and gives its short form

_VEHTARI_2021 = Citation(
    "Vehtari et al. 2021",
    "Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021). "
    "Rank-normalization, folding, and localization: an improved R-hat for assessing convergence "
    "of MCMC. Bayesian Analysis. doi:10.1214/20-BA1221",
)
_THURSTONE_1927 = Citation(
    "Thurstone 1927",
    "Thurstone, L. L. (1927). A law of comparative judgment. Psychological Review. "
    "doi:10.1037/h0070288",
)
_RUBIN_1981 = Citation(
    "Rubin 1981",
    "Rubin, D. B. (1981). The Bayesian bootstrap. Annals of Statistics. doi:10.1214/aos/1176345338",
)


def methods(dataset: Dataset, analysis: Analysis, version: str) -> list[str]:
    """One paragraph, read from the fit and not from the settings on screen, then its references."""
    cited = set()

    def cite(work: Citation) -> str:
        cited.add(work)
        return work.short

    sentences = [*procedure(dataset), *_data(dataset), *analysis.methods(version, cite)]
    sentences += _scaling(dataset.comparisons, cite)
    paragraph = " ".join(sentences)
    return [paragraph, *(work.entry for work in sorted(cited))]


def convergence_sentence(found: Convergence, quantities: str, cite: Cite) -> str:
    return (
        f"The fit {'converged' if found.converged else 'did not converge'}: over {quantities}, "
        f"the largest rank-normalised split R-hat ({cite(_VEHTARI_2021)}) was "
        f"{rounded_down(found.max_rhat, 3)} (limit {RHAT_LIMIT}) and the smallest bulk effective "
        f"sample size {rounded_down(found.min_ess, 0)} (target {found.wanted_ess:,})."
    )


def commands(
    dataset: Dataset, analysis: Analysis, choices: ViewOptions, out: str, *flags: str
) -> list[str]:
    """The report command, after any others that the model needs."""
    fit, (earlier, more) = analysis.fit, analysis.commands(dataset)
    more += flags
    if analysis.borrows_groups and choices.colour in dataset.covariates:
        more.append(f"--colour-by={choices.colour}")
    if choices.k:
        more.append(f"--top-k={choices.k_for(fit)}")
    for flag, chosen in (("--top", choices.top), ("--bottom", choices.bottom)):
        more += [f"{flag}={name}" for name in chosen or () if name in fit.data.items]
    if choices.listener in fit.data.listeners:
        more.append(f"--listener={choices.listener}")
    return [*earlier, reproducing_command("report", dataset, fit.settings, *more, f"--out={out}")]


def _data(dataset: Dataset) -> list[str]:
    data = dataset.comparisons
    kind = ", of whom some or all were simulated" if dataset.simulated else ""
    sentences = [
        f"The data were {counted(len(data), 'paired comparison')} of {len(data.items)} stimuli "
        f"by {counted(len(data.listeners), 'listener')}{kind}."
    ]
    if dataset.filters:
        sentences.append(f"These were chosen from a larger set ({in_words(dataset.filters)}).")
    if len(data.materials) > 1:
        sentences.append(f"The answers about {len(data.materials):,} materials were pooled.")
    if dataset.rankings:
        sentences.append("The comparisons were those implied by the listeners' rankings.")
    if reasons := Counter(dataset.left_out.values()):
        why = "; ".join(f"{reason}: {count:,}" for reason, count in reasons.items())
        who, verb = counted(reasons.total(), "listener"), "was" if reasons.total() == 1 else "were"
        sentences.append(f"A further {who} {verb} left out ({why}).")
    if unfinished := len(set(dataset.unfinished).intersection(data.listeners)):
        sentences.append(f"The listeners included {unfinished:,} who did not finish.")
    if reason := dataset.pooling_reason:
        across = joined(dataset.pooled_across)
        sentences.append(f"Answers from different {across} were pooled ({reason}).")
    return sentences


def _scaling(data: Comparisons, cite: Cite) -> list[str]:
    items = len(np.union1d(data.winner, data.loser))
    by_listener = data.has_listeners and len(np.unique(data.listener)) > 1
    if items == 2:
        widened = ", widened for differences between listeners" if by_listener else ""
        sentences = [f"The share for each stimulus has Wilson's 95% interval{widened}."]
    else:
        ties = ", counting a tie as half for each side" if data.tie.any() else ""
        intervals = "treat the answers as independent"
        if by_listener:
            intervals = (
                f"come from {resamples(items):,} Bayesian bootstrap resamples of listeners "
                f"({cite(_RUBIN_1981)}) with Student's t"
            )
        sentences = [
            f"The common scale is Thurstone's case V ({cite(_THURSTONE_1927)}) by maximum "
            f"likelihood{ties}, in just-objectionable differences (JOD).",
            f"Its 95% intervals {intervals}, and differences were corrected for their number by "
            "the single-step max-t method.",
        ]
    if len(data.materials) > 1:
        flips = ", with p from flipping the signs of whole listeners" if by_listener else ""
        sentences.append(f"Materials were compared by a Bradley-Terry score test{flips}.")
    return sentences
