"""Whether the fit can be trusted: the verdict, R-hat and ESS, traces and autocorrelation."""

from collections.abc import Iterator

import numpy as np

from acousmatic.results.views.panels import Axis, Plot, Reference, Series
from acousmatic.results.views.parts import Column, Figure, Note, Part, ResultTable
from acousmatic.results.views.results import PARAMETER_NAMES, ViewOptions
from analysis import Fit
from analysis.arrays import Array
from analysis.convergence import RHAT_LIMIT
from analysis.diagnostics import autocorrelation

_TRACE_POINTS = 200
_LAGS = 50
_TRACED_GROUPS = 7
_MEANING = (
    "Converged means that separate runs of the computation reached the same answer, and ran long "
    "enough. It does not mean that the answers settle every question: the Groups view shows how "
    "sure each order is."
)
_REMEDY = (
    "Separate runs of the computation have not yet settled on one answer. To allow more "
    "iterations, raise “Most iterations” under Advanced and analyse again. In a command, raise "
    "--max-iterations, or --iterations for the paper's sampler."
)


def quantity_title(name: str) -> str:
    first, space, rest = name.partition(" ")
    return PARAMETER_NAMES.get(first, first.capitalize()) + space + rest


def parts(fit: Fit, choices: ViewOptions) -> Iterator[Part]:
    series = fit.series()
    names = [choices.quantity] if choices.quantity and choices.quantity in series else _main(fit)
    yield Note(fit.verdict, "good" if fit.converged else "warning")
    yield Note(_MEANING if fit.converged else _REMEDY)
    yield Figure(
        "Traces",
        f"The fit ran {fit.settings.chains} random walks, or chains, through the plausible "
        "values. They should overlap as one level band; a chain that drifts or keeps apart has not "
        f"settled. At most {_TRACE_POINTS} evenly spaced draws of each are shown."
        + " The ranks are those that settled least."
        * (len(names) > 1),
        [_trace(name, series[name]) for name in names],
    )
    yield Figure(
        "Autocorrelation",
        "How much a draw resembles the one so many draws before it, averaged over the chains. The "
        "sooner the curve falls to 0, the more each draw is worth.",
        [_autocorrelation(name, series[name]) for name in names],
    )
    yield _overview(fit)
    found = fit.convergence
    yield ResultTable(
        "R-hat and effective sample size",
        "Every quantity that the verdict rests on, with the highest R-hat first.",
        [
            Column("Quantity"),
            Column("R-hat", 4),
            Column("Effective sample size", 0),
            Column("Check"),
        ],
        [
            [
                quantity_title(name),
                rhat,
                found.ess[name],
                "passed" if _passes(fit, name) else "failed",
            ]
            for name, rhat in sorted(found.rhat.items(), key=lambda pair: -pair[1])
        ],
        appendix=True,
    )


def _passes(fit: Fit, name: str) -> bool:
    found = fit.convergence
    return found.rhat[name] < RHAT_LIMIT and found.ess[name] >= found.wanted_ess


def _main(fit: Fit) -> list[str]:
    """The parameters, of the largest groups if there are many, and the two worst ranks."""
    found = fit.convergence
    ranks = [name for name in found.rhat if name.startswith("rank")]
    parameters = [
        name
        for name in found.rhat
        if name not in ranks
        and (name in PARAMETER_NAMES or int(name.split()[-1]) <= _TRACED_GROUPS)
    ]
    highest = max(ranks, key=found.rhat.__getitem__)
    slowest = min((name for name in ranks if name != highest), key=found.ess.__getitem__)
    return [*parameters, highest, slowest]


def _trace(name: str, draws: Array) -> Plot:
    shown = np.arange(0, draws.shape[1], -(-draws.shape[1] // _TRACE_POINTS))
    y = Axis("Value", decimals=3)
    if name.startswith("rank"):
        y = Axis("Rank", (int(draws.min()), int(draws.max())), decimals=0)
    chains = [Series(f"Chain {k + 1}", shown + 1, chain[shown]) for k, chain in enumerate(draws)]
    return Plot(quantity_title(name), Axis("Draw", decimals=0), y, chains)


def _autocorrelation(name: str, draws: Array) -> Plot:
    values = autocorrelation(draws)[: _LAGS + 1]
    y = Axis("Autocorrelation", (min(0.0, float(values.min())), 1))
    curve = Series("", np.arange(len(values)), values)
    return Plot(
        quantity_title(name), Axis("Lag (draws)", decimals=0), y, [curve], [Reference("", 0)]
    )


def _overview(fit: Fit) -> Figure:
    found, series = fit.convergence, []
    for label, is_rank in (("Consensus ranks", True), ("Parameters", False)):
        names = [name for name in found.rhat if name.startswith("rank") == is_rank]
        ess, rhat = (np.array([each[name] for name in names]) for each in (found.ess, found.rhat))
        series.append(
            Series(label, ess, rhat, joined=False, names=list(map(quantity_title, names)))
        )
    limits = [Reference("Limits", RHAT_LIMIT), Reference("Limits", found.wanted_ess, upright=True)]
    x, y = Axis("Effective sample size (ESS)", decimals=0), Axis("R-hat", decimals=4)
    return Figure(
        "Convergence of every quantity",
        "R-hat is near 1 when the chains agree. ESS is how many independent draws they are worth. "
        f"Every point should lie below {RHAT_LIMIT} and to the right of {found.wanted_ess:,}.",
        [Plot("", x, y, series, limits)],
    )
