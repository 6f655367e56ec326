"""The exact test of whether a listener favours the first or the second sound."""

from functools import cache
from math import exp, lgamma, log


@cache
def sign_test(heads: int, tosses: int) -> float:
    """The chance that a fair coin gives a count at least this uneven, either way."""
    # In logarithms, since an imported listener may have thousands of answers.
    whole = lgamma(tosses + 1) - tosses * log(2)
    counts = range(min(heads, tosses - heads) + 1)
    return min(1.0, 2 * sum(exp(whole - lgamma(k + 1) - lgamma(tosses - k + 1)) for k in counts))
