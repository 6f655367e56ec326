"""How long the check before a listener takes with 2,000 files, and whether it notices a change.

Method: make a study of 4 conditions in 500 materials, from simulated stereo sounds of 0.5 s (or as
many seconds as the argument says). Each measurement is a fresh process
that checks the study on a private JACK server and then starts a listener. CPU seconds include the
child that opens the device, and leave out the imports, which the open app has behind it.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from acousmatic.audio.booth import Booth, DeviceName, save_booth
from acousmatic.cli.new import new
from acousmatic.store.running import start_listener
from acousmatic.study.folder import Study
from acousmatic.ui.sessions.checks import check_readiness
from tests.support.jack import HOST_API, private_server

TARGET_SECONDS = 3
CONDITIONS, MATERIALS, LISTENERS, RATE = 4, 500, 50, 48_000


@contextmanager
def timed(what):
    before = os.times()
    yield
    spent = np.subtract(os.times(), before)
    print(f"  {what}: {spent[:4].sum():.2f} s of CPU, {spent[4]:.2f} s by the clock", flush=True)


def write_sounds(folder, seconds):
    random = np.random.default_rng(1)
    for condition in range(CONDITIONS):
        (place := folder / f"system {condition + 1}").mkdir(parents=True)
        for material in range(MATERIALS):
            noise = random.uniform(-0.1, 0.1, (round(seconds * RATE), 2))
            soundfile.write(place / f"excerpt {material + 1}.wav", noise, RATE)


def check(study):
    return check_readiness(study, None, rehearsal=False, audible=True, progress=lambda *_: None)


def seat_a_listener(study):
    with timed("the check"):
        ready = check(study)
    if ready.problems:
        print(f"  refused: {next(iter(ready.problems))}")
        return
    with timed("starting the listener"):
        session = start_listener(study, ready.record)
    print(f"  the player prepares {len(session.coming_clips)} of {len(ready.clips)} sounds")
    session.close()


def in_a_fresh_process(title, study):
    print(title, flush=True)
    subprocess.run([sys.executable, __file__, "--seat", study.folder], check=True)


def main(seconds):
    with tempfile.TemporaryDirectory() as scratch, private_server(Path(scratch)):
        os.environ["ACOUSMATIC_HOME"] = scratch
        study, device = Study(Path(scratch, "study")), DeviceName(name="system", host_api=HOST_API)
        write_sounds(Path(scratch, "sounds"), seconds)
        with timed("making the study"):
            new(study.folder, sounds=Path(scratch, "sounds"), formats=["stereo"])
        save_booth(study.folder, Booth(device=device))
        in_a_fresh_process("The first listener", study)
        for _ in range(2):
            in_a_fresh_process(f"Nothing has changed (target {TARGET_SECONDS} s)", study)
        record = check(study).record
        for _ in range(LISTENERS):
            start_listener(study, record).close()
        in_a_fresh_process(f"After {LISTENERS} more listeners", study)
        save_booth(study.folder, Booth(device=device, level_db=-30))
        in_a_fresh_process("The level has changed", study)

        path = study.stimuli_folder / "own" / "system 3 - excerpt 250.wav"
        before = path.stat()
        time.sleep(0.1)
        soundfile.write(path, np.zeros((round(seconds * RATE), 2)), RATE)
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
        in_a_fresh_process("One file was silenced, keeping its size and time", study)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--seat"]:
        seat_a_listener(Study.open(Path(sys.argv[2])))
    else:
        main(float(sys.argv[1]) if sys.argv[1:] else 0.5)
