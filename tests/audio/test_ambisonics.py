import numpy as np
import pytest
from scipy.special import sph_harm_y

from acousmatic.audio.spatial.ambisonics import (
    FUMA_COMPONENTS,
    channel_orders,
    fuma_to_ambix,
    harmonics,
    max_re_weights,
    sphere_grid,
    unit_vectors,
)

AZIMUTH = np.random.default_rng(1).uniform(-np.pi, np.pi, 200)
ELEVATION = np.append(np.random.default_rng(2).uniform(-1.57, 1.57, 198), [np.pi / 2, -np.pi / 2])
DIRECTIONS = unit_vectors(np.degrees(AZIMUTH), np.degrees(ELEVATION))


def test_harmonics_match_scipys_complex_ones():
    expected = []
    for n in range(8):
        for m in range(-n, n + 1):
            y = (-1) ** m * sph_harm_y(n, abs(m), np.pi / 2 - ELEVATION, AZIMUTH)
            real = y.real if m == 0 else np.sqrt(2) * (y.real if m > 0 else y.imag)
            expected.append(real * np.sqrt(4 * np.pi / (2 * n + 1)))
    np.testing.assert_allclose(harmonics(7, DIRECTIONS), np.transpose(expected), atol=1e-12)


def test_first_order_is_w_y_z_x_with_positive_azimuth_on_the_left():
    np.testing.assert_allclose(harmonics(1, unit_vectors(90, 0)), [1, 1, 0, 0], atol=1e-12)
    np.testing.assert_allclose(harmonics(1, [0, 0, 5]), [1, 0, 1, 0], atol=1e-12)
    np.testing.assert_allclose(harmonics(1, [0, 0, 0]), [1, 0, 0, 1], atol=1e-12)


def test_the_grid_integrates_products_of_harmonics_exactly():
    grid, weights = sphere_grid()
    gains = harmonics(7, grid)
    expected = np.diag(1 / (2 * channel_orders(7) + 1))
    np.testing.assert_allclose(gains.T * weights @ gains, expected, atol=1e-12)


def test_max_re_weights_are_the_published_ones():
    np.testing.assert_allclose(max_re_weights(1)[[0, 1]], [1, 0.577], atol=1e-3)
    np.testing.assert_allclose(max_re_weights(3)[[0, 1, 4, 9]], [1, 0.861, 0.612, 0.305], atol=1e-3)


def furse_malham():
    """The format's own encoding equations."""
    a, s, c = AZIMUTH, np.sin(ELEVATION), np.cos(ELEVATION)
    lm, no = np.sqrt(135 / 256) * c * (5 * s**2 - 1), np.sqrt(27 / 4) * s * c**2
    pairs = {
        "XY": (1, c),
        "ST": (1, 2 * s * c),
        "UV": (2, c**2),
        "LM": (1, lm),
        "NO": (2, no),
        "PQ": (3, c**3),
    }
    gains = {"W": 0 * s + 0.5**0.5, "Z": s, "R": 1.5 * s**2 - 0.5, "K": s * (5 * s**2 - 3) / 2}
    for (cosine, sine), (m, height) in pairs.items():
        gains |= {cosine: np.cos(m * a) * height, sine: np.sin(m * a) * height}
    return gains


@pytest.mark.parametrize("channels", FUMA_COMPONENTS)
def test_fuma_becomes_ambix(channels):
    gains, matrix = furse_malham(), fuma_to_ambix(channels)
    converted = np.transpose([gains[name] for name in FUMA_COMPONENTS[channels]]) @ matrix
    present = np.flatnonzero(matrix.any(axis=0))
    assert len(present) == channels
    np.testing.assert_allclose(
        converted[:, present], harmonics(3, DIRECTIONS)[:, present], atol=1e-9
    )
