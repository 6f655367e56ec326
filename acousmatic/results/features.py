"""Where the features of the sounds come from."""

from dataclasses import replace
from pathlib import Path

from acousmatic.results.dataset import Dataset, Features
from acousmatic.tables.features import read_features


def with_features_from(dataset: Dataset, path: Path) -> Dataset:
    """A table's features replace any others, since a command can name only one source."""
    values, notes = read_features(path, dataset.comparisons.items)
    features = Features(values, path.name, (f"--features={path}",))
    return replace(dataset, features=features, notes=(*dataset.notes, *notes))
