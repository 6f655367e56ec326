"""From the Sessions tab, through the listener's window and PortAudio, to a recording device."""

import threading

import numpy as np
import pytest

from acousmatic.audio.booth import Booth, save_booth
from acousmatic.audio.render import render
from acousmatic.results.source import study_dataset
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.store import records
from acousmatic.store.database import Database
from acousmatic.store.safety.backups import list_backups
from acousmatic.study.events import Page
from tests.support.jack import find_sound
from tests.support.listening import record_hearing, shown_button
from tests.support.sounds import tone_hz
from tests.support.studies import make_study

pytestmark = pytest.mark.real_audio

RATE = 48_000
# The third worked example of the index: 40, 8, 6 and 10 years, and then these options.
MSI_KEYS, MSI_SCORE = (40, 8, 6, 10, 3, 2, 2, 2, 3, 4), 731
SAA_KEYS, SAA_SCORE = (2, 1, 2, 1, 3), 4


def pitches(recording):
    """The pitch of each stretch of sound, found without any of the app's own code."""
    left = recording[:, 0]
    loud = np.flatnonzero(np.abs(left) > np.abs(left).max() / 10)
    stretches = np.split(loud, np.flatnonzero(np.diff(loud) > RATE // 50) + 1)
    spectra = [np.abs(np.fft.rfft(left[each[0] : each[-1]], RATE)) for each in stretches]
    return [int(round(spectrum.argmax(), -2)) for spectrum in spectra]


def test_a_whole_session_stores_what_was_heard_and_what_was_pressed(
    open_desk, jack_server, tmp_path
):
    recorder = jack_server.add_recorder(channels=2)
    study = make_study(tmp_path / "study", training_sounds=3, format="ambix", break_every=4)
    booth = Booth(device=recorder.device)
    save_booth(study.folder, booth)
    desk = open_desk(study)
    hands = desk.seat()
    words = hands.words

    hands.click(words.agree)
    hands.click(words.proceed)
    assert pitches(record_hearing(hands, recorder))[-1:] == [tone_hz("T1")]
    hands.click(words.level_accept)
    assert pitches(record_hearing(hands, recorder))[-3:] == [tone_hz(f"T{n}") for n in (1, 2, 3)]
    hands.click(words.proceed)

    presses = [
        ("first", lambda: hands.click(words.first)),
        ("second", lambda: hands.click(words.second)),
        ("second", lambda: hands.press("2")),
        ("first", lambda: hands.press("1")),
        ("first", lambda: (hands.press("Left"), hands.press("Return"))),
        ("second", lambda: (hands.press("Right"), hands.press("Return"))),
    ]
    recordings = []
    for number, (_, press) in enumerate(presses, 1):
        if number == 5:
            assert "You have done 4 of 6 pairs" in hands.text
            hands.press("Return")
        assert f"Pair {number} of 6" in hands.text
        if number == 3:
            hands.hear()
        recordings.append(record_hearing(hands, recorder))
        press()
    for keys in MSI_KEYS + SAA_KEYS:
        hands.type(keys)
        hands.press("Return")
    assert "Your listener code is L001" in hands.text
    desk.see_out(hands)

    trials, stimuli = records.read_trials(desk.database), load_stimuli(study.folder)
    assert [trial.choice for trial in trials] == [choice for choice, _ in presses]
    assert [trial.replays for trial in trials] == [0, 0, 1, 0, 0, 0]
    for trial, recording in zip(trials, recordings, strict=True):
        assert pitches(recording)[-2:] == [tone_hz(trial.first), tone_hz(trial.second)]
        first, second = stimuli.named(trial.first), stimuli.named(trial.second)
        assert (trial.first_sha256, trial.second_sha256) == (first.sha256(), second.sha256())
        samples = [render(each.clip, booth, RATE) for each in (first, second)]
        assert (start := find_sound(recording, samples[0])) is not None
        assert find_sound(recording, samples[1], start + len(samples[0])) is not None

    # The winners that reach the analysis are the tones that were heard where the listener pressed.
    heard = [pitches(recording)[-2:] for recording in recordings]
    chosen = [pair[choice == "second"] for pair, (choice, _) in zip(heard, presses, strict=True)]
    comparisons = study_dataset(desk.study).comparisons
    wins = dict(zip(comparisons.items, comparisons.wins().sum(axis=1), strict=True))
    assert wins == {name: chosen.count(tone_hz(name)) for name in ("S1", "S2", "S3", "S4")}

    [sitting] = records.read_sittings(desk.database)
    assert (sitting.audio["device"], sitting.audio["level_db"]) == ("recorder", booth.level_db)
    row = desk.rows()["L001"]
    assert (row["Status"], row["MSI"], row["SAA"]) == ("Finished", f"{MSI_SCORE}", f"{SAA_SCORE}")
    assert records.read_trials(Database(list_backups(study)[0].path)) == trials


def test_a_lost_device_pauses_the_trial_and_the_listener_resumes_on_another(
    open_desk, jack_server, message_boxes, tmp_path
):
    recorder = jack_server.add_recorder(channels=2)
    study = make_study(tmp_path / "study", seconds=0.8, level_check=False, training=False)
    save_booth(study.folder, Booth(device=recorder.device))
    desk = open_desk(study)
    hands = desk.seat()
    hands.reach_trials()
    plan = hands.session.plan

    recorder.clear()
    hands.press("Space")
    hands.wait(lambda: recorder.recording().any())
    # tests/audio/test_watchdog.py bounds the time until the fault. The window must add none.
    shown_at_fault = []
    fault = desk.workspace.playback.fault
    connection = fault.connect(lambda *_: shown_at_fault.append(hands.text))
    # In a thread, because waiting for the server to exit would hold up the window.
    stopping = threading.Thread(target=jack_server.stop)
    stopping.start()
    hands.wait(lambda: shown_at_fault)
    stopping.join()
    fault.disconnect(connection)
    assert hands.words.fault in shown_at_fault[0]
    assert hands.session.fault in desk.text
    hands.press("1")
    assert not shown_button(hands.window, hands.words.first).isEnabled()

    hands.click(hands.words.listen_again)
    hands.wait(lambda: hands.words.fault in hands.text)
    desk.see_out(hands)
    assert records.read_trials(desk.database) == []
    assert [fault.trial for fault in records.read_faults(desk.database)] == [1, 1]
    desk.select("L001")
    desk.click("Resume")
    assert desk.tab.run is None
    assert "audio output device" in desk.text or "was not found" in desk.text

    jack_server.start()
    spare = jack_server.add_recorder(channels=2, name="spare")
    save_booth(study.folder, Booth(device=spare.device))
    message_boxes.press = ["Resume"]
    hands = desk.resume("L001")
    assert "is now Headphones on “spare”" in message_boxes.texts[0]
    assert (hands.session.page, hands.session.plan) == (Page.TRIAL, plan)
    assert pitches(record_hearing(hands, spare))[-2:] == [
        tone_hz(name) for name in plan[0].pair[:2]
    ]
    assert "(1 left)" in hands.text
    hands.press("2")
    desk.see_out(hands)
    [trial] = records.read_trials(desk.database)
    assert (trial.number, trial.choice, trial.replays, trial.sitting) == (1, "second", 0, 2)
    devices = [each.audio["device"] for each in records.read_sittings(desk.database)]
    assert devices == ["recorder", "spare"]


def test_an_underflow_in_the_replay_gives_the_replay_back(open_desk, jack_server, tmp_path):
    recorder = jack_server.add_recorder(channels=2)
    study = make_study(tmp_path / "study", seconds=0.5, level_check=False, training=False)
    save_booth(study.folder, Booth(device=recorder.device))
    desk = open_desk(study)
    hands = desk.seat()
    hands.reach_trials()
    hands.hear()

    recorder.clear()
    hands.press("Space")
    hands.wait(lambda: recorder.recording().any())
    recorder.stall()
    hands.wait(lambda: hands.words.fault in hands.text)
    hands.press("1")
    assert (hands.session.answered, hands.session.replays_left) == (0, 1)

    heard = pitches(record_hearing(hands, recorder))[-2:]
    hands.press("1")
    [trial] = records.read_trials(desk.database)
    assert heard == [tone_hz(trial.first), tone_hz(trial.second)]
    assert (trial.replays, trial.faults > 0) == (1, True)
    assert records.read_faults(desk.database)[-1].kind == "underflow"


def test_without_a_device_only_a_silent_rehearsal_starts(open_desk, jack_server, tmp_path):
    study = make_study(tmp_path / "study", seconds=0.03)
    save_booth(study.folder, Booth(device={"name": "unplugged", "host_api": "none"}))
    jack_server.stop()
    desk = open_desk(study)
    desk.wait(lambda: "found" in desk.text)
    requested = []
    desk.workspace.tab_requested.connect(requested.append)

    desk.click("Start a listener")
    desk.click("Open the Audio tab")
    assert (desk.tab.run, requested) == (None, ["Audio"])
    hands = desk.seat("Rehearse without sound")
    hands.reach_trials()
    hands.answer_trials("1")
    assert "Pair 2 of 6" in hands.text
    assert records.read_listeners(desk.database) == []
