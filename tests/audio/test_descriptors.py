"""The measured features, against signals whose values are known."""

import numpy as np
import pytest
import soundfile

from acousmatic.audio.clip import Clip
from acousmatic.audio.descriptors import describe_clip
from acousmatic.errors import UserError


def sine(hertz, level=0.1, seconds=1.0, rate=48_000):
    return level * np.sin(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate)


@pytest.fixture
def described(tmp_path):
    def describe(*channels, rate=48_000, format="mono", gain_db=0.0):
        soundfile.write(tmp_path / "a.wav", np.column_stack(channels), rate, "FLOAT")
        return describe_clip(Clip(tmp_path / "a.wav", format, gain_db))

    return describe


@pytest.mark.parametrize("rate", [22_050, 44_100, 96_000])
def test_a_steady_tone(described, rate):
    found = described(sine(997, rate=rate), rate=rate, gain_db=-6)
    assert found.seconds == 1
    assert found.lufs == pytest.approx(-3.01 - 20 - 6, abs=0.1)  # BS.1770's own check
    assert found.centroid_hz == pytest.approx(997, abs=1)
    assert found.flatness_db == -60
    assert found.level_sd_db < 0.01


def test_white_noise(described):
    found = described(np.random.default_rng(0).normal(0, 0.1, 96_000))
    assert found.centroid_hz == pytest.approx(10_010, rel=0.01)
    # Each bin's power is exponential, whose geometric mean is exp(-gamma) times its mean.
    assert found.flatness_db == pytest.approx(-10 * np.euler_gamma / np.log(10), abs=0.1)


def test_channels_add_by_power_even_out_of_phase(described):
    low, high = sine(500, 0.2), sine(3000, 0.1)
    assert described(low, high, format="stereo").centroid_hz == pytest.approx(1000, abs=1)
    assert described(low, -low, format="stereo").centroid_hz == pytest.approx(500, abs=1)
    assert described(low, high, high, high, format="ambix").centroid_hz == pytest.approx(500, abs=1)


def test_fluctuation_leaves_out_pauses(described):
    steps = np.concatenate([sine(1000, 0.1, 3), sine(1000, 0.01, 3), np.zeros(96_000)])
    assert described(steps).level_sd_db == pytest.approx(10, abs=0.1)


def test_a_click_is_measured_and_silence_is_refused(described):
    assert described(sine(2000, seconds=0.01)).centroid_hz == pytest.approx(2000, abs=5)
    with pytest.raises(UserError, match=r"a\.wav is silent"):
        described(np.zeros(48_000))
