"""Is the hierarchical model right? python -m benchmarks.hierarchical_validation CHECK [REPLICATES]

integration  posterior moments against integration over the prior, for each link and kind of answer
calibration  simulation-based calibration, and then the same with an error planted in the sampler
coverage     how often 95% intervals hold the truth, and how often null effects are declared
families     how often `compare` believes the family that made the data

All data are simulated.
"""

import itertools
import sys
from collections import Counter, defaultdict

import numpy as np

import analysis
from tests.support import hierarchical
from tests.support.hierarchical import Design

LEVEL = 0.002  # for each of 20 tests of uniformity
MOST_ERRORS = 4.5  # standard errors, for the worst of some 400 moments


def integration(replicates=1):
    worst = 0
    cases = itertools.product(range(replicates), ("probit", "logit"), ("forced", "ties", "grades"))
    for seed, link, answers in cases:
        for design in (Design(4, 3, 3, 2, link, answers), Design(3, 3, 3, 1, link, answers, True)):
            errors = hierarchical.errors_against_integration(design, seed, 1_000_000, 1500)
            name = max(errors, key=errors.get)
            print(f"{design}: worst {errors[name]:.1f} standard errors, in {name}", flush=True)
            worst = max(worst, errors[name])
    return worst < MOST_ERRORS


def calibration(replicates=100):
    def smallest(design, count):
        found = hierarchical.calibration_p_values(design, count, bins=8)
        print(design, {name: float(f"{p:.2g}") for name, p in found.items()}, flush=True)
        return min(found.values())

    plain, full = Design(5, 8, 15, 2), Design(5, 8, 15, 1, "logit", "grades", True)
    passed = min(smallest(plain, replicates), smallest(full, replicates)) > LEVEL
    # The error biases one spread, which a study shows only if its answers pin that down.
    telling = Design(2, 80, 40)
    passed &= smallest(telling, replicates // 4) > LEVEL
    print("With a planted error:")
    hierarchical.plant_an_error(setattr)
    return smallest(telling, replicates // 4) < LEVEL and passed


def coverage(replicates=100):
    counts = defaultdict(list)
    for seed in range(replicates):
        for name, held in hierarchical.intervals_hold(seed, max_iterations=250).items():
            counts[name] += held
    for name, held in counts.items():
        print(f"{name}: {np.mean(held):.1%} of {len(held)}")
    return 0.92 <= np.mean(np.concatenate(list(counts.values()))) <= 0.97


def families(replicates=10):
    """10 sounds, and 40 listeners who hear each pair once."""
    passed = True
    for kind in ("thurstone", "mallows-bernoulli", "one-scale", "mallows-logistic"):
        studies = (hierarchical.study_of_kind(kind, seed, 10, 40) for seed in range(replicates))
        found = [analysis.compare(data, max_groups=4, seed=1) for data in studies]
        believed = Counter(each.believed.name for each in found)
        print(kind, dict(believed), dict(Counter(each.structure for each in found)), flush=True)
        family = kind.partition("-")[0]
        passed &= sum(each.believed.name.startswith(family) for each in found) >= 0.8 * replicates
    return passed


if __name__ == "__main__":
    checks = {each.__name__: each for each in (integration, calibration, coverage, families)}
    if not sys.argv[1:] or sys.argv[1] not in checks:
        sys.exit(__doc__)
    sys.exit(int(not checks[sys.argv[1]](*map(int, sys.argv[2:]))))
