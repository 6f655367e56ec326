"""Features of a study's own sounds: what their recipe did to them, or what can be measured."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from statistics import fmean

from acousmatic.audio.descriptors import Descriptors, describe_clip
from acousmatic.errors import UserError
from acousmatic.progress import Progress
from acousmatic.results.dataset import Dataset
from acousmatic.results.feature_choice import MEASURES
from acousmatic.stimuli.manifest import load_manifest
from acousmatic.stimuli.recipe import SynthesisedSound
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.study.snapshot import HashedSound
from acousmatic.wording import listed, quoted

FeatureValues = dict[str, dict[str, float | str]]


def recipe_features(folder: Path, dataset: Dataset) -> FeatureValues:
    """Those that vary. There are none unless the present recipe made all that was heard."""
    try:
        manifest = load_manifest(folder)
    except UserError:  # the answers can be analysed without it
        return {}
    if manifest is None or manifest.recipe.own_files or not manifest.recipe.synthesis:
        return {}
    made = {entry.name: entry.synthesised_sha256 for entry in manifest.test}
    sounds = {sound.name: sound for sound in manifest.recipe.synthesis.test}
    items, heard = dataset.comparisons.items, _heard(dataset)
    if not all(
        item in sounds and all(each.sha256 == made.get(item) for each in heard[item])
        for item in items
    ):
        return {}
    rows = {item: _treatment(sounds[item]) for item in items}
    columns = {name: {item: rows[item][name] for item in items} for name in rows[items[0]]}
    return {name: column for name, column in columns.items() if len(set(column.values())) > 1}


def measured_features(
    folder: Path, dataset: Dataset, measures: Collection[str], progress: Progress | None = None
) -> FeatureValues:
    """Each is the mean over a condition's materials, and over its versions if they are pooled."""
    items, sounds = dataset.comparisons.items, _heard(dataset)
    if unheard := [item for item in items if not sounds[item]]:  # in imported answers
        with suppress(UserError):
            for stimulus in load_stimuli(folder).test:
                if stimulus.name in unheard and _is_among(stimulus.material, dataset):
                    sounds[stimulus.name].add(HashedSound.of(stimulus))
    if lacking := [item for item in items if not sounds[item]]:
        raise UserError(f"This study has no sound to measure for {listed(lacking, 5)}.")
    described = {}
    for k, item in enumerate(items):
        if progress:
            progress(k / len(items), f"Measuring {item}")
        described[item] = [_described(folder, sound) for sound in sounds[item]]
    features: FeatureValues = {}
    for measure in (each for name, each in MEASURES.items() if name in measures):
        means = [fmean(getattr(one, measure.field) for one in described[item]) for item in items]
        # Matched sounds differ by rounding errors, which standardising would blow up.
        if max(means) - min(means) < measure.least_difference:
            means = [fmean(means)] * len(means)
        rounded = (float(f"{mean:.5g}") for mean in means)  # alike on every machine
        features[measure.label] = dict(zip(items, rounded, strict=True))
    return features


def _treatment(sound: SynthesisedSound) -> dict[str, float | str]:
    return {
        "in front": float(sound.space == "front"),
        "mono": float(sound.space == "mono"),
        "flattening": sound.flatten,
        "steady volume": float(not sound.vary_volume),
        "steady pitch": float(not sound.vary_pitch),
        "speed": sound.speed,
        "gesture": sound.gesture or "the study's motion",
    }


def _heard(dataset: Dataset) -> dict[str, set[HashedSound]]:
    listeners, heard = set(dataset.comparisons.listeners), defaultdict(set)
    for snapshot, codes in dataset.versions:
        if listeners.intersection(codes):
            for sound in snapshot.test:
                if _is_among(sound.material, dataset):
                    heard[sound.name].add(sound)
    return heard


def _is_among(material: str, dataset: Dataset) -> bool:
    materials: tuple[str, ...] = dataset.comparisons.materials
    return material in (*materials, "") or materials == ("",)


@lru_cache(maxsize=4096)
def _described(folder: Path, sound: HashedSound) -> Descriptors:
    try:
        clip = sound.locate(folder).clip
    except UserError as error:
        raise UserError(
            f"The version of {quoted(sound.name)} that these listeners heard is no longer in the "
            "study's folder, so it cannot be measured."
        ) from error
    return describe_clip(clip)
