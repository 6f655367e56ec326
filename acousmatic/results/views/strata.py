"""Sorting listeners into classes by a covariate."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from acousmatic.results.dataset import Covariate
from analysis.answers import natural_key

_MOST_CLASSES = 8

Strata = dict[str, list[str]]


def strata(covariate: Covariate, listeners: Collection[str]) -> tuple[Strata, str]:
    """The listeners of each class that has any, and a sentence on how classes were merged."""
    known = covariate.among(set(listeners))
    if known.bands:
        return {band: list(codes) for band, codes in known.bands.items() if codes}, ""
    labels = {code: v if isinstance(v, str) else f"{v:.12g}" for code, v in known.values.items()}
    counts = Counter(labels.values())
    if len(counts) <= _MOST_CLASSES:
        return _gathered(labels, sorted(counts, key=natural_key)), ""
    numbers = {code: v for code, v in known.values.items() if not isinstance(v, str)}
    if len(numbers) == len(labels):
        return _quartiles(numbers), "The values are cut at their quartiles."
    common = sorted((label for label, _ in counts.most_common(_MOST_CLASSES - 1)), key=natural_key)
    rest = f"{len(counts) - len(common):,} other values"
    merged = {code: label if label in common else rest for code, label in labels.items()}
    return _gathered(merged, [*common, rest]), "The rarest values share the last box."


def _gathered(labels: dict[str, str], order: list[str]) -> Strata:
    return {label: [code for code in labels if labels[code] == label] for label in order}


def _quartiles(numbers: dict[str, float]) -> Strata:
    """Equal values stay together, and each class is named by the values that it really holds."""
    codes, values = list(numbers), np.array(list(numbers.values()))
    quarter = np.searchsorted(np.quantile(values, [0.25, 0.5, 0.75]), values)
    classes = [np.flatnonzero(quarter == each) for each in np.unique(quarter)]
    ends = [(values[own].min(), values[own].max()) for own in classes]
    distinct = {end for pair in ends for end in pair}
    digits = next(
        d for d in range(4, 18) if len({f"{end:.{d}g}" for end in distinct}) == len(distinct)
    )

    def text(value: float) -> str:
        return np.format_float_positional(value, digits, fractional=False, trim="-")

    return {
        text(low) if low == high else f"{text(low)} to {text(high)}": [codes[k] for k in own]
        for (low, high), own in zip(ends, classes, strict=True)
    }
