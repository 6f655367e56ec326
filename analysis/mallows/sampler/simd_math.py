"""Functions of lanes, to float32 precision. The C library would take one lane at a time."""

import math

from analysis.arrays import Array
from analysis.compiling import inline
from analysis.mallows.sampler.simd import (
    Lanes,
    binary_exponent,
    floor,
    power_of_two,
    random_23_bits,
)

LN2 = math.log(2)
SQRT2 = math.sqrt(2)


@inline
def uniform(generator: Array) -> Lanes:
    """Strictly between 0 and 1, and symmetric about one half."""
    return (random_23_bits(generator) + 0.5) * 2.0**-23


@inline
def log(x: Lanes) -> Lanes:
    exponent = binary_exponent(x * SQRT2)
    near_one = x * power_of_two(-exponent)
    s = (near_one - 1) / (near_one + 1)
    s2 = s * s
    return exponent * LN2 + s * (2 + s2 * (2 / 3 + s2 * (2 / 5 + s2 * (2 / 7))))


@inline
def exp(x: Lanes) -> Lanes:
    """For x up to 80. Below -80 it gives e^-80, which no uniform draw can undercut."""
    x = max(x, -80)
    exponent = floor(x * (1 / LN2) + 0.5)
    r = x - exponent * LN2
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720))))))
    return series * power_of_two(exponent)
