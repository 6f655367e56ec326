"""Where the features of the sounds are to come from, and which can be measured."""

from dataclasses import dataclass
from typing import NamedTuple


class Measure(NamedTuple):
    label: str
    field: str  # of `audio.descriptors.Descriptors`
    least_difference: float  # sounds that all lie within this of each other count as alike
    definition: str


MEASURES = {
    "duration": Measure("duration (s)", "seconds", 0.02, "duration"),
    "loudness": Measure("loudness (LUFS)", "lufs", 0.2, "integrated loudness as played"),
    "brightness": Measure("brightness (Hz)", "centroid_hz", 5, "the power spectrum's centroid"),
    "noisiness": Measure("noisiness (dB)", "flatness_db", 0.2, "spectral flatness"),
    "fluctuation": Measure(
        "fluctuation (dB)", "level_sd_db", 0.1, "the standard deviation of the short-term level"
    ),
}


@dataclass(frozen=True)
class FeatureChoice:
    """Each field is the flag of its name, and at most one is set. With none, the recipe's."""

    features: str | None = None  # the path of a table
    measure: tuple[str, ...] = ()
    no_features: bool = False
