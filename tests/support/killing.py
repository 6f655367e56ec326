"""Kills the running app again and again while a robot listens, and audits what is left.

The robot lives in the app's process and uses only its buttons and keys. It reports each answer
twice: as `pressed` before the key goes down, and as `acknowledged` once the next page is shown.
"""

import multiprocessing
import random
import shutil
import tempfile
import time
import traceback
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from PySide6.QtCore import QTimer, qInstallMessageHandler
from PySide6.QtWidgets import QApplication, QMessageBox

from acousmatic.cli.main import main
from acousmatic.store import records
from acousmatic.store.opening import open_database
from acousmatic.store.safety.backups import study_database
from acousmatic.study.events import Page
from acousmatic.study.folder import Study
from acousmatic.ui.sessions.tab import SessionsTab
from tests.support.listening import Hands, shown_button, use_silent_device
from tests.support.ui import find

PATIENCE_SECONDS = 120


class Robot:
    """Resumes the unfinished listener, or starts the next, and answers at random."""

    def __init__(self, report, seed):
        self._report = report
        self._random = random.Random(seed)
        self._hands = None
        self._asked = False

    def step(self):
        try:
            self._step()
        except Exception:
            self._report(("error", traceback.format_exc()))

    def _step(self):
        if box := QApplication.activeModalWidget():
            assert not isinstance(box, QMessageBox), box.text()
            return
        tabs = [t for w in QApplication.topLevelWidgets() for t in w.findChildren(SessionsTab)]
        if not tabs:
            return
        run = tabs[0].run
        if run is None:
            self._seat(tabs[0])
        elif self._asked:
            self._asked, self._hands = False, Hands(run)
            session = run.session
            plan = tuple((*trial.pair, *trial[1:]) for trial in session.plan)
            shown = run.window.page_widget.caption if session.page is Page.TRIAL else None
            self._report(("seated", session.code, plan, shown))
        elif self._hands and run.window.isActiveWindow():
            self._listen(self._hands)

    def _seat(self, tab):
        table = find(tab, "Listeners")
        if self._asked or not tab.roster.is_current:
            return
        table.selectRow(0)
        resume = shown_button(tab, "Resume")
        self._asked = True
        self._report(("starting",))
        button = resume if resume.isEnabled() else shown_button(tab, "Start a listener")
        QTimer.singleShot(0, button.click)

    def _listen(self, hands):
        session = hands.session
        assert session.save_error is None, session.save_error
        if session.is_over:
            self._hands = None
            hands.leave()
        elif session.page is Page.CONSENT:
            hands.click(hands.words.agree)
        elif session.can_choose and self._random.random() < 0.9:
            self._choose(hands, session)
        elif session.form:
            self._respond(hands, session.form)
        elif session.can_proceed:
            hands.press("Return")
        elif session.can_play:
            hands.press("Space")

    def _choose(self, hands, session):
        key, verdict = self._random.choice(list(enumerate(session.block.verdicts, 1)))
        if session.block.answer == "scale":
            hands.press(key)
            key = "Return"
        answer = (*session.trial.pair, verdict)
        self._answer(hands, ("pair", session.trial_number), answer, key)

    def _respond(self, hands, form):
        question = form.question
        if question.kind == "number":
            response = self._random.randint(*((0, 15) if question.at_most else (20, 70)))
            hands.type(response)
        else:
            place = self._random.randrange(len(question.options))
            response = question.options[place].code
            hands.type(place + 1)
        self._answer(hands, (form.name, question.code), response, "Return")

    def _answer(self, hands, question, answer, key):
        asked, page = (hands.session.code, *question), hands.window.page_widget
        self._report(("pressed", asked, answer))
        hands.press(key)
        assert hands.window.page_widget is not page
        assert hands.words.not_saved not in hands.text
        self._report(("acknowledged", asked, answer))


def run_app(folder, pipe, seed, silent):
    if silent:
        use_silent_device(pytest.MonkeyPatch())
    application = QApplication(["acousmatic"])
    qInstallMessageHandler(lambda *_: None)  # the offscreen platform remarks on every window
    application.styleHints().setMouseDoubleClickInterval(0)
    robot = Robot(pipe.send, seed)
    timer = QTimer(application, interval=5)
    timer.timeout.connect(robot.step)
    timer.start()
    main([str(folder)])


