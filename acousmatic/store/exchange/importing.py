"""Bringing a table into a study: all or nothing, and never the same answers twice."""

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import PurePath
from string import ascii_letters

from acousmatic.errors import Place, UserError
from acousmatic.files.ambiguity import Ambiguity, SuggestedFix, suggest
from acousmatic.files.names import portable_name
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.store.database import Database
from acousmatic.store.imported import remove_import, store_answers, store_covariates
from acousmatic.store.records import Status, read_listeners, trials_in
from acousmatic.store.safety.backups import back_up
from acousmatic.study.folder import Study
from acousmatic.tables.answers import AnswerTable
from acousmatic.tables.covariates import CovariateTable
from acousmatic.tables.names import likeness
from acousmatic.tables.options import ReadOptions
from acousmatic.wording import counted, listed, quoted
from analysis.answers import judgements, natural_key

_AFTER_IMPORT = "after-import"


@dataclass(frozen=True)
class AnswerImport:
    """Answers that have been checked against a study, and are ready to be stored in it."""

    table: AnswerTable
    prefix: str
    present: frozenset[str]  # listeners whose answers the study already holds
    notes: tuple[str, ...]

    def store(self, database: Database) -> str:
        """Returns what happened, for the user."""
        table = self.table
        outcome = store_answers(
            database,
            (answer for answer in table.answers if answer.listener not in self.present),
            portable_name(table.name),  # a file name need not be valid Unicode
            prefix=self.prefix,
        )
        counts = Counter(answer.listener for answer in table.answers)
        added = sum(counts[code.removeprefix(self.prefix)] for code in outcome.added)
        report = "Nothing was imported."
        if added:
            back_up(database, _AFTER_IMPORT)
            listeners = counted(len(outcome.added), "listener")
            report = f"Imported {counted(added, 'answer')} from {listeners}."
        if present := len(self.present) + len(outcome.already_present):
            report += f" The study already had the answers of {counted(present, 'listener')}."
        if outcome.erased:
            report += f" Left out {listed(outcome.erased)}, who withdrew and were erased."
        return report


@dataclass(frozen=True)
class CovariateImport:
    """Covariates that have been matched to a study's listeners."""

    table: CovariateTable
    notes: tuple[str, ...]

    def store(self, database: Database) -> str:
        values = self.table.values
        store_covariates(
            database,
            {
                code: {name: column.get(code) for name, column in values.items()}
                for code in self.table.listeners
            },
        )
        back_up(database, _AFTER_IMPORT)
        return f"Imported {self.table.summary()}"


def plan_import(
    study: Study, database: Database, table: AnswerTable | CovariateTable, options: ReadOptions
) -> AnswerImport | CovariateImport:
    """Check a table against what the study holds. Nothing is written until `store`."""
    if isinstance(table, CovariateTable):
        return _plan_covariates(database, table, options.listener_prefix)
    with database.reading() as connection:
        pairs = connection.execute("SELECT DISTINCT first, second FROM trials").fetchall()
        # Items first: under other names, answers that the study has would seem to be new.
        about_items = _item_notes(study, table, {item for pair in pairs for item in pair}, options)
        present = _listeners_present(connection, table, options.listener_prefix)
        (has_own,) = connection.execute("SELECT count(version) FROM listeners").fetchone()
    notes = [*table.notes, *about_items]
    if present:
        notes.append(
            f"The study already has the answers of {listed(sorted(present, key=natural_key), 5)}. "
            "They are not added again."
        )
    if has_own:
        notes.append(
            "Imported answers are not pooled with the study's own until you say so, in the "
            "Analysis tab or with 'acousmatic pool'."
        )
    return AnswerImport(table, options.listener_prefix, frozenset(present), tuple(notes))


def imported_files(database: Database) -> Counter[str]:
    """How many listeners came from each imported file."""
    listeners = read_listeners(database)
    return Counter(str(each.source) for each in listeners if each.status is Status.IMPORTED)


def undo_import(database: Database, name: str) -> str:
    """Remove the listeners imported from a file. Unlike erased ones, they can be imported again."""
    files, name = imported_files(database), portable_name(name)
    if name not in files:
        raise UserError(
            f"Nothing was imported from {quoted(name)}. The imported files are: "
            f"{listed(list(files)) or 'none'}."
        )
    remove_import(database, name)
    back_up(database, "after-undo")
    return f"Removed {counted(files[name], 'listener')} imported from {name}."


