"""`inspect` and `render`."""

import json

import numpy as np
import pytest
import soundfile

from acousmatic.audio.booth import Booth
from acousmatic.audio.clip import Clip
from acousmatic.audio.render import render
from tests.support import sound_files as files
from tests.support.cli import run_cli
from tests.support.heads import write_sofa
from tests.support.sounds import RATE, tone


def inspected(path, *options):
    outcome = run_cli("inspect", path, "--json", *options)
    assert outcome.code == 0, outcome.err
    assert run_cli("inspect", path, *options).out.startswith("kind: ")
    return json.loads(outcome.out)


def test_a_sound_has_a_loudness_once_its_format_is_known(tmp_path):
    path = tmp_path / "no suffix"
    soundfile.write(path, np.outer(tone(997, 1), [1, 1]), RATE, format="FLAC")
    found = inspected(path)
    shape = [found[key] for key in ("kind", "seconds", "channels", "rate", "lufs")]
    assert shape == ["sound", 1, 2, RATE, None]
    assert inspected(path, "--format", "stereo")["lufs"] == pytest.approx(-20, abs=0.1)
    surround = inspected(files.write_vorbis_five_one(tmp_path / "a.ogg"))
    assert (surround["format"], surround["lfe_channels"]) == ("speakers", [4])


def test_tables_are_told_apart_by_what_they_hold(tmp_path):
    path = tmp_path / "table.csv"
    rows = "".join(f"{n / 50},{n},{n * n},1\n" for n in range(1, 9))
    path.write_text(f"time,hand X (mm),hand Y (mm),hand Z (mm)\n{rows}")
    found = inspected(path)
    motion = [found[key] for key in ("kind", "markers", "frames", "rate", "units")]
    assert motion == ["motion", ["hand"], 8, pytest.approx(50), "mm"]
    path.write_text("azimuth,elevation,distance,channel\n40,0,2,3\n-40,10,2.5,4\n")
    speaker = inspected(path)["speakers"][1]
    place = [speaker[key] for key in ("azimuth", "elevation", "distance", "channel")]
    assert place == [-40, 10, 2.5, 4]
    path.write_text("listener,winner,loser\nL1,a,b\n")
    assert "neither a motion nor a layout" in run_cli("inspect", path).err


def test_a_head(tmp_path):
    found = inspected(write_sofa(tmp_path / "head.h5", rate=44100))
    assert (found["kind"], found["directions"], found["rate"]) == ("sofa", 264, 44100)


@pytest.mark.parametrize("rig", ["headphones", "ring"])
def test_render_writes_what_the_player_makes(tmp_path, rig):
    path, out = files.write_amb(tmp_path / "left.amb"), tmp_path / "out.wav"
    options = ["--format", "fuma", "--rig", rig, "--rate", 44100, "--out", out]
    assert run_cli("render", path, *options).code == 0
    written, rate = soundfile.read(out, dtype="float32")
    played = render(Clip(path, "fuma", match_loudness=False), Booth(rig=rig, level_db=0), 44100)
    np.testing.assert_array_equal(written, played)
    assert (rate, written.std(axis=0).argmax()) == (44100, {"headphones": 0, "ring": 6}[rig])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--format", "ambix"], "says in its header that it is FuMa"),
        (["--format", "surround"], "--format takes one of mono"),
        (["--format", "fuma", "--rig", "own"], "needs --layout"),
    ],
)
def test_a_refused_render_names_the_cause_and_writes_nothing(tmp_path, options, cause):
    path = files.write_amb(tmp_path / "left.amb")
    outcome = run_cli("render", path, "--out", tmp_path / "out.wav", *options)
    assert (outcome.code, list(tmp_path.iterdir())) == (2, [path])
    assert cause in outcome.err


def test_a_layout_in_unstated_millimetres_is_not_called_a_motion(tmp_path):
    table = tmp_path / "room.csv"
    table.write_text("x,y,z\n2000,2000,0\n2000,-2000,0\n-2000,0,0\n")
    outcome = run_cli("inspect", table)
    assert outcome.code == 2 and "too large for metres" in outcome.err
    table.write_text("x,y,z\n" + "".join(f"{2000 + n},{n},0\n" for n in range(100)))
    assert "kind: motion" in run_cli("inspect", table).out
