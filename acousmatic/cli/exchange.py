"""`acousmatic import`, `imports` and `export`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acousmatic.cli.options import with_table_options
from acousmatic.cli.progress import show_progress
from acousmatic.cli.study_argument import StudyFolder, opened, warn
from acousmatic.tables.options import ReadOptions

if TYPE_CHECKING:
    from acousmatic.store.database import Database
    from acousmatic.store.exchange.imports import Import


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
        bool, typer.Option("--undo", help="Remove what was imported from this file.")
    ] = False,
    *,
    reading: ReadOptions,
) -> None:
    """Add a table of answers, or of listener covariates, to a study.

    Either the whole table is imported or nothing is. Importing it again adds nothing.
    """
    from acousmatic.store.exchange.importing import plan_import
    from acousmatic.store.exchange.imports import imports_from
    from acousmatic.store.opening import open_database
    from acousmatic.tables.reading import Kind, attempt_reading

    with opened(study) as own:
        database = open_database(own)
        if undo:
            _undo(database, imports_from(database, table.absolute()), dry_run)
            return
        options = replace(reading, listener_prefix=listener_prefix.lstrip())
        kind: Kind | None = (
            None if covariates is None else "covariates" if covariates else "answers"
        )
        with show_progress() as progress:
            content = attempt_reading(table, options, kind, progress=progress).result()
        plan = plan_import(own, table, content, options)
        for note in plan.notes:
            print(f"Note: {note}", file=sys.stderr)
        report, *warnings = (
            [f"{plan.table.summary()} Nothing was changed."] if dry_run else plan.store(database)
        )
        print(report)
        warn(warnings)


def show_imports(
    study: StudyFolder,
    undo: Annotated[
        int | None, typer.Option(metavar="NUMBER", help="Remove what this import brought.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would go, and change nothing.")
    ] = False,
) -> None:
    """List what was imported into a study, or undo one import."""
    from acousmatic.errors import UserError
    from acousmatic.store.exchange.imports import list_imports
    from acousmatic.store.opening import open_database

    with opened(study) as own:
        database = open_database(own)
        imports = list_imports(database)
        lines = "\n".join(f"{each.number}: {each}" for each in imports)
        lines = lines or "Nothing has been imported into this study."
        if undo is None:
            print(lines)
        elif 1 <= undo <= len(imports):
            _undo(database, [imports[undo - 1]], dry_run)
        else:
            raise UserError(f"There is no import number {undo}.\n{lines}")


def _undo(database: "Database", imports: list["Import"], dry_run: bool) -> None:
    from acousmatic.store.exchange.importing import undo_import, what_undoing_removes

    for chosen in imports:
        print(f"Note: {what_undoing_removes(database, chosen)}", file=sys.stderr)
        report, *warnings = ["Nothing was changed."] if dry_run else undo_import(database, chosen)
        print(report)
        warn(warnings)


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
            "bayesmallows_key, conditions or codebook.",
        ),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace files that exist already.")
    ] = False,
) -> None:
    """Write a study's trials, listeners and questionnaire answers, with a codebook."""
    from acousmatic.store.exchange.exporting import export_study
    from acousmatic.store.opening import open_database

    with opened(study) as own, show_progress() as progress:
        report, *notes = export_study(
            open_database(own), out, table=table, overwrite=overwrite, progress=progress
        )
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
    print(report)
