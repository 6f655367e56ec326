"""From motion to control curves to sound, on motions simple enough to know the answer."""

import numpy as np
import pytest

from acousmatic.errors import UserError
from acousmatic.sonify.grains import GrainSynthesiser, built_in_source
from acousmatic.sonify.mapping import Treatment, map_motion
from acousmatic.sonify.motion import Motion, flatten, main_turns
from acousmatic.stimuli.recipe import default_recipe
from tests.support import hearing
from tests.support.sounds import tone

MAPPING = default_recipe().synthesis.mapping
TIMES = np.arange(401) / 200


def leftward(y):
    return Motion(np.outer(y, [0, 1, 0]), 200)


def sonify(motion, treatment=None, source=None, **mapping):
    curves = map_motion(motion, MAPPING.model_copy(update=mapping), treatment or Treatment())
    source = built_in_source(1) if source is None else source
    return GrainSynthesiser(source, curves.semitones.max(), 1).render(curves)


def test_a_faster_motion_is_higher_and_louder_by_the_mapped_ranges():
    samples = sonify(leftward(TIMES**2), volume_from_proximity_db=0)
    # The speed rises evenly for two seconds, so each range is covered at a steady rate.
    pitch, volume = hearing.pitch_semitones(samples), hearing.volume_db(samples)
    assert np.polyfit(np.arange(len(pitch)) * 0.05, pitch, 1)[0] * 2 == pytest.approx(16, abs=0.5)
    assert np.polyfit(np.arange(len(volume)) * 0.1, volume, 1)[0] * 2 == pytest.approx(18, abs=1)


def test_a_steady_pass_is_loudest_where_it_is_nearest_and_goes_from_right_to_left():
    samples = sonify(leftward(TIMES), volume_from_proximity_db=40)
    volume, left = hearing.volume_db(samples), hearing.directions(samples)[:, 1]
    distances = np.hypot(1, 3 * (0.15 + 0.1 * np.arange(len(volume)) - 1))
    assert np.ptp(volume + 20 * np.log10(distances)) < 1.5
    assert left[0] < -0.9 < 0.9 < left[-1]


def test_grains_are_shortest_where_the_motion_turns():
    curves = map_motion(leftward(-np.hypot(TIMES - 1, 0.05)), MAPPING, Treatment())
    assert curves.grain_seconds.argmin() == 200
    assert curves.grain_seconds[[200, 40]] == pytest.approx([0.025, 0.09], abs=0.001)


def test_shorter_grains_blur_a_tone_more():
    def bandwidth(ms):
        grains = {"shortest_grain_ms": ms, "longest_grain_ms": ms}
        samples = sonify(leftward(TIMES), Treatment(vary_pitch=False), tone(2000, 3), **grains)
        power = np.abs(np.fft.rfft(samples[:, 0])) ** 2
        return np.sqrt(np.cov(np.arange(len(power)), aweights=power))

    assert bandwidth(15) > 3 * bandwidth(120)


def test_a_path_through_the_head_makes_no_click():
    samples = sonify(leftward(TIMES), lift_m=0)
    assert np.isfinite(samples).all()
    assert hearing.click_db(samples[:, 1:2]) < -65


def test_transposing_up_does_not_alias():
    source = tone(1000, 2) + tone(15_000, 2)
    samples = sonify(leftward(TIMES), None, source, pitch_at_rest=12, pitch_at_full_speed=12)
    power = np.abs(np.fft.rfft(samples[:, 0])) ** 2
    assert power[np.fft.rfftfreq(len(samples), 1 / 48_000) > 4000].sum() < 1e-6 * power.sum()


def test_flattening_keeps_the_main_turns_and_drops_the_ripple():
    corners = np.array([[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0]])
    square = Motion(corners.astype(float), 1).at(np.linspace(0, 3, 301))
    rippled = square + np.outer(0.05 * np.sin(np.linspace(0, 12 * np.pi, 301)), [0, 0, 1])
    np.testing.assert_allclose(main_turns(rippled, 2), [0, 100, 200, 300], atol=12)
    heights = [np.ptp(flatten(Motion(rippled, 100), a, 2).positions[:, 2]) for a in (0, 0.5, 1)]
    assert heights[0] > heights[1] > heights[2]


def test_a_marker_that_does_not_move_is_refused():
    with pytest.raises(UserError, match="hardly moves"):
        map_motion(leftward(0 * TIMES), MAPPING, Treatment())
