"""Imports as the database holds them: each is stored whole or not at all, and undone alone."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from operator import attrgetter
from pathlib import PurePath

from acousmatic.errors import UserError
from acousmatic.files.names import portable_name
from acousmatic.store.database import Database, insert
from acousmatic.store.identity import (
    answers_digest,
    erased_uids,
    give_code,
    owner_of,
    timing_digest,
)
from acousmatic.store.records import trials_in
from acousmatic.store.safety.absorbing import delete_undone
from acousmatic.store.safety.copies import reserve_codes_of_copies
from acousmatic.store.schema import update_checksums
from acousmatic.store.versions import IMPORTED, sound_set_number
from acousmatic.study.events import utc_now
from acousmatic.tables.names import likeness
from acousmatic.wording import counted, listed
from analysis.answers import Answer, judgements

_COLUMNS = [column.name for column in fields(Answer)[1:]]
_values = attrgetter(*_COLUMNS)
_FOLDERS_KEPT = 2  # enough to tell files of one name apart, without the user's home folder


@dataclass
class ImportOutcome:
    """The table's names of its listeners, by what becomes of them."""

    added: dict[str, str] = field(default_factory=dict)
    """With the uid of each."""
    already_present: list[str] = field(default_factory=list)
    erased: list[str] = field(default_factory=list)
    clashing: list[str] = field(default_factory=list)
    """Their code belongs to someone else."""


@dataclass(frozen=True)
class Import:
    number: int
    time: str
    file: str
    listeners: list[str]
    """Those whose answers it brought, or whose covariates if there are any `covariates`."""
    answers: int
    covariates: list[str]

    def __str__(self) -> str:
        what = listed(self.covariates) or counted(self.answers, "answer")
        when = f", {self.time[:16].replace('T', ' ')} UTC" if "T" in self.time else ""
        return f"{self.file}{when}: {what} of {counted(len(self.listeners), 'listener')}"


def identify(
    connection: sqlite3.Connection,
    by_name: Mapping[str, list[Answer]],
    prefix: str,
    identifiers: Mapping[str, str],
) -> ImportOutcome:
    """Decide who a table's listeners are. `identifiers` are the uids that an export gives."""
    erased, outcome = erased_uids(connection), ImportOutcome()
    rows = connection.execute("SELECT uid, id, code FROM listeners").fetchall()
    row_of = {uid: row for uid, row, _ in rows}
    alike = defaultdict(list)
    for uid, _, code in rows:
        alike[likeness(code)].append(uid)
    digests = {name: answers_digest(name, answers) for name, answers in by_name.items()}
    # The same table gives the same uids in any booth and under any prefix. Another gives others.
    table = answers_digest("".join(sorted(digests.values())), ())
    # Version 1 took the digests themselves for uids.
    same_as_in_version_1 = not prefix or (row_of.keys() | erased).issuperset(digests.values())
    timings = {name: timing_digest(by_name[name]) for name in by_name if not identifiers.get(name)}
    timed = _timings_in(connection) if any(timings.values()) else set()

    for name, answers in by_name.items():
        owner = owner_of(connection, prefix + name, importing=True)
        uid = identifiers.get(name) or timings[name] or answers_digest(table + digests[name], ())
        present, withdrew = uid in row_of, uid in erased
        if name not in identifiers:
            # Without an identifier, a code stands for whoever has or had it in this study.
            holders = {owner, *alike[likeness(prefix + name)]} & row_of.keys()
            given = judgements(answers) if holders else None
            present |= (
                timings[name] in timed
                or (same_as_in_version_1 and digests[name] in row_of)
                or any(judgements(trials_in(connection, row_of[each])) == given for each in holders)
            )
            withdrew |= not present and not erased.isdisjoint((owner, timings[name], digests[name]))
        if withdrew:
            outcome.erased.append(name)
        elif present:
            outcome.already_present.append(name)
        elif owner in (None, uid):
            outcome.added[name] = uid
        else:
            outcome.clashing.append(name)
    return outcome


def by_listener(answers: Iterable[Answer]) -> dict[str, list[Answer]]:
    grouped = defaultdict(list)
    for answer in answers:
        grouped[answer.listener].append(answer)
    return grouped


