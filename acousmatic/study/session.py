"""The listening session as a state machine. A window only shows its state and calls its actions.

Two rules hold throughout. The state moves on only after the recorder has the event on disk. An
action that is not allowed at the moment, such as a second click, is ignored.
"""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple, Self

from acousmatic.audio.clip import Clip
from acousmatic.errors import UserError
from acousmatic.stimuli.stimulus_set import Stimulus
from acousmatic.study import events
from acousmatic.study.audio_record import narrowed_to_plan
from acousmatic.study.block import Block, Verdict
from acousmatic.study.design import PlannedTrial, TrialKind
from acousmatic.study.events import Page, Recorder, ResumeState, SessionEvent, StorageError
from acousmatic.study.form import Form
from acousmatic.study.itinerary import Stop, itinerary
from acousmatic.study.questionnaire import Response
from acousmatic.study.snapshot import Snapshot, SoundKey
from analysis.answers import Answer, Choice

_ONLY_READ = (Page.INSTRUCTIONS, Page.BLOCK, Page.PRACTICE_OVER, Page.BREAK)


class Count(NamedTuple):
    done: int
    total: int


@dataclass(frozen=True)
class _State:
    stop: Stop
    replays: int = 0
    form: Form | None = None
    playing: bool = False
    replaying: bool = False
    heard_at: float | None = None
    fault: str | None = None


@dataclass(frozen=True)
class _Unsaved:
    event: SessionEvent
    time: str
    then: _State
    error: str


