"""The check before a listener skips what has not changed, and notices all that has."""

import os
import time

import numpy as np
import pytest
import soundfile

from acousmatic.audio.booth import Booth, DeviceName, save_booth
from acousmatic.audio.playback import preflight
from acousmatic.audio.playback.events import Output
from acousmatic.files import hashes, remembered
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_sittings
from acousmatic.store.running import resume_listener, start_listener
from acousmatic.ui.sessions.checks import check_readiness
from tests.support.listening import use_silent_device
from tests.support.studies import make_study


@pytest.fixture
def study(tmp_path, monkeypatch):
    use_silent_device(monkeypatch)
    study = make_study(tmp_path / "study", training=False)
    time.sleep(0.05)  # a file that has only just been written is not remembered
    return study


@pytest.fixture
def read(monkeypatch):
    """The files that were hashed, checked or decoded."""
    files = []

    def watch(module, name):
        real = getattr(module, name)

        def watched(sound, *rest):
            files.append(getattr(sound, "path", sound).name)
            return real(sound, *rest)

        monkeypatch.setattr(module, name, watched)

    watch(hashes, "_sha256")
    for name in ("check_clip", "clip_info", "measure"):
        watch(preflight, name)
    return files


def check(study):
    remembered._notes.cache_clear()  # as in a fresh process
    return check_readiness(study, None, rehearsal=False, audible=True, progress=lambda *_: None)


def test_no_sound_is_read_twice_and_the_record_is_the_same(study, read):
    first = check(study)
    assert set(read) == {f"S{n}.wav" for n in (1, 2, 3, 4)} and not first.problems
    read.clear()
    assert check(study) == first
    save_booth(study.folder, Booth(level_db=Booth().level_db - 7))
    quieter = check(study).record["sounds"]
    assert not read
    for before, after in zip(first.record["sounds"], quieter, strict=True):
        assert after["headroom_db"] == pytest.approx(before["headroom_db"] + 7)


@pytest.mark.skipif(os.name == "nt", reason="Windows keeps no time that a program cannot set")
def test_a_file_changed_behind_its_size_and_time_is_noticed(study, read):
    path = check(study).clips[1].path
    before, samples = path.stat(), soundfile.read(path)[0]
    soundfile.write(path, np.zeros_like(samples), 48_000, "PCM_24")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size
    read.clear()
    assert list(check(study).problems) == ["S2.wav is silent."]
    assert set(read) == {"S2.wav"}


def test_another_rig_or_rate_is_measured_afresh(study, read, monkeypatch):
    headphones = check(study).record["sounds"]
    save_booth(study.folder, Booth(rig="quad"))
    assert check(study).record["sounds"] != headphones
    read.clear()
    other = Output(DeviceName(name="other", host_api="none"), 44_100, 4)
    monkeypatch.setattr(preflight, "probe_output", lambda *_: other)
    assert check(study).record["resampling"]["to"] == 44_100
    assert len(read) == 4


def test_damaged_notes_are_passed_over(study, private_home):
    snapshot, first = study.load_snapshot(), check(study)
    [notes] = (private_home / "checked").iterdir()
    wrong = notes.read_bytes().replace(snapshot.test[0].sha256.encode(), b"0" * 64)
    notes.write_bytes(b"\xff\x00\n" + wrong[:-3])
    assert check(study) == first
    assert study.load_snapshot() == snapshot


def test_the_player_is_given_only_the_listeners_own_sounds(tmp_path):
    study = make_study(tmp_path, training=False, materials=tuple("abcde"), pairs_per_listener=2)
    session = start_listener(study, {})
    session.close()
    planned = {
        f"{name} - {name}{trial.pair.material}.wav"
        for trial in session.plan
        for name in trial.pair[:2]
    }
    assert {clip.path.name for clip in session.coming_clips} == planned


def test_a_sitting_records_only_the_materials_that_its_listener_hears(tmp_path, monkeypatch):
    use_silent_device(monkeypatch)
    study = make_study(tmp_path, count=2, materials=tuple("abcde"), pairs_per_listener=1)
    record = check(study).record
    session = start_listener(study, record)
    session.change_audio(record | {"level_db": -30})
    session.close()
    resume_listener(study, session.code, record).close()
    material = session.plan[0].pair.material
    heard = [f"S1 - S1{material}.wav", f"S2 - S2{material}.wav", "T1.wav"]
    sittings = read_sittings(open_database(study))
    assert [[sound["file"] for sound in each.audio["sounds"]] for each in sittings] == [heard] * 3
