"""Reading motion capture, and cutting one motion from it."""

from functools import partial

import numpy as np
import pytest

from acousmatic.errors import UserError
from acousmatic.sonify.capture.excerpt import Excerpt, cut_motion, longest_clean_span, write_motion
from acousmatic.sonify.capture.reader import MAX_CAPTURE_BYTES, read_capture, read_motion
from acousmatic.sonify.mapping import Treatment, map_motion
from acousmatic.sonify.motion import Motion
from acousmatic.stimuli.recipe import default_recipe
from tests.support import motion_files
from tests.support.motion_files import c3d_file, hand, markers, plain_csv, qualisys, raw_c3d, trc

WRITERS = {
    "csv": plain_csv,
    "csv with NaN": partial(plain_csv, gap="NaN"),
    "csv with zeros": partial(plain_csv, gap="0"),
    "qualisys": qualisys,
    "qualisys with NULL": partial(qualisys, gap="NULL"),
    "qualisys without headings": partial(qualisys, headed=False, gap=""),
    "qualisys without times": partial(qualisys, stamped=False),
    "qualisys with neither": partial(qualisys, stamped=False, headed=False),
    "vicon": motion_files.vicon,
    "motive": motion_files.motive,
    "c3d of floats": c3d_file,
    "c3d of integers": partial(c3d_file, scale=0.1),
    "c3d of DEC floats": lambda times, values: raw_c3d(values, "dec"),
    "c3d of DEC integers": lambda times, values: raw_c3d(values, "dec", 0.1),
    "c3d of MIPS floats": lambda times, values: raw_c3d(values, "mips", analog=6),
    "c3d of MIPS integers": lambda times, values: raw_c3d(values, "mips", 0.1, analog=6),
    "trc": trc,
    "trc with a padded header": lambda *motion: trc(*motion).replace(b"\t200.00", b"\t\t200.00\t"),
}


@pytest.fixture
def read(tmp_path):
    def read_(data):
        path = tmp_path / "take.dat"
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return read_capture(path)

    return read_


@pytest.fixture
def track(read):
    return read(plain_csv(*markers(4, lost=[(0.5, 1.2), (2.0, 2.2)]))).track("hand", 100)


@pytest.mark.parametrize("kind", WRITERS)
def test_every_kind_of_file_gives_the_same_motion_and_gaps(read, kind):
    capture = read(WRITERS[kind](*markers(lost=[(0.3, 0.8), (2.0, 2.1)])))
    assert (capture.markers, capture.rate, capture.units) == (("elbow", "hand"), 100, "mm")
    assert capture.notes == ()
    track = capture.track("hand", capture.rate)
    np.testing.assert_allclose(track.gaps, [(0.3, 0.8), (2.0, 2.1)])
    assert capture.track("elbow", capture.rate).gaps == ()
    assert longest_clean_span(track) == pytest.approx((0.8, 3.0))
    motion = cut_motion(track, Excerpt(0.8, 3.0, "mm"))
    np.testing.assert_allclose(motion.positions, hand(0.8 + motion.times), atol=0.003)


@pytest.mark.parametrize(
    "respell",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: "sep=|\n" + text.replace(",", "|"),
        lambda text: f"Répétition 3\n\n{text}\n\n".encode("cp1252"),
        lambda text: text.replace("\n", "\n\n").replace(",", " , "),
        lambda text: text.replace("hand_x", "Hand X").replace("time", "Time [s]"),
        lambda text: "\n".join(",".join(row.split(",")[::-1]) for row in text.splitlines()),
    ],
)
def test_a_table_as_people_save_it_reads_like_a_clean_one(read, respell):
    clean = plain_csv(*markers(1, lost=[(0.3, 0.4)]))
    expected, capture = read(clean).track("hand", 100), read(respell(clean.decode()))
    assert (capture.rate, capture.units) == (100, "mm")
    track = capture.track("hand", 100)
    np.testing.assert_array_equal(track.positions, expected.positions)
    np.testing.assert_array_equal(track.times, expected.times)