class ListeningSession:
    """Without a recorder it is a rehearsal, which has no way to reach the results."""

    def __init__(
        self,
        snapshot: Snapshot,
        stimuli: Mapping[SoundKey, Stimulus],
        resume_state: ResumeState,
        recorder: Recorder | None,
        clock: Callable[[], float] = time.perf_counter,
    ) -> None:
        self.snapshot = snapshot
        self.protocol = snapshot.protocol
        self.words = snapshot.protocol.words
        self.code = resume_state.code
        self.plan = resume_state.plan
        self._stimuli = stimuli
        self._recorder = recorder
        self._clock = clock
        self._step = 1
        self._unsaved: _Unsaved | None = None
        self._closed = False
        self._hashes = {sound.key: sound.sha256 for sound in snapshot.sounds}
        self._next_stop = dict(pairwise(itinerary(snapshot, self.plan)))
        stop = Stop(resume_state.page, resume_state.answered, resume_state.completed_questionnaires)
        self._state = replace(self._at(stop, resume_state.responses), replays=resume_state.replays)

    @property
    def is_rehearsal(self) -> bool:
        return self._recorder is None

    @property
    def page(self) -> Page:
        return self._state.stop.page

    @property
    def is_over(self) -> bool:
        return self.page in (Page.THANKS, Page.DECLINED)

    @property
    def answered(self) -> int:
        return self._state.stop.answered

    @property
    def trial_number(self) -> int:
        return min(self.answered + 1, len(self.plan))

    @property
    def trial(self) -> PlannedTrial:
        """This one, or between trials the next. No page may show its pair or its kind."""
        return self.plan[self.trial_number - 1]

    @property
    def block(self) -> Block:
        return self.protocol.blocks[self.trial.block]

    @property
    def is_practising(self) -> bool:
        return self.page is Page.TRIAL and self.trial.kind is TrialKind.PRACTICE

    @property
    def pair_count(self) -> Count:
        """As the listener is told it: a practice counts by itself, and is no part of the rest."""
        if self.is_practising:
            block = self.trial.block
            return self._count(lambda each: each.kind is TrialKind.PRACTICE and each.block == block)
        return self._count(lambda each: each.kind is not TrialKind.PRACTICE)

    @property
    def pairs_in_block(self) -> int:
        trials = [each for each in self.plan if each.block == self.trial.block]
        return len(trials) - self.block.practice_pairs

    @property
    def block_number(self) -> int:
        """In the order in which this listener meets them."""
        return len({each.block for each in self.plan[: self.trial_number]})

    @property
    def replays_left(self) -> int:
        return self.protocol.replays - self._state.replays

    @property
    def form(self) -> Form | None:
        """The questionnaire being filled in, on a QUESTION page."""
        return self._state.form

    @property
    def is_playing(self) -> bool:
        return self._state.playing

    @property
    def fault(self) -> str | None:
        """Why the page is paused, for the researcher, until its sounds are played again."""
        return self._state.fault

    @property
    def save_error(self) -> str | None:
        """Why the last step is not on disk. Until `retry` succeeds, no other action is taken."""
        return self._unsaved.error if self._unsaved else None

    @property
    def clips(self) -> tuple[Clip, ...]:
        """The sounds of this page, in playing order."""
        return tuple(self._stimuli[key].clip for key in self._sound_keys())

    @property
    def coming_clips(self) -> tuple[Clip, ...]:
        """The sounds that this listener has yet to hear, in about the order of their first use."""
        keys = [*self._keys_on(Page.LEVEL_CHECK), *self._keys_on(Page.TRAINING)]
        keys += [key for trial in self.plan[self.answered :] for key in self._keys_of(trial)]
        return tuple(self._stimuli[key].clip for key in dict.fromkeys(keys))

    @property
    def was_heard(self) -> bool:
        """Whether this page's sounds have been heard to the end, so that playing is a replay."""
        return self._state.heard_at is not None

    @property
    def can_play(self) -> bool:
        used_up = self.page is Page.TRIAL and self.was_heard and self.replays_left == 0
        return self._is_idle and bool(self._sound_keys()) and not used_up

    @property
    def can_choose(self) -> bool:
        return self.page is Page.TRIAL and self._has_listened

    @property
    def can_proceed(self) -> bool:
        if self.page in (Page.LEVEL_CHECK, Page.TRAINING):
            return self._has_listened
        return self._is_idle and self.page in _ONLY_READ

    @property
    def can_go_back(self) -> bool:
        return self._is_idle and self.form is not None and self.form.page_start > 0

    def consent(self, agreed: bool) -> None:
        if self._is_idle and self.page is Page.CONSENT:
            self._turn_to(self._onward() if agreed else _State(Stop(Page.DECLINED, 0, 0)))

    def proceed(self) -> None:
        """Leave a page that asks nothing, such as the instructions or the training."""
        if self.can_proceed:
            self._turn_to(self._onward())

    def play(self) -> bool:
        """True if `clips` are to be played now; then report how it ended, by one call below."""
        if not self.can_play:
            return False
        if problem := self._altered_file():
            self._pause("stimulus", problem)
            return False
        playing = replace(self._state, playing=True, fault=None)
        if self.page is Page.TRIAL and self.was_heard:
            replays = playing.replays + 1
            self._commit(
                events.Replayed(self.trial_number, replays),
                replace(playing, replays=replays, replaying=True),
            )
        else:
            self._state = playing
        return self.is_playing

    def playback_finished(self) -> None:
        """Every clip was heard to its end."""
        if self.is_playing and not self._closed:
            self._state = replace(
                self._state, playing=False, replaying=False, heard_at=self._clock()
            )

    def playback_failed(self, kind: str, message: str) -> None:
        if self.is_playing and not self._closed:
            self._pause(kind, message)

    def choose(self, verdict: Verdict) -> None:
        """Give one of `block.verdicts`."""
        heard_at = self._state.heard_at
        if not self.can_choose or heard_at is None or verdict not in self.block.verdicts:
            return
        first, second, material = self.trial.pair
        answer = Answer(
            self.code,
            first,
            second,
            _choice_of(verdict),
            order_known=True,
            response_seconds=self._clock() - heard_at,
            replays=self._state.replays,
            attribute=self.block.attribute,
            material=material,
            grade=verdict if isinstance(verdict, int) else None,
        )
        then = self._onward()
        self._commit(events.Chose(self.trial_number, answer, then.stop.page), then)

    def respond(self, response: Response) -> str | None:
        """Answer `form.question`. Returns what to tell the listener if that answer cannot be."""
        if not self._is_idle or self.form is None:
            return None
        if isinstance(response, str) and not response.strip():
            response = None
        if objection := self.form.question.objection(response, self.form.responses, self.words):
            return objection
        self._save_form(self.form.answered(response))
        return None

    def mark(self, code: str, response: Response) -> None:
        """Answer one row of `form.page`, and stay on that page."""
        if self._is_idle and (form := self.form):
            row = next((each for each in form.page if each.code == code), None)
            if row and not row.objection(response, form.responses, self.words):
                self._save_form(form.marked({code: response}))

    def leave_grid(self) -> None:
        """Go on from `form.page`, unless a row that must be answered is still open."""
        form = self.form
        if (
            self._is_idle
            and form
            and all(q.optional or q.code in form.responses for q in form.page)
        ):
            self._save_form(form.turned())

    def go_back(self) -> None:
        """To the previous page of the same questionnaire. A trial cannot be revisited."""
        if self.can_go_back and self.form is not None:
            earlier = replace(self.form, position=self.form.page_start - 1)
            self._state = replace(self._state, form=earlier)

    def change_audio(self, audio: Mapping[str, object]) -> None:
        """Record, between sounds, that the device or the level is now another."""
        if self._is_idle:
            audio = narrowed_to_plan(audio, self._stimuli, self.plan)
            self._commit(events.AudioChanged(audio), self._state)

    def retry(self) -> bool:
        """Save the step that failed, with its original time. True when nothing is left unsaved."""
        if (unsaved := self._unsaved) and not self._closed:
            # A replay that could not be recorded was never started, so there is nothing to save.
            if isinstance(unsaved.event, events.Replayed):
                event = replace(unsaved.event, replays=self._state.replays)
                self._commit(event, self._state, unsaved.time)
            else:
                self._commit(unsaved.event, unsaved.then, unsaved.time)
        return self._unsaved is None

    def close(self) -> None:
        """End the sitting, finished or not. Raises StorageError if the backup cannot be made."""
        if not self._closed:
            self.retry()
            self._closed = True
            if self._recorder is not None:
                self._recorder.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def _is_idle(self) -> bool:
        return not (self._closed or self._unsaved or self.is_playing)

    @property
    def _has_listened(self) -> bool:
        return self._is_idle and self.was_heard and self.fault is None

    def _count(self, belongs: Callable[[PlannedTrial], bool]) -> Count:
        return Count(sum(map(belongs, self.plan[: self.answered])), sum(map(belongs, self.plan)))

    def _sound_keys(self) -> tuple[SoundKey, ...]:
        return self._keys_of(self.trial) if self.page is Page.TRIAL else self._keys_on(self.page)

    def _keys_of(self, trial: PlannedTrial) -> tuple[SoundKey, ...]:
        first, second, material = trial.pair
        reference = self.protocol.blocks[trial.block].reference
        return tuple((name, material) for name in (reference, first, second) if name)

    def _keys_on(self, page: Page) -> tuple[SoundKey, ...]:
        training = tuple(sound.key for sound in self.snapshot.training)
        if page is Page.LEVEL_CHECK:
            # A test sound, if it must be one, differs between listeners and so favours none.
            last = self.plan[-1].pair
            return training[:1] or ((last.first, last.material),)
        return training if page is Page.TRAINING else ()

    def _altered_file(self) -> str | None:
        """The hashes stored with an answer must be those of the files that were played."""
        for key in self._sound_keys():
            try:
                if self._stimuli[key].sha256() != self._hashes[key]:
                    return f"{self._stimuli[key].clip.path} has changed. Put the earlier file back."
            except UserError as error:
                return str(error)
        return None

    def _pause(self, kind: str, message: str) -> None:
        replays = self._state.replays - self._state.replaying
        self._state = replace(
            self._state, playing=False, replaying=False, replays=replays, fault=message
        )
        trial = self.trial_number if self.page is Page.TRIAL else None
        self._commit(events.Faulted(self.page, trial, replays, kind, message), self._state)

    def _at(self, stop: Stop, responses: Mapping[str, Mapping[str, Response]]) -> _State:
        if stop.page is not Page.QUESTION:
            return _State(stop)
        name = self.protocol.all_questionnaires[stop.questionnaires_done]
        form = Form(name, self.snapshot.questionnaires[name], responses.get(name, {}))
        return _State(stop, form=form.resumed(self.words))

    def _save_form(self, form: Form) -> None:
        then = self._onward() if form.is_complete else replace(self._state, form=form)
        saved = (form.name, form.responses, form.is_complete, form.score)
        self._commit(events.Responded(*saved, then.stop.page), then)

    def _onward(self) -> _State:
        return self._at(self._next_stop[self._state.stop], {})

    def _turn_to(self, then: _State) -> None:
        self._commit(events.Reached(then.stop.page), then)

    def _commit(self, event: SessionEvent, then: _State, when: str | None = None) -> None:
        when = when or events.utc_now()
        try:
            if self._recorder is not None:
                self._recorder.record(event, self._step, when)
        except StorageError as error:
            self._unsaved = _Unsaved(event, when, then, str(error))
        else:
            self._step += 1
            self._state, self._unsaved = then, None


def _choice_of(verdict: Verdict) -> Choice:
    if isinstance(verdict, str):
        return verdict
    return "first" if verdict < 0 else "second" if verdict > 0 else "tie"
