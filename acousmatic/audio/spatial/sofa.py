"""Reads head-related impulse responses from a SOFA file (AES69)."""

import hashlib
from dataclasses import dataclass, replace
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
# A real head makes some 15 dB between the ears for a source at the side.
_LEAST_SHADOW_DB = 1.0
_CLEAR_SHADOW_DB = 3.0
_MOST_ASKEW_DEGREES = 30.0


@dataclass(frozen=True)
class HeadResponses:
    directions: Floats  # (measurements, 3), unit vectors
    impulses: Floats  # (measurements, ears, taps), left ear first
    delays: Floats  # (measurements, ears), seconds still to be added
    rate: float
    turned: bool = False  # the head was not at the origin, upright and facing along x
    right_ear_first: bool = False


def read_sofa(path: Path) -> HeadResponses:
    import h5py

    if not path.is_file():
        raise UserError(f"The SOFA file {path.name} is missing from {path.parent}.")
    try:
        with h5py.File(path, "r") as file:
            responses, ears_reversed = _responses(file), _ears_are_listed_reversed(file)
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
    return _left_ear_first(responses, ears_reversed, path.name)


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
    if impulses.ndim != 3 or impulses.shape[1] != 2:
        raise ValueError("not one pair of responses for each source position")
    if not rate >= 8000:
        raise ValueError("not an audio sample rate")
    sources = _points(file["SourcePosition"], _is_spherical(file["SourcePosition"], True))
    positions = np.broadcast_to(_seen_from_the_head(file, sources), (len(impulses), 3))
    distance = np.linalg.norm(positions, axis=1)
    delays = np.broadcast_to(np.asarray(file.get("Data.Delay", 0.0)), impulses.shape[:2])
    # Of a set measured at several distances, the farthest is the most like a plane wave.
    far = distance >= 0.8 * distance.max()
    if not distance.max() > 0:
        raise ValueError("no source has a direction")
    directions = positions[far] / distance[far, None]
    turned = not np.allclose(positions, sources, atol=0.01 * distance.max())
    return HeadResponses(directions, impulses[far], delays[far] / rate, rate, turned)


def _is_spherical(variable: Any, unless_stated: bool) -> bool:
    stated = str(variable.attrs.get("Type", "")).lower()
    return "spherical" in stated or (unless_stated and "cartesian" not in stated)


def _points(variable: Any, spherical: bool) -> Floats:
    """Cartesian, (1 or measurements, 3)."""
    points = np.asarray(variable, dtype=float).reshape(-1, 3)
    if not spherical:
        return points
    azimuth, elevation, distance = points.T
    return unit_vectors(azimuth, elevation) * (distance[:, None] if distance.any() else 1)


def _seen_from_the_head(file: Any, sources: Floats) -> Floats:
    """Sources are placed in the room, where the head can stand anywhere and face any way."""

    def vectors(name: str, default: Floats, typed_by: str) -> Floats:
        if name not in file or not np.any(file[name]):
            return default[None]
        spherical = typed_by in file and _is_spherical(file[typed_by], False)
        return _points(file[name], _is_spherical(file[name], spherical))

    x, _, z = np.eye(3)
    front = vectors("ListenerView", x, "ListenerView")
    left = np.cross(vectors("ListenerUp", z, "ListenerView"), front)
    if not np.linalg.norm(left, axis=1).all():
        raise ValueError("the head looks along its own upward axis")
    axes = np.stack(np.broadcast_arrays(front, left, np.cross(front, left)), axis=1)
    axes /= np.linalg.norm(axes, axis=2, keepdims=True)
    offsets = sources - vectors("ListenerPosition", np.zeros(3), "ListenerPosition")
    return np.asarray((axes @ offsets[..., None])[..., 0])


def _ears_are_listed_reversed(file: Any) -> bool:
    ears = file.get("ReceiverPosition")
    if ears is None or ears.shape[:2] != (2, 3):
        return False
    first, second = _points(np.reshape(ears, (2, 3, -1))[..., 0], _is_spherical(ears, False))
    return bool(first[1] < second[1])


def _left_ear_first(head: HeadResponses, listed_reversed: bool, name: str) -> HeadResponses:
    """The levels decide, since many files list the right ear first and store the left one first."""
    levels = 10 * np.log10((head.impulses**2).sum(axis=2))
    design = np.column_stack([head.directions, np.ones(len(levels))])
    louder_towards = np.linalg.lstsq(design, levels[:, 0] - levels[:, 1])[0][:3]
    shadow, leftward = np.linalg.norm(louder_towards), louder_towards[1]
    askew = abs(leftward) < shadow * np.cos(np.radians(_MOST_ASKEW_DEGREES))
    if askew and shadow > _CLEAR_SHADOW_DB:
        raise UserError(
            f"{name} contradicts itself: by the levels in the two ears, the head does not face the "
            "way that its ListenerView says."
        )
    if abs(leftward) < _LEAST_SHADOW_DB and listed_reversed:
        raise UserError(
            f"{name} lists the right ear first, and its two ears are too alike in level to tell "
            "whether it is stored first. Use a measured head."
        )
    if leftward > -_LEAST_SHADOW_DB:
        return head
    impulses, delays = head.impulses[:, ::-1], head.delays[:, ::-1]
    return replace(head, impulses=impulses, delays=delays, right_ear_first=True)