@pytest.mark.parametrize(
    ("header", "marker", "rate", "units"),
    [
        ("time (ms),x,y,z", "Marker 1", 100, None),
        ("t_ms,x_bow,y_bow,z_bow", "bow", 100, None),
        ("Frame,BowX [cm],BowY [cm],BowZ [cm]", "Bow", None, "cm"),
        ("index,x_m,y_m,z_m", "Marker 1", None, "m"),
    ],
)
def test_only_what_a_file_states_is_taken_from_it(read, header, marker, rate, units):
    capture = read(f"{header}\n0,1,2,3\n10,2,3,4\n20,3,4,5\n")
    assert (capture.markers, capture.rate, capture.units) == ((marker,), rate, units)


def test_times_that_cannot_be_seconds_are_not_guessed(read):
    capture = read("time,x,y,z\n0,1,2,3\n8,2,3,4\n16,3,4,5\n")
    assert capture.rate is None
    assert "milliseconds, the frame rate is 125" in capture.notes[0]


def test_rounded_times_are_evened_out_and_missing_rows_are_a_gap(read):
    frames = [*range(100), *range(160, 300)]
    capture = read("time,x,y,z\n" + "".join(f"{5 + n / 120:.3f},{n},1,2\n" for n in frames))
    assert capture.rate == pytest.approx(120, abs=0.05)
    assert capture.frames.tolist() == frames
    assert [str(gap) for gap in capture.track("Marker 1", 120).gaps] == ["0.82 to 1.33 s"]


def test_a_path_through_the_origin_is_not_a_gap(read):
    capture = read("x,y,z\n" + "".join(f"{n},{2 * n},0\n" for n in range(-5, 6)))
    assert len(capture.track("Marker 1", 10).times) == 11


def test_a_long_gap_is_named_and_a_short_one_is_filled(track):
    with pytest.raises(UserError, match=r"“hand” was lost from 0\.50 to 1\.20 s\."):
        cut_motion(track, Excerpt(1.0, 3.0, "mm"))
    motion = cut_motion(track, Excerpt(1.5, 3.0, "mm"))
    np.testing.assert_allclose(motion.positions, hand(1.5 + motion.times), atol=0.005)


@pytest.mark.parametrize(
    ("excerpt", "cause"),
    [
        (Excerpt(2.5, 4.5, "mm"), "seen only from 0.00 to 4.00"),
        (Excerpt(2.5, 2.7, "mm"), "must be from 0.5 to 30 s"),
        (Excerpt(3.5, 2.5, "mm"), "must be from 0.5 to 30 s"),
        (Excerpt(2.5, 4.0, "mm", front="-z"), "different axes"),
    ],
)
def test_an_impossible_excerpt_is_refused(track, excerpt, cause):
    with pytest.raises(UserError, match=cause):
        cut_motion(track, excerpt)


def test_units_and_axes_are_converted(track):
    x, y, z = cut_motion(track, Excerpt(2.5, 4, "mm")).positions.T
    y_up = cut_motion(track, Excerpt(2.5, 4, "cm", front="-z", up="+y")).positions
    np.testing.assert_allclose(y_up, 10 * np.column_stack([-z, -x, y]))
    mirrored = cut_motion(track, Excerpt(2.5, 4, "in", mirrored=True)).positions
    np.testing.assert_allclose(mirrored, 25.4 * np.column_stack([x, -y, z]))


