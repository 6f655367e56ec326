"""Real spherical harmonics in the AmbiX convention: ACN order, SN3D scaling.

Directions are vectors with x to the front, y to the left and z up, so azimuth +90° is left.
"""

from math import factorial, isqrt, sqrt

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

MAX_ORDER = 7
FRONT = np.array([1.0, 0.0, 0.0])

# The Furse-Malham channels W X Y Z R S T U V K L M N O P Q: ACN index and gain to SN3D.
_FUMA = (
    (0, sqrt(2)),
    *((acn, 1.0) for acn in (3, 1, 2, 6)),
    *((acn, sqrt(3) / 2) for acn in (7, 5, 8, 4)),
    (12, 1.0),
    *((acn, sqrt(32 / 45)) for acn in (13, 11)),
    *((acn, sqrt(5) / 3) for acn in (14, 10)),
    *((acn, sqrt(5 / 8)) for acn in (15, 9)),
)
# A FuMa file's channel count says which components it holds, mixed orders included.
FUMA_COMPONENTS = {
    3: "WXY",
    4: "WXYZ",
    5: "WXYUV",
    6: "WXYZUV",
    7: "WXYUVPQ",
    8: "WXYZUVPQ",
    9: "WXYZRSTUV",
    11: "WXYZRSTUVPQ",
    16: "WXYZRSTUVKLMNOPQ",
}


def channel_count(order: int) -> int:
    return (order + 1) ** 2


def order_of(channels: int) -> int:
    """The lowest order with room for this many ACN channels."""
    return isqrt(channels - 1)


def channel_orders(order: int) -> NDArray[np.int64]:
    """The order of each ACN channel: 0, 1, 1, 1, 2, ..."""
    return np.array([isqrt(acn) for acn in range(channel_count(order))])


def unit_vectors(azimuth: ArrayLike, elevation: ArrayLike) -> Floats:
    """Directions of shape (..., 3) from angles in degrees."""
    around, up = np.broadcast_arrays(np.radians(azimuth), np.radians(elevation))
    return np.stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)], -1)


def degrees_between(directions: Floats, others: Floats) -> Floats:
    """The angle from every unit vector in `directions` to every one in `others`."""
    return np.asarray(np.degrees(np.arccos(np.clip(directions @ others.T, -1, 1))))


def harmonics(order: int, directions: ArrayLike) -> Floats:
    """Encoding gains of shape (..., (order + 1)²) for vectors (..., 3) of any length.

    The zero vector has no direction and is taken as straight ahead.
    """
    x, y, z = np.moveaxis(np.asarray(directions, dtype=float), -1, 0)
    azimuth, elevation = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))
    sine, cosine = np.sin(elevation), np.cos(elevation)
    gains = np.empty((*np.shape(x), channel_count(order)))
    diagonal = np.ones_like(sine)
    for m in range(order + 1):
        # Associated Legendre functions by upward recurrence, without the Condon-Shortley sign.
        below, legendre = np.zeros_like(sine), diagonal
        for n in range(m, order + 1):
            scaled = legendre * sqrt((2 if m else 1) * factorial(n - m) / factorial(n + m))
            gains[..., n * n + n - m] = scaled * np.sin(m * azimuth)
            gains[..., n * n + n + m] = scaled * np.cos(m * azimuth)
            above = ((2 * n + 1) * sine * legendre - (n + m) * below) / (n - m + 1)
            below, legendre = legendre, above
        diagonal = diagonal * (2 * m + 1) * cosine
    return gains


def max_re_weights(order: int) -> Floats:
    """One weight per channel, which together concentrate a source's energy in its direction."""
    largest_root = np.polynomial.legendre.leggauss(order + 1)[0][-1]
    per_order = np.polynomial.legendre.legvander(largest_root, order)[0]
    return np.asarray(per_order[channel_orders(order)], dtype=float)


def sphere_grid(rings: int = 36) -> tuple[Floats, Floats]:
    """Gauss-Legendre directions (points, 3), and weights that average over the sphere."""
    heights, weights = np.polynomial.legendre.leggauss(rings)
    azimuths = (np.arange(2 * rings) + 0.5) * 180 / rings
    directions = unit_vectors(azimuths, np.degrees(np.arcsin(heights))[:, None])
    return directions.reshape(-1, 3), np.repeat(weights, 2 * rings) / (4 * rings)


def fuma_to_ambix(channels: int) -> Floats:
    """The matrix (FuMa channels, ACN channels) that converts a FuMa signal."""
    components = [_FUMA[FUMA_COMPONENTS[16].index(name)] for name in FUMA_COMPONENTS[channels]]
    order = max(isqrt(acn) for acn, _ in components)
    matrix = np.zeros((channels, channel_count(order)))
    for row, (acn, gain) in enumerate(components):
        matrix[row, acn] = gain
    return matrix
