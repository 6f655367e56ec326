"""What a listening session hands over to be kept, and what it needs back in order to resume."""

import typing
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from enum import StrEnum

from acousmatic.errors import UserError
from acousmatic.study.design import Plan
from acousmatic.study.questionnaire import Response
from analysis.answers import Answer


class Page(StrEnum):
    CONSENT = "consent"
    INSTRUCTIONS = "instructions"
    LEVEL_CHECK = "level_check"
    TRAINING = "training"
    BLOCK = "block"
    PRACTICE_OVER = "practice_over"
    TRIAL = "trial"
    BREAK = "break"
    QUESTION = "question"
    THANKS = "thanks"
    DECLINED = "declined"


class StorageError(UserError):
    """The disk or the database refused. Nothing was half written, and trying again is safe."""


def utc_now(after: str | None = None) -> str:
    """Later than `after`, even if the clock has been put back or another computer's is ahead."""
    now = datetime.now(UTC)
    with suppress(TypeError, ValueError):  # there is no such time
        now = max(now, datetime.fromisoformat(after or "") + timedelta(milliseconds=1))
    return now.isoformat(timespec="milliseconds").replace("+00:00", "Z")


@dataclass(frozen=True)
class ResumeState:
    """Where a listener stands."""

    code: str
    plan: Plan
    page: Page = Page.CONSENT
    answered: int = 0
    replays: int = 0
    responses: Mapping[str, Mapping[str, Response]] = field(default_factory=dict)
    completed_questionnaires: int = 0


@dataclass(frozen=True)
class Reached:
    page: Page


@dataclass(frozen=True)
class Replayed:
    trial: int
    replays: int


@dataclass(frozen=True)
class Faulted:
    page: Page
    trial: int | None
    replays: int
    kind: str
    message: str


@dataclass(frozen=True)
class Chose:
    trial: int
    answer: Answer
    next_page: Page


@dataclass(frozen=True)
class Responded:
    questionnaire: str
    responses: Mapping[str, Response]
    complete: bool
    score: float | None
    next_page: Page


@dataclass(frozen=True)
class AudioChanged:
    audio: Mapping[str, object]


SessionEvent = Reached | Replayed | Faulted | Chose | Responded | AudioChanged


class Recorder(typing.Protocol):
    def record(self, event: SessionEvent, step: int, time: str) -> None:
        """Return once the event is on disk, or raise StorageError.

        `step` counts the events of this sitting; a step that is offered twice is kept once.
        """

    def close(self) -> None: ...
