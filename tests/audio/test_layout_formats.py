"""One lopsided rig in every format, so that a mirrored, turned or renumbered reading shows."""

import pytest

from acousmatic.audio.spatial.layout_entries import FORMATS_READ
from acousmatic.audio.spatial.layout_files import read_layout
from acousmatic.audio.spatial.layout_table import USUAL_AXES
from acousmatic.errors import UserError

# Output, azimuth, elevation and distance: left of front, hard right, and raised behind.
RIG = [(2, 36.87, 0, 5), (3, -90, 0, 2), (6, 180, 53.13, 2.5)]
# Output, then metres to the front, to the left and up.
POINTS = [(2, 4, 3, 0), (3, 0, -2, 0), (6, -1.5, 0, 2)]


def each(write, rows=POINTS):
    return "".join(write(*row) + "\n" for row in rows)


def ssr(setup):
    return f'<?xml version="1.0"?><asdf><reproduction_setup>{setup}</reproduction_setup></asdf>'


def spatgris_4(group=""):
    speakers = each(
        lambda n, front, left, up: (
            f'<SPEAKER SPEAKER_PATCH_ID="{n}" '
            f'CARTESIAN_POSITION="({-left - 1}, {front - 2}, {up - 3})"/>'
        )
    )
    return (
        '<SPEAKER_SETUP><SPEAKER_GROUP CARTESIAN_POSITION="(0, 0, 0)">'
        f'<SPEAKER_GROUP CARTESIAN_POSITION="(1, 2, 3)" {group}>{speakers}</SPEAKER_GROUP>'
        "</SPEAKER_GROUP></SPEAKER_SETUP>"
    )


FILES = {
    "plain.csv": "channel,x,y,z\n" + each(lambda *row: ",".join(map(str, row))),
    "named.csv": "Output;X (right, cm);Y (up, cm);Z (back, cm)\n"
    + each(lambda n, front, left, up: f"{n};{-100 * left};{100 * up};{-100 * front:g}"),
    "words.tsv": "up\tleft\tfront\tch\n" + each(lambda *row: "\t".join(map(str, row[::-1]))),
    "rig.ambdec": "# add_spkr old 1 0 0\n/dec/speakers 3\n/speakers/{\n"
    + each(lambda n, az, el, r: f"add_spkr S{n}\t{r} {az} {el} system:playback_{n} # ok", RIG)
    + "/}\n",
    "rig.asd": ssr(
        '<skip/><linear_array number="2"><first><position x="4" y="3"/></first>'
        '<last><position x="0" y="-2"/></last></linear_array><skip number="2"/>'
        '<loudspeaker><position x="-1.5" y="0" z="2"/></loudspeaker>'
    ),
    "spatgris 2.xml": "<SpeakerSetup><Ring>"
    + each(
        lambda n, az, el, r: (
            f'<Speaker Azimuth="{-az % 360}" Zenith="{el}" Radius="{r}" OutputPatch="{n}"/>'
        ),
        RIG,
    )
    + "</Ring></SpeakerSetup>",
    "spatgris 3.xml": "<SPEAKER_SETUP>"
    + each(
        lambda n, front, left, up: (
            f'<SPEAKER_{n} GAIN="0.0" DIRECT_OUT_ONLY="0">'
            f'<POSITION X="{-left}" Y="{front}" Z="{up}"/></SPEAKER_{n}>'
        )
    )
    + "</SPEAKER_SETUP>",
    "spatgris 4.xml": spatgris_4('YAW="0.0"'),
}


@pytest.fixture
def read(tmp_path):
    def read_(name, text, axes=None, encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding, newline="\r\n")
        return read_layout(tmp_path / name, axes)

    return read_


def places(layout):
    return [(s.channel, s.azimuth, s.elevation, s.distance) for s in layout.speakers]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_rig(read, name, encoding):
    layout = read(name, FILES[name], encoding=encoding)
    assert places(layout) == RIG
    assert layout.axes_assumed == (name == "plain.csv")
    assert layout.axes_assumed == any("x front, y left, z up" in note for note in layout.notes)


@pytest.mark.parametrize(
    ("axes", "row"), list(zip(USUAL_AXES, ["4,3,1", "-3,4,1", "-3,1,-4", "-3,1,4"], strict=True))
)
def test_chosen_axes_are_used(read, axes, row):
    layout = read("rig.csv", f"x,y,z\n{row}\n", axes)
    assert (places(layout), layout.axes_assumed) == ([(1, 36.87, 11.31, 5.099)], False)


