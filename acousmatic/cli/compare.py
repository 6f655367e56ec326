"""`acousmatic compare`."""

import json
from typing import Annotated

import typer

from acousmatic.cli.analyse import AsJson
from acousmatic.cli.options import flag_of
from acousmatic.cli.progress import interruptible_progress
from acousmatic.errors import InputError, UserError
from acousmatic.results.dataset import Dataset
from acousmatic.results.mallows import MOST_GROUPS
from acousmatic.results.model_comparison import FOLDS, compare, comparison_summary, comparison_text


def compare_models(
    folds: Annotated[int, typer.Option(help=FOLDS.help)] = FOLDS.default,
    max_groups: Annotated[int, typer.Option(help=MOST_GROUPS.help)] = MOST_GROUPS.default,
    dimensions: Annotated[int, typer.Option(help="Of taste, in the hierarchical model.")] = 2,
    seed: Annotated[int | None, typer.Option(help="Gives the same result every time.")] = None,
    as_json: AsJson = False,
    *,
    dataset: Dataset,
) -> None:
    """Say which model predicts held-out answers best, and whether there are groups at all."""
    try:
        with interruptible_progress() as progress:
            found = compare(
                dataset.comparisons,
                folds=folds,
                max_groups=max_groups,
                dimensions=dimensions,
                seed=seed,
                progress=progress,
            )
    except InputError as error:
        raise UserError(error.worded(flag_of)) from error
    summary = comparison_summary(dataset, found)
    print(json.dumps(summary, allow_nan=False) if as_json else comparison_text(summary))
