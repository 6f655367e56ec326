"""`acousmatic report`: fit, and write every figure and table to one file. Needs no screen."""

import sys
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from acousmatic.cli.models import (
    FeaturesFile,
    Measures,
    NoFeatures,
    feature_choice,
    refuse,
    with_chosen_features,
)
from acousmatic.cli.progress import interruptible_progress
from acousmatic.errors import UserError
from acousmatic.results.chapters import analyse_each, chapters_of
from acousmatic.results.dataset import Dataset
from acousmatic.results.mallows import MOST_GROUPS, MallowsAnalysis
from acousmatic.results.model import SEED, Request
from acousmatic.results.model_comparison import compare
from acousmatic.results.registry import MODELS
from acousmatic.results.views.results import Results, ViewOptions
from acousmatic.wording import listed, quoted


def report(
    *,
    dataset: Dataset,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Ends in .pdf or .html.")],
    choose_groups: Annotated[
        bool,
        typer.Option(
            "--choose-groups", help="Compare numbers of groups and fit the one suggested."
        ),
    ] = False,
    max_groups: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=MOST_GROUPS.limits[1],
            help="Compare 1 to so many groups. With --choose-groups, "
            f"{MOST_GROUPS.default} if not given.",
        ),
    ] = None,
    top_k: Annotated[
        int | None,
        typer.Option(help="How many places count as the top, or the bottom. A third if not given."),
    ] = None,
    top: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="A stimulus to plot in the top k, by covariate. Repeats."
        ),
    ] = None,
    bottom: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="The same for the bottom k.")
    ] = None,
    listener: Annotated[
        str | None, typer.Option(metavar="CODE", help="The listener to show in detail.")
    ] = None,
    features: FeaturesFile = None,
    measure: Measures = None,
    no_features: NoFeatures = False,
    colour_by: Annotated[
        str | None, typer.Option(metavar="NAME", help="The covariate that colours the map.")
    ] = None,
    groups_from: Annotated[
        Path | None,
        typer.Option(metavar="FILE.npz", help="A saved Mallows fit, whose groups colour the map."),
    ] = None,
    comparing: Annotated[
        bool, typer.Option("--compare", help="Also say which model to believe, as compare does.")
    ] = False,
    compare_seed: Annotated[
        int | None,
        typer.Option(min=0, max=SEED.limits[1], help="The same, with this in place of --seed."),
    ] = None,
    by_material: Annotated[
        bool, typer.Option("--by-material", help="Also give each material a chapter of its own.")
    ] = False,
    request: Request,
) -> None:
    """Fit the model and write a report, as PDF or as one HTML file.

    Each attribute has a chapter, with a fit of its own.
    """
    try:
        from acousmatic.ui.report.writing import prepare_report, write_report
    except ImportError as error:
        raise UserError(
            f"The report cannot be drawn, because a library is missing: {error}."
        ) from error
    from acousmatic.results.grouping import grouping_in

    if (choose_groups or max_groups) and not request.model.size_limit:
        flag = "--choose-groups" if choose_groups else "--max-groups"
        refuse(flag, request.model, [MallowsAnalysis])
    if (colour_by or groups_from) and not request.model.borrows_groups:
        flag = "--colour-by" if colour_by else "--groups-from"
        refuse(flag, request.model, [each for each in MODELS.values() if each.borrows_groups])
    choice = feature_choice(request.model, features, measure, no_features)
    data = dataset.comparisons
    _require_among("--top", top or (), data.items)
    _require_among("--bottom", bottom or (), data.items)
    _require_among("--listener", () if listener is None else [listener], data.listeners)
    _require_among("--colour-by", () if colour_by is None else [colour_by], dataset.covariates)
    if top_k is not None and not 0 < top_k < len(data.items):
        raise UserError(f"--top-k must be from 1 to {len(data.items) - 1}, not {top_k}.")
    prepare_report(out)
    choices = ViewOptions(
        top_k, tuple(top or ()), tuple(bottom or ()), listener=listener, colour=colour_by
    )

    largest = max_groups or (MOST_GROUPS.default if choose_groups else None)
    request = replace(request, largest_size=largest, choose_size=choose_groups)
    with interruptible_progress() as progress:
        chapters = [
            Results(
                with_chosen_features(each, request.model, choice, progress),
                grouping=grouping_in(groups_from, each) if groups_from else None,
            )
            for each in chapters_of(dataset, by_material=by_material)
        ]
        if comparing or compare_seed is not None:
            seed = request.settings.seed if compare_seed is None else compare_seed
            chapters = [
                replace(
                    each, comparison=compare(each.dataset.comparisons, seed=seed, progress=progress)
                )
                for each in chapters
            ]
        chapters = analyse_each(chapters, request, progress=progress)
        write_report(out, chapters, choices, progress=progress)
    for each in chapters:
        if each.fit and not each.fit.converged:
            which = f"{each.dataset.scope}: " if len(chapters) > 1 else ""
            print(f"Warning: {which}{each.fit.verdict}", file=sys.stderr)
    print(f"Wrote {out}")


def _require_among(option: str, given: Iterable[str], names: Collection[str]) -> None:
    for name in given:
        if name not in names:
            have = listed(list(names)) or "none"
            raise UserError(f"{option} is {quoted(name)}, but the data have {have}.")
