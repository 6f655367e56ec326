"""Reading what a study holds. Everything comes in the order in which listeners were added."""

import json
import sqlite3
from collections import defaultdict
from dataclasses import dataclass, fields
from enum import StrEnum
from typing import Any, NamedTuple

from acousmatic.store.database import Database
from acousmatic.store.versions import versions_in
from acousmatic.study.design import TrialKind
from acousmatic.study.events import Page
from acousmatic.study.questionnaire import Response, Scoring
from analysis.answers import Answer, Choice


class Status(StrEnum):
    UNFINISHED = "unfinished"
    FINISHED = "finished"
    DECLINED = "declined"
    IMPORTED = "imported"


@dataclass(frozen=True)
class Listener:
    code: str
    uid: str
    status: Status
    answered: int
    planned: int
    sound_set: int
    version: int | None
    seed: int | None
    source: str | None
    started_at: str | None
    consented_at: str | None
    finished_at: str | None
    exclusion_reason: str | None
    scores: dict[str, float]
    """By the score's name, such as MSI; only from completed questionnaires."""
    bands: dict[str, str]
    covariates: dict[str, float | str]


@dataclass(frozen=True, slots=True, kw_only=True)
class Trial(Answer):
    """An answer with what the database knows of how it was given."""

    number: int
    first_sha256: str | None
    second_sha256: str | None
    faults: int | None
    answered_at: str | None
    sitting: int | None
    kind: TrialKind = TrialKind.TEST
    block: int = 0  # its place in the protocol, whenever this listener came to it
    expected: Choice | None = None  # the right answer to a catch trial that has one
    reference_sha256: str | None = None


class QuestionnaireAnswer(NamedTuple):
    listener: str
    questionnaire: str
    question: str
    response: Response


class Sitting(NamedTuple):
    listener: str
    number: int
    started_at: str
    app_version: str
    audio: dict[str, Any]


class LoggedFault(NamedTuple):
    listener: str
    sitting: int
    page: str
    trial: int | None
    kind: str
    message: str
    happened_at: str


def read_listeners(database: Database) -> list[Listener]:
    with database.reading() as connection:
        return listeners_in(connection)


def read_trials(database: Database, *, every_kind: bool = False) -> list[Trial]:
    """Also of unfinished and excluded listeners. `every_kind` adds practice and catch trials."""
    with database.reading() as connection:
        return trials_in(connection, every_kind=every_kind)


def read_questionnaire_answers(database: Database) -> list[QuestionnaireAnswer]:
    with database.reading() as connection:
        forms = connection.execute(
            "SELECT code, questionnaire, responses FROM listeners JOIN forms ON listener = id"
            " ORDER BY id, questionnaire"
        ).fetchall()
    return [
        QuestionnaireAnswer(code, questionnaire, question, response)
        for code, questionnaire, responses in forms
        for question, response in json.loads(responses).items()
    ]


def read_sittings(database: Database) -> list[Sitting]:
    with database.reading() as connection:
        rows = connection.execute(
            "SELECT code, number, sittings.started_at, app_version, audio"
            " FROM listeners JOIN sittings ON listener = id ORDER BY id, number"
        )
        return [Sitting._make((*row[:-1], json.loads(row[-1]))) for row in rows]


def read_faults(database: Database) -> list[LoggedFault]:
    with database.reading() as connection:
        rows = connection.execute(
            "SELECT code, sitting, faults.page, trial, kind, message, happened_at"
            " FROM listeners JOIN faults ON listener = id ORDER BY id, sitting, step"
        )
        return list(map(LoggedFault._make, rows))


def trials_in(
    connection: sqlite3.Connection, only: int | None = None, *, every_kind: bool = False
) -> list[Trial]:
    """`only` is a listener's row. Without `every_kind`, all that is returned may enter a fit."""
    names = [field.name for field in fields(Trial)[1:]]
    rows = connection.execute(
        f"SELECT code, {', '.join(names)} FROM trials JOIN listeners ON listener = id"
        f" WHERE choice NOT NULL {'' if only is None else 'AND id = :only'}"
        " ORDER BY listener, number",
        {"only": only},
    )
    trials = []
    for code, *values in rows:
        columns = dict(zip(names, values, strict=True))
        columns["order_known"] = bool(columns["order_known"])
        columns["kind"] = TrialKind(columns["kind"])
        if every_kind or columns["kind"].is_analysed:
            trials.append(Trial(code, **columns))
    return trials


def listeners_in(connection: sqlite3.Connection) -> list[Listener]:
    scores = _scores(connection)
    covariates: dict[int, dict[str, float | str]] = defaultdict(dict)
    for listener, name, value in connection.execute(
        "SELECT listener, name, value FROM covariates ORDER BY listener, name, imported_at"
    ):
        covariates[listener][name] = value
    statuses = {None: Status.IMPORTED, Page.THANKS: Status.FINISHED, Page.DECLINED: Status.DECLINED}
    cursor = connection.execute(
        "SELECT id, page, code, uid, count(choice) AS answered, count(number) AS planned,"
        " sound_set, version, seed, source, started_at, consented_at, finished_at, exclusion_reason"
        " FROM listeners LEFT JOIN trials ON listener = id GROUP BY id ORDER BY id"
    )
    columns = [column[0] for column in cursor.description[2:]]
    return [
        Listener(
            status=statuses.get(page, Status.UNFINISHED),
            scores={scoring.name: score for scoring, score in scores[listener]},
            bands={s.name: band for s, score in scores[listener] if (band := s.band(score))},
            covariates=covariates[listener],
            **dict(zip(columns, values, strict=True)),
        )
        for listener, page, *values in cursor
    ]


def _scores(connection: sqlite3.Connection) -> dict[int, list[tuple[Scoring, float]]]:
    """From the raw responses, by the rules of the version that each listener met."""
    shown = {each.number: each.snapshot.questionnaires for each in versions_in(connection)}
    scores = defaultdict(list)
    for listener, version, name, text in connection.execute(
        "SELECT id, version, questionnaire, responses FROM listeners JOIN forms ON listener = id"
        " WHERE complete ORDER BY id, questionnaire"
    ):
        questionnaire, responses = shown[version][name], json.loads(text)
        for scoring in questionnaire.scores:
            if (score := questionnaire.score(scoring, responses)) is not None:
                scores[listener].append((scoring, score))
    return scores


class Tally(NamedTuple):
    """Choices count only where they are analysed and the playing order is known."""

    chose_first: int
    chose_second: int
    replays: int | None  # None for imported answers
    faults: int | None
    catches: int = 0  # those answered, of the catch trials that have a right answer
    catches_right: int = 0


def read_tallies(database: Database) -> dict[str, Tally]:
    """By listener code, for everyone who has trials."""
    chose = "order_known AND kind IN ('test', 'repeat') AND choice IS"
    with database.reading() as connection:
        rows = connection.execute(
            f"SELECT code, sum({chose} 'first'), sum({chose} 'second'),"
            " sum(replays), sum(faults),"
            " count(choice = expected), count(nullif(choice = expected, 0))"
            " FROM listeners JOIN trials ON listener = id GROUP BY id"
        )
        return {code: Tally(*counts) for code, *counts in rows}
