"""From comparisons, features and covariates to a fit of the hierarchical model."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.comparisons import Comparisons, require_comparisons, require_listeners
from analysis.convergence import measure
from analysis.errors import InputError
from analysis.options import require_choice, resolved
from analysis.progress import LOADING, CancelToken, Progress, run_cancellable
from analysis.thurstone.cautions import design_notes
from analysis.thurstone.draws import Record, aligned, read_draw
from analysis.thurstone.model import Model
from analysis.thurstone.posterior import ThurstoneFit, ThurstoneRun, labels_of, traces_of
from analysis.thurstone.predictors import Table, item_features, listener_covariates
from analysis.thurstone.settings import LINK_UNITS, ThurstoneSettings

if TYPE_CHECKING:
    from analysis.thurstone.chains import Chains

MAX_ITEMS = 200
MAX_VALUES = 500_000  # listeners times items
FIRST_CHECK = 400
DISCARDED_SHARE = 0.1
MIN_ROOM = 8192  # draws, over all chains
LISTENER_BYTES = 2**27
# The cap is a budget of work, never of seconds, so that it falls at the same draw on any machine.
WORK_BUDGET = 4e8
CAP_RANGE = (2_000, 20_000)
WORTH_THREADS = 4_000  # of work in an iteration. With less, handing it out costs what it saves


def fit_thurstone(
    data: Comparisons,
    settings: ThurstoneSettings | None = None,
    *,
    link: str = "probit",
    features: Table | None = None,
    covariates: Table | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> ThurstoneFit:
    """Fit a scale for each listener. `options` are fields of `ThurstoneSettings`, and override it.

    `features` maps each name to its values by item, and `covariates` to its values by listener.
    The result is returned even if it has not converged: check `converged` and read `verdict`.
    """
    chosen = resolved(ThurstoneSettings, settings, options)
    model = model_of(data, chosen, link, features, covariates)
    fit = run_cancellable(lambda token: sample(model, token), progress)
    if (used := model.settings.dimensions) == chosen.dimensions:
        return fit
    fewer = f"So few sounds or listeners leave room for {used or 'no'} dimension"
    return replace(fit, notes=(f"{fewer}{'' if used == 1 else 's'} of taste.", *fit.notes))


def model_of(
    data: Comparisons,
    settings: ThurstoneSettings,
    link: str = "probit",
    features: Table | None = None,
    covariates: Table | None = None,
) -> Model:
    """With no more dimensions than the items and the listeners have room for."""
    require_comparisons(data)
    require_listeners(data, "The hierarchical model")
    require_choice("link", link, tuple(LINK_UNITS))
    items, listeners = len(data.items), len(data.listeners)
    if data.tie.all():
        cause = "Every answer is a tie" if len(data) else "There are no answers"
        raise InputError(f"{cause}, so there is nothing to fit.")
    if items > MAX_ITEMS or items * listeners > MAX_VALUES:
        raise InputError(
            f"These data have {items:,} items and {listeners:,} listeners. The hierarchical model "
            f"takes up to {MAX_ITEMS} items, and {MAX_VALUES:,} items times listeners."
        )
    return Model(
        data,
        replace(settings, dimensions=min(settings.dimensions, items - 2, listeners - 1)),
        link,
        item_features(features, data.items),
        listener_covariates(
            covariates if settings.covariate_effects == "all" else None, data.listeners
        ),
    )


def sample(model: Model, token: CancelToken) -> ThurstoneFit:
    token.report(None, LOADING)
    # Imported here: numba is slow to load, and reading a saved fit does not need it.
    from analysis.thurstone.chains import WARM_UP, Chains

    with ThreadPoolExecutor(min(model.settings.chains, os.cpu_count() or 1)) as pool:
        chains = Chains(model, pool.map if _work(model) > WORTH_THREADS else map)
        for _ in chains.warm_up():
            token.report(0.0, "Warming up")
        return _run(model, chains, WARM_UP, token)


def _run(model: Model, chains: "Chains", warm_up: int, token: CancelToken) -> ThurstoneFit:
    """Run in lengthening rounds until the draws pass, always leaving out the first tenth."""
    settings, record = model.settings, _record(model)
    features, covariates = model.features.terms, model.covariates.terms
    labels = labels_of(model.data, settings, features, covariates)
    cap = int(settings.max_iterations or _default_cap(model))
    reached, goal, accepted, done, sentence = 0, min(FIRST_CHECK, cap), 0.0, 0.0, "Sampling"
    while True:
        for iteration in range(reached, goal):
            done = max(done, iteration / cap, min(0.95, iteration / (goal + FIRST_CHECK)))
            token.report(done, sentence)
            accepted += chains.advance()
            if iteration % record.thinning == 0:
                draw = read_draw(model, chains.point) | {"log_likelihood": chains.log_likelihood}
                record.add(iteration, draw)
        reached, discarded = goal, record.start_from(int(goal * DISCARDED_SHARE))
        traces = traces_of(record.since(discarded, listeners=False), labels)
        found = measure(traces, settings.min_ess, token.check)
        if found.converged or goal == cap:
            break
        goal = min(cap, int(goal * found.lengthening))
        sentence = f"Sampling: {found.min_ess:,.0f} effective draws, R-hat {found.max_rhat:.3f}"

    draws, stride = record.since(discarded, listeners=True), record.listener_stride
    if settings.dimensions:
        draws |= aligned(draws["loadings"], draws["taste"], stride)
    run = ThurstoneRun(
        warm_up + discarded, goal - discarded, record.thinning, stride, accepted / goal
    )
    notes = (*design_notes(model.data), *model.features.notes, *model.covariates.notes)
    return ThurstoneFit(
        model.data, settings, model.link, features, covariates, notes, draws, run, found
    )


def _record(model: Model) -> Record:
    settings, data = model.settings, model.data
    draw_bytes = 4 * len(data.listeners) * (len(data.items) + settings.dimensions)
    room = max(MIN_ROOM, 4 * settings.min_ess) // settings.chains
    return Record(room, max(16, LISTENER_BYTES // (draw_bytes * settings.chains)))


def _work(model: Model) -> int:
    """Of one chain's iteration, in units of about one answer."""
    values = len(model.data.items) * len(model.data.listeners)
    return len(model.cells.repeats) + values * len(model.constants.amplitude_of) // 4


def _default_cap(model: Model) -> int:
    affordable = np.clip(WORK_BUDGET / _work(model), *CAP_RANGE)
    return int(float(f"{affordable * max(1, model.settings.min_ess / 1000):.2g}"))
