"""From comparisons and settings to a fit."""

from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.arrays import Array
from analysis.comparisons import Comparisons, require_comparisons, require_listeners
from analysis.convergence import Convergence, Quantity, measure
from analysis.errors import InputError
from analysis.mallows.partition import partition
from analysis.mallows.posterior import Fit, Run, traces_of
from analysis.mallows.relabelling import stephens, with_later_listeners
from analysis.mallows.settings import MAX_ITEMS, MAX_LISTENERS, MISTAKE_PARAMETERS, Settings
from analysis.options import resolved
from analysis.progress import CancelToken, Progress, run_cancellable

if TYPE_CHECKING:
    from analysis.mallows.sampler.state import Trace

MAX_DRAW_BYTES = 2**30


def fit(
    data: Comparisons,
    settings: Settings | None = None,
    *,
    progress: Progress | None = None,
    **options: Any,
) -> Fit:
    """Fit the Mallows mixture. `options` are fields of `Settings`, and override it.

    The result is returned even if it has not converged: check `converged` and read `verdict`.
    """
    require_comparisons(data)
    chosen = resolved(Settings, settings, options)
    check_fittable(data, chosen)
    return run_cancellable(lambda token: sample(data, chosen, token), progress)


def check_fittable(data: Comparisons, settings: Settings) -> None:
    require_listeners(data, "The Mallows mixture")
    items, listeners = len(data.items), len(data.listeners)
    for count, limit, kind in (
        (items, MAX_ITEMS, "items"),
        (listeners, MAX_LISTENERS, "listeners"),
    ):
        if count > limit:
            raise InputError(f"These data have {count:,} {kind}; the most that fit is {limit:,}.")
    if data.tie.all():
        cause = "Every answer is a tie" if len(data) else "There are no answers"
        raise InputError(f"{cause}, so there is nothing to fit.")
    if settings.groups > listeners:
        raise InputError(
            f"There are more groups ({settings.groups}) than listeners ({listeners}). "
            "Ask for fewer groups."
        )
    if 4 * settings.min_ess * (listeners + settings.groups * (items + 1024)) > MAX_DRAW_BYTES:
        raise InputError(
            f"{settings.min_ess:,} effective draws of these data would need several gigabytes. "
            "Ask for fewer."
        )
    if settings.mistakes == "none" and (cycles := data.cycles()):
        listener, cycle = next(iter(cycles.items()))
        raise InputError(
            f"Listener {listener} chose {' over '.join([*cycle, cycle[0]])}, which no ranking "
            f"allows ({len(cycles)} of {listeners} listeners have such a cycle). The model without "
            "mistakes cannot fit these data: choose Bernoulli or logistic mistakes."
        )


def sample(
    data: Comparisons, settings: Settings, token: CancelToken, label_free: bool = False
) -> Fit:
    """With `label_free`, groups keep their raw labels and only what ignores them is judged."""
    # Imported here: numba is slow to load, and reading a saved fit does not need it.
    from analysis.mallows.sampler.chains import Chains
    from analysis.mallows.sampler.run_length import run_default, run_paper

    draws: dict[str, Array] = {}

    def check_convergence(trace: "Trace") -> Convergence:
        draws.update(_as_draws(trace, settings))
        if label_free:
            return measure(_label_free_traces(draws, data, settings), settings.min_ess, token.check)
        draws.update(_relabelled(draws, trace.membership))
        return measure(traces_of(draws, data.items, settings), settings.min_ess, token.check)

    chains = Chains(data, settings, token)
    plan = run_paper if settings.sampler == "paper" else run_default
    discarded, kept, convergence = plan(chains, data, settings, check_convergence, token)
    run = Run(
        warm_up=discarded,
        iterations=kept,
        thinning=chains.chains[0].thinning,
        ranking_stride=chains.ranking_stride,
        exact_partition=partition(settings.distance, len(data.items)).exact,
        acceptance=chains.acceptance(),
    )
    return Fit(data, settings, draws, run, convergence)


def _as_draws(trace: "Trace", settings: Settings) -> dict[str, Array]:
    names = MISTAKE_PARAMETERS[settings.mistakes]
    return {
        **{name: trace.mistake[..., k].copy() for k, name in enumerate(names)},
        "alpha": trace.alpha,
        "eta": trace.eta,
        "rho": trace.rho,
        "z": trace.z,
        "rankings": trace.rankings,
        "within_distance": trace.within,
    }


def _relabelled(draws: dict[str, Array], membership: Array) -> dict[str, Array]:
    """All chains are relabelled together, and the largest group comes first."""
    membership = with_later_listeners(membership, draws["z"])
    old = stephens(membership.reshape(-1, *membership.shape[2:])).reshape(draws["eta"].shape)
    shares = np.take_along_axis(draws["eta"], old, 2).mean(axis=(0, 1))
    old = old[..., np.argsort(-shares, kind="stable")]
    new = np.argsort(old, axis=2).astype(np.int8)
    return {
        "alpha": np.take_along_axis(draws["alpha"], old, 2),
        "eta": np.take_along_axis(draws["eta"], old, 2),
        "rho": np.take_along_axis(draws["rho"], old[..., None], 2),
        "z": np.take_along_axis(new, draws["z"], 2),
    }


def _label_free_traces(
    draws: dict[str, Array], data: Comparisons, settings: Settings
) -> dict[Quantity, Array]:
    ranks = np.einsum("cdg,cdgi->icd", draws["eta"], draws["rho"]).round(9)
    shared = (*MISTAKE_PARAMETERS[settings.mistakes], "within_distance")
    return {
        **{Quantity(name): draws[name] for name in shared},
        Quantity("mean_alpha"): (draws["eta"] * draws["alpha"]).sum(axis=2),
        **{Quantity("mean_rank", item=item): ranks[k] for k, item in enumerate(data.items)},
    }
