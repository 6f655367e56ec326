"""Three booths put through a lab's ordinary life at random, beside a simple model of each."""

import csv
import random
import shutil
from collections import Counter
from dataclasses import dataclass, field

from acousmatic.store.exchange.imports import list_imports
from acousmatic.store.inclusion import pool_sound_sets, sound_sets
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_listeners, read_trials
from acousmatic.store.running import resume_listener
from acousmatic.store.safety.backups import list_backups, study_database
from acousmatic.store.safety.warnings import missing_records
from analysis.answers import judgements
from tests.support import faults
from tests.support.cli import run_cli
from tests.support.studies import AUDIO, answer_trials, copy_of, make_study, run_listener


@dataclass
class Knowledge:
    """What a database holds, by uid. Knowing more only ever adds to it."""

    answers: dict = field(default_factory=dict)  # how many
    ways_in: set = field(default_factory=set)  # (uid, the time of their import, or None)
    exclusions: dict = field(default_factory=dict)  # (step, reason)
    erased: set = field(default_factory=set)
    undone: set = field(default_factory=set)

    def __or__(self, other):
        def greater(ours, theirs):
            return ours | {uid: max(new, ours.get(uid, new)) for uid, new in theirs.items()}

        return Knowledge(
            greater(self.answers, other.answers),
            self.ways_in | other.ways_in,
            greater(self.exclusions, other.exclusions),
            self.erased | other.erased,
            self.undone | other.undone,
        )

    @property
    def allowed(self):
        return {uid for uid, _ in self.ways_in - self.undone} - self.erased

    @property
    def required(self):
        """Of one imported twice and undone once, a database may have kept either import."""
        seated = {uid for uid, time in self.ways_in if time is None}
        return self.allowed - ({uid for uid, _ in self.undone} - seated)


class Booth:
    def __init__(self, study):
        self.study = study
        self.database = Knowledge()
        self.folder = Knowledge()  # with its backups and strays
        self.copies = []  # on a memory stick
        self.owners = {}
        self.listeners = {}

    def run(self, command, *arguments):
        outcome = run_cli(command, self.study.folder, *arguments)
        assert outcome.code in (0, 2), outcome.err
        return outcome


