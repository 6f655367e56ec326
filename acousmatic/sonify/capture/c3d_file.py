"""C3D, the binary format that most motion-capture systems can write.

Only the markers are read. The c3d package refuses many real files over their analog parameters,
and ezc3d refuses those of MIPS machines and can take the process down on a damaged one.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.errors import UserError
from acousmatic.sonify.capture.c3d_parameters import (
    BLOCK_BYTES,
    Parameters,
    Processor,
    read_parameters,
)
from acousmatic.sonify.capture.recording import (
    Capture,
    distinct_names,
    left_out_note,
    plausible_rate,
    unit_named,
)

_KEY = 0x50
_MOST_PARAMETER_BLOCKS = 255
_WORD = 65536
# Lists of the points that hold a model's results and not positions.
_NOT_POSITIONS = ("ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS", "REACTIONS")


class _Header(NamedTuple):
    points: int
    analog_values: int  # in each frame, of all channels
    first_frame: int
    last_frame: int
    data_block: int
    analog_samples: int  # in each frame, of one channel
    scale: float  # negative if the data are floats, which are not scaled
    rate: float


class _Storage(NamedTuple):
    start: int
    frames: int
    points: int
    analog_values: int
    value_bytes: int

    @property
    def frame_bytes(self) -> int:
        return (4 * self.points + self.analog_values) * self.value_bytes

    @property
    def end(self) -> int:
        return self.start + self.frames * self.frame_bytes


def looks_like_c3d(data: bytes) -> bool:
    return len(data) >= BLOCK_BYTES and data[0] > 0 and data[1] == _KEY and b"\0\0" in data[:512]


def read_c3d(data: bytes, name: str) -> Capture:
    header, parameters, processor = _preamble(data, name)
    scale = header.scale or parameters.number("POINT:SCALE")
    if not scale or not math.isfinite(scale):
        raise UserError(f"{name} is damaged: it has no scale for its positions. Export it again.")
    storage = _storage(header, parameters, 4 if scale < 0 else 2, len(data), name)
    rows = np.frombuffer(data, np.uint8, storage.end - storage.start, storage.start)
    rows = rows.reshape(storage.frames, storage.frame_bytes)

    labels = (parameters.continued("POINT:LABELS") + [""] * storage.points)[: storage.points]
    results = {each for kind in _NOT_POSITIONS for each in parameters.continued(f"POINT:{kind}")}
    names = distinct_names(labels)
    places = {names[i]: i for i, label in enumerate(labels) if not label or label not in results}
    if not places:
        raise UserError(f"{name} holds angles, forces or the like, but no marker positions.")

    def read_marker(marker: str) -> Floats:
        width = 4 * storage.value_bytes
        stored = rows[:, places[marker] * width :][:, :width].tobytes()
        values = processor.reals(stored) if scale < 0 else processor.integers(stored, signed=True)
        point = values.reshape(-1, 4) * (1 if scale < 0 else scale)
        return np.where(point[:, 3:] < 0, np.nan, point[:, :3])  # a residual of -1 marks a gap

    return Capture(
        name,
        tuple(places),
        np.arange(storage.frames, dtype=np.float64),
        plausible_rate(round(parameters.number("POINT:RATE"), 4))
        or plausible_rate(round(header.rate, 4)),
        unit_named(next(iter(parameters.continued("POINT:UNITS")), "")),
        read_marker,
        left_out_note([each for each in names if each not in places]),
    )


def _preamble(data: bytes, name: str) -> tuple[_Header, Parameters, Processor]:
    if not data:
        raise UserError(f"{name} is empty.")
    start = (data[0] - 1) * BLOCK_BYTES
    section = data[start : start + _MOST_PARAMETER_BLOCKS * BLOCK_BYTES]
    if not looks_like_c3d(data) or len(section) < 4 or section[3] not in list(Processor):
        raise UserError(f"{name} is damaged, or is not a C3D file. Export it again.")
    processor = Processor(section[3])
    words = [int(word) for word in processor.integers(data[:24])]
    scale, _, rate = processor.reals(data[12:24]).tolist()
    header = _Header(words[1], words[2], words[3], words[4], words[8], words[9], scale, rate)
    if header.data_block > data[0]:
        section = section[: (header.data_block - data[0]) * BLOCK_BYTES]
    return header, read_parameters(section, processor), processor


def _storage(
    header: _Header, parameters: Parameters, value_bytes: int, size: int, name: str
) -> _Storage:
    """The header and the parameters each say how the data lie. If they differ, the size decides."""
    points = _stated(header.points, parameters.number("POINT:USED"))
    frames = _frame_counts(header, parameters)
    if not points:
        raise UserError(f"{name} holds no marker positions.")
    if not frames:
        raise UserError(f"{name} holds less than two frames.")
    blocks = _stated(header.data_block, parameters.number("POINT:DATA_START"))
    starts = [(block - 1) * BLOCK_BYTES for block in blocks if block > 1]
    analog = _stated(header.analog_values, parameters.number("ANALOG:USED") * header.analog_samples)
    if not header.analog_values:
        analog.insert(0, 0)
    readings = [_Storage(*each, value_bytes) for each in product(starts, frames, points, analog)]
    whole = [each for each in readings if each.end <= size]
    if readings and not whole:
        raise UserError(f"{name} ends before its {frames[0]:,} frames do. Copy or export it again.")
    likely = [each for each in whole if size - each.end <= BLOCK_BYTES] or whole
    if len({(each.start, each.frame_bytes) for each in likely}) != 1:
        raise UserError(
            f"{name} is damaged: its header and its parameters disagree on where the positions "
            "are. Export it again."
        )
    return likely[0]


def _frame_counts(header: _Header, parameters: Parameters) -> list[int]:
    """Likeliest first. The header's frame numbers stop at 65,535, or start again from 0."""
    counted = header.last_frame - header.first_frame + 1
    stated = parameters.number("POINT:FRAMES")
    first, last = (
        sum(word * _WORD**n for n, word in enumerate(parameters.numbers.get(key, [])[:2]))
        for key in ("TRIAL:ACTUAL_START_FIELD", "TRIAL:ACTUAL_END_FIELD")
    )
    counts = _stated(last - first + 1, parameters.number("POINT:LONG_FRAMES"), stated)
    if header.last_frame == _WORD - 1 or counted < 1:
        longer = [count for count in counts if count > counted]
    else:
        longer = [count for count in counts if count > counted and count % _WORD == counted]
    # A writer that numbers its frames from 0 may still give their count as the last one's number.
    if header.first_frame == 0 and stated == counted - 1:
        counted -= 1
    return [count for count in longer or _stated(counted, stated) if count > 1]


def _stated(*counts: float) -> list[int]:
    return list(dict.fromkeys(int(count) for count in counts if 1 <= count < math.inf))
