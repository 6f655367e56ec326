"""A study's data as the tables that the codebook describes."""

import json
import re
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
from acousmatic.tables.own_export import FORMAT, PLAIN_FORMAT
from acousmatic.wording import listed
from analysis.answers import NO_LISTENER, natural_key

ExportRow = tuple[object, ...]
BAYESMALLOWS = "bayesmallows"


@dataclass(frozen=True)
class StudyTables:
    tables: dict[str, Worksheet]
    notes: list[str]
    bayesmallows_notes: list[str]


def study_tables(database: Database) -> StudyTables:
    with database.reading() as connection:
        listeners, trials = listeners_in(connection), trials_in(connection, every_kind=True)
        versions = {version.number: version for version in versions_in(connection)}
        conditions = count_conditions(conditions_in(connection))
    standing = _standing(database, listeners)
    measures, uids = _measures(listeners), {each.code: each.uid for each in listeners}
    analysed = [trial for trial in trials if trial.kind.is_analysed]
    included = [trial for trial in analysed if standing[trial.listener][0] == "yes"]
    numbered, key = _bayesmallows(included)
    mark = FORMAT if len({trial.attribute for trial in analysed}) > 1 else PLAIN_FORMAT
    rows: dict[str, list[ExportRow]] = {
        "trials": [_trial_row(t, standing[t.listener][0], mark, uids[t.listener]) for t in trials],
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
        **numbered,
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
    tables: dict[str, Worksheet] = {
        name: (tuple(book[BAYESMALLOWS if name in numbered else name]), rows[name]) for name in rows
    }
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
    elif others := len(analysed) - len(included):
        notes.append(
            f"Answers of listeners who are left out of the analysis: {others:,}. They are marked "
            "in the trials table, and are not in the BayesMallows table."
        )
    return StudyTables(tables, notes, list(_bayesmallows_notes(included, list(numbered))))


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


def _trial_row(trial: Trial, included: str, mark: int, uid: str) -> ExportRow:
    return (
        *(trial.listener, trial.number, trial.first, trial.second, trial.choice),
        *(trial.winner, trial.loser, "yes" if trial.order_known else "no"),
        *(trial.response_seconds, trial.replays, trial.faults, trial.answered_at, trial.sitting),
        *(trial.first_sha256, trial.second_sha256, included if trial.kind.is_analysed else "no"),
        *(mark, uid, trial.attribute or None, trial.material or None, trial.grade),
        *(trial.block + 1, trial.kind.value, trial.expected, trial.reference_sha256),
    )


def _listener_row(listener: Listener, included: str, reason: str | None) -> ExportRow:
    return (
        *(listener.code, listener.status.value, included, reason),
        *(listener.answered, listener.planned, listener.version, listener.sound_set),
        *(None if listener.seed is None else str(listener.seed), listener.source),
        *(listener.started_at, listener.consented_at, listener.finished_at),
        *(listener.uid, PLAIN_FORMAT),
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


def _bayesmallows(trials: list[Trial]) -> tuple[dict[str, list[ExportRow]], list[ExportRow]]:
    """A table for each attribute, and their key. BayesMallows wants numbers from 1 with no gaps."""
    attributes = _numbered({trial.attribute for trial in trials} or {""})
    tables: dict[str, list[ExportRow]] = {}
    key: list[ExportRow] = []
    for attribute, place in attributes.items():
        table = BAYESMALLOWS
        if len(attributes) > 1:  # the name must do for a file and for a sheet
            table += f"_{place}_{re.sub('[^A-Za-z0-9]+', '_', attribute)[:14]}".rstrip("_")
            key.append(("attribute", place, attribute, table))
        decided = [
            (t.listener, t.loser, t.winner)
            for t in trials
            if t.winner and t.loser and t.attribute == attribute and NO_LISTENER not in t.listener
        ]
        assessors = _numbered({row[0] for row in decided})
        items = _numbered({item for row in decided for item in row[1:]})
        tables[table] = [(assessors[who], items[lost], items[won]) for who, lost, won in decided]
        for kind, numbers in (("item", items), ("assessor", assessors)):
            key += [(kind, number, name, table) for name, number in numbers.items()]
    return tables, key


def _bayesmallows_notes(included: list[Trial], tables: list[str]) -> Iterator[str]:
    if len(tables) > 1:
        yield f"Each attribute has a BayesMallows table of its own: {listed(tables)}."
    if len({trial.material for trial in included}) > 1:
        yield "A BayesMallows table pools the materials."
    if counts := sum(NO_LISTENER in trial.listener for trial in included):
        yield f"Answers with no listener, which the BayesMallows table cannot hold: {counts:,}."
    if ties := sum(t.choice == "tie" and NO_LISTENER not in t.listener for t in included):
        yield f"Ties, which the BayesMallows table cannot hold: {ties:,}."


def _numbered(names: set[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(sorted(sorted(names), key=natural_key), 1)}
