"""The chance that noise falls below a point or between two, under either link."""

import math

import numpy as np

from analysis.arrays import Floats
from analysis.compiling import inline, kernel

_REACH, _POINTS_PER_UNIT = 16, 32
_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


@kernel
def log_cdf(x: float, logit: bool) -> float:
    if logit:
        return min(x, 0.0) - math.log1p(math.exp(-abs(x)))
    if x > -30:
        return math.log(0.5 * math.erfc(-x / math.sqrt(2)))
    return -0.5 * x * x - _LOG_ROOT_TWO_PI - math.log(-x - 1 / x)  # where erfc would underflow


@kernel
def log_between(low: float, high: float, logit: bool) -> float:
    if low + high > 0:  # by symmetry, in the tail that keeps its precision
        low, high = -high, -low
    upper = log_cdf(high, logit)
    return upper + math.log1p(-math.exp(log_cdf(low, logit) - upper))


@kernel
def log_density(x: float, logit: bool) -> float:
    if logit:
        return -abs(x) - 2 * math.log1p(math.exp(-abs(x)))
    return -0.5 * x * x - _LOG_ROOT_TWO_PI


def slope_table(logit: bool) -> Floats:
    """The derivative of `log_cdf`, on a grid."""
    from scipy.special import expit, log_ndtr  # slow to import

    x = np.linspace(-_REACH, _REACH, 2 * _REACH * _POINTS_PER_UNIT + 1)
    table: Floats = expit(-x) if logit else np.exp(-0.5 * x * x - _LOG_ROOT_TWO_PI - log_ndtr(x))
    return table


@inline
def tabled_slope(table: Floats, x: float) -> float:
    """It only steers a trajectory, whose end is judged exactly, so its error biases nothing."""
    place = (x + _REACH) * _POINTS_PER_UNIT
    below = np.uint32(min(place, len(table) - 2.0) if place > 0 else 0.0)  # NaN goes to 0 as well
    slope: float = table[below] + (place - below) * (table[below + np.uint32(1)] - table[below])
    return slope
