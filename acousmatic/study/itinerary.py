"""Every page that one listener will meet, in order."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from acousmatic.study.design import Plan, TrialKind
from acousmatic.study.events import Page
from acousmatic.study.snapshot import Snapshot


class Stop(NamedTuple):
    """No two stops are equal, so these three, which the database holds, say where to resume."""

    page: Page
    answered: int  # trials before it
    questionnaires_done: int


def itinerary(snapshot: Snapshot, plan: Plan) -> tuple[Stop, ...]:
    stops, answered, done = [], 0, 0
    for page in _pages(snapshot, plan):
        stops.append(Stop(page, answered, done))
        answered += page is Page.TRIAL
        done += page is Page.QUESTION
    return tuple(stops)


def _pages(snapshot: Snapshot, plan: Plan) -> Iterator[Page]:
    protocol = snapshot.protocol
    yield Page.CONSENT
    yield from (Page.QUESTION for _ in protocol.questionnaires_before)
    yield Page.INSTRUCTIONS
    if protocol.level_check:
        yield Page.LEVEL_CHECK
    if snapshot.training:
        yield Page.TRAINING
    counted = 0  # as the listener counts them, without the practice
    for block, trials in groupby(plan, lambda trial: trial.block):
        kinds = [trial.kind for trial in trials]
        practice = kinds.count(TrialKind.PRACTICE)
        for place in range(len(kinds) - practice):
            if counted and protocol.break_every and counted % protocol.break_every == 0:
                yield Page.BREAK
            if place == 0 and protocol.introduces(protocol.blocks[block]):
                yield Page.BLOCK
                yield from (Page.TRIAL for _ in range(practice))
                if practice:
                    yield Page.PRACTICE_OVER
            yield Page.TRIAL
            counted += 1
    yield from (Page.QUESTION for _ in protocol.questionnaires)
    yield Page.THANKS
