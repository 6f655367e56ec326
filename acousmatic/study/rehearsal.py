"""Trying the listener's pages without recording anything."""

import secrets

from acousmatic.study.design import History, plan_trials
from acousmatic.study.events import ResumeState
from acousmatic.study.folder import Study
from acousmatic.study.session import ListeningSession


def rehearse(study: Study) -> ListeningSession:
    snapshot = study.load_snapshot()
    plan = plan_trials(snapshot.protocol, snapshot.materials, secrets.randbits(63), History())
    return ListeningSession(snapshot, snapshot.locate(study.folder), ResumeState("—", plan), None)
