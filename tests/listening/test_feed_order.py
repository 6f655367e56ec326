"""A study that the first release played by rows goes on so, until the researcher says otherwise."""

import numpy as np
import pytest
import soundfile

from acousmatic.audio.booth import load_booth
from acousmatic.audio.feed_order import KEPT_TO_ROWS
from acousmatic.audio.render import render_blocks
from acousmatic.stimuli.stimulus_set import ChosenFile, use_own_files
from acousmatic.store.inclusion import select_answers
from acousmatic.store.opening import open_database
from acousmatic.store.running import start_listener
from acousmatic.ui.sessions.checks import check_readiness
from tests.support.listening import use_silent_device
from tests.support.studies import answer_questionnaires, answer_trials, make_study, reach_trials

RATE = 48_000
BY_ROWS, BY_OUTPUTS = [500, 700, 300], [300, 500, 700]


@pytest.fixture
def study(tmp_path, monkeypatch):
    use_silent_device(monkeypatch)
    study = make_study(tmp_path / "study", training=False)
    tones = np.sin(2 * np.pi * np.outer(np.arange(RATE // 2) / RATE, BY_OUTPUTS))
    for name, gain in (("a", 0.1), ("b", 0.2)):
        soundfile.write(tmp_path / f"{name}.wav", gain * tones, RATE)
    use_own_files(study.folder, [ChosenFile(n, tmp_path / f"{n}.wav", "speakers") for n in "ab"])
    write_booth(study)
    return study


def write_booth(study, setting="", outputs=(3, 1, 2)):
    speakers = "".join(f"[[speakers]]\nazimuth = {40 * n}\nchannel = {n}\n" for n in outputs)
    (study.folder / "booth.toml").write_text(f'format = 1\nrig = "own"\n{setting}\n{speakers}')


def check(study):
    ready = check_readiness(study, None, rehearsal=False, audible=True, progress=lambda *_: None)
    assert not ready.problems
    return ready


def heard(ready):
    samples = np.concatenate(list(render_blocks(ready.clips[0], ready.booth, RATE)))
    return np.abs(np.fft.rfft(samples, RATE, axis=0)).argmax(axis=0).tolist()


def listen(study, record):
    with start_listener(study, record) as session:
        reach_trials(session)
        answer_trials(session)
        answer_questionnaires(session)


def listen_in_the_first_release(study):
    record = check(study).record | {"format": 1}
    del record["feed_order"]
    listen(study, record)


def pooling_warning(study):
    return select_answers(open_database(study)).warning


def test_later_listeners_hear_what_the_first_did(study):
    listen_in_the_first_release(study)
    ready = check(study)
    assert heard(ready) == BY_ROWS and ready.notices == [KEPT_TO_ROWS]
    listen(study, ready.record)
    assert heard(check(study)) == BY_ROWS and check(study).notices == []
    assert pooling_warning(study) is None


def test_a_change_of_order_is_announced_and_not_pooled_in_silence(study):
    listen_in_the_first_release(study)
    write_booth(study, 'feed_order = "outputs"')
    ready = check(study)
    assert heard(ready) == BY_OUTPUTS and "go to other speakers" in ready.notices[0]
    listen(study, ready.record)
    assert "speaker feeds to rows 2, 3, 1" in pooling_warning(study)


def test_a_study_begun_today_follows_the_outputs(study):
    listen(study, check(study).record)
    assert heard(check(study)) == BY_OUTPUTS


def test_rows_in_the_order_of_the_outputs_need_nothing(study):
    write_booth(study, outputs=(1, 2, 3))
    listen_in_the_first_release(study)
    ready = check(study)
    listen(study, ready.record)
    assert ready.notices == [] and pooling_warning(study) is None
    assert load_booth(study.folder).feed_order == "outputs"
