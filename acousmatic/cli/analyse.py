"""`acousmatic describe`, `fit` and `select`."""

import atexit
import gc
import json
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from acousmatic.cli.models import (
    FeaturesFile,
    Measures,
    NoFeatures,
    feature_choice,
    with_chosen_features,
)
from acousmatic.cli.progress import interruptible_progress
from acousmatic.errors import UserError
from acousmatic.results.arrays import write_draws
from acousmatic.results.dataset import Dataset
from acousmatic.results.mallows import MOST_GROUPS, select
from acousmatic.results.mallows.model import settings_for
from acousmatic.results.mallows.summary import selection_summary, selection_text
from acousmatic.results.model import Request, Summary
from acousmatic.results.summary import data_summary, description_text, fit_summary, fit_text

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON in place of text.")]


def describe(as_json: AsJson = False, *, dataset: Dataset) -> None:
    """Say what was read from a study or a table, without fitting."""
    _print(data_summary(dataset), description_text, as_json)


def fit_model(
    as_json: AsJson = False,
    draws_out: Annotated[
        Path | None, typer.Option(metavar="FILE.npz", help="Write the posterior draws there.")
    ] = None,
    save: Annotated[
        bool, typer.Option("--save", help="Keep the fit in the study, where the app will show it.")
    ] = False,
    features: FeaturesFile = None,
    measure: Measures = None,
    no_features: NoFeatures = False,
    *,
    dataset: Dataset,
    request: Request,
) -> None:
    """Find each group's consensus ranking, or with --model a scale for each listener."""
    choice = feature_choice(request.model, features, measure, no_features)
    if draws_out is not None:
        _check_destination(draws_out)
    if save and dataset.origin != "study":
        raise UserError("--save needs a study as SOURCE. For a table, use --draws-out.")
    # Else Python walks all of numba's objects as it exits, which takes longer than a small fit.
    atexit.register(gc.freeze)
    with interruptible_progress() as progress:
        dataset = with_chosen_features(dataset, request.model, choice, progress)
        analysis = request.model.run(request, dataset, progress=progress)
    # Printed first, so that a failure to write does not cost the result.
    _print(fit_summary(dataset, analysis), partial(fit_text, analysis), as_json)
    if not analysis.fit.converged:
        print(f"Warning: {analysis.fit.verdict}", file=sys.stderr)
    if draws_out is not None:
        write_draws(draws_out, analysis, dataset.simulated)
    if save:
        from acousmatic.results.saved import save_fit
        from acousmatic.study.folder import Study

        saved = save_fit(Study.open(Path(dataset.arguments[0])), dataset, analysis)
        print(f"Saved as {saved.path}", file=sys.stderr)


def select_groups(
    max_groups: Annotated[
        int, typer.Option(min=1, max=MOST_GROUPS.limits[1], help=MOST_GROUPS.help)
    ] = MOST_GROUPS.default,
    as_json: AsJson = False,
    *,
    dataset: Dataset,
    request: Request,
) -> None:
    """Compare numbers of groups, and suggest one."""
    with interruptible_progress() as progress:
        selection = select(
            dataset.comparisons,
            settings_for(dataset, request.settings),
            max_groups=max_groups,
            progress=progress,
        )
    _print(selection_summary(dataset, selection), selection_text, as_json)


def _print(summary: Summary, as_text: Callable[[Summary], str], as_json: bool) -> None:
    print(json.dumps(summary, allow_nan=False) if as_json else as_text(summary))


def _check_destination(path: Path) -> None:
    """Before the fit, which may be long. The suffix also keeps a table from being overwritten."""
    if path.suffix.lower() != ".npz" or path.is_dir():
        raise UserError(f"--draws-out needs the name of a file that ends in .npz, not {path}.")
    if not path.parent.is_dir():
        raise UserError(f"{path} cannot be written: there is no folder {path.parent}.")
