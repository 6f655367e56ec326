"""What there is to see of one sound: its path and curves, if we made it, and its spectrogram."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from acousmatic.audio.checks import check_clip
from acousmatic.audio.clip import Clip, ClipInfo, clip_info, read_blocks
from acousmatic.audio.loudness import REFERENCE_LUFS
from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.errors import UserError
from acousmatic.progress import Progress
from acousmatic.sonify.mapping import ControlCurves
from acousmatic.stimuli.manifest import load_manifest
from acousmatic.stimuli.recipe import Synthesis, SynthesisedSound, stimuli_folder
from acousmatic.stimuli.synthesis import (
    Inputs,
    curves_for,
    format_of,
    study_motion,
    synthesiser_for,
    write_master,
)

LOWEST_HZ = 50.0
_BANDS = 300
_MOST_COLUMNS = 900
_WINDOW_SECONDS = 0.045


@dataclass(frozen=True, eq=False)
class Preview:
    info: ClipInfo
    # (moments, bands) in dB below the highest; bands are log-spaced from LOWEST_HZ to `highest_hz`.
    spectrogram: Floats
    highest_hz: float
    warnings: tuple[str, ...]
    curves: ControlCurves | None = None
    untreated: ControlCurves | None = None  # the same motion with nothing taken away, if different


def preview_stimulus(study: Path, name: str, clip: Clip, progress: Progress) -> Preview:
    preview = _preview_clip(clip, progress)
    manifest = load_manifest(study)
    if manifest is None or manifest.recipe.own_files:
        return preview
    synthesis = manifest.recipe.synthesis_table
    [sound] = [each for each in synthesis.sounds if each.name == name]
    try:
        curves, untreated = _curves(sound, synthesis, Inputs.of(synthesis, stimuli_folder(study)))
    except UserError as error:
        return replace(preview, warnings=(f"The path cannot be shown. {error}",))
    return replace(preview, curves=curves, untreated=untreated)


def preview_synthesis(
    sound: SynthesisedSound, synthesis: Synthesis, inputs: Inputs, path: Path, progress: Progress
) -> tuple[Clip, Preview]:
    """Synthesise one sound into `path`, leaving the study as it is."""
    curves, untreated = _curves(sound, synthesis, inputs)
    progress(None, f"Making {sound.name}")
    samples = synthesiser_for(synthesis, inputs).render(curves)
    progress(None, f"Saving {sound.name}")
    clip = Clip(path, format_of(sound))
    write_master(path, samples, clip.format, REFERENCE_LUFS)
    return clip, replace(_preview_clip(clip, progress), curves=curves, untreated=untreated)


def _curves(
    sound: SynthesisedSound, synthesis: Synthesis, inputs: Inputs
) -> tuple[ControlCurves, ControlCurves | None]:
    motion = study_motion(synthesis, inputs)
    plain = SynthesisedSound(name=sound.name, gesture=sound.gesture)
    untreated = None if plain == sound else curves_for(plain, synthesis, motion)
    return curves_for(sound, synthesis, motion), untreated


def _preview_clip(clip: Clip, progress: Progress) -> Preview:
    check = check_clip(clip)
    if check.problems:
        raise UserError(" ".join(check.problems))
    info = clip_info(clip)
    highest_hz = max(min(20_000.0, info.rate / 2), 2 * LOWEST_HZ)
    size = max(round(_WINDOW_SECONDS * info.rate), 16)
    columns = int(np.clip(4 * info.frames / size, 1, _MOST_COLUMNS))
    window, hertz = np.hanning(size)[:, None], np.fft.rfftfreq(size, 1 / info.rate)
    bands = np.geomspace(LOWEST_HZ, highest_hz, _BANDS)
    channels = 1 if clip.format in ("ambix", "fuma") else info.channels  # a field's pressure
    power = np.empty((columns, _BANDS))
    starts = ((np.arange(columns) + 0.5) * info.frames / columns).astype(int) - size // 2
    for column, block in enumerate(_excerpts(clip, starts.clip(min=0).tolist(), size, channels)):
        progress(column / columns, "Drawing the spectrogram")
        spectrum = (np.abs(np.fft.rfft(block * window, axis=0)) ** 2).sum(axis=1)
        power[column] = np.interp(bands, hertz, spectrum)
    level = 10 * np.log10(power + 1e-20)
    return Preview(info, level - level.max(), highest_hz, check.warnings)


def _excerpts(clip: Clip, starts: list[int], size: int, channels: int) -> Iterator[Floats]:
    """From one pass through the sound as it is played, since a decoder cannot seek exactly."""
    blocks, held, end = read_blocks(clip), np.empty((0, channels)), 0
    for start in starts:
        while end < start + size:
            block = next(blocks, np.zeros((size, channels)))[:, :channels]
            held, end = np.concatenate([held[-size:], block]), end + len(block)
        yield held[start - end :][:size]
