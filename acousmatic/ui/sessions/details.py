"""Read-only views of the record: one listener's, and the versions of the study."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QDialog, QTabWidget, QWidget

from acousmatic.progress import Progress
from acousmatic.store.records import (
    Listener,
    Trial,
    read_faults,
    read_questionnaire_answers,
    read_sittings,
    read_trials,
)
from acousmatic.study.changes import describe_changes
from acousmatic.study.design import TrialKind
from acousmatic.ui.dialogs import run_dialog
from acousmatic.ui.sessions.checks import describe_audio
from acousmatic.ui.sessions.overview import Overview, local_time
from acousmatic.ui.widgets import EmptyState, TextTable, button, column, label, row


class Listing(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


def read_listener_record(
    overview: Overview, listener: Listener, progress: Progress
) -> list[Listing]:
    database, code = overview.database, listener.code
    progress(None, f"Reading the answers of {code}")
    trials = [each for each in read_trials(database, every_kind=True) if each.listener == code]
    sittings = [
        (local_time(s.started_at), s.app_version, s.audio.get("rate"), describe_audio(s.audio))
        for s in read_sittings(database)
        if s.listener == code
    ]
    faults = [
        (local_time(f.happened_at), f.page.replace("_", " "), f.trial, f.message)
        for f in read_faults(database)
        if f.listener == code
    ]
    return [
        _pairs(trials),
        Listing("Questionnaires", ("Question", "Answer"), _questions(overview, listener)),
        Listing("Audio", ("From", "App version", "Hz", "Rig, device and level"), sittings),
        Listing("Faults", ("When", "Page", "Pair", "What happened"), faults),
    ]


def _pairs(trials: Sequence[Trial]) -> Listing:
    """A column that this listener's trials have no use for is left out."""
    columns: dict[str, Sequence[object]] = {
        "Pair": [t.number for t in trials],
        "Attribute": [t.attribute for t in trials],
        "Material": [t.material for t in trials],
        "Kind": [_kind(t) for t in trials],
        "First": [t.first for t in trials],
        "Second": [t.second for t in trials],
        "Chosen": [_chosen(t) for t in trials],
        "Grade": ["" if t.grade is None else t.grade for t in trials],
        "Seconds": [
            None if t.response_seconds is None else f"{t.response_seconds:.2f}" for t in trials
        ],
        "Replays": [t.replays for t in trials],
        "Faults": [t.faults for t in trials],
    }
    used = {heading: cells for heading, cells in columns.items() if set(cells) != {""}}
    return Listing("Pairs", list(used), list(zip(*used.values(), strict=True)))


def _kind(trial: Trial) -> str:
    if trial.expected:
        return "Catch, right" if trial.choice == trial.expected else "Catch, wrong"
    return "" if trial.kind is TrialKind.TEST else trial.kind.capitalize()


def _chosen(trial: Trial) -> str:
    if trial.winner and trial.first == trial.second:
        return f"The {trial.choice}"
    return trial.winner or "Tie"


def _questions(overview: Overview, listener: Listener) -> list[tuple[str, object]]:
    """In the wording that this listener saw, followed by any imported covariates."""
    given = {
        (answer.questionnaire, answer.question): answer.response
        for answer in read_questionnaire_answers(overview.database)
        if answer.listener == listener.code
    }
    shown = [each.snapshot for each in overview.versions if each.number == listener.version]
    rows: list[tuple[str, object]] = []
    for name, questionnaire in shown[0].questionnaires.items() if shown else ():
        for question in questionnaire.questions:
            if (name, question.code) in given:
                response = given[name, question.code]
                option = question.option(response)
                rows.append((question.text, option.label if option else response))
    return rows + list(listener.covariates.items())


def list_versions(overview: Overview) -> Listing:
    listeners = Counter(listener.version for listener in overview.listeners)
    rows: list[Sequence[object]] = []
    for before, version in zip([None, *overview.versions], overview.versions, strict=False):
        changes = describe_changes(before.snapshot, version.snapshot) if before else []
        start = (version.number, local_time(version.created_at))
        counts = (listeners[version.number], version.sound_set)
        rows.append((*start, *counts, changes[0] if changes else None))
        rows += [(None, None, None, None, change) for change in changes[1:]]
    header = ("Version", "First used", "Listeners", "Sound set", "Changes from the one before")
    return Listing("Versions", header, rows)


def show_listings(parent: QWidget, title: str, note: str, listings: Sequence[Listing]) -> None:
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    dialog.resize(parent.window().size() * 0.8)
    content = _tabs(listings) if len(listings) > 1 else _page(listings[0])
    dialog.setLayout(column(label(note), content, row(None, button("Close", dialog.accept))))
    run_dialog(dialog)


def _tabs(listings: Sequence[Listing]) -> QTabWidget:
    tabs = QTabWidget()
    tabs.tabBar().setAccessibleName("Parts of the record")
    for listing in listings:
        tabs.addTab(_page(listing), listing.title)
    return tabs


def _page(listing: Listing) -> QWidget:
    if not listing.rows:
        return EmptyState("None", "Nothing of this kind is recorded.")
    table = TextTable(listing.title)
    table.set_rows(listing.rows, listing.header)
    return table
