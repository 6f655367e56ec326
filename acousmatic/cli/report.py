"""`acousmatic report`: fit, and write every figure and table to one file. Needs no screen."""

import sys
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Annotated

import typer

from acousmatic.cli.fit_options import interruptible_progress, with_fit_options
from acousmatic.errors import UserError
from acousmatic.results.dataset import Dataset
from acousmatic.wording import listed, quoted
from analysis import Settings
from analysis.mallows.settings import MAX_GROUPS


def register(app: typer.Typer) -> None:
    app.command("report")(with_fit_options(report))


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
            max=MAX_GROUPS,
            help="Compare 1 to so many groups. With --choose-groups, 7 if not given.",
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
    settings: Settings,
) -> None:
    """Fit the model and write a report, as PDF or as one HTML file."""
    from acousmatic.results.running import MAX_GROUPS_COMPARED, choose_and_fit, fit_again
    from acousmatic.results.views.results import Results, ViewOptions

    try:
        from acousmatic.ui.report.writing import prepare_report, write_report
    except ImportError as error:
        raise UserError(
            f"The report cannot be drawn, because a library is missing: {error}."
        ) from error

    data = dataset.comparisons
    _require_among("--top", top or (), data.items)
    _require_among("--bottom", bottom or (), data.items)
    _require_among("--listener", () if listener is None else [listener], data.listeners)
    if top_k is not None and not 0 < top_k < len(data.items):
        raise UserError(f"--top-k must be from 1 to {len(data.items) - 1}, not {top_k}.")
    prepare_report(out)
    choices = ViewOptions(top_k, tuple(top or ()), tuple(bottom or ()), listener=listener)

    with interruptible_progress() as progress:
        if choose_groups or max_groups is not None:
            most = MAX_GROUPS_COMPARED if max_groups is None else max_groups
            done = choose_and_fit(
                data, settings, most, keep_groups=not choose_groups, progress=progress
            )
        else:
            done = fit_again(data, settings, progress=progress)
        write_report(out, Results(dataset, done.fit, done.selection), choices, progress=progress)
    if not done.fit.converged:
        print(f"Warning: {done.fit.verdict}", file=sys.stderr)
    print(f"Wrote {out}")


def _require_among(option: str, given: Iterable[str], names: Collection[str]) -> None:
    for name in given:
        if name not in names:
            raise UserError(f"{option} is {quoted(name)}, but the data have {listed(list(names))}.")
