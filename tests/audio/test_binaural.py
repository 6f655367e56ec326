from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.signal import butter, correlate, sosfilt

from acousmatic.audio.booth import Booth
from acousmatic.audio.render import render
from acousmatic.audio.spatial.ambisonics import harmonics, sphere_grid, unit_vectors
from acousmatic.audio.spatial.binaural import binaural_filters
from acousmatic.audio.spatial.sofa import adopt_sofa, read_sofa
from acousmatic.errors import UserError
from tests.support.audio import RATE, encoded, noise, write_clip
from tests.support.heads import write_sofa

KEMAR = Path("/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa")
needs_kemar = pytest.mark.skipif(not KEMAR.exists(), reason="libmysofa1 is not installed")


def left_ear_lead(ears, rate):
    """How much louder (dB) and earlier (ms, below 1 kHz) the left ear is than the right."""
    left, right = sosfilt(butter(4, 1000, fs=rate, output="sos"), ears, axis=0).T
    lag = correlate(right, left).argmax() - (len(left) - 1)
    power = (ears**2).sum(axis=0)
    return 10 * np.log10(power[0] / power[1]), 1000 * lag / rate


@pytest.mark.parametrize("rate", [44100, 48000, 96000])
@pytest.mark.parametrize("order", [1, 3, 7])
def test_a_source_at_the_left_is_louder_and_earlier_in_the_left_ear(tmp_path, order, rate):
    for azimuth, sign in [(90, 1), (-90, -1)]:
        clip = write_clip(tmp_path / f"{sign}.wav", encoded(noise(0.1), azimuth, 0, order), "ambix")
        louder, earlier = left_ear_lead(render(clip, Booth(), rate), rate)
        assert 6 < sign * louder < 20
        assert 0.4 < sign * earlier < 0.9


@pytest.mark.parametrize("rate", [44100, 48000, 96000])
def test_the_response_is_flat_on_average_and_not_loud_from_below(rate):
    grid, weights = sphere_grid()
    spectra = np.fft.rfft(binaural_filters(3, rate), rate // 50, axis=0)[1:320]  # 50 Hz to 16 kHz
    power = (np.abs(harmonics(3, grid) @ spectra) ** 2).sum(axis=2)
    assert np.abs(10 * np.log10(power @ weights)).max() < 1
    below, measured = (power.mean(axis=0)[side] for side in (grid[:, 2] < -0.7, grid[:, 2] > -0.6))
    assert below.max() < measured.max()
    assert abs(10 * np.log10(below.mean())) < 1


@pytest.mark.slow
@needs_kemar
@pytest.mark.parametrize("order", [1, 3])
def test_the_shipped_filters_are_what_the_code_derives(order):
    derived = binaural_filters(order, RATE, KEMAR)
    np.testing.assert_allclose(binaural_filters(order, RATE), derived, atol=1e-5)


@needs_kemar
def test_the_filters_keep_kemars_own_differences_between_the_ears():
    head, filters = read_sofa(KEMAR), binaural_filters(3, 44100)
    for direction in unit_vectors([0, 30, 60, 90, 120, 150], 0):
        measured = head.impulses[(head.directions @ direction).argmax()].T
        louder, earlier = left_ear_lead(harmonics(3, direction) @ filters, 44100)
        assert louder == pytest.approx(left_ear_lead(measured, 44100)[0], abs=4)
        assert earlier == pytest.approx(left_ear_lead(measured, 44100)[1], abs=0.1)


@pytest.mark.parametrize(
    "variety",
    [{}, {"cartesian": True, "rate": 96000}, {"delays_apart": True}, {"gain": -40, "lead": 3000}],
    ids=str,
)
@pytest.mark.slow
def test_the_labs_own_head_is_the_one_heard(tmp_path, variety):
    sofa = write_sofa(tmp_path / "small.sofa", **variety)
    clip = write_clip(tmp_path / "left.wav", encoded(noise(0.1), 90), "ambix")
    louder, earlier = left_ear_lead(render(clip, Booth(sofa=sofa), RATE), RATE)
    assert louder == pytest.approx(4, abs=1)
    assert earlier == pytest.approx(0.25, abs=0.05)


def test_bad_sofa_files_are_refused_with_the_cause(tmp_path):
    (tmp_path / "text.sofa").write_text("azimuth,elevation")
    h5py.File(tmp_path / "empty.sofa", "w").close()
    write_sofa(tmp_path / "ring.sofa", elevations=[0])
    write_sofa(tmp_path / "nan.sofa", gain=np.nan)
    whole = write_sofa(tmp_path / "cut.sofa").read_bytes()
    (tmp_path / "cut.sofa").write_bytes(whole[: len(whole) // 2])
    causes = {
        "text": "not a SOFA file",
        "cut": "damaged",
        "empty": "SimpleFreeFieldHRIR",
        "ring": "several elevations",
        "nan": "not finite",
        "gone": "missing",
    }
    for name, cause in causes.items():
        with pytest.raises(UserError, match=f"{name}.sofa.*{cause}"):
            adopt_sofa(tmp_path / f"{name}.sofa", tmp_path / "study")
    assert not (tmp_path / "study").exists()


def test_another_head_of_the_same_name_does_not_replace_the_first(tmp_path):
    first = adopt_sofa(write_sofa(tmp_path / "head.sofa"), tmp_path / "study")
    heard = first.read_bytes()
    second = adopt_sofa(write_sofa(tmp_path / "head.sofa", gain=2), tmp_path / "study")
    assert first.read_bytes() == heard != second.read_bytes()
