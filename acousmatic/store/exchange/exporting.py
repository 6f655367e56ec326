"""Writing a study's tables as a workbook, a folder of CSV files, or one CSV file."""

from contextlib import suppress
from pathlib import Path

from acousmatic.errors import UserError
from acousmatic.files.atomic import when_free, write_atomically
from acousmatic.files.table import csv_bytes
from acousmatic.files.workbook import workbook_bytes
from acousmatic.progress import Progress
from acousmatic.store.database import Database
from acousmatic.store.exchange.export_tables import BAYESMALLOWS, study_tables
from acousmatic.wording import counted


def export_study(
    database: Database,
    out: Path,
    *,
    table: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> list[str]:
    """`out` is FILE.xlsx, FILE.csv (`table`, or else the trials) or a folder. Returns a report."""
    suffix = "" if out.is_dir() else out.suffix.lower()
    if suffix in (".xls", ".ods", ".tsv", ".txt", ".json") or (out.is_file() and not suffix):
        raise UserError(f"{out} cannot be exported to. Name a folder, or a .xlsx or .csv file.")
    data = study_tables(database)
    if not data.tables["listeners"][1]:
        raise UserError("This study has no listeners yet, so there is nothing to export.")
    table = table or ("trials" if suffix == ".csv" else None)
    if table is not None and table not in data.tables:
        raise UserError(f"There is no table “{table}”. The tables are {', '.join(data.tables)}.")
    tables = data.tables if table is None else {table: data.tables[table]}
    if suffix == ".xlsx":
        files = {out: workbook_bytes(tables, progress)}
    else:
        files = {}
        for index, (name, content) in enumerate(tables.items()):
            if progress:
                progress(index / len(tables), f"Writing the table “{name}”")
            files[out if suffix == ".csv" else out / f"{name}.csv"] = csv_bytes(*content)
    if not overwrite and (taken := next((path for path in files if path.exists()), None)):
        raise UserError(f"{taken} exists already. Choose another name, or add --overwrite.")
    _write_all(files)
    sizes = ", ".join(f"{name} ({counted(len(rows), 'row')})" for name, (_, rows) in tables.items())
    report = [f"Exported to {out}: {sizes}.", *data.notes]
    if any(name.startswith(BAYESMALLOWS) for name in tables):
        report += data.bayesmallows_notes
    return report


def _write_all(files: dict[Path, bytes]) -> None:
    """Every file is on the disk before any takes its name, so a full disk leaves no half export."""
    drafts = {path: path.with_name(f".{path.name}.part") for path in files}
    try:
        for path, content in files.items():
            write_atomically(drafts[path], content)
        for path, draft in drafts.items():
            try:
                when_free(draft.replace, path)
            except OSError as error:
                raise UserError(
                    f"{path} cannot be replaced: {error.strerror}. If it is open in a "
                    "spreadsheet, close it and export again."
                ) from error
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
