"""A fit as named arrays, and the checks on arrays that come back from a file."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from acousmatic.files.atomic import write_atomically
from analysis import Comparisons, Fit, Settings
from analysis.arrays import Array
from analysis.mallows.settings import MISTAKE_PARAMETERS

DRAWS_FORMAT = 1


def draw_arrays(fit: Fit) -> dict[str, Array]:
    names = {"items": np.array(fit.data.items), "listeners": np.array(fit.data.listeners)}
    return fit.draws | names


def write_draws(path: Path, fit: Fit, simulated: bool) -> None:
    """For other programs to read, with what they need to know beside the draws."""
    about = {
        "format": DRAWS_FORMAT,
        "ranking_stride": fit.run.ranking_stride,
        "simulated": simulated,
        "converged": fit.converged,
    }
    write_arrays(path, {**draw_arrays(fit), **about})


def write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    """Uncompressed, because compressing draws can take longer than making them."""
    archive = io.BytesIO()
    np.savez(archive, **arrays)
    write_atomically(path, archive.getvalue())


def require_array(
    archive: Mapping[str, Array], name: str, kinds: str, shape: tuple[int | None, ...]
) -> Array:
    """`kinds` are NumPy's letters for types, and None in `shape` is any length but 0."""
    if name not in archive:
        raise ValueError(f"{name} is missing")
    array = np.asarray(archive[name])
    fits = array.ndim == len(shape) and all(
        wanted in (None, length) for wanted, length in zip(shape, array.shape, strict=True)
    )
    if array.dtype.kind not in kinds or not fits or not array.size:
        raise ValueError(f"{name} has the wrong type or shape")
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        raise ValueError(f"{name} holds values that are not numbers")
    return array


def read_comparisons(archive: Mapping[str, Array]) -> Comparisons:
    items, listeners = (
        tuple(require_array(archive, name, "U", (None,)).tolist())
        for name in ("items", "listeners")
    )
    listener, winner, loser = (
        require_array(archive, f"answer_{name}", "iu", (None,)).astype(np.int64)
        for name in ("listener", "winner", "loser")
    )
    tie = require_array(archive, "answer_tie", "b", (None,))
    return Comparisons(items, listeners, listener, winner, loser, tie)


def read_draws(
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
