"""What a saved fit of the Mallows mixture holds of its own (docs/saved-fits.md)."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

from acousmatic.results.arrays import require_array
from acousmatic.results.model import Summary
from analysis import Comparisons, Fit, Selection, Settings
from analysis.arrays import Array
from analysis.convergence import Convergence
from analysis.held_out import LogScore
from analysis.mallows.posterior import Run
from analysis.mallows.selection import Candidate, Score
from analysis.mallows.settings import MISTAKE_PARAMETERS


@dataclass(frozen=True)
class SelectionHeader:
    settings: Settings
    converged: tuple[bool, ...]  # for 1, 2, ... groups
    suggested: int | None
    notes: tuple[str, ...]


@dataclass(frozen=True)
class MallowsHeader:
    run: Run
    selection: SelectionHeader | None


def write(fit: Fit, selection: Selection | None) -> tuple[Summary, dict[str, Array]]:
    if selection is None:
        return asdict(MallowsHeader(fit.run, None)), {}
    arrays: dict[str, Array] = {}
    for candidate in selection.candidates:
        parts = {"within_distance": candidate.within_distance, "misfit": candidate.misfit}
        if score := candidate.score:
            parts |= {"score": score.by_listener, "pareto_k": score.pareto_k}
        if candidate.held_out:
            parts["held_out"] = candidate.held_out.by_listener
        arrays |= {f"selection_{candidate.groups}_{name}": part for name, part in parts.items()}
    converged = tuple(bool(candidate.converged) for candidate in selection.candidates)
    compared = SelectionHeader(selection.settings, converged, selection.suggested, selection.notes)
    return asdict(MallowsHeader(fit.run, compared)), arrays


def read(
    data: Comparisons,
    settings: Settings,
    convergence: Convergence,
    header: Summary,
    archive: Mapping[str, Array],
) -> tuple[Fit, Selection | None]:
    from pydantic import TypeAdapter  # slow to import

    own = TypeAdapter(MallowsHeader).validate_python(header)
    draws = _read_draws(archive, data, settings, own.run.ranking_stride)
    selection = _read_selection(archive, data, own.selection) if own.selection else None
    return Fit(data, settings, draws, own.run, convergence), selection


def _read_draws(
    archive: Mapping[str, Array], data: Comparisons, settings: Settings, ranking_stride: int
) -> dict[str, Array]:
    groups, items, listeners = settings.groups, len(data.items), len(data.listeners)
    alpha = require_array(archive, "alpha", "f", (settings.chains, None, groups))
    lead = alpha.shape[:2]
    layout: dict[str, tuple[str, tuple[int | None, ...]]] = {
        **dict.fromkeys(MISTAKE_PARAMETERS[settings.mistakes], ("f", lead)),
        "eta": ("f", alpha.shape),
        "rho": ("iu", (*lead, groups, items)),
        "z": ("iu", (*lead, listeners)),
        "rankings": ("iu", (lead[0], lead[1] if ranking_stride == 1 else None, listeners, items)),
        "within_distance": ("fiu", lead),
    }
    draws = {"alpha": alpha} | {
        name: require_array(archive, name, *layout[name]) for name in layout
    }
    for name, low, high in (("rho", 1, items), ("rankings", 1, items), ("z", 0, groups - 1)):
        if not low <= draws[name].min() <= draws[name].max() <= high:
            raise ValueError(f"{name} holds values outside {low} to {high}")
    return draws


def _read_selection(
    archive: Mapping[str, Array], data: Comparisons, header: SelectionHeader
) -> Selection:
    if not 1 <= (1 if header.suggested is None else header.suggested) <= len(header.converged):
        raise ValueError("it suggests a number of groups that it did not try")
    candidates = []
    for groups, converged in enumerate(header.converged, 1):
        prefix, score, held_out = f"selection_{groups}_", None, None
        within, misfit = (
            require_array(archive, prefix + name, "fiu", (None,))
            for name in ("within_distance", "misfit")
        )
        if prefix + "held_out" in archive:
            shape = (len(data.listeners),)
            held_out = LogScore(require_array(archive, prefix + "held_out", "f", shape))
        elif header.suggested is not None:
            by_listener, pareto_k = (
                require_array(archive, prefix + name, "f", (len(data.listeners),))
                for name in ("score", "pareto_k")
            )
            score = Score(by_listener, pareto_k)
        candidates.append(Candidate(groups, within, misfit, score, converged, held_out))
    return Selection(data, header.settings, tuple(candidates), header.suggested, header.notes)
