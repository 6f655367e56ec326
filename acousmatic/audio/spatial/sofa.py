"""Reads head-related impulse responses from a SOFA file (AES69)."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from acousmatic.audio.spatial.ambisonics import Floats, degrees_between, sphere_grid, unit_vectors
from acousmatic.errors import UserError
from acousmatic.files.atomic import write_atomically
from acousmatic.files.names import portable_name
from acousmatic.files.text import read_bytes

# Enough of the sphere must have a measurement nearby; a horizontal ring alone has 42%.
_NEARBY_DEGREES = 25.0
_LEAST_COVERAGE = 0.6


@dataclass(frozen=True)
class HeadResponses:
    directions: Floats  # (measurements, 3), unit vectors
    impulses: Floats  # (measurements, ears, taps), left ear first
    delays: Floats  # (measurements, ears), seconds still to be added
    rate: float


def read_sofa(path: Path) -> HeadResponses:
    import h5py

    if not path.is_file():
        raise UserError(f"The SOFA file {path.name} is missing from {path.parent}.")
    try:
        with h5py.File(path, "r") as file:
            responses = _responses(file)
    except OSError as error:
        raise UserError(f"{path.name} is not a SOFA file, or is damaged.") from error
    except (KeyError, ValueError, IndexError) as error:
        raise UserError(
            f"{path.name} does not hold an impulse response for two ears in each direction. "
            "Use a SOFA file of the SimpleFreeFieldHRIR convention."
        ) from error
    arrays = (responses.impulses, responses.directions, responses.delays)
    if not (all(np.isfinite(a).all() for a in arrays) and responses.impulses.any(axis=2).all()):
        raise UserError(f"{path.name} holds responses that are silent or not finite.")
    grid, weights = sphere_grid()
    covered = weights @ (degrees_between(grid, responses.directions).min(axis=1) < _NEARBY_DEGREES)
    if covered < _LEAST_COVERAGE:
        raise UserError(
            f"{path.name} covers only {covered:.0%} of the directions round the head. "
            "Measurements at several elevations are needed."
        )
    return responses


def adopt_sofa(path: Path, study_folder: Path) -> Path:
    """Check a SOFA file and copy it into the study, so that the study can move."""
    read_sofa(path)
    data = read_bytes(path)
    copy = study_folder / "heads" / portable_name(path.name)
    if copy.exists() and read_bytes(copy) != data:  # earlier listeners may have heard that one
        copy = copy.with_stem(f"{copy.stem}-{hashlib.sha256(data).hexdigest()[:8]}")
    write_atomically(copy, data)
    return copy


def _responses(file: Any) -> HeadResponses:
    impulses = np.asarray(file["Data.IR"], dtype=float)
    rate = float(np.ravel(file["Data.SamplingRate"])[0])
    positions = np.asarray(file["SourcePosition"], dtype=float)
    if impulses.ndim != 3 or impulses.shape[1] != 2 or positions.shape != (len(impulses), 3):
        raise ValueError("not one pair of responses for each source position")
    if not rate >= 8000:
        raise ValueError("not an audio sample rate")
    if "cartesian" in str(file["SourcePosition"].attrs.get("Type", "")).lower():
        x, y, z = positions.T
        azimuth, elevation = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        distance = np.linalg.norm(positions, axis=1)
    else:
        azimuth, elevation, distance = positions.T
    delays = np.broadcast_to(np.asarray(file.get("Data.Delay", 0.0)), impulses.shape[:2])
    # Of a set measured at several distances, the farthest is the most like a plane wave.
    far = distance >= 0.8 * distance.max()
    directions = unit_vectors(azimuth, elevation)
    return HeadResponses(directions[far], impulses[far], delays[far] / rate, rate)