def store_answers(
    database: Database,
    answers: Iterable[Answer],
    file: str | PurePath,
    *,
    prefix: str = "",
    identifiers: Mapping[str, str] | None = None,
) -> ImportOutcome:
    """Add each listener of a table, under `prefix` + their name. Repeating it adds nothing."""
    by_name = by_listener(answers)
    with database.writing() as connection:
        reserve_codes_of_copies(connection, database)
        outcome = identify(connection, by_name, prefix, identifiers or {})
        if outcome.clashing:
            raise UserError(
                f"The study already has a listener '{prefix + outcome.clashing[0]}', with other "
                "answers. Nothing was imported. If these are different people, give the table's "
                "codes a prefix."
            )
        time = _next_time(connection)
        for name, uid in outcome.added.items():
            give_code(connection, prefix + name, uid)
            listener = insert(
                connection,
                "listeners",
                uid=uid,
                code=prefix + name,
                sound_set=sound_set_number(connection, IMPORTED),
                source=portable_name(PurePath(file).name),
                imported_at=time,
                imported_from=_end_of(file),
            )
            connection.executemany(
                f"INSERT INTO trials (listener, number, {', '.join(_COLUMNS)})"
                f" VALUES (?, ?{', ?' * len(_COLUMNS)})",
                ((listener, number, *_values(row)) for number, row in enumerate(by_name[name], 1)),
            )
            update_checksums(connection, listener)
    return outcome


def store_covariates(
    database: Database,
    covariates: Mapping[str, Mapping[str, float | str | None]],
    file: str | PurePath,
) -> None:
    """By listener code, then by name. A value overrides an earlier one; None changes nothing."""
    with database.writing() as connection:
        ids = dict(connection.execute("SELECT code, id FROM listeners"))
        if unknown := [code for code in covariates if code not in ids]:
            raise UserError(
                f"The study has no listener {listed(unknown, 5)}. Nothing was imported. Import "
                "their answers first, or correct or remove those rows."
            )
        time, source = _next_time(connection), _end_of(file)
        connection.executemany(
            "INSERT INTO covariates VALUES (?, ?, ?, ?, ?)",
            (
                (ids[code], name, value, time, source)
                for code, values in covariates.items()
                for name, value in values.items()
                if value is not None
            ),
        )


def list_imports(database: Database) -> list[Import]:
    """Those of which anything is left, oldest first."""
    with database.reading() as connection:
        rows = connection.execute(
            "SELECT imported_at, imported_from, id, code, count(*), NULL FROM listeners"
            " JOIN trials ON listener = id WHERE page IS NULL GROUP BY id"
            " UNION SELECT c.imported_at, c.imported_from, id, code, 0, name FROM listeners"
            " JOIN covariates c ON listener = id WHERE c.imported_at <> '' ORDER BY 1, 2, 3"
        )
        brought = defaultdict(list)
        for time, file, _, *row in rows:
            brought[time, file].append(row)
    imports = []
    for number, (key, own) in enumerate(brought.items(), 1):
        codes, answers, names = zip(*own, strict=True)
        covariates = sorted(set(filter(None, names)))
        imports.append(Import(number, *key, list(dict.fromkeys(codes)), sum(answers), covariates))
    return imports


def imports_from(database: Database, file: str | PurePath) -> list[Import]:
    """Of files with this name, those whose folders match best."""
    imports, wanted = list_imports(database), _end_of(file).split("/")
    for length in range(len(wanted), 0, -1):
        found = [each for each in imports if each.file.split("/")[-length:] == wanted[-length:]]
        if len({each.file for each in found}) == 1:
            return found
        if found:
            break
    lines = "".join(f"\n  {each.number}: {each}" for each in imports) or " none."
    problem = "Several files were imported under the name" if found else "Nothing was imported from"
    raise UserError(
        f"{problem} {listed(wanted[-1:])}. 'acousmatic imports' undoes an import by its number. "
        f"The imports are:{lines}"
    )


def remove_import(database: Database, chosen: Import) -> None:
    """Unlike an erasure, this lets the same table be imported afresh."""
    with database.writing() as connection:
        connection.execute(
            "INSERT OR IGNORE INTO undone SELECT uid, :time FROM listeners"
            " WHERE (imported_at, imported_from) = (:time, :file) OR id IN (SELECT listener"
            " FROM covariates WHERE (imported_at, imported_from) = (:time, :file))",
            {"time": chosen.time, "file": chosen.file},
        )
        delete_undone(connection)


def _timings_in(connection: sqlite3.Connection) -> set[str | None]:
    return set(map(timing_digest, by_listener(trials_in(connection)).values())) - {None}


def _next_time(connection: sqlite3.Connection) -> str:
    tables = " UNION ALL ".join(
        f"SELECT imported_at FROM {table}" for table in ("listeners", "covariates", "undone")
    )
    return utc_now(
        after=connection.execute(f"SELECT max(imported_at) FROM ({tables})").fetchone()[0]
    )


def _end_of(file: str | PurePath) -> str:
    """A file name need not be valid Unicode."""
    path = PurePath(file)
    parts = path.parts[1:] if path.anchor else path.parts
    return "/".join(map(portable_name, parts[-1 - _FOLDERS_KEPT :]))
