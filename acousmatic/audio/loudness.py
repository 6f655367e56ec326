"""Integrated loudness after ITU-R BS.1770, on one scale for every format.

Channels that feed loudspeakers or ears add by power, each with weight one, and a file's LFE channel
is left out. A sound field is measured by its pressure at the centre, so a mono sound keeps its
loudness when it is encoded.
"""

from math import sqrt

import numpy as np
from numpy.typing import ArrayLike

from acousmatic.audio.clip import Clip, Format, clip_info, read_blocks
from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.audio.surround import lfe_channel

# The loudness of the calibration noise: at this loudness a sound has about the measured dB SPL.
REFERENCE_LUFS = -23.0

_STEP_SECONDS = 0.1
_STEPS_PER_WINDOW = 4
_OFFSET = -0.691
_ABSOLUTE_GATE = 10 ** ((-70 - _OFFSET) / 10)
_RELATIVE_GATE = 0.1


def k_weighting(rate: int) -> Floats:
    """The standard's frequency weighting, as second-order sections for `scipy.signal.sosfilt`."""
    from pyloudnorm import IIRfilter

    stages = (
        IIRfilter(4.0, 1 / sqrt(2), 1500.0, rate, "high_shelf"),
        IIRfilter(0.0, 0.5, 38.0, rate, "high_pass"),
    )
    return np.array([[*stage.b, *stage.a] for stage in stages])


class LoudnessMeter:
    """Takes a sound block by block, so that its length and channel count do not matter."""

    def __init__(self, rate: int, format: Format) -> None:
        self._k_weighting = k_weighting(rate)
        self._format = format
        self._step = round(_STEP_SECONDS * rate)
        self._state: Floats | None = None
        self._step_powers: list[float] = []
        self._remainder: Floats = np.empty(0)

    def add(self, block: Floats) -> None:
        from scipy.signal import sosfilt

        if not len(block):
            return
        if self._format in ("ambix", "fuma"):
            block = block[:, :1] * (sqrt(2) if self._format == "fuma" else 1)
        if self._state is None:
            self._state = np.zeros((2, 2, block.shape[1]))
        weighted, self._state = sosfilt(self._k_weighting, block, axis=0, zi=self._state)
        power = np.concatenate([self._remainder, np.einsum("fc,fc->f", weighted, weighted)])
        whole = len(power) - len(power) % self._step
        self._step_powers.extend(power[:whole].reshape(-1, self._step).mean(axis=1))
        self._remainder = power[whole:]

    def lufs(self) -> float:
        """Minus infinity for silence. A sound under 0.4 s is measured whole, as one window."""
        steps = np.array(self._step_powers)
        if len(steps) >= _STEPS_PER_WINDOW:
            windows = np.convolve(steps, np.ones(_STEPS_PER_WINDOW), "valid") / _STEPS_PER_WINDOW
        else:
            frames = max(len(steps) * self._step + len(self._remainder), 1)
            windows = np.array([(steps.sum() * self._step + self._remainder.sum()) / frames])
        windows = windows[windows > _ABSOLUTE_GATE]
        if not len(windows):
            return -np.inf
        gated = windows[windows > _RELATIVE_GATE * windows.mean()]
        return float(_OFFSET + 10 * np.log10(gated.mean()))


def loudness(samples: ArrayLike, rate: int, format: Format) -> float:
    """The LUFS of samples shaped (frames,) or (frames, channels)."""
    block = np.asarray(samples, dtype=float)
    meter = LoudnessMeter(rate, format)
    meter.add(block[:, None] if block.ndim == 1 else block)
    return meter.lufs()


def clip_loudness(clip: Clip) -> float:
    """The LUFS of a file with its `gain_db`, without holding the file in memory."""
    meter, lfe = LoudnessMeter(clip_info(clip).rate, clip.format), lfe_channel(clip)
    for block in read_blocks(clip):
        meter.add(block if lfe is None else np.delete(block, lfe, axis=1))
    return meter.lufs() + clip.gain_db
