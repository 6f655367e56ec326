"""A fit as named arrays, and the checks on arrays that come back from a file."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from acousmatic.files.atomic import write_atomically
from acousmatic.results.model import Analysis
from analysis.arrays import Array
from analysis.comparisons import Comparisons

DRAWS_FORMAT = 1
_DETAILS = {"winner_first": float, "grade": float, "attribute": object, "material": object}


def write_draws(path: Path, analysis: Analysis, simulated: bool) -> None:
    """For other programs to read, with what they need to know beside the draws."""
    fit = analysis.fit
    names = {"items": fit.data.items, "listeners": fit.data.listeners}
    about = {"format": DRAWS_FORMAT, "simulated": simulated, "converged": fit.converged}
    write_arrays(path, {**fit.draws, **names, **about, **analysis.beside_draws()})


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


def comparison_arrays(data: Comparisons) -> dict[str, Array]:
    """Erasing a listener looks for their code in `listeners`."""
    arrays = {"items": np.array(data.items), "listeners": np.array(data.listeners)}
    for name in ("listener", "winner", "loser", "tie", *_DETAILS):
        arrays[f"answer_{name}"] = np.array(getattr(data, name).tolist())  # text, and not objects
    return arrays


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
    details = {  # format 1 has none
        name: archive[f"answer_{name}"].astype(kind)
        for name, kind in _DETAILS.items()
        if f"answer_{name}" in archive
    }
    return Comparisons(items, listeners, listener, winner, loser, tie, **details)
