"""How often the scale's 95% intervals hold the truth, and its tests declare what is not there.

    python -m benchmarks.scale_coverage [STUDIES [LISTENERS ...]]

The listeners are simulated. They differ, and repeat their pairs.
To save time there are a tenth of the usual resamples, which costs a little coverage.
"""

import sys
from collections import defaultdict
from functools import cache

import numpy as np
from scipy.special import ndtr

from analysis.scaling import intervals
from analysis.scaling.counts import PairCounts
from analysis.scaling.departures import FEWEST_TO_FLIP, material_test
from analysis.scaling.likelihood import PairModel
from analysis.scaling.scale import JOD_PER_PROBIT, scale
from tests.support.scales import differing_listeners, held

LISTENERS = (5, 10, 20, 40)
TRUTH = np.linspace(-1, 1, 6)


@cache
def true_worths() -> np.ndarray:
    """Those that endless answers would give."""
    counts = PairCounts.of(differing_listeners(np.random.default_rng(0), TRUTH, 1))
    chance = ndtr((TRUTH[counts.left] - TRUTH[counts.right]) / JOD_PER_PROBIT)
    endless = np.stack([chance, 0 * chance, 1 - chance])[:, None]
    worths = np.exp(PairModel(counts, "logit").maximise(endless, np.zeros(len(TRUTH)))[0][0])
    return worths / worths.sum()


def jod_held(rng, data, truth):
    """The steps of `scale` that give JOD values and their differences, without the rest."""
    found = intervals.estimates_of(PairModel(PairCounts.of(data), "probit"), True, rng)
    if found is None:
        return {}
    first, second = np.triu_indices(len(truth), 1)
    unit = JOD_PER_PROBIT * np.eye(len(truth))
    _, low, high = found.intervals(unit).T
    _, least, most = found.simultaneous(unit[first] - unit[second], rng)[0].T
    gaps = truth[first] - truth[second]
    return {
        "JOD held": np.mean((low <= truth) & (truth <= high)),
        "any difference missed": ((gaps < least) | (gaps > most)).any(),
    }


def six_items(rng, listeners):
    return jod_held(rng, differing_listeners(rng, TRUTH, listeners), TRUTH)


def six_equal_items(rng, listeners):
    """Here a difference that is missed is one that is declared."""
    return jod_held(rng, differing_listeners(rng, 0 * TRUTH, listeners), 0 * TRUTH)


def equal_materials(rng, listeners, between=False):
    if listeners < FEWEST_TO_FLIP:
        return {}
    data = differing_listeners(rng, [TRUTH] * 3, listeners, between=between)
    test = material_test(data, True, rng)
    return {"declared to differ": test.p <= 0.05} if test else {}


def equal_materials_one_each(rng, listeners):
    return equal_materials(rng, listeners, between=True)


def twelve_items_15_pairs_each(rng, listeners):
    truth = np.linspace(-1, 1, 12)
    return jod_held(rng, differing_listeners(rng, truth, listeners, repeats=2, pairs=15), truth)


def two_conditions(rng, listeners):
    data = differing_listeners(rng, [0.5, -0.5], listeners, repeats=10)
    share = intervals.share_interval(data.winner == 0, data.listener)
    return {"share held": held([share], [0.75])[0]}


def whole_scale(rng, listeners):
    found = scale(differing_listeners(rng, TRUTH, listeners), seed=int(rng.integers(2**31)))
    if not (found.worth and found.order_effect):
        return {}
    return {
        "worth held": np.mean(held(found.worth.values(), true_worths())),
        "order effect held": held([found.order_effect], [1])[0],
    }


EXPERIMENTS = (
    *(six_items, six_equal_items, equal_materials, two_conditions),
    *(equal_materials_one_each, twelve_items_15_pairs_each, whole_scale),
)


def main(studies: int = 500, *numbers: int) -> None:
    intervals._MOST_RESAMPLES //= 10
    for listeners in numbers or LISTENERS:
        print(f"{listeners} listeners")
        for experiment in EXPERIMENTS:
            rng, outcomes = np.random.default_rng(listeners), defaultdict(list)
            for _ in range(studies):
                for name, value in experiment(rng, listeners).items():
                    outcomes[name].append(value)
            for name, values in outcomes.items():
                label = f"{experiment.__name__.replace('_', ' ')}: {name}"
                print(f"  {label:<52}{np.mean(values):6.1%} of {len(values)} studies", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
