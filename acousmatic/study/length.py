"""How many trials a listener is given, and how long the listening session takes."""

from statistics import fmean
from typing import NamedTuple

from acousmatic.audio.clip import clip_info
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.study.block import Materials
from acousmatic.study.folder import Study
from acousmatic.study.protocol import Protocol

# Guesses at a listener's pace, which the planner states beside its estimate.
ANSWER_SECONDS = 3
QUESTION_SECONDS = 10
READING_SECONDS = 180
BLOCK_READING_SECONDS = 30
BREAK_SECONDS = 60

_FILES_MEASURED = 100


class Workload(NamedTuple):
    """What, besides the protocol, decides the length. Measuring it reads files, so keep it."""

    sound_seconds: float  # the mean of the test sounds
    training_seconds: float  # of all training sounds together
    questions: int

    @classmethod
    def of(cls, study: Study) -> "Workload":
        stimuli = load_stimuli(study.folder)
        sample = stimuli.test[:: len(stimuli.test) // _FILES_MEASURED + 1]
        forms = map(study.load_questionnaire, study.load_protocol().all_questionnaires)
        return cls(
            fmean(clip_info(sound.clip).seconds for sound in sample),
            sum(clip_info(sound.clip).seconds for sound in stimuli.training),
            sum(len(form.questions) for form in forms),
        )


class SessionLength(NamedTuple):
    trials: int  # with practice, repeats and catch trials
    least_minutes: float  # if no pair is replayed
    most_minutes: float  # if each is replayed once, where that is allowed

    @property
    def duration(self) -> str:
        least, most = round(self.least_minutes), round(self.most_minutes)
        return f"about {least} minutes" if least == most else f"{least} to {most} minutes"


def session_length(
    protocol: Protocol, materials: Materials | None, workload: Workload
) -> SessionLength:
    """Without `materials`, there are taken to be as many pairs as each block asks for."""
    trials, hearing = 0, 0.0
    for block in protocol.blocks:
        pairs = block.pairs_per_listener if materials is None else block.pair_count(materials)
        sounds = 3 if block.reference else 2
        each = sounds * workload.sound_seconds + (sounds - 1) * protocol.gap_seconds
        trials += pairs + block.extra_trials
        hearing += (pairs + block.extra_trials) * each
    in_earnest = trials - sum(block.practice_pairs for block in protocol.blocks)
    breaks = max(in_earnest - 1, 0) // protocol.break_every if protocol.break_every else 0
    rest = (
        READING_SECONDS
        + sum(BLOCK_READING_SECONDS for block in protocol.blocks if protocol.introduces(block))
        + (workload.training_seconds if protocol.training else 0)
        + trials * ANSWER_SECONDS
        + breaks * BREAK_SECONDS
        + workload.questions * QUESTION_SECONDS
    )
    replayed = hearing if protocol.replays else 0
    return SessionLength(trials, (rest + hearing) / 60, (rest + hearing + replayed) / 60)
