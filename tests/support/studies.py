"""Small studies, and simulated listeners who answer through the real session and database."""

import random
import shutil

from acousmatic.files.toml import save_toml
from acousmatic.store.running import start_listener
from acousmatic.study.block import Block, conditions_in
from acousmatic.study.events import Page
from acousmatic.study.folder import Study
from acousmatic.study.protocol import Protocol
from tests.support.sounds import write_short_stimuli

AUDIO = {"device": "simulated", "level_db": -20.0}
_EXTRAS = {"practice_pairs": 1, "repeats": 1, "identical_pairs": 1, "pairs_per_listener": 2}
_KNOWN = {"known_pairs": [{"winner": "S1", "loser": "S3"}]}
EVERY_KIND = {  # settings that give 18 trials: each kind of trial with each kind of answer
    "blocks": [
        Block(
            attribute=attribute, question=f"Which has more {attribute}?", **own | _EXTRAS | _KNOWN
        )
        for attribute, own in {
            "warmth": {},
            "width": {"answer": "choice_or_tie", "instructions": "Now for {total} pairs."},
            "likeness": {"answer": "scale", "reference": "S1"},
        }.items()
    ],
    "block_order": "counterbalanced",
    "materials": ("song", "speech"),
    "questionnaires_before": ["saa"],
    "questionnaires": ["msi"],
}


def make_study(
    folder, count=4, seconds=0.15, training_sounds=1, format="mono", materials=("",), **settings
):
    """A study of short tones S1, S2, ... The settings are those of study.toml."""
    study = Study.create(folder)
    write_short_stimuli(study.folder, count, seconds, training_sounds, format, materials)
    change_protocol(study, **{"gap_seconds": 0.05, **settings})
    return study


def copy_of(study, name):
    return Study.open(shutil.copytree(study.folder, study.folder.with_name(name)))


def change_protocol(study, **settings):
    """A block's settings, such as `repeats`, go to the first block."""
    protocol = {**study.load_protocol().model_dump(), **settings}
    own = {key: protocol.pop(key) for key in settings if key in Block.model_fields}
    first, *others = map(dict, protocol["blocks"])
    save_toml(study.protocol_path, Protocol(**protocol | {"blocks": [first | own, *others]}))


def ask_instead(study, question):
    change_protocol(study, question=question)


def hear(session):
    assert session.play()
    session.playback_finished()


def reach_trials(session):
    session.consent(True)
    answer_questionnaires(session)
    while session.page is not Page.TRIAL:
        if session.clips:
            hear(session)
        assert session.can_proceed, session.save_error
        session.proceed()


def answer_trials(session, ranking=None, mistakes=0.0, stop_after=None, seed=0):
    """Choose the sound that comes earlier in `ranking` (S1 is best by default), or else slip.

    `ranking` may be a dictionary by attribute. A grade is the number of places between the two.
    """
    generator = random.Random(seed)
    while session.answered not in (stop_after, len(session.plan)):
        while session.can_proceed:
            session.proceed()
        hear(session)
        order = ranking[session.block.attribute] if isinstance(ranking, dict) else ranking
        order = list(order or conditions_in(session.snapshot.materials))
        first, second = (order.index(name) for name in session.trial.pair[:2])
        lead = second - first if generator.random() < mistakes else first - second
        if session.block.answer == "scale":
            session.choose(max(-3, min(lead, 3)))
        elif lead == 0 and session.block.answer == "choice_or_tie":
            session.choose("tie")
        else:
            session.choose("first" if lead < 0 else "second")


def played_pairs(session):
    return [trial.pair[:2] for trial in session.plan]


def answer_questionnaires(session, seed=0):
    generator = random.Random(seed)
    while session.page is Page.QUESTION:
        question = session.form.question
        if question.kind == "number":
            response = generator.randint(0, 15) if question.at_most else generator.randint(20, 70)
        elif question.kind == "choice":
            response = generator.choice(question.options).code
        else:
            response = "simulated"
        assert session.respond(response) is None
        assert session.save_error is None


def run_listener(study, ranking=None, mistakes=0.0, stop_after=None, seed=0, code=None):
    """One listening session, left after `stop_after` trials if given. Returns the code."""
    with start_listener(study, AUDIO, code=code, seed=seed) as session:
        reach_trials(session)
        answer_trials(session, ranking, mistakes, stop_after, seed + 1_000_003)
        if stop_after is None:
            answer_questionnaires(session, seed)
    return session.code
