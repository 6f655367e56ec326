"""A small simulated study kept as text, to prove that later versions still read today's formats.

When a stored format gets a new version, keep the old fixtures and add one:

    python -m tests.support.frozen_study tests/store/format_2
"""

import json
import shutil
import sqlite3
import struct
import sys
import tempfile
import wave
from contextlib import closing
from pathlib import Path

import numpy as np

import analysis
from acousmatic.audio.booth import Booth, DeviceName, save_booth
from acousmatic.audio.spatial.layout import Speaker
from acousmatic.results.mallows import MallowsAnalysis
from acousmatic.results.saved import save_fit
from acousmatic.results.source import study_dataset
from acousmatic.sonify.capture.excerpt import write_motion
from acousmatic.sonify.motion import FRAME_RATE, Motion
from acousmatic.stimuli.stimulus_set import ChosenFile, use_own_files
from acousmatic.store.exchange.exporting import export_study
from acousmatic.store.exchange.imports import (
    imports_from,
    remove_import,
    store_answers,
    store_covariates,
)
from acousmatic.store.inclusion import exclude_listener, pool_sound_sets
from acousmatic.store.opening import open_database
from acousmatic.store.running import start_listener
from acousmatic.store.safety.erasing import erase_listener
from acousmatic.study.folder import Study
from analysis.answers import Answer
from tests.support.studies import (
    AUDIO,
    answer_trials,
    change_protocol,
    hear,
    reach_trials,
    run_listener,
)

NAMES = ["S1", "S2", "S3", "S4"]
TASTE = ["S3", "S1", "S4", "S2"]
CHART = [
    Answer("P1", "S3", "S2", "first", True),
    Answer("P1", "S1", "S4", "tie", True),
]


def rebuild(fixture, folder):
    """The study that `freeze` was given, made with none of the app's own writers."""
    shutil.copytree(fixture, folder, ignore=shutil.ignore_patterns("*.sql", "*.json"))
    _write_sounds(folder / "stimuli" / "own")
    (folder / "sessions" / "fits").mkdir(parents=True)
    with closing(sqlite3.connect(folder / "sessions" / "study.sqlite")) as connection:
        connection.executescript((fixture / "database.sql").read_text(encoding="utf-8"))
    (folder / "sessions" / "backups").mkdir()
    shutil.copy(
        folder / "sessions" / "study.sqlite",
        folder / "sessions" / "backups" / "20260102T030405.000006Z-session.sqlite",
    )
    arrays = json.loads((fixture / "fit.json").read_text(encoding="utf-8"))
    np.savez(
        folder / "sessions" / "fits" / "fit.npz",
        **{name: np.array(values, dtype) for name, (dtype, values) in arrays.items()},
    )
    return Study.open(folder)


def freeze(study, fit_path, fixture):
    shutil.copytree(study.folder, fixture, ignore=shutil.ignore_patterns("sessions", "own", ".*"))
    with closing(sqlite3.connect(open_database(study).path)) as connection:
        lines = ["-- Simulated listeners.", *connection.iterdump()]
        for pragma in ("application_id", "user_version"):
            (value,) = connection.execute(f"PRAGMA {pragma}").fetchone()
            lines.append(f"PRAGMA {pragma} = {value};")
    (fixture / "database.sql").write_text("\n".join(lines) + "\n", encoding="utf-8")
    export_study(open_database(study), fixture / "export")
    with np.load(fit_path) as fit:
        arrays = [f'"{name}": {json.dumps([a.dtype.str, a.tolist()])}' for name, a in fit.items()]
    (fixture / "fit.json").write_text("{\n" + ",\n".join(arrays) + "\n}\n", encoding="utf-8")


def _write_sounds(folder):
    """Faded square waves in whole numbers, so that their hashes are the same on every machine."""
    folder.mkdir(parents=True)
    for half_period, name in enumerate(NAMES, 40):
        samples = [
            (-1) ** (frame // half_period) * 10 * min(frame, 7199 - frame, 240)
            for frame in range(7200)
        ]
        with wave.open(str(folder / f"{name}.wav"), "wb") as file:
            file.setparams((1, 2, 48_000, 0, "NONE", ""))
            file.writeframes(struct.pack("<7200h", *samples))


def _booth(folder):
    """With no key at its default."""
    speakers = [Speaker(azimuth=120 * n, channel=n + 1) for n in range(3)]
    low = Speaker(azimuth=45, elevation=-20, distance=1.5, channel=8, trim_db=-3, subwoofer=True)
    return Booth(
        rig="own",
        level_db=-12,
        measured_spl=68.5,
        rate=44_100,
        device=DeviceName(name="Simulated", host_api="ALSA"),
        headphone_channel=3,
        sofa=folder / "heads" / "a.sofa",
        speakers=(*speakers, low),
    )


def _simulate(scratch):
    """Something in every table of the database, and a fit that is short so as to stay small."""
    study = Study.create(scratch / "simulated")
    _write_sounds(scratch / "sounds")
    sounds = [ChosenFile(name, scratch / "sounds" / f"{name}.wav", "mono") for name in NAMES]
    use_own_files(study.folder, sounds)
    change_protocol(study, gap_seconds=0.25)
    save_booth(study.folder, _booth(study.folder))
    line = np.outer(np.arange(101) / FRAME_RATE, [1.0, 0.5, -0.25])
    write_motion(study.stimuli_folder / "motion.csv", Motion(line, FRAME_RATE))
    for seed in range(5):
        run_listener(study, TASTE, seed=seed)
    database = open_database(study)
    exclude_listener(database, "L004", "a pilot run")
    erase_listener(study, "L005")
    with start_listener(study, AUDIO, seed=5) as session:
        reach_trials(session)
        answer_trials(session, TASTE, stop_after=2)
        session.play()
        session.playback_failed("underflow", "simulated")
        hear(session)
        hear(session)
    store_answers(database, [Answer("P0", "S1", "S2", "first", False)], "undone.csv")
    remove_import(database, *imports_from(database, "undone.csv"))
    store_answers(database, CHART, "chart.csv")
    store_covariates(database, {"L001": {"room": "A", "hours": 2.5}}, "people.csv")
    pool_sound_sets(database, [1, 2], "the chart is of the same sounds")
    dataset = study_dataset(study)
    fit = analysis.fit(dataset.comparisons, seed=1, chains=2, max_iterations=100)
    return study, save_fit(study, dataset, MallowsAnalysis(fit)).path


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        freeze(*_simulate(Path(temporary)), Path(sys.argv[1]))