def test_ambdec_without_playback_ports_says_that_the_outputs_follow_its_lines(read):
    layout = read("rig.ambdec", FILES["rig.ambdec"].replace("system:playback_3", ""))
    assert [speaker.channel for speaker in layout.speakers] == [1, 2, 3]
    assert "order of the lines" in layout.notes[-1]


@pytest.mark.parametrize(
    ("extra", "azimuths"),
    [
        ("", [0, 120, -120]),
        ('<second><angle azimuth="20"/></second>', [0, 20, 40]),
        ('<last><angle azimuth="-90"/></last>', [0, -45, -90]),
        (
            '<center><position x="1" y="0"/></center><last><angle azimuth="90"/></last>',
            [0, 22.5, 45],
        ),
    ],
)
def test_an_ssr_circle_runs_anticlockwise(read, extra, azimuths):
    array = f'<circular_array number="3"><first><position x="2" y="0"/></first>{extra}'
    layout = read("rig.asd", ssr(f"{array}</circular_array>"))
    assert [speaker.azimuth for speaker in layout.speakers] == azimuths


def test_an_ssr_subwoofer_at_the_origin_keeps_its_weight_and_is_not_turned_down_as_near(read):
    setup = (
        '<loudspeaker><position x="3" y="0"/></loudspeaker>'
        '<loudspeaker model="subwoofer" weight="0.5"><position x="0" y="0"/></loudspeaker>'
    )
    _, sub = read("rig.asd", ssr(setup)).speakers
    assert (sub.subwoofer, sub.trim_db, sub.distance) == (True, -6.02, 3)


def test_spatgris_gains_and_direct_outputs_are_kept(read):
    text = FILES["spatgris 3.xml"].replace(
        '"0.0" DIRECT_OUT_ONLY="0"', '"-3" DIRECT_OUT_ONLY="1"', 1
    )
    layout = read("rig.xml", text)
    assert [(s.trim_db, s.subwoofer) for s in layout.speakers[:2]] == [(-3, True), (0, False)]
    assert "not metres" in layout.notes[0]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("rig.yaml", 'speakers:\n- {channel: 0, names: "M+030", position: {az: 30, el: 0}}\n'),
        ("rig.maxpat", '{"patcher": {}}'),
        ("rig.xml", "<SPAT_GRIS_PROJECT_DATA/>"),
        ("rig.mat", "MATLAB 5.0\0\0\0\1\2"),
        ("rig.txt", "30 0\n-30 0\n"),
        ("rig.xml", '<!DOCTYPE asdf [<!ENTITY wide "3">]><asdf>&wide;</asdf>'),
    ],
)
def test_any_other_format_gets_the_list_of_those_that_are_read(read, name, text):
    with pytest.raises(UserError) as refusal:
        read(name, text)
    assert str(refusal.value).endswith(FORMATS_READ)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.csv", "x,y,z\n2000,1000,0\n", "too large for metres"),
        ("a.csv", "x,z\n2,1\n", "unclear where"),
        ("a.csv", "x (right),y,z\n2,1,0\n", "unclear where"),
        ("a.csv", "x,y,z (in)\n2,1,30\n", "“z .in.” is not understood"),
        ("a.csv", "x,y,z\n0,0,0\n", "row 2: The distance"),
        ("a.ambdec", FILES["rig.ambdec"].replace("speakers 3", "speakers 4"), "cut short"),
        ("a.ambdec", "add_spkr L 2 left 0", "line 1: the azimuth is “left”"),
        ("a.asd", "<asdf><scene_setup/></asdf>", "may be a scene"),
        ("a.asd", ssr("<loudspeaker/>"), "x is missing"),
        ("a.asd", ssr('<circular_array number="1e9"/>'), "from 2 to 256"),
        ("a.asd", FILES["rig.asd"][:-9], "not valid XML"),
        ("a.xml", spatgris_4('YAW="45"'), "rotated groups"),
        ("a.xml", '<SpeakerSetup SpatMode="1"/>', "cube setup from before"),
        ("a.xml", "<SPEAKER_SETUP/>", "no real speakers"),
    ],
    ids=lambda value: value[:20],
)
def test_a_layout_that_cannot_be_read_rightly_is_refused_with_its_cause(read, name, text, cause):
    with pytest.raises(UserError, match=f"{name}.*{cause}"):
        read(name, text)
