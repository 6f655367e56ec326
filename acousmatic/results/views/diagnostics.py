"""Whether the fit can be trusted: the verdict, R-hat and ESS, traces and autocorrelation."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from acousmatic.results.model import Analysis
from acousmatic.results.views.panels import Axis, Plot, Reference, Series
from acousmatic.results.views.parts import Column, Figure, Note, Part, ResultTable
from acousmatic.results.views.results import Control, Question, Results, View, ViewOptions
from analysis.arrays import Array
from analysis.convergence import RHAT_LIMIT, Convergence, Quantity
from analysis.diagnostics import autocorrelation
from analysis.summaries import Posterior

_TRACE_POINTS = 200
_LAGS = 50
_TRACED_GROUPS = 7
_MEANING = (
    "Converged means that separate runs of the computation reached the same answer, and ran long "
    "enough. It does not mean that the answers settle every question: the {} view shows how sure "
    "each order is."
)
_REMEDY = (
    "Separate runs of the computation have not yet settled on one answer. To allow more "
    "iterations, raise “Most iterations” under Advanced and analyse again."
)

_Title = Callable[[Quantity], str]


def diagnostics_view(names: Mapping[str, str], of_items: str, in_a_command: str) -> View:
    """In a model's words: for each parameter, for those of items, and on running for longer."""

    def title(quantity: Quantity) -> str:
        return quantity.label(names[quantity.parameter])

    def offered(fit: Posterior, _: object) -> dict[Quantity | None, str]:
        return {None: "The main ones"} | {each: title(each) for each in fit.traces()}

    def parts(analysis: Analysis, _: Results, choices: ViewOptions) -> Iterator[Part]:
        fit, meaning = analysis.fit, _MEANING.format(analysis.main_view.title)
        yield Note(fit.verdict, "good" if fit.converged else "warning")
        yield Note(meaning if fit.converged else f"{_REMEDY} {in_a_command}")
        yield from _traces(fit, choices.quantity, title)
        yield _overview(fit.convergence, title, of_items)
        yield _table(fit.convergence, title)

    controls = [Control("quantity", "Quantity", offered)]
    return View("diagnostics", "Diagnostics", parts, controls, question=Question.TRUST)


def _traces(fit: Posterior, chosen: Quantity | None, title: _Title) -> Iterator[Figure]:
    traces = fit.traces()
    shown = [chosen] if chosen and chosen in traces else _main(fit.convergence)
    kind = title(Quantity(shown[-1].parameter))
    yield Figure(
        "Traces",
        f"The fit ran {len(traces[shown[0]])} random walks, or chains, through the plausible "
        "values. They should overlap as one level band; a chain that drifts or keeps apart has not "
        f"settled. At most {_TRACE_POINTS} evenly spaced draws of each are shown."
        + (f" The {kind.lower()}s are those that settled least." if len(shown) > 1 else ""),
        [_trace(title(each), kind, traces[each]) for each in shown],
    )
    yield Figure(
        "Autocorrelation",
        "How much a draw resembles the one so many draws before it, averaged over the chains. The "
        "sooner the curve falls to 0, the more each draw is worth.",
        [_autocorrelation(title(each), traces[each]) for each in shown],
    )


def _main(found: Convergence) -> list[Quantity]:
    """The parameters, of the largest groups if there are many, and the two worst of items."""
    of_items = [each for each in found.diagnostics if each.quantity.item is not None]
    highest = max(of_items, key=lambda each: each.rhat)
    slowest = min((each for each in of_items if each is not highest), key=lambda each: each.ess)
    others = (each.quantity for each in found.diagnostics if each.quantity.item is None)
    parameters = [each for each in others if (each.group or 0) < _TRACED_GROUPS]
    return [*parameters, highest.quantity, slowest.quantity]


def _trace(title: str, whole_numbers: str, draws: Array) -> Plot:
    shown = np.arange(0, draws.shape[1], -(-draws.shape[1] // _TRACE_POINTS))
    y = Axis("Value", decimals=3)
    if draws.dtype.kind != "f":
        y = Axis(whole_numbers, (int(draws.min()), int(draws.max())), decimals=0)
    chains = [Series(f"Chain {k + 1}", shown + 1, chain[shown]) for k, chain in enumerate(draws)]
    return Plot(title, Axis("Draw", decimals=0), y, chains)


def _autocorrelation(title: str, draws: Array) -> Plot:
    values = autocorrelation(draws)[: _LAGS + 1]
    y = Axis("Autocorrelation", (min(0.0, float(values.min())), 1))
    curve = Series("", np.arange(len(values)), values)
    return Plot(title, Axis("Lag (draws)", decimals=0), y, [curve], [Reference("", 0)])


def _overview(found: Convergence, title: _Title, of_items: str) -> Figure:
    series = []
    for label, general in ((of_items, False), ("Parameters", True)):
        if own := [each for each in found.diagnostics if (each.quantity.item is None) == general]:
            ess, rhat = np.array([(each.ess, each.rhat) for each in own]).T
            names = [title(each.quantity) for each in own]
            series.append(Series(label, ess, rhat, joined=False, names=names))
    limits = [Reference("Limits", RHAT_LIMIT), Reference("Limits", found.wanted_ess, upright=True)]
    x, y = Axis("Effective sample size (ESS)", decimals=0), Axis("R-hat", decimals=4)
    return Figure(
        "Convergence of every quantity",
        "R-hat is near 1 when the chains agree. ESS is how many independent draws they are worth. "
        f"Every point should lie below {RHAT_LIMIT} and to the right of {found.wanted_ess:,}.",
        [Plot("", x, y, series, limits)],
    )


def _table(found: Convergence, title: _Title) -> ResultTable:
    figures, check = [Column("R-hat", 4), Column("Effective sample size", 0)], ("failed", "passed")
    return ResultTable(
        "R-hat and effective sample size",
        "Every quantity that the verdict rests on, with the highest R-hat first.",
        [Column("Quantity"), *figures, Column("Check")],
        [
            [title(each.quantity), each.rhat, each.ess, check[each.passes(found.wanted_ess)]]
            for each in sorted(found.diagnostics, key=lambda each: -each.rhat)
        ],
        appendix=True,
    )