def test_a_saved_motion_reads_back_and_a_raw_capture_must_be_chosen_from(tmp_path):
    motion, path = Motion(hand(np.arange(301) / 200) - hand([0]), 200), tmp_path / "motion.csv"
    write_motion(path, motion)
    np.testing.assert_allclose(read_motion(path).positions, motion.positions, atol=1e-6)
    path.write_bytes(plain_csv(*markers()))
    with pytest.raises(UserError, match="several markers"):
        read_motion(path)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "empty"),
        ("1,2,3\n4,5,6\n", "no row of headings"),
        ("time,x,y\n0,1,2\n1,2,3\n", "no row of headings"),
        ("time,x,y,z\n0,1,2,3\n", "less than two frames"),
        ("time,x,y,z\n0,1,2,3\n0.1,1,two,3\n", "row 3: “y” holds “two”"),
        ("time,x,y,z\n0,1,2,3\n0.1,1,2,3\n0.1,1,2,3\n", "row 4: “0.1” in “time” is no later"),
        ("x,y,z\n1,2,3\n2,3,4\n,,\n4,5,6\n", "row 4: the row is empty"),
        ("x (mm),y (mm),z (m)\n1,2,3\n2,3,4\n", "mixes the units"),
        ("X,X,Y,Z,Z,Y\n1,2,3,4,5,6\n2,3,4,5,6,7\n", "unclear which belong together"),
        (
            qualisys(*markers(), stamped=False, headed=False).replace(b"174.320", b"c. 174"),
            "row 12",
        ),
        ("x,y,z\n0,0,0\n0,0,0\n", "was not seen"),
        ("x,y,z\n1,2,3\n1e300,2,3\n", "too large"),
        (qualisys(*markers(), headed=False)[:-30], "row 312: .* values do not make x, y and z"),
        (c3d_file(*markers())[:-2000], "ends before its 301 frames"),
        (c3d_file(*markers())[:600], "ends before its 301 frames"),
        (c3d_file(*markers())[:514], "damaged"),
        (raw_c3d(markers()[1], parameters={"POINT:ANGLES": ["elbow", "hand"]}), "no marker pos"),
        (raw_c3d(markers()[1], parameters={"POINT:USED": [1]}) + bytes(2000), "disagree"),
        ("time,x (deg),y (deg),z (deg)\n0,1,2,3\n0.1,1,2,3\n", "angles, forces or the like"),
        (trc(*markers()).replace(b"Y1\tZ1", b"Z1\tY1"), "row 5: the columns should be"),
        (trc(*markers())[:70], "ends within its header"),
        (trc(*markers()).replace(b"elbow\t\t\t", b"\telbow\t"), "names do not line up"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "file",
)
def test_a_bad_file_gets_its_cause_named(read, data, cause):
    with pytest.raises(UserError, match=cause):
        capture = read(data)
        capture.track(capture.markers[0], 100)


def test_a_qualisys_file_that_lacks_frames_says_so(read):
    shortened = b"\n".join(qualisys(*markers()).splitlines()[:-50])
    assert read(shortened).notes == ("The header counts 301 frames, but 251 are there.",)


TEN_SAMPLES = {"ANALOG:USED": [2], "ANALOG:RATE": [599.4], "POINT:RATE": [59.94]}


@pytest.mark.parametrize(
    "quirk",
    [
        {"header": {"first": 0, "last": 119}},
        {"header": {"first": 0, "last": 120}},
        {"header": {"first": 65500, "last": 83}},
        {"parameters": {"ANALOG:SCALE": ([], [-1.0]), "ANALOG:OFFSET": [0.5]}},
        {"parameters": {"TRIAL:ACTUAL_START_FIELD": ([2, 1], [1, 0])}},
        {"parameters": {"POINT:DATA_START": [0], "POINT:FRAMES": [120.0]}},
        {"analog": 20, "header": {"samples": 10}, "parameters": TEN_SAMPLES},
        {"analog": 20, "header": {"samples": 10, "analog": 2}, "parameters": TEN_SAMPLES},
    ],
    ids=str,
)
def test_the_quirks_of_c3d_writers_do_not_cost_the_markers(read, quirk):
    _, values = markers(1.19)
    capture = read(raw_c3d(values, **quirk))
    assert capture.rate == (59.94 if "analog" in quirk else 100)
    np.testing.assert_allclose(capture.read_marker("hand"), values[:, 3:], atol=1e-3)


