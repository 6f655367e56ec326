"""Says in plain words what a rig cannot convey, and what is done instead."""

from collections.abc import Collection

import numpy as np

from acousmatic.audio.booth import Booth
from acousmatic.audio.clip import Format
from acousmatic.audio.spatial.decoders import speaker_matrix
from acousmatic.audio.spatial.layout import Layout, directions_of
from acousmatic.wording import joined

_LEAST_HEIGHT_DEGREES = 15.0
# How far from the centre, as a fraction of its distance, a speaker must be to count as on a side.
_OFF_CENTRE = 0.15


def rig_warnings(booth: Booth, formats: Collection[Format]) -> list[str]:
    """Warnings for stimuli of these formats. Headphones convey every direction."""
    if not booth.layout:
        return []
    warnings = []
    if "ambix" in formats or "fuma" in formats:
        warnings += _lost_directions(tuple(s for s in booth.layout if not s.subwoofer))
    if "mono" in formats:
        playing = _speakers_playing("mono", 1, booth.layout)
        if len(playing) > 1:
            warnings.append(
                "There is no front speaker, so a mono sound is panned to the front between "
                f"speakers {joined([*map(str, playing)])}, at the same loudness."
            )
        elif directions_of(booth.layout)[playing[0] - 1, 0] < 0.95:
            warnings.append(
                f"There is no front speaker, so a mono sound comes from speaker {playing[0]}."
            )
    if "stereo" in formats and len(playing := _speakers_playing("stereo", 2, booth.layout)) != 2:
        speakers = "speakers" if len(playing) > 1 else "speaker"
        warnings.append(
            "There is no stereo pair, so left and right are panned towards ±30° using "
            f"{speakers} {joined([*map(str, playing)])}."
        )
    if "speakers" in formats:
        warnings += _feed_doubts(booth.feeds)
    if "binaural" in formats:
        warnings.append(
            "Binaural sounds are made for headphones. On loudspeakers they are played as "
            "stereo, and lose their directions."
        )
    return warnings


def _feed_doubts(feeds: tuple[int, ...]) -> list[str]:
    doubts = []
    if list(feeds) != sorted(feeds):
        doubts.append(
            "The channels of speaker feeds go to the outputs in rising order. Earlier versions of "
            "Acousmatic followed the rows of the speaker table, which are in another order. If "
            'your files follow the rows, put feed_order = "rows" at the top of booth.toml.'
        )
    if unused := [str(output) for output in range(1, max(feeds)) if output not in feeds]:
        doubts.append(
            f"If speaker feeds have {max(feeds)} channels, those with no speaker on their output "
            f"are not heard: {joined(unused)}."
        )
    return doubts


def _lost_directions(speakers: Layout) -> list[str]:
    directions = directions_of(speakers)
    both_ends = (directions.min(axis=0) < -_OFF_CENTRE) & (directions.max(axis=0) > _OFF_CENTRE)
    lost = {
        "front from back": not both_ends[0],
        "left from right": not both_ends[1],
        "height": np.ptp([speaker.elevation for speaker in speakers]) < _LEAST_HEIGHT_DEGREES,
    }
    names = [name for name, is_lost in lost.items() if is_lost]
    if not names:
        return []
    return [
        f"This rig cannot convey {', nor '.join(names)}. Stimuli that differ in that way will "
        "sound more alike than they are."
    ]


def _speakers_playing(format: Format, channels: int, layout: Layout) -> list[int]:
    return [int(i) + 1 for i in np.flatnonzero(speaker_matrix(format, channels, layout).any(0))]
