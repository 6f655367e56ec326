"""Keeping answers and covariates that were collected outside the app. All or nothing."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from operator import attrgetter

from acousmatic.errors import UserError
from acousmatic.store.database import Database, insert
from acousmatic.store.identity import codes_in_use, erased_uids, imported_uid
from acousmatic.store.inclusion import ask_again_about_imports
from acousmatic.store.schema import update_checksums
from acousmatic.store.versions import IMPORTED, sound_set_number
from analysis.answers import Answer

_COLUMNS = [field.name for field in fields(Answer)[1:]]
_values = attrgetter(*_COLUMNS)


@dataclass(frozen=True)
class ImportOutcome:
    """The codes of the table's listeners, by what became of them."""

    added: list[str]
    already_present: list[str]
    erased: list[str]


def store_answers(
    database: Database, answers: Iterable[Answer], source: str, *, prefix: str = ""
) -> ImportOutcome:
    """Add each listener of a table, under `prefix` + their code. Repeating it adds nothing."""
    by_listener: dict[str, list[Answer]] = {}
    for answer in answers:
        by_listener.setdefault(answer.listener, []).append(answer)
    outcome = ImportOutcome([], [], [])
    with database.writing() as connection:
        present = {uid for (uid,) in connection.execute("SELECT uid FROM listeners")}
        erased, taken = erased_uids(connection), codes_in_use(connection)
        for name, rows in by_listener.items():
            code, uid = prefix + name, imported_uid(name, rows)
            if uid in erased:
                outcome.erased.append(code)
            elif uid in present:
                outcome.already_present.append(code)
            elif code.casefold() in taken:
                raise UserError(
                    f"The study already has a listener '{code}', with other answers. Nothing was "
                    "imported. If these are different people, give the table's codes a prefix."
                )
            else:
                listener = insert(
                    connection,
                    "listeners",
                    uid=uid,
                    code=code,
                    sound_set=sound_set_number(connection, IMPORTED),
                    source=source,
                )
                connection.executemany(
                    f"INSERT INTO trials (listener, number, {', '.join(_COLUMNS)})"
                    f" VALUES (?, ?{', ?' * len(_COLUMNS)})",
                    ((listener, number, *_values(row)) for number, row in enumerate(rows, 1)),
                )
                update_checksums(connection, listener)
                outcome.added.append(code)
        if outcome.added:
            ask_again_about_imports(connection)
    return outcome


def store_covariates(
    database: Database, covariates: Mapping[str, Mapping[str, float | str | None]]
) -> None:
    """By listener code, then by name. A value replaces an earlier one; None changes nothing."""
    with database.writing() as connection:
        ids = dict(connection.execute("SELECT code, id FROM listeners"))
        if unknown := [code for code in covariates if code not in ids]:
            named = ", ".join(f"'{code}'" for code in unknown[:5]) + (", …" if unknown[5:] else "")
            raise UserError(
                f"The study has no listener {named}. Nothing was imported. Import their answers "
                "first, or correct or remove those rows."
            )
        connection.executemany(
            "INSERT OR REPLACE INTO covariates VALUES (?, ?, ?)",
            (
                (ids[code], name, value)
                for code, values in covariates.items()
                for name, value in values.items()
                if value is not None
            ),
        )


def remove_import(database: Database, source: str) -> int:
    """Undo the import of a table, so that it can be imported afresh. Returns how many listeners."""
    with database.writing() as connection:
        theirs = "FROM listeners WHERE page IS NULL AND source = ?"
        connection.execute(f"INSERT OR IGNORE INTO undone SELECT uid {theirs}", (source,))
        return connection.execute(f"DELETE {theirs}", (source,)).rowcount
