"""Speaker feeds that name their speakers: which is the LFE, and where on a rig each belongs."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from acousmatic.audio.clip import Clip, read_blocks, speaker_names
from acousmatic.audio.sound_file import SoundFile, open_sound_file
from acousmatic.audio.spatial.ambisonics import Floats, degrees_between, unit_vectors
from acousmatic.audio.spatial.layout import Layout, directions_of
from acousmatic.errors import Cause, UserError

_USUAL_LFE = 3  # of 5.1 and 7.1, counted from 0
_BASS_HZ = 250.0
_LEAST_BASS_SHARE = 0.9
_FARTHEST_DEGREES = 50.0
_DIRECTIONS = {
    **{"FL": (30, 0), "FR": (-30, 0), "FC": (0, 0), "FLC": (15, 0), "FRC": (-15, 0)},
    **{"SL": (100, 0), "SR": (-100, 0), "BL": (135, 0), "BR": (-135, 0), "BC": (180, 0)},
    **{"TFL": (40, 40), "TFR": (-40, 40), "TFC": (0, 40), "TC": (0, 90)},
    **{"TBL": (135, 40), "TBR": (-135, 40), "TBC": (180, 40)},
}


def lfe_channel(clip: Clip) -> int | None:
    """The low-frequency effects channel among those of `read_blocks`, counted from 0.

    Six or eight channels without names may be 5.1 or 7.1, or a ring. Many programs also label any
    eight channels as 7.1. In those cases the channel must hold nothing but bass.
    """
    if clip.format != "speakers":
        return None
    file = open_sound_file(clip.path)
    names = speaker_names(file)
    if names and "LFE" not in names:
        return None
    if names and file.channels != 8:
        return names.index("LFE")
    channel = names.index("LFE") if names else _USUAL_LFE
    return channel if file.channels in (6, 8) and _holds_only_bass(file, channel) else None


def speakers_fed(clip: Clip, layout: Layout) -> list[int] | None:
    """The speaker, counted from 0, that each channel names. None if the feeds go by number.

    Names count only on a rig for surround sound, which is to say one with a single subwoofer.
    """
    subwoofers = np.array([speaker.subwoofer for speaker in layout])
    if clip.format != "speakers" or subwoofers.sum() != 1:
        return None
    names, lfe = speaker_names(open_sound_file(clip.path)), lfe_channel(clip)
    if len(names) != len(layout) or not all(names) or ("LFE" in names and lfe is None):
        return None
    from scipy.optimize import linear_sum_assignment

    apart = degrees_between(_directions(names), directions_of(layout))
    apart[:, subwoofers] = 360
    if lfe is not None:
        apart[lfe] = np.where(subwoofers, 0, 360)
    channels, speakers = linear_sum_assignment(apart**2)
    if apart[channels, speakers].max() > _FARTHEST_DEGREES:
        raise UserError(
            f"{clip.path.name} says that its channels are for the speakers {' '.join(names)}, "
            "which this rig does not have. Choose the rig that it was made for in the Audio tab, "
            "or export it as a WAV file that names no speakers.",
            Cause.BOOTH,
        )
    return [int(speaker) for speaker in speakers]


def _directions(names: Sequence[str]) -> Floats:
    return unit_vectors(*np.transpose([_DIRECTIONS.get(name, (0, 0)) for name in names]))


@lru_cache(maxsize=4096)
def _holds_only_bass(file: SoundFile, channel: int) -> bool:
    from scipy.signal import butter, sosfilt

    low_pass, state = butter(4, _BASS_HZ, fs=file.rate, output="sos"), np.zeros((2, 2))
    bass = whole = 0.0
    for block in read_blocks(Clip(file.path, "speakers")):
        low, state = sosfilt(low_pass, block[:, channel], zi=state)
        bass += float(low @ low)
        whole += float(block[:, channel] @ block[:, channel])
    return bass >= _LEAST_BASS_SHARE * whole