@pytest.mark.parametrize(
    "count",
    [
        {"TRIAL:ACTUAL_START_FIELD": [1, 0], "TRIAL:ACTUAL_END_FIELD": [70_001 - 65_536, 1]},
        {"POINT:LONG_FRAMES": [70_001.0]},
        {"POINT:FRAMES": [70_001.0]},
    ],
)
def test_a_c3d_file_can_be_longer_than_its_header_can_count(read, count):
    assert len(read(raw_c3d(markers(700)[1], parameters=count)).frames) == 70_001


def test_a_models_results_in_a_c3d_file_are_not_markers(read):
    _, values = markers()
    labels = {"POINT:LABELS": ["Knee"], "POINT:LABELS2": ["hand"], "POINT:FORCES": ["Knee"]}
    capture = read(raw_c3d(values, parameters=labels))
    assert capture.markers == ("hand",)
    assert "“Knee”" in capture.notes[0]
    np.testing.assert_allclose(capture.read_marker("hand"), values[:, 3:], atol=1e-3)


def test_of_vicons_model_outputs_only_the_positions_are_markers(read):
    capture = read(
        "Model Outputs\n120\n,,Al:Hip,,,Al:Push,,,Al:Middle,,,Al:Head,,,,,,,,\n"
        "Frame,Sub Frame,X,Y,Z,X,Y,Z,X,Y,Z,RX,RY,RZ,TX,TY,TZ,SX,SY,SZ\n"
        ",,deg,deg,deg,N/kg,N/kg,N/kg,mm,mm,mm,deg,deg,deg,mm,mm,mm,mm,mm,mm\n"
        + "".join(f"{n},0,{','.join(map(str, range(18)))}\n" for n in (7, 8))
    )
    assert (capture.markers, capture.rate, capture.units) == (("Middle", "Head"), 120, "mm")
    assert [capture.read_marker(m)[0].tolist() for m in capture.markers] == [
        [6, 7, 8],
        [12, 13, 14],
    ]


def test_a_trc_file_whose_times_contradict_its_rate_leaves_the_rate_to_the_user(read):
    capture = read(trc(*markers(), rate=60))
    assert capture.rate is None
    assert capture.notes == ("The header says 60 frames a second, but the times say 100.",)


def test_an_oversized_file_is_refused(tmp_path):
    with (tmp_path / "huge.c3d").open("wb") as file:
        file.truncate(MAX_CAPTURE_BYTES + 1)
    with pytest.raises(UserError, match="limit of 100 MB"):
        read_capture(tmp_path / "huge.c3d")


def damage(data, rng):
    data = bytearray(data)
    scraps = [b"", b",", b"\t", b"\n", b'"', b"-", b"e99", b"e-99", b"NaN", b"x", b"\xff", b"0"]
    for _ in range(rng.integers(1, 4)):
        at = int(rng.random() ** 3 * len(data))  # mostly in the header
        if rng.random() < 0.5:
            data[at : at + 1] = rng.bytes(1)
        else:
            data[at : at + rng.integers(12)] = scraps[rng.integers(len(scraps))]
    return bytes(data[: rng.integers(len(data))] if rng.random() < 0.1 else data)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.slow
def test_damaged_files_give_finite_curves_or_a_clear_error(read, kind):
    clean, rng = WRITERS[kind](*markers(0.7, lost=[(0.2, 0.3)])), np.random.default_rng(6)
    mapping, outcomes = default_recipe().synthesis.mapping, set()
    for _ in range(40):
        try:
            capture = read(damage(clean, rng))
            track = capture.track(capture.markers[-1], capture.rate or 100)
            motion = cut_motion(track, Excerpt(*longest_clean_span(track), capture.units or "mm"))
            curves = map_motion(motion, mapping, Treatment(flatten=0.5))
        except UserError as error:
            outcomes.add("error")
            assert str(error)
        else:
            outcomes.add("result")
            arrays = (
                curves.path.positions,
                curves.semitones,
                curves.volume_db,
                curves.grain_seconds,
            )
            assert all(np.isfinite(curve).all() for curve in arrays)
    assert outcomes == {"error", "result"}
