"""Simulated listeners who differ by degree, and whose pooled scale is known exactly."""

import numpy as np

from analysis import Comparisons
from analysis.scaling.scale import JOD_PER_PROBIT

SPREAD = 0.5  # of a listener's own values about the common ones, in probits


def differing_listeners(rng, values, listeners, repeats=3, pairs=None, between=False, lean=0.0):
    """`values` is (material, item) in JOD, which is what the pooled answers follow if `lean` is 0.

    Half of a listener's departure is common to all materials. With `between` each hears just one.
    `lean` is the spread of listeners' leanings to a side, which average 0.
    """
    values = np.atleast_2d(values)
    materials, items = values.shape
    # Two items' departures add to the answer's noise, which flattens the pooled scale by this much.
    own = values / JOD_PER_PROBIT * np.sqrt(1 + 2 * SPREAD**2)
    for shared in (1, materials):
        own = own + rng.normal(0, SPREAD / np.sqrt(2), (listeners, shared, items))
    every = np.array(np.triu_indices(items, 1)).T
    rows = np.array(
        [
            (who, material, *every[pair])
            for who in range(listeners)
            for material in ([who % materials] if between else range(materials))
            for pair in rng.permutation(len(every))[:pairs]
        ]
    )
    who, material, a, b = rows.repeat(repeats, axis=0).T
    a_first = rng.random(len(a)) < 0.5
    side = rng.normal(0, lean, listeners)[who] * np.where(a_first, 1, -1)
    a_won = own[who, material, a] - own[who, material, b] + side > rng.normal(size=len(a))
    return Comparisons(
        tuple(f"S{k + 1}" for k in range(items)),
        tuple(f"L{k + 1}" for k in range(listeners)),
        who,
        np.where(a_won, a, b),
        np.where(a_won, b, a),
        np.zeros(len(a), bool),
        winner_first=(a_won == a_first) * 1.0,
        material=np.array([f"M{k + 1}" for k in material], object),
    )


def held(intervals, truth):
    return [each.low <= true <= each.high for each, true in zip(intervals, truth, strict=True)]
