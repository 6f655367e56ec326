"""From a recipe's synthesis table to loudness-matched master files."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from numpy.typing import NDArray

from acousmatic.audio.clip import Format, amplitude, decibels
from acousmatic.audio.loudness import REFERENCE_LUFS, loudness
from acousmatic.errors import UserError
from acousmatic.progress import Progress
from acousmatic.sonify.capture.reader import read_motion
from acousmatic.sonify.gestures import model_gesture
from acousmatic.sonify.grains import SAMPLE_RATE, GrainSynthesiser, built_in_source, read_source
from acousmatic.sonify.mapping import ControlCurves, map_motion
from acousmatic.sonify.motion import Motion
from acousmatic.stimuli.manifest import ManifestEntry, file_sha256
from acousmatic.stimuli.recipe import Synthesis, SynthesisedSound

PEAK_CEILING_DB = -1.0


class Inputs(NamedTuple):
    """Files that stand in for the modelled down-bow and the built-in timbre."""

    motion: Path | None = None
    grain_source: Path | None = None

    @classmethod
    def of(cls, synthesis: Synthesis, folder: Path) -> "Inputs":
        files = (synthesis.motion, synthesis.grain_source)
        return cls(*(folder / file if file else None for file in files))


def study_motion(synthesis: Synthesis, inputs: Inputs) -> Motion:
    """The motion of every sound that names no gesture of its own."""
    return (
        read_motion(inputs.motion) if inputs.motion else model_gesture("down-bow", synthesis.seed)
    )


def curves_for(sound: SynthesisedSound, synthesis: Synthesis, motion: Motion) -> ControlCurves:
    if sound.gesture:
        motion = model_gesture(sound.gesture, synthesis.seed)
    return map_motion(motion, synthesis.mapping, sound)


def synthesiser_for(synthesis: Synthesis, inputs: Inputs) -> GrainSynthesiser:
    seed, mapping = synthesis.seed, synthesis.mapping
    source = read_source(inputs.grain_source) if inputs.grain_source else built_in_source(seed)
    return GrainSynthesiser(source, max(mapping.pitch_at_rest, mapping.pitch_at_full_speed), seed)


def format_of(sound: SynthesisedSound) -> Format:
    return "mono" if sound.space == "mono" else "ambix"


def write_master(path: Path, samples: NDArray[np.float32], format: Format, lufs: float) -> float:
    """Write at `lufs`, or lower if that would clip. Returns the loudness that was written."""
    measured = loudness(samples, SAMPLE_RATE, format)
    lufs = min(lufs, measured + PEAK_CEILING_DB - decibels(float(np.abs(samples).max())))
    scaled = np.multiply(samples, amplitude(lufs - measured), order="C")
    try:
        # Integer samples, because libsndfile stamps the time of day into a float file's header.
        soundfile.write(path, scaled, SAMPLE_RATE, "PCM_24", format="WAV")
    except soundfile.SoundFileError as error:
        raise UserError(f"{path.name} cannot be written. Is the disk full?") from error
    return lufs


def synthesise(
    synthesis: Synthesis, inputs: Inputs, out: Path, progress: Progress
) -> list[ManifestEntry]:
    """Write every sound into the folder `out`, one at a time and all equally loud."""
    progress(0.0, "Preparing the grains")
    motion, synthesiser = study_motion(synthesis, inputs), synthesiser_for(synthesis, inputs)
    sounds = synthesis.sounds

    def write_all(lufs: float) -> float:
        written = []
        for done, sound in enumerate(sounds):
            progress(done / len(sounds), f"Making {sound.name} ({done + 1} of {len(sounds)})")
            samples = synthesiser.render(curves_for(sound, synthesis, motion))
            written.append(write_master(out / sound.file, samples, format_of(sound), lufs))
        return min(written)

    quietest = write_all(REFERENCE_LUFS)
    if quietest < REFERENCE_LUFS:
        write_all(quietest)
    return [
        ManifestEntry(
            name=sound.name,
            file=sound.file,
            format=format_of(sound),
            synthesised_sha256=file_sha256(out / sound.file),
        )
        for sound in sounds
    ]
