"""How well each preset points, and how evenly loud the default stimuli are after decoding.

Direction and energy are of a third-order plane wave on a 3° grid: the energy vector's error from
15° of elevation upward, and the range of the total energy over the whole sphere.

Loudness is BS.1770 on what the device is given, the channels adding by power, which is what the
app matches. The last column is a harsher test that the app does not aim at: S3 against the mean of
the others at the ears of a dummy head that sits exactly in the centre of an anechoic room, where
the speakers of a phantom source add in phase at low frequencies.
"""

import tempfile
from pathlib import Path

import numpy as np

from acousmatic.audio.booth import Booth
from acousmatic.audio.loudness import loudness
from acousmatic.audio.render import render
from acousmatic.audio.spatial.ambisonics import harmonics, unit_vectors
from acousmatic.audio.spatial.binaural import binaural_filters
from acousmatic.audio.spatial.decoders import speaker_matrix
from acousmatic.audio.spatial.layout import PRESETS, directions_of
from acousmatic.audio.streams import filtered
from acousmatic.stimuli.stimulus_set import load_stimuli, render_stimuli

RATE = 48000


def pointing(layout):
    sources = unit_vectors(np.arange(0, 360, 3), np.arange(-90, 91, 3)[:, None]).reshape(-1, 3)
    energies = (harmonics(3, sources) @ speaker_matrix("ambix", 16, layout)) ** 2
    vectors = energies @ directions_of(layout)
    cosines = (vectors * sources).sum(axis=1) / np.linalg.norm(vectors, axis=1)
    raised = sources[:, 2] >= np.sin(np.radians(14.9))
    return np.degrees(np.arccos(cosines[raised].min())), np.ptp(10 * np.log10(energies.sum(axis=1)))


def at_the_ears(feeds, layout):
    head = harmonics(7, directions_of(layout)) @ binaural_filters(7, RATE)
    return np.concatenate([*filtered([feeds], head)])


def main():
    print("Targets: on the dome, 10° and 2 dB; on every rig, a loudness range of 0.5 LU.")
    with tempfile.TemporaryDirectory() as scratch:
        render_stimuli(Path(scratch))
        stimuli = load_stimuli(Path(scratch)).test
        for rig in ("headphones", *PRESETS):
            booth, fed, heard = Booth(rig=rig), {}, {}
            for stimulus in stimuli:
                feeds = render(stimulus.clip, booth, RATE)
                fed[stimulus.name] = loudness(feeds, RATE, "speakers")
                ears = at_the_ears(feeds, booth.layout) if booth.layout else feeds
                heard[stimulus.name] = loudness(ears, RATE, "binaural")
            mono = heard.pop("S3") - np.mean([*heard.values()])
            line = f"{rig:<11} loudness range {np.ptp([*fed.values()]):.2f} LU"
            if booth.layout:
                error, unevenness = pointing(booth.layout)
                line += f", direction {error:5.1f}°, energy {unevenness:.2f} dB"
            print(f"{line}, S3 at a centred head {mono:+.1f} LU")


if __name__ == "__main__":
    main()
