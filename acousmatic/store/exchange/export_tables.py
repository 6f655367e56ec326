"""A study's data as the tables that the codebook describes."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

from acousmatic.files.cells import heading_key
from acousmatic.files.workbook import Worksheet
from acousmatic.store.conditions import conditions_in, count_conditions
from acousmatic.store.database import Database
from acousmatic.store.exchange.codebook import CODEBOOK
from acousmatic.store.inclusion import LeftOut, PoolingUndecided, select_answers
from acousmatic.store.records import (
    Listener,
    Status,
    Trial,
    listeners_in,
    read_questionnaire_answers,
    read_sittings,
    trials_in,
)
from acousmatic.store.versions import Version, versions_in
from acousmatic.tables.own_export import FORMAT
from analysis.answers import natural_key

ExportRow = tuple[object, ...]


@dataclass(frozen=True)
class StudyTables:
    tables: dict[str, Worksheet]
    notes: list[str]


def study_tables(database: Database) -> StudyTables:
    with database.reading() as connection:
        listeners, trials = listeners_in(connection), trials_in(connection)
        versions = {version.number: version for version in versions_in(connection)}
        conditions = count_conditions(conditions_in(connection))
    standing = _standing(database, listeners)
    measures, uids = _measures(listeners), {each.code: each.uid for each in listeners}
    included = [trial for trial in trials if standing[trial.listener][0] == "yes"]
    numbered, key = _bayesmallows(included)
    rows: dict[str, list[ExportRow]] = {
        "trials": [(*_trial_row(t, standing[t.listener][0]), uids[t.listener]) for t in trials],
        "listeners": [
            (
                *_listener_row(each, *standing[each.code]),
                *(m.values.get(each.code) for m in measures),
            )
            for each in listeners
        ],
        "questionnaires": list(_questionnaire_rows(database, listeners, versions)),
        "sittings": [
            (*sitting[:-1], json.dumps(sitting.audio, ensure_ascii=False))
            for sitting in read_sittings(database)
        ],
        "bayesmallows": numbered,
        "bayesmallows_key": key,
        "conditions": [
            (
                *(aspect, description, len(codes)),
                sum(standing[code][0] == "yes" for code in codes),
                json.dumps(codes, ensure_ascii=False),
            )
            for aspect, description, codes in conditions
        ],
    }
    book = {
        **CODEBOOK,
        "listeners": CODEBOOK["listeners"] | {m.heading: m.meaning for m in measures},
    }
    tables: dict[str, Worksheet] = {name: (tuple(book[name]), rows[name]) for name in book}
    tables["codebook"] = (
        ("table", "column", "meaning"),
        [(name, *entry) for name, columns in book.items() for entry in columns.items()],
    )
    notes = []
    if any(flag == "undecided" for flag, _ in standing.values()):
        notes.append(
            "The listeners did not all hear the same sounds. The BayesMallows table stays empty "
            "until you say which sets to pool, in the Analysis tab or with 'acousmatic pool'."
        )
    elif others := len(trials) - len(included):
        notes.append(
            f"Answers of listeners who are left out of the analysis: {others:,}. They are marked "
            "in the trials table, and are not in the BayesMallows table."
        )
    if ties := len(included) - len(numbered):
        notes.append(f"Ties, which the BayesMallows table cannot hold: {ties:,}.")
    return StudyTables(tables, notes)


def _standing(database: Database, listeners: list[Listener]) -> dict[str, tuple[str, str | None]]:
    """Each listener's `included` and `left_out_because`."""
    try:
        left_out, flag = select_answers(database).left_out, "yes"
    except PoolingUndecided:
        left_out, flag = {}, "undecided"
    by_status = {Status.DECLINED: "declined", Status.UNFINISHED: LeftOut.UNFINISHED}
    reasons = {
        each.code: each.exclusion_reason or by_status.get(each.status) or left_out.get(each.code)
        for each in listeners
    }
    return {code: ("no" if reason else flag, reason) for code, reason in reasons.items()}


def _trial_row(trial: Trial, included: str) -> ExportRow:
    return (
        *(trial.listener, trial.number, trial.first, trial.second, trial.choice),
        *(trial.winner, trial.loser, "yes" if trial.order_known else "no"),
        *(trial.response_seconds, trial.replays, trial.faults, trial.answered_at, trial.sitting),
        *(trial.first_sha256, trial.second_sha256, included, FORMAT),
    )


def _listener_row(listener: Listener, included: str, reason: str | None) -> ExportRow:
    return (
        *(listener.code, listener.status.value, included, reason),
        *(listener.answered, listener.planned, listener.version, listener.sound_set),
        *(None if listener.seed is None else str(listener.seed), listener.source),
        *(listener.started_at, listener.consented_at, listener.finished_at, listener.uid, FORMAT),
    )


@dataclass(frozen=True)
class _Measure:
    heading: str
    meaning: str
    values: dict[str, float | str]


def _measures(listeners: list[Listener]) -> list[_Measure]:
    """The columns that follow the fixed ones. A score wins over a covariate of the same name."""
    values: dict[str, dict[str, float | str]] = {}
    for each in listeners:
        bands = {f"{name} band": band for name, band in each.bands.items()}
        for name, value in {**each.covariates, **each.scores, **bands}.items():
            whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
            values.setdefault(name, {})[each.code] = int(value) if whole else value
    meanings = {name: "A questionnaire's score." for each in listeners for name in each.scores}
    meanings |= {f"{name} band": "The band of that score." for name in meanings}
    fixed = {heading_key(name) for name in CODEBOOK["listeners"]}
    return [
        _Measure(
            f"{name} (covariate)" if heading_key(name) in fixed else name,
            meanings.get(name, "An imported covariate."),
            values[name],
        )
        for name in sorted(values, key=natural_key)
    ]


def _questionnaire_rows(
    database: Database, listeners: list[Listener], versions: dict[int, Version]
) -> Iterator[ExportRow]:
    met = {each.code: versions[each.version] for each in listeners if each.version is not None}
    for answer in read_questionnaire_answers(database):
        if answer.listener in met:  # one who began while we were exporting is in no table
            questionnaire = met[answer.listener].snapshot.questionnaires[answer.questionnaire]
            question = next(q for q in questionnaire.questions if q.code == answer.question)
            option = question.option(answer.response)
            yield (*answer, question.text, option.label if option else None)


def _bayesmallows(trials: list[Trial]) -> tuple[list[ExportRow], list[ExportRow]]:
    """BayesMallows wants listeners and items numbered from 1 with no gaps."""
    decided = [(t.listener, t.loser, t.winner) for t in trials if t.winner and t.loser]
    assessors = _numbered({row[0] for row in decided})
    items = _numbered({item for row in decided for item in row[1:]})
    return (
        [(assessors[listener], items[loser], items[winner]) for listener, loser, winner in decided],
        [
            (kind, number, name)
            for kind, numbers in (("item", items), ("assessor", assessors))
            for name, number in numbers.items()
        ],
    )


def _numbered(names: set[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(sorted(sorted(names), key=natural_key), 1)}
