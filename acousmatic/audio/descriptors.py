"""A few numbers that describe a sound file, to set beside what listeners made of it.

Channels add by power. As for loudness, the LFE channel is left out, and a sound field is measured
by its pressure at the centre.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from acousmatic.audio.clip import Clip, clip_info, read_blocks
from acousmatic.audio.loudness import clip_loudness
from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.audio.surround import lfe_channel
from acousmatic.errors import UserError

_FRAME_SECONDS = 0.04
_AUDIBLE_HZ = (20, 20_000)
_FLATNESS_HZ = (100, 8_000)  # higher up, a codec's low-pass filter would decide it
_LEAST_FLATNESS = 1e-6
_PAUSE_DB = 40  # below the loudest frame


class Descriptors(NamedTuple):
    seconds: float
    lufs: float
    centroid_hz: float  # of the power spectrum
    flatness_db: float  # spectral flatness: -2.5 for white noise, down to -60 for a pure tone
    level_sd_db: float  # between frames, leaving out pauses


def describe_clip(clip: Clip) -> Descriptors:
    info, lufs = clip_info(clip), clip_loudness(clip)
    if not np.isfinite(lufs):
        raise UserError(f"{clip.path.name} is silent, so there is nothing to measure.")
    hop = round(_FRAME_SECONDS * info.rate / 2)
    hertz = np.fft.rfftfreq(2 * hop, 1 / info.rate)
    audible, middle = (
        (low <= hertz) & (hertz <= high) for low, high in (_AUDIBLE_HZ, _FLATNESS_HZ)
    )
    powers, moment, flat_power, middle_power = [], 0.0, 0.0, 0.0
    for spectrum in _power_spectra(clip, hop):
        powers.append(spectrum[audible].sum())
        moment += hertz[audible] @ spectrum[audible].sum(axis=1)
        band = np.maximum(spectrum[middle], 1e-30)
        flat_power += np.exp(np.log(band).mean(axis=0)).sum()
        middle_power += band.mean(axis=0).sum()
    levels = 10 * np.log10(np.maximum(powers, 1e-30))
    return Descriptors(
        info.seconds,
        lufs,
        float(moment / max(sum(powers), 1e-30)),
        float(10 * np.log10(max(flat_power / middle_power, _LEAST_FLATNESS))),
        float(levels[levels > levels.max() - _PAUSE_DB].std()),
    )


def _power_spectra(clip: Clip, hop: int) -> Iterator[Floats]:
    """(frequency, channel) of each Hann frame. A sound shorter than one is padded."""
    window, lfe = np.hanning(2 * hop + 1)[:-1, None], lfe_channel(clip)
    waiting: Floats | None = None
    framed = False
    for block in read_blocks(clip):
        heard = block if lfe is None else np.delete(block, lfe, axis=1)
        heard = heard[:, :1] if clip.format in ("ambix", "fuma") else heard
        waiting = heard if waiting is None else np.concatenate([waiting, heard])
        while len(waiting) >= 2 * hop:
            yield np.abs(np.fft.rfft(window * waiting[: 2 * hop], axis=0)) ** 2
            waiting, framed = waiting[hop:], True
    if waiting is not None and not framed:
        yield np.abs(np.fft.rfft(np.hanning(len(waiting))[:, None] * waiting, 2 * hop, axis=0)) ** 2
