"""Trying the listener's pages without recording anything."""

import secrets

from acousmatic.study.design import plan_pairs
from acousmatic.study.events import ResumeState
from acousmatic.study.folder import Study
from acousmatic.study.session import ListeningSession


def rehearse(study: Study) -> ListeningSession:
    snapshot = study.load_snapshot()
    names = [sound.name for sound in snapshot.test]
    plan = plan_pairs(snapshot.protocol, names, secrets.randbits(63), {})
    return ListeningSession(snapshot, snapshot.locate(study.folder), ResumeState("—", plan), None)
