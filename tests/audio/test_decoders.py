import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from acousmatic.audio.booth import Booth
from acousmatic.audio.limits import rig_warnings
from acousmatic.audio.spatial.allrad import pan
from acousmatic.audio.spatial.ambisonics import harmonics, unit_vectors
from acousmatic.audio.spatial.decoders import speaker_matrix
from acousmatic.audio.spatial.layout import PRESETS, Speaker, directions_of, layout_problem

AZIMUTHS = np.arange(-180, 180, 3)


def sources(elevations):
    return unit_vectors(AZIMUTHS, np.array(elevations)[:, None]).reshape(-1, 3)


def layout_of(angles):
    return tuple(Speaker(azimuth=a, elevation=e, channel=n + 1) for n, (a, e) in enumerate(angles))


def energies(layout, directions, order=3):
    return (harmonics(order, directions) @ speaker_matrix("ambix", (order + 1) ** 2, layout)) ** 2


def direction_errors(layout, directions):
    vectors = energies(layout, directions) @ directions_of(layout)
    cosines = (vectors * directions).sum(axis=1) / np.linalg.norm(vectors, axis=1)
    return np.degrees(np.arccos(cosines.clip(-1, 1)))


def spread_db(layout, order=3):
    everywhere = sources(range(-90, 91, 5))
    return np.ptp(10 * np.log10(energies(layout, everywhere, order).sum(axis=1)))


def test_on_the_dome_the_energy_vector_points_at_the_source():
    assert direction_errors(PRESETS["dome"], sources(range(15, 91, 3))).max() < 10


@pytest.mark.parametrize("order", [1, 3, 7])
@pytest.mark.parametrize("rig", PRESETS)
def test_energy_is_even_over_the_whole_sphere(rig, order):
    assert spread_db(PRESETS[rig], order) < 2


def test_on_a_ring_the_energy_vector_follows_the_azimuth():
    assert direction_errors(PRESETS["ring"], sources([0])).max() < 3


def test_an_irregular_hemisphere_is_decoded_well():
    rng = np.random.default_rng(0)
    rings = [(12, 0), (8, 30), (4, 60)]
    angles = [(360 * n / count - 180, up) for count, up in rings for n in range(count)]
    layout = layout_of(angles + rng.uniform(-8, 8, (24, 2)))
    assert direction_errors(layout, sources(range(20, 91, 5))).max() < 10
    assert spread_db(layout) < 2


@pytest.mark.parametrize("rig", PRESETS)
def test_a_symmetric_rig_favours_neither_side(rig):
    left = sources([-30, 0, 20, 50])
    sides = directions_of(PRESETS[rig])[:, 1]
    pulls = [energies(PRESETS[rig], each) @ sides for each in (left, left * [1, -1, 1])]
    np.testing.assert_allclose(pulls[0], -pulls[1], atol=1e-6)


def test_on_stereo_a_source_behind_keeps_its_side():
    left, right = energies(PRESETS["stereo"], unit_vectors([30, 90, 135], 0)).T
    assert (left > 4 * right).all()


ANGLES = st.tuples(st.integers(-36, 36), st.integers(-18, 18)).map(lambda a: (5 * a[0], 5 * a[1]))


@pytest.mark.slow
@settings(max_examples=40)
@given(st.lists(ANGLES, min_size=1, max_size=24))
@example([(0, 90)])
@example([(0, 0), (180, 0)])
@example([(0, 45), (90, 0), (180, -45), (-90, 0)])
@example([(azimuth, 0) for azimuth in range(-60, 61, 10)])
@example([(azimuth, 30) for azimuth in range(0, 320, 5)])
def test_any_layout_loses_no_direction(angles):
    layout = layout_of(angles)
    assume(layout_problem(layout) is None)
    speakers = directions_of(layout)
    np.testing.assert_allclose(pan(speakers, speakers), np.eye(len(layout)), atol=1e-6)
    assert spread_db(layout) < 4


@pytest.mark.parametrize(("rig", "front"), [("dome", 0), ("ring", 0), ("5.1", 2)])
def test_mono_comes_from_the_front_speaker_alone(rig, front):
    [gains] = speaker_matrix("mono", 1, PRESETS[rig])
    np.testing.assert_array_equal(gains, np.eye(len(gains))[front])
    assert not rig_warnings(Booth(rig=rig), {"mono"})


@pytest.mark.parametrize(
    ("rig", "named"), [("stereo", "1 and 2"), ("quad", "1 and 2"), ("cube", "1, 2, 5 and 6")]
)
def test_with_no_front_speaker_mono_is_a_phantom_and_the_app_says_so(rig, named):
    [gains] = speaker_matrix("mono", 1, PRESETS[rig])
    assert gains @ gains == pytest.approx(1)
    np.testing.assert_allclose((gains**2 @ directions_of(PRESETS[rig]))[1:], 0, atol=1e-9)
    [warning] = rig_warnings(Booth(rig=rig), {"mono"})
    assert "no front speaker" in warning
    assert f"speakers {named}," in warning


def test_a_subwoofer_is_left_out_of_decoding():
    for format, channels in [("mono", 1), ("stereo", 2), ("ambix", 16), ("fuma", 4)]:
        assert not speaker_matrix(format, channels, PRESETS["5.1"])[:, 3].any()


@pytest.mark.parametrize(
    ("rig", "height", "front_from_back"),
    [
        ("headphones", False, False),
        ("dome", False, False),
        ("cube", False, False),
        ("ring", True, False),
        ("5.1", True, False),
        ("stereo", True, True),
    ],
)
def test_warnings_name_what_a_rig_cannot_convey(rig, height, front_from_back):
    said = " ".join(rig_warnings(Booth(rig=rig), {"ambix"}))
    assert ("height" in said, "front from back" in said) == (height, front_from_back)


def test_warnings_depend_on_the_stimuli():
    assert not rig_warnings(Booth(rig="stereo"), {"stereo"})
    assert "made for headphones" in rig_warnings(Booth(rig="stereo"), {"binaural"})[0]
    assert "no stereo pair" in rig_warnings(Booth(rig="cube"), {"stereo"})[0]
