"""Bringing a table into a study: all or nothing, and never the same answers twice."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from string import ascii_letters

from acousmatic.errors import Place, UserError
from acousmatic.files.ambiguity import Ambiguity, SuggestedFix, suggest
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.store.database import Database
from acousmatic.store.exchange.imports import (
    Import,
    by_listener,
    identify,
    remove_import,
    store_answers,
    store_covariates,
)
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_listeners
from acousmatic.store.safety.backups import back_up_or_warn
from acousmatic.study.folder import Study
from acousmatic.tables.answers import AnswerTable
from acousmatic.tables.covariates import CovariateTable
from acousmatic.tables.names import likeness
from acousmatic.tables.options import ReadOptions
from acousmatic.wording import counted, listed, quoted
from analysis.answers import NO_LISTENER, natural_key

_AFTER_IMPORT = "after-import"


@dataclass(frozen=True)
class AnswerImport:
    """Answers that have been checked against a study, and are ready to be stored in it."""

    table: AnswerTable
    file: Path
    prefix: str
    notes: tuple[str, ...]
    offers: tuple[SuggestedFix, ...] = ()
    """Other readings that the notes suggest."""

    def store(self, database: Database) -> list[str]:
        """Returns what happened, and then any warnings."""
        answers, prefix = self.table.answers, self.prefix
        outcome = store_answers(
            database, answers, self.file, prefix=prefix, identifiers=self.table.identifiers
        )
        report = "Nothing was imported."
        if added := sum(answer.listener in outcome.added for answer in answers):
            listeners = counted(len(outcome.added), "listener")
            source = listeners if self.table.has_listeners else "counts"
            report = f"Imported {counted(added, 'answer')} from {source}."
        if present := len(outcome.already_present):
            report += f" The study already had the answers of {counted(present, 'listener')}."
        if erased := [prefix + name for name in outcome.erased]:
            report += f" Left out {listed(erased)}, who withdrew and were erased."
        return [report, *(back_up_or_warn(database, _AFTER_IMPORT) if added else [])]


@dataclass(frozen=True)
class CovariateImport:
    """Covariates that have been matched to a study's listeners."""

    table: CovariateTable
    file: Path
    notes: tuple[str, ...]

    def store(self, database: Database) -> list[str]:
        values = self.table.values
        by_code = {
            code: {name: column.get(code) for name, column in values.items()}
            for code in self.table.listeners
        }
        store_covariates(database, by_code, self.file)
        return [f"Imported {self.table.summary()}", *back_up_or_warn(database, _AFTER_IMPORT)]


def plan_import(
    study: Study, file: Path, table: AnswerTable | CovariateTable, options: ReadOptions
) -> AnswerImport | CovariateImport:
    """Check a table against what the study holds. Nothing is written until `store`."""
    database, file, prefix = open_database(study), file.absolute(), options.listener_prefix
    if isinstance(table, CovariateTable):
        return _plan_covariates(database, file, table, prefix)
    with database.reading() as connection:
        pairs = connection.execute("SELECT DISTINCT first, second FROM trials").fetchall()
        # Items first: under other names, answers that the study has would seem to be new.
        about_items = _item_notes(study, table, {item for pair in pairs for item in pair}, options)
        outcome = identify(connection, by_listener(table.answers), prefix, table.identifiers)
        (has_own,) = connection.execute("SELECT count(version) FROM listeners").fetchone()
    if outcome.clashing:
        raise _codes_taken(table, outcome.clashing, prefix)
    notes = [*table.notes, *about_items]
    others = "" if table.identifiers else " If these are other people, give their codes a prefix."
    if present := sorted(outcome.already_present, key=natural_key):
        notes.append(
            f"The study already has the answers of {listed(present, 5)}. They are not added "
            f"again.{others}"
        )
    if outcome.erased:
        notes.append(f"Those who withdrew are left out: {listed(outcome.erased, 5)}.{others}")
    if not table.has_listeners:
        notes.append(
            f"The counts are stored as single answers, under {quoted(prefix + NO_LISTENER)}. "
            "While they are included, the study can be scaled, but no model of listeners fitted."
        )
    if table.layout == "rankings":
        notes.append(
            "A study stores rankings as these pairs. To fit them as rankings, choose the model "
            "with no mistakes."
        )
    if has_own:
        notes.append(
            "Imported answers are not pooled with the study's own until you say so, in the "
            "Analysis tab or with 'acousmatic pool'."
        )
    doubtful = [] if table.identifiers or prefix else [*present, *outcome.erased]
    offers = (_other_people(table, doubtful[0], prefix),) if doubtful else ()
    return AnswerImport(table, file, prefix, tuple(notes), offers)


def what_undoing_removes(database: Database, chosen: Import) -> str:
    if chosen.covariates:
        return f"This removes the values imported from {chosen}. Any earlier values hold again."
    codes = set(chosen.listeners)
    listeners = [each for each in read_listeners(database) if each.code in codes]
    text = f"This removes what was imported from {chosen} ({listed(chosen.listeners, 5)})."
    if names := sorted({name for each in listeners for name in each.covariates}):
        text += f" Their covariates go with them: {listed(names)}."
    if excluded := [each.code for each in listeners if each.exclusion_reason]:
        text += f" So do the reasons for leaving out {listed(excluded)}."
    return text


def undo_import(database: Database, chosen: Import) -> list[str]:
    """Returns what happened, and then any warnings."""
    remove_import(database, chosen)
    what = counted(len(chosen.listeners), "listener")
    what = f"the covariates of {what}" if chosen.covariates else what
    return [
        f"Removed {what} imported from {chosen.file}.",
        *back_up_or_warn(database, "after-undo"),
    ]


def _other_people(table: AnswerTable, example: str, prefix: str) -> SuggestedFix:
    suggestion = f"{Path(table.name).stem[:20]}-{prefix}"
    label = f"They are other people: call them {quoted(suggestion + example)} etc."
    return suggest(label, "listener-prefix", suggestion)


def _codes_taken(table: AnswerTable, names: list[str], prefix: str) -> Ambiguity:
    rows = zip(table.row_numbers, table.answers, strict=True)
    row = next(number for number, answer in rows if answer.listener == names[0])
    return Ambiguity(
        f"the study already has other answers from "
        f"{listed([prefix + name for name in names], 5)}, or once had. If this is a corrected "
        "table, undo the earlier import first. If these are other people, give them other codes.",
        [_other_people(table, names[0], prefix)],
        at=Place(table.name, row),
    )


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


def _plan_covariates(
    database: Database, file: Path, table: CovariateTable, prefix: str
) -> CovariateImport:
    listeners = read_listeners(database)
    held = {each.code: each.covariates for each in listeners}
    if table.identifiers:  # a code in another booth's export may be someone else's here
        code_of = {each.uid: each.code for each in listeners}
        codes = {name: code_of[uid] for name, uid in table.identifiers.items() if uid in code_of}
    else:
        codes = {code.removeprefix(prefix): code for code in held if code.startswith(prefix)}
    matched = table.for_listeners(codes)
    values = {
        name: {codes[listener]: value for listener, value in column.items()}
        for name, column in matched.values.items()
    }
    replaced = sum(
        held[code].get(name, value) != value
        for name, column in values.items()
        for code, value in column.items()
    )
    notes = [f"This replaces {counted(replaced, 'earlier value')}."] if replaced else []
    here = replace(matched, values=values, listeners=[codes[name] for name in matched.listeners])
    return CovariateImport(here, file, (*matched.notes, *notes))
