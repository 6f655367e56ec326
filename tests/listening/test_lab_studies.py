"""Three studies that labs run, each from New study through real audio to a report."""

import itertools

import numpy as np
import pytest
import soundfile
from PySide6.QtWidgets import QComboBox, QPushButton

from acousmatic.audio.booth import Booth, save_booth
from acousmatic.audio.render import render
from acousmatic.files.hashes import file_sha256
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_trials
from acousmatic.study.events import Page
from acousmatic.ui.console.window import ConsoleWindow
from acousmatic.ui.jobs import running_jobs
from acousmatic.ui.workspace import Tab
from tests.support.jack import find_sound
from tests.support.listening import Hands, record_hearing, shown_button
from tests.support.sounds import PAPERS_WORDS, RATE, tone, traces_of_the_paper
from tests.support.ui import PATIENCE, find, pick_files, visible_text, when_dialog_opens

pytestmark = pytest.mark.real_audio

SECONDS, GAP_SECONDS = 0.06, 0.05


class Lab:
    """The researcher at the console, and a listener who likes conditions in the order given."""

    def __init__(self, qtbot, monkeypatch, message_boxes, recorder, place):
        self._qtbot, self._patch, self._boxes = qtbot, monkeypatch, message_boxes
        self._recorder, self._place = recorder, place
        self.booth = Booth(device=recorder.device)
        self.window = ConsoleWindow()
        self.window.show()

    def settle(self):
        self._qtbot.wait(1)
        # The sampler may have to be compiled.
        self._qtbot.waitUntil(lambda: not running_jobs(), timeout=10 * PATIENCE)

    def tab(self, title):
        self.window.view.show_tab(title)
        self.settle()
        return self.window.view.tabs[title].content

    def new_study(self, template, channels, materials, choices=()):
        """`channels` is by condition. Every file is a tone of its own."""
        self.liked, self.hertz = list(channels), {}
        for number, (name, material) in enumerate(itertools.product(channels, materials)):
            self.hertz[name, material] = 400 + 100 * number
            path = self._original(name, material)
            path.parent.mkdir(parents=True, exist_ok=True)
            samples = tone(self.hertz[name, material], SECONDS)
            soundfile.write(path, np.outer(samples, [1, 0.8, 0, 0.5][: channels[name]]), RATE)

        def fill(dialog):
            find(dialog, "Inside the folder").setText(str(self._place))
            find(dialog, "Template").setCurrentText(template)
            find(dialog, "Choose your sounds").click()
            for name, words in choices:
                find(dialog, name, QComboBox).setCurrentText(words)
            assert find(dialog, "Create").isEnabled(), visible_text(dialog)
            find(dialog, "Create").click()

        pick_files(self._patch, self._place / "sounds")
        when_dialog_opens(fill)
        find(self.window, "New study").click()
        self.study = self.window.workspace.study
        save_booth(self.study.folder, self.booth)
        editor = self.tab(Tab.STUDY)
        find(editor, "Gap").setValue(GAP_SECONDS)
        return editor

    def _original(self, name, material):
        return self._place / "sounds" / name / f"{material}.wav"

    def listen(self, judge):
        """`judge` is given the attribute, and by how many places the second sound is better liked.

        The listener goes by the recording, and never by the plan. Returns the stored trials.
        """
        sessions = self.tab(Tab.SESSIONS)
        shown_button(sessions, "Start a listener").click()
        assert sessions.run, visible_text(sessions)
        hands = Hands(sessions.run, self._qtbot)
        hands.wait(hands.window.isActiveWindow)
        hands.click(hands.words.agree)
        session, recordings, given = hands.session, [], []
        while not session.is_over:
            assert not PAPERS_WORDS.search(hands.text)
            if session.page is Page.TRIAL:
                recordings.append(record_hearing(hands, self._recorder))
                first, second = (self.liked.index(n) for n, _ in self._heard(recordings[-1])[-2:])
                given.append(judge(session.block.attribute, first - second))
                hands.give(given[-1])
            else:
                if session.clips:
                    hands.hear()
                hands.press("Return")
        hands.leave()
        hands.wait(lambda: sessions.run is None)

        trials = read_trials(open_database(self.study), every_kind=True)
        assert [each.choice if each.grade is None else each.grade for each in trials] == given
        for trial, recording in zip(trials, recordings, strict=True):
            self._check_recording(trial, recording)
        return trials

    def _heard(self, recording):
        """Each stretch of sound is known by its pitch, without any of the app's code."""
        left, known = recording[:, 0], {hertz: key for key, hertz in self.hertz.items()}
        loud = np.flatnonzero(np.abs(left) > np.abs(left).max() / 20)
        stretches = np.split(loud, np.flatnonzero(np.diff(loud) > RATE // 50) + 1)
        spectra = [np.abs(np.fft.rfft(left[each[0] : each[-1] + 1], RATE)) for each in stretches]
        return [known.get(int(round(spectrum.argmax(), -2))) for spectrum in spectra]

    def _check_recording(self, trial, recording):
        reference = self.study.load_protocol().blocks[trial.block].reference
        keys = [(name, trial.material) for name in (reference, trial.first, trial.second) if name]
        assert self._heard(recording)[-len(keys) :] == keys
        stored = [trial.reference_sha256, trial.first_sha256, trial.second_sha256][-len(keys) :]
        assert stored == [file_sha256(self._original(*key)) for key in keys]
        clips = {(s.name, s.material): s.clip for s in load_stimuli(self.study.folder).test}
        end = 0
        for key in keys:
            samples = render(clips[key], self.booth, RATE)
            start = find_sound(recording, samples, end)
            assert start is not None
            end = start + len(samples)

    def report(self, extent):
        analysis, path = self.tab(Tab.ANALYSIS), self._place / "report.html"
        find(analysis, "Number of groups").setValue(1)
        if extent == "What is shown":
            find(analysis, "Analyse", QPushButton).click()
            self.settle()
        self._boxes.press = [extent]
        pick_files(self._patch, path)
        assert find(analysis, "Report", QPushButton).isEnabled(), visible_text(analysis)
        find(analysis, "Report", QPushButton).click()
        self.settle()
        assert path.exists(), self._boxes.texts
        assert not traces_of_the_paper(self.study.folder)
        return path.read_text("utf-8")


@pytest.fixture
def lab(qtbot, monkeypatch, message_boxes, double_click_time, jack_server, tmp_path):
    lab = Lab(qtbot, monkeypatch, message_boxes, jack_server.add_recorder(channels=2), tmp_path)
    yield lab
    lab.window.close_study()
    lab.window.close()
    lab.window.deleteLater()


def test_two_systems_over_six_excerpts_with_no_preference(lab):
    excerpts = ["choir", "drums", "jazz", "organ", "pop", "speech"]
    lab.new_study("Preference", {"new": 2, "old": 2}, excerpts, [("Their format", "Stereo")])
    undecided = itertools.cycle([False, False, True])
    trials = lab.listen(lambda _, by: "tie" if next(undecided) else "second" if by > 0 else "first")
    assert sorted(trial.material for trial in trials) == excerpts
    assert [trial.winner for trial in trials] == ["new", "new", None] * 2
    assert "Which of the two sounds do you prefer?" in lab.report("The materials pooled")


def test_four_formats_two_excerpts_and_two_attributes_with_repeats(lab):
    channels = {"field": 4, "head": 2, "pair": 2, "single": 1}
    choices = [("Their format", "Stereo"), ("Their format", "AmbiX")]
    choices += [("Files to declare", "head"), ("Their format", "Binaural")]
    lab.new_study("Attributes", channels, ["jazz", "speech"], choices)
    formats = [each.clip.format for each in load_stimuli(lab.study.folder).test]
    assert formats == ["ambix", "binaural", "stereo", "mono"] * 2
    trials = lab.listen(lambda asked, by: "second" if (by > 0) == (asked == "clarity") else "first")
    for attribute, best in (("clarity", "field"), ("naturalness", "single")):
        asked = [trial for trial in trials if trial.attribute == attribute]
        assert len(asked) == 14
        assert len({(trial.material, trial.winner, trial.loser) for trial in asked}) == 12
        assert best not in {trial.loser for trial in asked}
    report = lab.report("Every attribute")
    assert report.count('class="chapter"') == 2
    assert "clarity" in report and "naturalness" in report


def test_a_graded_comparison_with_a_reference(lab):
    channels = {"original": 1, "high": 1, "medium": 1, "low": 1}
    lab.new_study("Comparison scale", channels, ["jazz", "speech"], [("Reference", "original")])
    trials = lab.listen(lambda _, by: by)
    assert sorted(abs(trial.grade) for trial in trials) == [1, 1, 1, 1, 2, 2]
    assert {trial.winner for trial in trials} == {"high", "medium"}
    assert "closer to the reference" in lab.report("What is shown")
