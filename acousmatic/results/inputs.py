"""What went into a fit besides the answers, so that a change in it is noticed."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from acousmatic.results.dataset import Dataset
from acousmatic.results.feature_choice import FeatureChoice
from acousmatic.wording import joined


@dataclass(frozen=True)
class Inputs:
    feature_source: str
    feature_choice: FeatureChoice
    feature_ranges: dict[str, tuple[float, float]]  # of those that are numbers
    features: dict[str, str]  # a digest of each one's values
    covariates: dict[str, str] | None  # None if the settings kept them out

    @classmethod
    def of(cls, dataset: Dataset, *, covariates: bool) -> Self:
        features, data = dataset.features, dataset.comparisons
        ranges = {}
        for name, column in features.values.items():
            if numbers := [v for item in data.items if not isinstance(v := column[item], str)]:
                ranges[name] = (min(numbers), max(numbers))
        columns = {name: each.values for name, each in dataset.covariates.items() if each.values}
        return cls(
            features.source,
            features.choice,
            ranges,
            _digests(features.values, data.items),
            _digests(columns, data.listeners) if covariates else None,
        )

    def differ_from(self, dataset: Dataset, *, other_sources_too: bool = True) -> bool:
        """Without `other_sources_too`, features count only if they were chosen in the same way."""
        now = self.of(dataset, covariates=self.covariates is not None)
        comparable = other_sources_too or now.feature_choice == self.feature_choice
        return now.covariates != self.covariates or (comparable and now.features != self.features)

    @property
    def description(self) -> str:
        kinds = {"features": list(self.features), "covariates": list(self.covariates or ())}
        return ", ".join(f"{kind} {_few(names)}" for kind, names in kinds.items() if names)


def _few(names: list[str]) -> str:
    return joined(names if len(names) <= 3 else [*names[:2], f"{len(names) - 2} more"])


def _digests(table: Mapping[str, Mapping[str, float | str]], rows: Sequence[str]) -> dict[str, str]:
    texts = {name: json.dumps([each.get(r) for r in sorted(rows)]) for name, each in table.items()}
    return {name: hashlib.sha256(text.encode()).hexdigest() for name, text in texts.items()}
