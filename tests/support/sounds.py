"""Short, distinguishable stimuli for tests that need a study with sounds."""

import re
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from acousmatic.files.toml import save_toml
from acousmatic.stimuli.recipe import SynthesisedSound, load_recipe, recipe_path
from acousmatic.stimuli.stimulus_set import (
    ChosenFile,
    load_stimuli,
    use_own_files,
    write_default_recipe,
)

RATE = 48_000


def tone_hz(name):
    """S1 is 400 Hz, S2 600 Hz and so on; T1 is 500 Hz, T2 700 Hz and so on."""
    return 200 + 200 * int(name[1:]) + (100 if name[0] == "T" else 0)


def tone(hertz, seconds=0.15, rate=RATE, level=0.1):
    """A sine that fades in and out over 5 ms."""
    times = np.arange(round(seconds * rate)) / rate
    fade = np.minimum(np.minimum(times, times[::-1]) / 0.005, 1)
    return level * fade * np.sin(2 * np.pi * hertz * times)


def write_short_stimuli(folder, count=4, seconds=0.15, training=0, format="mono", materials=("",)):
    """Give the study the tones S1, S2... and T1, T2..., as mono, stereo, binaural or ambix.

    Each further material is 7 Hz higher.
    """
    gains = {"mono": [1], "stereo": [1, 1], "binaural": [1, 1], "ambix": [1, 0, 0, 1]}[format]
    with tempfile.TemporaryDirectory() as scratch:

        def write(name, material=""):
            path = Path(scratch) / f"{name}{material}.wav"
            hertz = tone_hz(name) + (7 * materials.index(material) if material else 0)
            soundfile.write(path, np.outer(tone(hertz, seconds), gains), RATE, "PCM_24")
            return ChosenFile(name, path, format, material)

        use_own_files(
            folder,
            [write(f"S{n + 1}", material) for material in materials for n in range(count)],
            [write(f"T{n + 1}") for n in range(training)],
        )
    return load_stimuli(folder)


def write_folder(folder, conditions, materials, channels=1, seconds=0.15):
    """A subfolder for each condition, in which every file is a tone and a level of its own."""
    for column, condition in enumerate(conditions):
        (folder / condition).mkdir(parents=True)
        for row, material in enumerate(materials):
            samples = tone(400 + 300 * column + 37 * row, seconds, level=0.05 * (column + 1))
            path = folder / condition / f"{material}.wav"
            soundfile.write(path, np.outer(samples, np.ones(channels)), RATE, "PCM_24")
    return folder


def edit_synthesis(folder, **changes):
    """Change the [synthesis] table of the study's recipe, without making the sounds."""
    recipe = load_recipe(folder)
    synthesis = recipe.synthesis.model_copy(update=changes)
    save_toml(recipe_path(folder), recipe.model_copy(update={"synthesis": synthesis}))


def write_quick_recipe(folder):
    """A recipe of three brisk sounds, for tests that synthesise more than once."""
    write_default_recipe(folder)
    spaces = {"S1": "around", "S2": "front", "S3": "mono"}
    test = tuple(SynthesisedSound(name=n, space=space, speed=4) for n, space in spaces.items())
    edit_synthesis(folder, test=test, training=())


PAPERS_WORDS = re.compile(
    r"cello|crispino|movement|\bmsi\b|\bsaa\b|synthes|down-bow", re.IGNORECASE
)


def traces_of_the_paper(folder):
    """The words of the default experiment in the names and TOML files of a study."""
    texts = [path.name for path in folder.rglob("*")]
    texts += [path.read_text(encoding="utf-8") for path in folder.rglob("*.toml")]
    return PAPERS_WORDS.findall("\n".join(texts))
