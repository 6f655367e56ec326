"""`acousmatic scale`."""

import json
from typing import Annotated

import typer

from acousmatic.cli.analyse import AsJson
from acousmatic.results.dataset import Dataset
from acousmatic.results.scaling import DEFAULT_SEED, scale
from acousmatic.results.scaling.summary import scale_summary, scale_text


def scale_answers(
    seed: Annotated[int, typer.Option(min=0, help="For resampling the listeners.")] = DEFAULT_SEED,
    as_json: AsJson = False,
    *,
    dataset: Dataset,
) -> None:
    """Put the stimuli on one scale, and say which differences are clear."""
    found = scale(dataset.comparisons, seed=seed)
    summary = scale_summary(dataset, found)
    print(json.dumps(summary, allow_nan=False) if as_json else scale_text(found, summary))