class Lab:
    def __init__(self, folder, seed):
        self.random, self.folder, self.history = random.Random(seed), folder, []
        study = make_study(folder / "a", count=3, questionnaires=[], training=False)
        self.booths = [Booth(each) for each in (study, copy_of(study, "b"), copy_of(study, "c"))]
        self.truth = {}  # by uid: all their answers so far
        self.uid_of = {}  # by table and name
        self.exports = []
        for booth in self.booths:
            self.seat(booth)
            self.check(booth)

    def step(self):
        actions = [self.seat, self.merge, self.import_export, self.import_table] * 2
        actions += [self.resume, self.copy, self.put_copy_back, self.leave_stray, self.export]
        actions += [self.undo, self.rename, self.exclude, self.erase, self.restore, self.lose]
        action, booth = self.random.choice(actions), self.random.choice(self.booths)
        self.history.append((action.__name__, booth.study.name))
        action(booth)
        self.check(booth)

    def check(self, booth):
        database, known = open_database(booth.study), booth.database
        booth.listeners = {each.uid: each for each in read_listeners(database)}
        assert known.required <= booth.listeners.keys(), "a listener is lost"
        assert booth.listeners.keys() <= known.allowed, "a listener has returned, or counts twice"
        trials = read_trials(database)
        with database.reading() as connection:
            ways_in = set(connection.execute("SELECT uid, imported_at FROM listeners"))
        for uid, listener in booth.listeners.items():
            own = [trial for trial in trials if trial.listener == listener.code]
            expected = self.truth[uid][: known.answers[uid]]
            if (uid, None) in ways_in and any(time for each, time in known.ways_in if each == uid):
                expected = self.truth[uid][: len(own)]  # the recorded one replaces the imported
            assert judgements(own) == judgements(expected), "answers differ"
            assert listener.exclusion_reason == known.exclusions.get(uid, (0, None))[1]
            earlier = booth.owners.get(listener.code, uid)
            given_up = earlier in {each for each, _ in known.undone} and (uid, None) not in ways_in
            assert earlier == uid or given_up, "a code has changed hands"
            booth.owners[listener.code] = uid
        known.ways_in = ways_in
        known.answers = {uid: each.answered for uid, each in booth.listeners.items()}
        booth.folder |= known
        astray = booth.folder.required - booth.listeners.keys()
        astray |= booth.listeners.keys() - booth.folder.allowed
        assert not astray or missing_records(database), "nothing says that the database is behind"

    def someone(self, booth, status=None):
        listeners = [e for e in booth.listeners.values() if status is None or e.status in status]
        return self.random.choice(listeners) if listeners else None

    def note_answers(self, booth, code):
        database = open_database(booth.study)
        (uid,) = (each.uid for each in read_listeners(database) if each.code == code)
        self.truth[uid] = [trial for trial in read_trials(database) if trial.listener == code]
        booth.database |= Knowledge({uid: len(self.truth[uid])}, {(uid, None)})

    def seat(self, booth):
        """All have one taste, so their answers agree as often as they can."""
        stop = self.random.choice([None, None, 1])
        code = run_listener(booth.study, stop_after=stop, seed=self.random.randrange(3))
        self.note_answers(booth, code)

    def resume(self, booth):
        listener = self.someone(booth, ["unfinished"])
        if listener and listener.answered == len(self.truth[listener.uid]):  # not elsewhere too
            with resume_listener(booth.study, listener.code, AUDIO) as session:
                answer_trials(session)
            self.note_answers(booth, listener.code)

    def merge(self, booth):
        other = self.random.choice([each for each in self.booths if each is not booth])
        path = self.random.choice([other.study.folder, study_database(other.study).path])
        assert booth.run("merge", path).code == 0
        booth.database |= other.database

    def copy(self, booth):
        booth.copies.append(
            (study_database(booth.study).path.read_bytes(), booth.database | Knowledge())
        )

    def put_copy_back(self, booth):
        if booth.copies:
            content, known = self.random.choice(booth.copies)
            study_database(booth.study).path.write_bytes(content)
            booth.database = known | Knowledge()

    def leave_stray(self, booth):
        other = self.random.choice(self.booths)
        if other is booth and booth.copies:
            content, known = self.random.choice(booth.copies)
            name = f"study (conflicted copy {len(self.history)}).sqlite"
            (booth.study.sessions_folder / name).write_bytes(content)
            booth.folder |= known

    def restore(self, booth):
        backups = list_backups(booth.study)
        chosen = self.random.choice([[], [self.random.choice(backups).path]])
        assert booth.run("restore", *chosen).code == 0
        booth.database = booth.folder | Knowledge()
        assert missing_records(open_database(booth.study)) is None, "one step was not enough"

    def lose(self, booth):
        path = study_database(booth.study).path
        self.random.choice([path.unlink, lambda: faults.damage(path, "trials")])()
        self.restore(booth)

    def export(self, booth):
        database = open_database(booth.study)
        if sets := sound_sets(database):
            pool_sound_sets(database, [each.number for each in sets], "alike")
        path = self.folder / f"export {len(self.history)}" / "answers.csv"
        if booth.run("export", "--out", path).code == 0:
            with path.open(encoding="utf-8-sig", newline="") as file:
                rows = [row for row in csv.DictReader(file) if row["included"] == "yes"]
            if rows:
                self.exports.append((path, Counter(row["acousmatic_id"] for row in rows)))

    def import_export(self, booth):
        if self.exports:
            path, answers = self.random.choice(self.exports)
            if booth.run("import", path).code:  # a code is taken
                prefix = f"x{len(self.history)}-"
                assert booth.run("import", path, "--listener-prefix", prefix).code == 0
            self.note_import(booth, answers)

    def import_table(self, booth):
        """Two labs use the same codes and file name, and their P1 answers alike."""
        lab = self.random.choice(["oslo", "york"])
        path = self.folder / lab / "answers.csv"
        path.parent.mkdir(exist_ok=True)
        second = "S1,S2" if lab == "oslo" else "S2,S1"
        path.write_text(f"listener,winner,loser\nP1,S1,S3\nP2,{second}\n", encoding="utf-8")
        outcome = booth.run("import", path, "--listener-prefix", f"{lab}-")
        if (lab, "P1") not in self.uid_of:
            database = open_database(booth.study)
            for listener in read_listeners(database)[-2:]:
                assert listener.uid not in self.truth, "two people were taken for one"
                self.uid_of[lab, listener.code[-2:]] = listener.uid
                own = [each for each in read_trials(database) if each.listener == listener.code]
                self.truth[listener.uid] = own
        assert outcome.code == 0, outcome.err
        self.note_import(booth, {self.uid_of[lab, name]: 1 for name in ("P1", "P2")})

    def note_import(self, booth, answers):
        with open_database(booth.study).reading() as connection:
            times = dict(connection.execute("SELECT uid, imported_at FROM listeners"))
        for uid in answers.keys() - booth.listeners.keys() - booth.database.erased:
            assert uid in times, "an imported listener was dropped"
            booth.database |= Knowledge({uid: answers[uid]}, {(uid, times[uid])})

    def undo(self, booth):
        if imports := list_imports(open_database(booth.study)):
            chosen = self.random.choice(imports)
            assert booth.run("imports", "--undo", chosen.number).code == 0
            theirs = [uid for uid, each in booth.listeners.items() if each.code in chosen.listeners]
            booth.database.undone |= {(uid, chosen.time) for uid in theirs}

    def rename(self, booth):
        if listener := self.someone(booth):
            new = self.random.choice([*booth.owners, "R1", "R2", "R3", "L005"])
            booth.run("rename", listener.code, new)  # refused, if it is someone else's

    def exclude(self, booth):
        if listener := self.someone(booth, ["finished", "unfinished"]):
            reason = self.random.choice([None, "had a cold"])
            command = (
                ["exclude", listener.code, "--reason", reason]
                if reason
                else ["include", listener.code]
            )
            assert booth.run(*command).code == 0
            booth.database.exclusions[listener.uid] = (len(self.history), reason)

    def erase(self, booth):
        if listener := self.someone(booth):
            assert booth.run("erase", listener.code, "--yes").code == 0
            booth.database.erased.add(listener.uid)
            for path in booth.study.sessions_folder.rglob("*.sqlite"):
                times = (each.answered_at for each in self.truth[listener.uid])
                assert not any(time and time.encode() in path.read_bytes() for time in times)


def live(folder, seed, steps):
    """Returns how often each action was taken."""
    lab = Lab(folder, seed)
    try:
        for _ in range(steps):
            lab.step()
    except Exception as error:
        error.add_note(f"Seed {seed}, after {lab.history}")
        raise
    shutil.rmtree(folder)
    return Counter(action for action, _ in lab.history)