@dataclass
class Audit:
    """What the database must hold, going by the robot's reports alone."""

    study: Study
    answers: dict = field(default_factory=dict)
    plans: dict = field(default_factory=dict)
    unfinished: str | None = None
    pending: dict = field(default_factory=dict)
    acknowledged: int = 0
    resumed: int = 0
    saved_unacknowledged: int = 0
    left_a_journal: int = 0
    killed_in: Counter = field(default_factory=Counter)  # by the kinds of answer and of trial

    def note(self, kind, *details):
        assert kind != "error", details[0]
        if kind == "seated":
            self._check_seat(*details)
        elif kind == "pressed":
            asked, answer = details
            assert asked not in self.answers, f"{asked} was asked again"
            self.pending = {asked: answer}
        elif kind == "acknowledged":
            self.answers |= self.pending
            self.pending = {}
            self.acknowledged += 1

    def check_database(self):
        """Reads a copy, so that recovering from the kill is left to the app's next start."""
        original = study_database(self.study).path
        self.left_a_journal += original.with_name(f"{original.name}-journal").exists()
        with tempfile.TemporaryDirectory() as scratch:
            copy = Study(Path(scratch))
            copy.sessions_folder.mkdir()
            for path in original.parent.glob(f"{original.name}*"):
                shutil.copy(path, copy.sessions_folder)
            database = open_database(copy)
            stored = [
                ((t.listener, "pair", t.number), stored_answer(t))
                for t in records.read_trials(database, every_kind=True)
            ] + [(a[:3], a.response) for a in records.read_questionnaire_answers(database)]
            listeners = records.read_listeners(database)
            plans = _stored_plans(database)
        assert len(dict(stored)) == len(stored), "an answer is stored twice"
        assert dict(stored) in (self.answers, self.answers | self.pending), "answers differ"
        assert self.plans.items() <= plans.items(), "a plan has changed"
        self.saved_unacknowledged += len(stored) - len(self.answers)
        self.answers, self.plans, self.pending = dict(stored), plans, {}
        waiting = [each.code for each in listeners if each.status is records.Status.UNFINISHED]
        assert len(waiting) <= 1, "a listener was abandoned"
        self.unfinished = waiting[0] if waiting else None
        for each in listeners:
            # Before the first answer, the listener may be on any of the opening pages.
            if 0 < each.answered < each.planned:
                *_, block, kind, _ = plans[each.code][each.answered]
                self.killed_in[self.study.load_protocol().blocks[block].answer, kind] += 1

    def _check_seat(self, code, plan, shown):
        assert self.plans.setdefault(code, plan) == plan, "resumed on another plan"
        if self.unfinished:
            assert code == self.unfinished
            self.resumed += 1
            self.unfinished = None
        done = sum(asked[:2] == (code, "pair") for asked in self.answers)
        assert shown is None or shown == _caption(plan, done), shown


def stored_answer(trial):
    verdict = trial.choice if trial.grade is None else trial.grade
    return trial.first, trial.second, trial.material, verdict


def _caption(plan, done):
    practice = [block if kind == "practice" else None for *_, block, kind, _ in plan]
    own = practice[done]
    word = "Pair" if own is None else "Practice"
    return f"{word} {practice[:done].count(own) + 1} of {practice.count(own)}"


def _stored_plans(database):
    plans = {}
    with database.reading() as connection:
        for code, *pair in connection.execute(
            "SELECT code, first, second, material, block, kind, expected"
            " FROM listeners JOIN trials ON listener = id ORDER BY number"
        ):
            plans[code] = (*plans.get(code, ()), tuple(pair))
    return plans


def live_and_die(audit, generator, reports, *, silent):
    """Start the app, kill it a random time after its `reports`-th report, and audit.

    Half of the delays are no longer than a commit takes, since that is where a kill can hurt.
    """
    forks = silent and "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if forks else "spawn")
    receiver, sender = context.Pipe(duplex=False)
    arguments = (audit.study.folder, sender, generator.getrandbits(32), silent)
    app = context.Process(target=run_app, args=arguments)
    with sender:
        app.start()
    with receiver:
        try:
            for _ in range(reports):
                assert receiver.poll(PATIENCE_SECONDS), "the app is stuck"
                audit.note(*receiver.recv())
            time.sleep(generator.uniform(0, generator.choice([0.008, 0.25])))
            assert app.is_alive(), "the app died by itself"
        finally:
            app.kill()
            app.join()
        while True:
            try:
                audit.note(*receiver.recv())
            except EOFError:
                break
    audit.check_database()
