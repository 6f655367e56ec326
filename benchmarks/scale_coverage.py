"""How often the scale's 95% intervals hold the truth, and its tests declare what is not there.

    python -m benchmarks.scale_coverage [STUDIES [LISTENERS ...]]

The listeners are simulated. They differ, lean to one side or the other, and repeat their pairs.
To save time there are a tenth of the usual resamples, which costs a little coverage.
"""

import sys
from collections import defaultdict

import numpy as np
from scipy.special import ndtr

from analysis.scaling import intervals
from analysis.scaling.counts import PairCounts
from analysis.scaling.departures import material_test
from analysis.scaling.likelihood import PairModel
from analysis.scaling.scale import JOD_PER_PROBIT, scale
from tests.support.scales import differing_listeners, held

LISTENERS = (5, 8, 12, 20, 40)
TRUTH = np.linspace(-1, 1, 6)


def true_worths() -> np.ndarray:
    """Those that endless answers would give."""
    counts = PairCounts.of(differing_listeners(np.random.default_rng(0), TRUTH, 1))
    chance = ndtr((TRUTH[counts.left] - TRUTH[counts.right]) / JOD_PER_PROBIT)
    endless = np.stack([chance, 0 * chance, 1 - chance])[:, None]
    worths = np.exp(PairModel(counts, "logit").maximise(endless, np.zeros(len(TRUTH)))[0][0])
    return worths / worths.sum()


def one_study(rng: np.random.Generator, listeners: int, worths: np.ndarray) -> dict[str, float]:
    seed, outcome = int(rng.integers(2**31)), {}
    found = scale(differing_listeners(rng, TRUTH, listeners), seed=seed)
    if found.jod and found.worth and found.differences:
        true = dict(zip(found.items, TRUTH, strict=True))
        gaps = [true[each.higher] - true[each.lower] for each in found.differences]
        outcome["JOD held"] = np.mean(held(found.jod.values(), TRUTH))
        outcome["Worth held"] = np.mean(held(found.worth.values(), worths))
        outcome["All differences held"] = all(held(found.differences, gaps))
    twelve = np.linspace(-1, 1, 12)
    sparse = scale(differing_listeners(rng, twelve, listeners, repeats=2, pairs=15), seed=seed)
    if sparse.jod and len(sparse.jod) == len(twelve):
        outcome["JOD held, 15 of 66 pairs"] = np.mean(held(sparse.jod.values(), twelve))
    if share := scale(differing_listeners(rng, [0.5, -0.5], listeners, 10), seed=seed).share:
        outcome["Share held, two conditions"] = held([share["S1"]], [0.75])[0]
    null = scale(differing_listeners(rng, 0 * TRUTH, listeners, lean=0.3), seed=seed)
    outcome["Null order effect held"] = held([null.order_effect], [1])[0]
    outcome["Any null difference declared"] = any(each.clear for each in null.differences)
    if (p := null.goodness_of_fit.p_by_listener) is not None:
        outcome["Null misfit declared"] = p <= 0.05
    for design, between in (("each hears all", False), ("each hears one", True)):
        data = differing_listeners(rng, [TRUTH] * 3, listeners, between=between)
        if listeners > 5 and (test := material_test(data, True, rng)):
            outcome[f"Null materials declared, {design}"] = test.p <= 0.05
    return outcome


def main(studies: int = 500, *numbers: int) -> None:
    intervals._MOST_RESAMPLES //= 10
    worths = true_worths()
    for listeners in numbers or LISTENERS:
        rng, outcomes = np.random.default_rng(listeners), defaultdict(list)
        for _ in range(studies):
            for name, value in one_study(rng, listeners, worths).items():
                outcomes[name].append(value)
        print(f"{listeners} listeners")
        for name, values in outcomes.items():
            print(f"  {name:<42}{np.mean(values):6.1%} of {len(values)} studies", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
