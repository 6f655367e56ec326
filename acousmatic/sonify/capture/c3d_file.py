"""C3D, the binary format that most motion-capture systems can write."""

import io
import warnings
from typing import Any

import numpy as np

from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.errors import UserError
from acousmatic.sonify.capture.recording import Capture, distinct_names, plausible_rate, unit_named

_KEY = 0x50
_BYTES_PER_POINT = 8  # at the least


def looks_like_c3d(data: bytes) -> bool:
    return len(data) >= 512 and data[0] > 0 and data[1] == _KEY and b"\0\0" in data[:512]


def read_c3d(data: bytes, name: str) -> Capture:
    import c3d

    try:
        # The library warns of every optional parameter, and meets damage with any exception.
        with warnings.catch_warnings(action="ignore"):
            reader = c3d.Reader(io.BytesIO(data))
            points = _points(reader, len(data), name)
            labels = [str(label) for label in _parameter(reader, "LABELS", "string_array", [])]
            units = str(_parameter(reader, "UNITS", "string_value", ""))
            rate = float(reader.point_rate)
    except UserError:
        raise
    except Exception as error:
        raise UserError(f"{name} is damaged, or is not a C3D file. Export it again.") from error
    count = points.shape[1]
    markers = distinct_names([label.strip(" \0") for label in (labels + [""] * count)[:count]])

    def read_marker(marker: str) -> Floats:
        point = points[:, markers.index(marker)].astype(np.float64)
        return np.where(point[:, 3:] < 0, np.nan, point[:, :3])  # a residual of -1 marks a gap

    frames = np.arange(len(points), dtype=np.float64)
    return Capture(name, markers, frames, plausible_rate(rate), unit_named(units), read_marker)


def _points(reader: Any, size: int, name: str) -> np.typing.NDArray[np.float32]:
    """(frames, markers, 4): x, y, z and the residual."""
    count, promised = int(reader.point_used), int(reader.last_frame) - int(reader.first_frame) + 1
    if count == 0 or promised < 2:
        raise UserError(f"{name} holds no marker positions.")
    fits = count * promised * _BYTES_PER_POINT <= size
    frames = [points[:, :4] for _, points, _ in reader.read_frames()] if fits else []
    if len(frames) < promised:
        raise UserError(f"{name} ends before its {promised:,} frames do. Copy or export it again.")
    return np.array(frames)


def _parameter(reader: Any, key: str, form: str, default: Any) -> Any:
    parameter = reader.get(f"POINT:{key}")
    return default if parameter is None else getattr(parameter, form)