def _listeners_present(connection: sqlite3.Connection, table: AnswerTable, prefix: str) -> set[str]:
    """Those with the same answers under a like code, as when a study's own export comes back."""
    held: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for number, code in connection.execute("SELECT id, code FROM listeners"):
        held[likeness(code)].append((number, code))
    rows_of: dict[str, list[int]] = defaultdict(list)
    for index, answer in enumerate(table.answers if held else ()):
        rows_of[answer.listener].append(index)
    present, clashing = set(), []
    for name, indices in rows_of.items():
        alike = {*held.get(likeness(name), ()), *held.get(likeness(prefix + name), ())}
        if not alike:
            continue
        given = judgements(table.answers[index] for index in indices)
        if any(judgements(trials_in(connection, number)) == given for number, _ in alike):
            present.add(name)
        elif any(code.casefold() == (prefix + name).casefold() for _, code in alike):
            clashing.append(name)
    if clashing:
        suggestion = f"{PurePath(table.name).stem[:20]}-{prefix}"
        raise Ambiguity(
            f"the study already "
            f"has other answers from {listed([prefix + name for name in clashing], 5)}. If this "
            "is a corrected table, undo the earlier import first. If these are other people, "
            "give them other codes.",
            [
                suggest(
                    f"They are other people: call them {quoted(suggestion + clashing[0])} etc.",
                    "listener-prefix",
                    suggestion,
                )
            ],
            at=Place(table.name, table.row_numbers[rows_of[clashing[0]][0]]),
        )
    return present


def _item_notes(
    study: Study, table: AnswerTable, held: set[str], options: ReadOptions
) -> list[str]:
    """Items are joined by name, so 1 or s1 would not be counted with the study's S1."""
    items = table.items
    if held and options.similar_items != "keep" and (same := _counterparts(items, held)):
        old, new = next(iter(same.items()))
        row = next(
            n
            for n, a in zip(table.row_numbers, table.answers, strict=True)
            if old in (a.first, a.second)
        )
        renames = [f"{old.removeprefix(options.item_prefix)}={new}" for old, new in same.items()]
        raise Ambiguity(
            f"is the item {quoted(old)} the study's {quoted(new)}? "
            "If so, spell the items as the study does.",
            [
                SuggestedFix(
                    f"Yes: read {listed(list(same), 3)} as {listed(list(same.values()), 3)}",
                    tuple(("rename-item", each) for each in renames),
                ),
                suggest("No: they are different items", "similar-items", "keep"),
            ],
            at=Place(table.name, row),
        )
    known = held or _stimulus_names(study)
    if known and (strangers := sorted(items - known, key=natural_key)):
        note = f"The study has no sounds named {listed(strangers, 5)}, so they are new items."
        if same := _counterparts(items, known):
            old, new = next(iter(same.items()))
            note += f" If {quoted(old)} is its {quoted(new)}, give an item prefix or rename it."
        return [note]
    return []


def _counterparts(items: Collection[str], held: Collection[str]) -> dict[str, str]:
    """For each new item, the study's item that looks alike or has the same number, if any."""
    spare = sorted(set(held) - set(items))
    alike = {likeness(name): name for name in spare}
    by_number = {_number_in(name): name for name in spare}
    found = {
        item: alike.get(likeness(item))
        or (by_number.get(likeness(item)) if item.isdigit() else alike.get(_number_in(item)))
        for item in sorted(set(items) - set(held), key=natural_key)
    }
    claims = Counter(found.values())
    return {item: name for item, name in found.items() if name and claims[name] == 1}


def _number_in(name: str) -> str:
    number = likeness(name).lstrip(ascii_letters)
    return number if number.isdigit() else ""


def _stimulus_names(study: Study) -> set[str]:
    try:
        return {stimulus.name for stimulus in load_stimuli(study.folder).test}
    except UserError:  # a study made only to analyse a table needs no sounds
        return set()


def _plan_covariates(database: Database, table: CovariateTable, prefix: str) -> CovariateImport:
    held = {each.code: each.covariates for each in read_listeners(database)}
    matched = table.for_listeners(
        [code.removeprefix(prefix) for code in held if code.startswith(prefix)]
    )
    values = {
        name: {prefix + code: value for code, value in column.items()}
        for name, column in matched.values.items()
    }
    replaced = sum(
        held[code].get(name, value) != value
        for name, column in values.items()
        for code, value in column.items()
    )
    notes = [f"This replaces {counted(replaced, 'earlier value')}."] if replaced else []
    listeners = [prefix + code for code in matched.listeners]
    return CovariateImport(
        replace(matched, values=values, listeners=listeners), (*matched.notes, *notes)
    )
