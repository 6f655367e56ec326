"""`acousmatic import` and `acousmatic export`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from acousmatic.cli.backup import StudyFolder
from acousmatic.cli.options import with_table_options
from acousmatic.cli.progress import show_progress
from acousmatic.tables.options import ReadOptions


@with_table_options
def import_table(
    study: StudyFolder,
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="A CSV, TSV or xlsx file.")],
    covariates: Annotated[
        bool | None,
        typer.Option(
            "--covariates/--answers", help="What the table holds, if its columns do not show it."
        ),
    ] = None,
    listener_prefix: Annotated[
        str, typer.Option(metavar="TEXT", help="Put this before each listener's code.")
    ] = "",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check the table, and change nothing.")
    ] = False,
    undo: Annotated[
        bool, typer.Option("--undo", help="Remove the listeners imported from a file of this name.")
    ] = False,
    *,
    reading: ReadOptions,
) -> None:
    """Add a table of answers, or of listener covariates, to a study.

    Either the whole table is imported or nothing is. Importing it again adds nothing.
    """
    from acousmatic.errors import UserError
    from acousmatic.store.exchange.importing import plan_import, undo_import
    from acousmatic.store.opening import open_database
    from acousmatic.study.folder import Study
    from acousmatic.tables.reading import Kind, attempt_reading

    if undo and dry_run:
        raise UserError("--undo cannot be combined with --dry-run.")
    opened = Study.open(study)
    database = open_database(opened)
    if undo:
        print(undo_import(database, table.name))
        return
    options = replace(reading, listener_prefix=listener_prefix.lstrip())
    kind: Kind | None = None if covariates is None else "covariates" if covariates else "answers"
    with show_progress() as progress:
        content = attempt_reading(table, options, kind, progress=progress).result()
    plan = plan_import(opened, database, content, options)
    for note in plan.notes:
        print(f"Note: {note}", file=sys.stderr)
    print(f"{plan.table.summary()} Nothing was changed." if dry_run else plan.store(database))


def export(
    study: StudyFolder,
    out: Annotated[
        Path,
        typer.Option(
            "--out",
            metavar="PATH",
            help="FILE.xlsx for a workbook, a folder for CSV files, or FILE.csv for one table.",
        ),
    ],
    table: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Only this table: trials, listeners, questionnaires, sittings, bayesmallows, "
            "bayesmallows_key or codebook.",
        ),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace files that exist already.")
    ] = False,
) -> None:
    """Write a study's trials, listeners and questionnaire answers, with a codebook."""
    from acousmatic.store.exchange.exporting import export_study
    from acousmatic.store.opening import open_database
    from acousmatic.study.folder import Study

    database = open_database(Study.open(study))
    with show_progress() as progress:
        report, *notes = export_study(
            database, out, table=table, overwrite=overwrite, progress=progress
        )
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
    print(report)
