"""Giving a dataset the features of its sounds, from the one source that was chosen."""

from dataclasses import replace
from pathlib import Path

from acousmatic.errors import UserError
from acousmatic.progress import Progress
from acousmatic.results.dataset import Dataset, Features
from acousmatic.results.feature_choice import MEASURES, FeatureChoice
from acousmatic.tables.features import read_features
from acousmatic.wording import joined, listed, quoted


def with_features(
    dataset: Dataset, choice: FeatureChoice, progress: Progress | None = None
) -> Dataset:
    """Narrow the dataset first: what is measured depends on its materials."""
    if choice.features is not None:
        path = Path(choice.features)
        values, notes = read_features(path, dataset.comparisons.items)
        features = Features(values, path.name, choice)
        return replace(dataset, features=features, notes=(*dataset.notes, *notes))
    if choice.no_features or not (choice.measure or dataset.origin == "study"):
        return replace(dataset, features=Features(choice=choice))
    return replace(dataset, features=_of_own_sounds(dataset, choice, progress))


def _of_own_sounds(dataset: Dataset, choice: FeatureChoice, progress: Progress | None) -> Features:
    from acousmatic.results import sound_features  # a fit of a table need not wait for audio

    folder = Path(dataset.arguments[0])
    if not choice.measure:
        values = sound_features.recipe_features(folder, dataset)
        return Features(values, "the recipe of the synthesised sounds") if values else Features()
    if unknown := [name for name in choice.measure if name not in MEASURES]:
        raise UserError(f"{quoted(unknown[0])} is not one of {listed(list(MEASURES))}.")
    if dataset.origin != "study":
        raise UserError(
            f"Only a study's sounds can be measured, and {dataset.name} is not a study. Import "
            "the answers into one, or give a table of features."
        )
    values = sound_features.measured_features(folder, dataset, choice.measure, progress)
    what = joined([each.definition for name, each in MEASURES.items() if name in choice.measure])
    averaged = ", averaged over materials" if len(dataset.comparisons.materials) > 1 else ""
    return Features(values, f"the audio: {what}{averaged}", choice)
