"""How each listener answered, whatever they preferred: sides, replays and response times."""

import math
from dataclasses import dataclass
from functools import cache
from math import exp, lgamma, log

import numpy as np

from acousmatic.results.dataset import Dataset
from acousmatic.results.views.parts import Interval
from analysis.arrays import Array, Floats
from analysis.diagnostics import Z_95

_FALSE_ALARMS = 0.05  # the chance that any unbiased listener at all is named


@dataclass(frozen=True, eq=False)
class ResponseBias:
    """By listener. NaN is unknown."""

    firsts: Array  # answers for the sound that was played first
    ordered: Array  # answers, other than ties, whose order of playing is known
    replays: Floats  # the mean for an answer
    seconds: Floats  # the median

    @property
    def first_share(self) -> Floats:
        share: Floats = self.firsts / np.where(self.ordered > 0, self.ordered, np.nan)
        return share

    def pooled_first_share(self) -> Interval:
        """Wilson's 95% interval, widened as far as listeners differ more than coins would."""
        total, listeners = int(self.ordered.sum()), np.count_nonzero(self.ordered)
        share = float(self.firsts.sum() / total)
        size = float(total)
        if listeners > 1 and 0 < share < 1:
            scatter = (
                ((self.firsts - share * self.ordered) ** 2).sum() * listeners / (listeners - 1)
            )
            size /= max(1.0, scatter / (total * share * (1 - share)))
        centre, scale = share + Z_95**2 / (2 * size), 1 + Z_95**2 / size
        reach = Z_95 * math.sqrt(share * (1 - share) / size + (Z_95 / (2 * size)) ** 2)
        return Interval(share, (centre - reach) / scale, (centre + reach) / scale)

    def biased(self) -> list[int]:
        """Those who favoured a side, by an exact binomial test with Bonferroni's correction."""
        level = _FALSE_ALARMS / max(1, int(np.count_nonzero(self.ordered)))
        counts = zip(self.firsts.tolist(), self.ordered.tolist(), strict=True)
        return [k for k, (firsts, total) in enumerate(counts) if sign_test(firsts, total) < level]


def response_bias(dataset: Dataset) -> ResponseBias:
    data = dataset.comparisons
    ends = np.cumsum(np.bincount(data.listener, minlength=len(data.listeners)))
    own_answers = np.split(np.argsort(data.listener, kind="stable"), ends[:-1])

    def known(values: Floats) -> list[Floats]:
        return [own[np.isfinite(own)] for own in (values[answers] for answers in own_answers)]

    sides = known(np.where(data.tie, np.nan, data.winner_first))
    return ResponseBias(
        np.array([int(own.sum()) for own in sides]),
        np.array([len(own) for own in sides]),
        np.array([own.mean() if len(own) else np.nan for own in known(data.replays)]),
        np.array([np.median(own) if len(own) else np.nan for own in known(data.response_seconds)]),
    )


@cache
def sign_test(heads: int, tosses: int) -> float:
    """The chance that a fair coin gives a count at least this uneven, either way."""
    # In logarithms, since an imported listener may have thousands of answers.
    whole = lgamma(tosses + 1) - tosses * log(2)
    counts = range(min(heads, tosses - heads) + 1)
    return min(1.0, 2 * sum(exp(whole - lgamma(k + 1) - lgamma(tosses - k + 1)) for k in counts))
