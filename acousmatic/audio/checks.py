"""Finds what is wrong with a sound file before a listener has to hear it."""

from dataclasses import dataclass

import numpy as np

from acousmatic.audio.clip import Clip, amplitude, clip_info, read_blocks
from acousmatic.audio.sound_file import open_sound_file
from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.errors import UserError

_SILENT_PEAK = amplitude(-80)
_FULL_SCALE = 0.99
_CLIPPED_RUN = 3
_CORNER = 0.001


@dataclass(frozen=True)
class ClipCheck:
    """Sentences that name the file. A file with a problem must not be used."""

    problems: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def check_clip(clip: Clip) -> ClipCheck:
    """Read the whole file. Clipping is only a warning, since it may be meant."""
    try:
        return _check(clip)
    except UserError as error:
        return ClipCheck(problems=(str(error),))


def _check(clip: Clip) -> ClipCheck:
    file = open_sound_file(clip.path)
    name, rate = clip.path.name, file.rate
    before: Floats = np.zeros((_CLIPPED_RUN, clip_info(clip).channels))
    frames, peak, clipped_at = 0, 0.0, None
    for block in read_blocks(clip):
        joined, block_peak = np.concatenate([before, block]), float(np.abs(block).max())
        if clipped_at is None and block_peak >= _FULL_SCALE:
            found = _first_clipping(joined, file.lossy)
            clipped_at = None if found is None else (frames + found) / rate
        before, frames, peak = joined[-_CLIPPED_RUN:], frames + len(block), max(peak, block_peak)

    if file.truncated or frames < file.frames:
        raise UserError(f"{name} is truncated: it breaks off after {frames / rate:.2f} s.")
    if peak < _SILENT_PEAK:
        raise UserError(f"{name} is silent." if frames else f"{name} is empty.")
    if clipped_at is not None:
        return ClipCheck(warnings=(f"{name} is clipped, first at {clipped_at:.2f} s.",))
    return ClipCheck()


def _first_clipping(samples: Floats, lossy: bool) -> int | None:
    """A clipped wave turns a corner into a flat top. A normalised one only touches full scale."""
    windows = np.lib.stride_tricks.sliding_window_view(samples, _CLIPPED_RUN + 1, axis=0)
    approach, top = windows[..., 0], windows[..., 1:]
    clipped = np.abs(top).min(axis=-1) >= _FULL_SCALE
    if not lossy:  # lossy coding turns a flat top into ripples
        clipped &= (np.ptp(top, axis=-1) == 0) & (np.abs(top[..., 0] - approach) > _CORNER)
    return int(clipped.any(axis=1).argmax()) if clipped.any() else None
