"""Chooses how each declared format reaches the speakers or ears of a rig."""

from functools import lru_cache
from pathlib import Path

import numpy as np

from acousmatic.audio.booth import Booth
from acousmatic.audio.clip import Format
from acousmatic.audio.spatial.allrad import allrad, pan
from acousmatic.audio.spatial.ambisonics import (
    FRONT,
    Floats,
    degrees_between,
    fuma_to_ambix,
    harmonics,
    order_of,
    unit_vectors,
)
from acousmatic.audio.spatial.binaural import binaural_filters
from acousmatic.audio.spatial.layout import Layout, directions_of
from acousmatic.errors import Cause, UserError, caused_by
from acousmatic.files.remembered import stamp_of

# A speaker this close to where a channel belongs plays that channel alone.
_FRONT_DEGREES = 15.0
_STEREO_DEGREES = 20.0
_STEREO_PAIR = unit_vectors([30, -30], 0)
# The order of the default stimuli, so that a mono sound among them has the same colour.
_MONO_ORDER = 3


@caused_by(Cause.BOOTH)
def decoder(format: Format, channels: int, booth: Booth, rate: int) -> Floats:
    """Filters (taps, file channels, speakers or ears). A plain matrix has one tap."""
    if booth.layout and format == "speakers":
        return np.eye(channels)[None, :, _feed_channels(channels, booth)]
    if booth.layout:
        return speaker_matrix(format, channels, booth.layout)[None]
    if format == "speakers":
        raise UserError(
            "Speaker feeds cannot be played on headphones. Choose the loudspeaker rig that they "
            "were made for in the Audio tab."
        )
    if format in ("stereo", "binaural"):
        return np.eye(2)[None]
    to_ambix = _to_ambix(format, channels)
    order = order_of(to_ambix.shape[1])
    return to_ambix @ _ear_filters(order, rate, booth.sofa, file_stamp(booth.sofa))


def _feed_channels(channels: int, booth: Booth) -> list[int]:
    """Each speaker's channel of a speaker-feed file, which may leave out the unused outputs."""
    if channels == max(booth.feeds):
        return [feed - 1 for feed in booth.feeds]
    if channels == len(booth.feeds):
        return [sorted(booth.feeds).index(feed) for feed in booth.feeds]
    raise UserError(
        f"Speaker feeds with {channels} channels cannot be played on a rig of "
        f"{len(booth.layout)} speakers. Choose the rig that they were made for in the Audio tab."
    )


@lru_cache(maxsize=16)
def speaker_matrix(format: Format, channels: int, layout: Layout) -> Floats:
    """Gains (file channels, speakers), before trims and distance compensation."""
    decoded = [index for index, speaker in enumerate(layout) if not speaker.subwoofer]
    speakers = directions_of(layout)[decoded]
    matrix = np.zeros((channels, len(layout)))
    if format == "mono":
        matrix[:, decoded] = _place(FRONT[None], speakers, _FRONT_DEGREES)
    elif format in ("stereo", "binaural"):
        matrix[:, decoded] = _place(_STEREO_PAIR, speakers, _STEREO_DEGREES)
    else:
        to_ambix = _to_ambix(format, channels)
        matrix[:, decoded] = to_ambix @ allrad(speakers, order_of(to_ambix.shape[1]))
    return matrix


def file_stamp(path: Path | None) -> tuple[int, ...] | None:
    """Part of a cache key, so that a file that is replaced is read again."""
    return stamp_of(path) if path and path.is_file() else None


def _place(sources: Floats, speakers: Floats, within_degrees: float) -> Floats:
    """Each source on the one speaker that stands about there, or else panned between several."""
    gains = pan(speakers, sources)
    gains[gains < 1e-6] = 0
    for row, apart in zip(gains, degrees_between(sources, speakers), strict=True):
        nearest = np.isclose(apart, apart.min(), atol=0.01)
        if apart.min() <= within_degrees + 0.01 and nearest.sum() == 1:
            row[:] = nearest
    return gains


def _to_ambix(format: Format, channels: int) -> Floats:
    if format == "mono":
        return harmonics(_MONO_ORDER, FRONT[None])
    return fuma_to_ambix(channels) if format == "fuma" else np.eye(channels)


@lru_cache(maxsize=16)
def _ear_filters(order: int, rate: int, sofa: Path | None, stamp: object) -> Floats:
    return binaural_filters(order, rate, sofa)
