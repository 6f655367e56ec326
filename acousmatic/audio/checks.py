"""Finds what is wrong with a sound file before a listener has to hear it."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from acousmatic.audio.clip import Clip, amplitude, open_clip, read_blocks
from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.errors import UserError

_SILENT_PEAK = amplitude(-80)
_FULL_SCALE = 0.99
_CLIPPED_RUN = 3
_CORNER = 0.001
# libsndfile shortens a truncated file to what is there, and says so only in its log.
_SHORT_CHUNK = re.compile(r"^\s*(?:data|SSND|Riff size) *: (\d+) \(should be (\d+)\)", re.MULTILINE)
# Programs that write to a pipe cannot go back to fill in the length, and leave a huge one.
_PLACEHOLDER_LENGTHS = (0x7FFFF000, 0x7FFFFFFF, 0xFFFFFFFF)
_LONGEST_OGG_PAGE = 65307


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
    name = clip.path.name
    with open_clip(clip) as file:
        promised, rate, log, container = file.frames, file.samplerate, file.extra_info, file.format
        before: Floats = np.zeros((_CLIPPED_RUN, file.channels))
    frames, peak, clipped_at = 0, 0.0, None
    for block in read_blocks(clip):
        joined, block_peak = np.concatenate([before, block]), float(np.abs(block).max())
        if clipped_at is None and block_peak >= _FULL_SCALE:
            found = _first_clipping(joined, lossy=container in ("MP3", "OGG"))
            clipped_at = None if found is None else (frames + found) / rate
        before, frames, peak = joined[-_CLIPPED_RUN:], frames + len(block), max(peak, block_peak)

    if container == "OGG":
        truncated = not _ogg_is_finished(clip.path)
    elif container == "MP3":
        truncated = frames < promised and _mp3_states_its_length(clip.path)
    else:
        truncated = frames < promised or _log_shows_truncation(log)
    if truncated:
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


def _log_shows_truncation(log: str) -> bool:
    return any(
        int(declared) > int(present) + 1 and int(declared) not in _PLACEHOLDER_LENGTHS
        for declared, present in _SHORT_CHUNK.findall(log)
    )


def _ogg_is_finished(path: Path) -> bool:
    """Whether the last page is marked as the last, and is all there (RFC 3533)."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 2 * _LONGEST_OGG_PAGE, 0))
        tail = file.read()
    page = tail[tail.rfind(b"OggS\0") :]
    if len(page) < 27 or not page[5] & 0x04:
        return False
    header_length = 27 + page[26]
    return len(page) >= header_length + sum(page[27:header_length])


def _mp3_states_its_length(path: Path) -> bool:
    """Without a Xing header, the length that libsndfile gives is only an estimate."""
    with path.open("rb") as file:
        head = file.read(10)
        if head.startswith(b"ID3"):
            file.seek(10 + sum(byte << 7 * place for place, byte in enumerate(head[:5:-1])))
        first_frame = file.read(64)
    return b"Xing" in first_frame or b"Info" in first_frame
