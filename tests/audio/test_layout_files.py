import json

import pytest

from acousmatic.audio.booth import Booth, DeviceName, load_booth, save_booth
from acousmatic.audio.spatial.layout import PRESETS, Speaker
from acousmatic.audio.spatial.layout_files import read_layout, write_layout
from acousmatic.errors import UserError

PAIR = (
    Speaker(azimuth=30, elevation=0, distance=2.5, channel=3, trim_db=0),
    Speaker(azimuth=-30.5, elevation=10, distance=2, channel=1, trim_db=-6.02),
)


def read(tmp_path, text, name="rig.csv", encoding="utf-8"):
    (tmp_path / name).write_text(text, encoding=encoding)
    return read_layout(tmp_path / name)


def iem(section="LoudspeakerLayout", key="Loudspeakers", **changes):
    keys = ("Azimuth", "Elevation", "Radius", "IsImaginary", "Channel", "Gain")
    rows = [(30, 0, 2.5, False, 3, 1), (0, -90, 1, True, 2, 0), (-30.5, 10, 2, False, 1, 0.5)]
    entries = [dict(zip(keys, row, strict=True)) | changes for row in rows]
    return json.dumps({"Name": "Studio", section: {key: entries}})


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("azimuth,elevation,distance,channel,trim\n30,0,2.5,3,\n-30.5,10,2,1,-6.02", "utf-8"),
        (
            "Studio 2\n\nOutput;Name;Azimuth (°);Elevation (deg);Radius [m];Gain (dB)\n"
            "3;L;30;0;2,5;0\n1;R;−30,5;10;2;-6,02\n",
            "utf-16",
        ),
    ],
)
def test_a_table_is_read_by_its_headings(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding=encoding).speakers == PAIR


def test_what_is_assumed_or_ignored_is_said(tmp_path):
    layout = read(tmp_path, "azimuth,height\n30,1\n-30,1")
    assert layout.speakers == PRESETS["stereo"]
    notes = " ".join(layout.notes)
    assert all(word in notes for word in ("ear height", "equally far", "order of", "“height”"))


@pytest.mark.parametrize("text", [iem(), iem("GenericLayout", "Elements")])
def test_iem_json_is_read_without_its_imaginary_speakers(tmp_path, text):
    layout = read(tmp_path, text, "rig.json")
    assert layout.speakers == (PAIR[0], PAIR[1].model_copy(update={"trim_db": 0}))
    assert "Imaginary" in layout.notes[0]
    assert "“Gain” is not used" in layout.notes[1]


@pytest.mark.parametrize("rig", PRESETS)
def test_a_saved_layout_reads_back(tmp_path, rig):
    write_layout(tmp_path / "rig.csv", PRESETS[rig])
    assert read_layout(tmp_path / "rig.csv").speakers == PRESETS[rig]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.csv", "left speaker,height\n1,0", "no column “azimuth”"),
        ("a.csv", "azimuth,elevation\n0,0\n30,95", "row 3: The elevation .* 90"),
        ("a.csv", "azimuth,channel\n0,0", "row 2: The channel"),
        ("a.csv", "azimuth,channel\n0,1.5", "row 2: The channel"),
        ("a.csv", "azimuth,channel\n0,2\n30,2", "1 and 2 are both on output 2"),
        ("a.csv", "azimuth,channel\n180,1\n-180,2", "same direction"),
        ("a.csv", "azimuth,channel\nleft,1", "row 2.*not a number"),
        ("a.csv", "azimuth,distance (cm)\n0,45", "distance .cm.” is not understood"),
        ("a.csv", "azimuth,sub\n0,perhaps", "yes or no"),
        ("a.csv", "azimuth,sub\n0,yes", "not a subwoofer"),
        ("a.csv", "azimuth,elevation\n" + "".join(f"{5 * n},0\n" for n in range(65)), "most is 64"),
        ("a.json", "{", "not valid JSON"),
        ("a.json", "[1]", "no “LoudspeakerLayout”"),
        ("a.json", iem(Azimuth="left"), "speaker 1: “Azimuth”"),
        ("a.json", iem(Azimuth=float("nan")), "speaker 1: The azimuth"),
        ("a.json", iem(IsImaginary="false"), "true or false"),
        ("a.json", iem(IsImaginary=True), "at least one speaker"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_layout_is_refused_with_its_cause(tmp_path, name, text, cause):
    with pytest.raises(UserError, match=f"{name}.*{cause}"):
        read(tmp_path, text, name)


def test_a_new_study_starts_quietly_on_headphones(tmp_path):
    booth = load_booth(tmp_path)
    assert (booth.rig, booth.device) == ("headphones", None)
    assert booth.level_db <= -20


def test_a_booth_survives_saving_and_moving_the_study(tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    device = DeviceName(name='Fireface "UFX" (hw:1,0)', host_api="ALSA")
    booth = Booth(rig="own", speakers=PAIR, device=device, sofa=old / "heads" / "a.sofa")
    save_booth(old, booth)
    booth = booth.changed(measured_spl=71.5, rate=96000)
    save_booth(old, booth)
    old.rename(new)
    assert load_booth(new) == booth.changed(sofa=new / "heads" / "a.sofa")
    assert "format = 1" in (new / "booth.toml").read_text(encoding="utf-8")
    save_booth(new, Booth())
    assert load_booth(new) == Booth()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("format = 2", "newer version"),
        ("level_db = 60", "level_db"),
        ('rig = "own"', "one speaker"),
    ],
)
def test_a_bad_booth_file_is_refused_untouched(tmp_path, text, cause):
    (tmp_path / "booth.toml").write_text(text)
    for action in (lambda: load_booth(tmp_path), lambda: save_booth(tmp_path, Booth())):
        with pytest.raises(UserError, match=cause):
            action()
    assert (tmp_path / "booth.toml").read_text() == text
