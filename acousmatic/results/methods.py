"""What was run, in words for a paper and as commands."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from acousmatic.results.commands import reproducing_command
from acousmatic.results.dataset import Dataset
from acousmatic.results.model import Analysis
from acousmatic.results.views.results import ViewOptions
from acousmatic.wording import counted, joined
from analysis.convergence import RHAT_LIMIT, Convergence, rounded_down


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


def methods(dataset: Dataset, analysis: Analysis, version: str) -> list[str]:
    """One paragraph, read from the fit and not from the settings on screen, then its references."""
    cited = set()

    def cite(work: Citation) -> str:
        cited.add(work)
        return work.short

    paragraph = " ".join([*_data(dataset), *analysis.methods(version, cite)])
    return [paragraph, *(work.entry for work in sorted(cited))]


def convergence_sentence(found: Convergence, quantities: str, cite: Cite) -> str:
    return (
        f"The fit {'converged' if found.converged else 'did not converge'}: over {quantities}, "
        f"the largest rank-normalised split R-hat ({cite(_VEHTARI_2021)}) was "
        f"{rounded_down(found.max_rhat, 3)} (limit {RHAT_LIMIT}) and the smallest bulk effective "
        f"sample size {rounded_down(found.min_ess, 0)} (target {found.wanted_ess:,})."
    )


def commands(dataset: Dataset, analysis: Analysis, choices: ViewOptions, out: str) -> list[str]:
    """The report command, after any others that the model needs."""
    fit, (earlier, more) = analysis.fit, analysis.commands(dataset)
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
