"""Seeded random sequences of presses, faults and restarts, against a plain model."""

import random
from contextlib import nullcontext

import pytest

from acousmatic.store.opening import open_database
from acousmatic.store.records import Status, read_listeners, read_trials
from acousmatic.store.running import resume_listener, start_listener
from acousmatic.study.events import Page
from tests.support import faults
from tests.support.studies import (
    AUDIO,
    answer_questionnaires,
    make_study,
)

STORAGE = [nullcontext] * 8 + [faults.locked, faults.read_only]
TRIALS = 8


class Listening:
    """Each action does to the real session what a person would, and to the model what should be."""

    def __init__(self, study, replays):
        self.study, self.database, self.allowed = study, open_database(study), replays
        self.session = start_listener(study, AUDIO, seed=1)
        self.plan = self.session.plan
        self.answers = []
        self.pending_answer = None
        self.new_trial()

    def new_trial(self):
        self.replays = self.faults = 0
        self.heard = self.playing = self.paused = False

    @property
    def on_trial(self):
        return self.session.page is Page.TRIAL

    def press_continue(self, storage):
        with storage(self.database):
            self.session.consent(True)
            self.session.proceed()

    def press_play(self, storage):
        free = not (self.playing or self.session.save_error)
        with storage(self.database):
            started = self.session.play()
        if self.on_trial:
            may_replay = self.replays < self.allowed and storage is nullcontext
            assert started == (free and (not self.heard or may_replay))
            if started:
                self.playing, self.paused = True, False
                self.replays += self.heard

    def sound_ends(self):
        self.session.playback_finished()
        self.heard, self.playing = self.heard or self.playing, False

    def sound_fails(self, storage):
        with storage(self.database):
            self.session.playback_failed("lost", "The device is gone.")
        if self.playing:
            self.replays -= self.heard
            self.faults += 1
            self.playing, self.paused = False, True

    def press_choice(self, position, storage):
        if self.heard and not (self.playing or self.paused or self.session.save_error):
            pair = self.plan[len(self.answers)].pair[:2]
            self.pending_answer = (*pair, position, self.replays, self.faults)
        was_stopped = self.session.save_error
        with storage(self.database):
            self.session.choose(position)
        if storage is nullcontext and not was_stopped:
            self.expect_saved()

    def respond(self, response, storage):
        with storage(self.database):
            self.session.respond(response)

    def press_back(self):
        self.session.go_back()

    def press_retry(self, storage):
        with storage(self.database):
            saved = self.session.retry()
        if storage is nullcontext:
            assert saved
            self.expect_saved()

    def quit_and_resume(self):
        left = self.session
        if left.save_error:
            return
        left.close()
        self.session = resume_listener(self.study, left.code, AUDIO)
        assert (self.session.page, self.session.plan) == (left.page, self.plan)
        assert not left.form or self.session.form.responses == left.form.responses
        self.heard = self.playing = self.paused = False

    def expect_saved(self):
        if self.pending_answer:
            self.answers.append(self.pending_answer)
            self.pending_answer = None
            self.new_trial()

    def check(self):
        stored = read_trials(self.database)
        assert [(t.first, t.second, t.choice, t.replays, t.faults) for t in stored] == self.answers
        assert self.session.answered == len(self.answers)
        assert self.session.replays_left == self.allowed - self.replays >= 0
        if not self.session.save_error:  # what a resumption would find, were the app killed now
            with self.database.reading() as connection:
                waiting = connection.execute(
                    "SELECT total(replays), total(faults) FROM trials WHERE choice IS NULL"
                )
                assert waiting.fetchone() == (self.replays, self.faults)
        assert not self.pending_answer or self.session.save_error
        is_open = self.heard and not (self.playing or self.paused or self.session.save_error)
        assert self.session.can_choose == is_open

    def finish(self):
        """However it went, the listener can still finish."""
        with self.session as session:
            session.retry()
            while session.can_go_back:
                session.go_back()
            answer_questionnaires(session)
        (listener,) = read_listeners(self.database)
        assert (listener.status, listener.answered) == (Status.FINISHED, TRIALS)

    def act_at_random(self, generator):
        storage = generator.choice(STORAGE)
        position = generator.choice(["first", "second"])
        response = generator.choice([None, 5, 40, "never", "rarely", "no"])
        weighted = [
            (2, lambda: self.press_continue(storage)),
            (6, lambda: self.press_play(storage)),
            (5, self.sound_ends),
            (2, lambda: self.sound_fails(storage)),
            (4, lambda: self.press_choice(position, storage)),
            (3, lambda: self.respond(response, storage)),
            (1, self.press_back),
            (3, lambda: self.press_retry(storage)),
            (1, self.quit_and_resume),
        ]
        weights, actions = zip(*weighted, strict=True)
        generator.choices(actions, weights)[0]()


@pytest.mark.parametrize(
    ("seed", "replays", "breaks"), [(0, 0, 0), (1, 1, 2), (2, 1, 0), (3, 2, 1)]
)
def test_no_sequence_of_events_loses_repeats_or_alters_an_answer(tmp_path, seed, replays, breaks):
    study = make_study(
        tmp_path, count=5, replays=replays, break_every=breaks, pairs_per_listener=TRIALS
    )
    listening, generator = Listening(study, replays), random.Random(seed)
    steps_in_questionnaires = 0
    for _ in range(2000):
        listening.act_at_random(generator)
        listening.check()
        steps_in_questionnaires += listening.session.page is Page.QUESTION
        if steps_in_questionnaires == 80:
            break
    assert len(listening.answers) == TRIALS
    listening.finish()
