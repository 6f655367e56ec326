"""Section 6 of the paper, over replicates: python benchmarks/simulation_study.py [REFERENCE.csv]

Each listener's number of pairs is Poisson. For every setting this prints the share of listeners
whose likeliest top three lie in their true top five, and the posterior distribution function of
the normalised footrule distance to the true consensus. Then come predictions of unheard pairs, and
a logistic fit of Bernoulli data.

REFERENCE.csv holds another sampler's results to test ours against, with the columns items,
listeners, alpha, theta, mean_pairs, baseline_mean_percent, baseline_sd and replicates.
"""

import csv
import sys
from pathlib import Path

import numpy as np
from scipy import stats

import analysis
from acousmatic.results.mallows.planning import (
    consensus_distances,
    top_three_share,
    unheard_predictions,
)

# Items, listeners, alpha, theta and mean pairs.
CENTRE = (10, 40, 3, 0.1, 25)
SETTINGS = [
    *((10, listeners, 3, 0.1, 25) for listeners in (20, 30, 60, 120)),
    *((10, 40, 3, theta, 25) for theta in (0.05, 0.1, 0.15, 0.2)),
    *((10, 40, alpha, 0.1, 25) for alpha in (2, 4, 6)),
    *((10, 40, 3, 0.1, pairs) for pairs in (15, 35)),
    *((15, listeners, 3.5, 0.1, 25) for listeners in (50, 100, 150)),
    *((25, listeners, 4.5, 0.1, 50) for listeners in (100, 150, 300)),
]
REPLICATES = {10: 20, 15: 8, 25: 4}
CURVE_AT = (0, 0.2, 0.4, 0.6, 0.8, 1.2, 1.6)


def replicates(setting, mistakes="bernoulli"):
    items, listeners, alpha, theta, pairs = setting
    for replicate in range(REPLICATES[items]):
        seed = 1000 * SETTINGS.index(setting) + replicate
        simulated = analysis.simulate(
            items=items,
            listeners=listeners,
            pairs=pairs,
            vary_pairs=True,
            alpha=alpha,
            theta=theta,
            seed=seed,
        )
        yield analysis.fit(simulated.data, mistakes=mistakes, seed=seed), simulated


def read_reference(path):
    keys = ("items", "listeners", "alpha", "theta", "mean_pairs")
    figures = ("baseline_mean_percent", "baseline_sd", "replicates")
    with Path(path).open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {tuple(float(r[k]) for k in keys): [float(r[k]) for k in figures] for r in rows}


def table(reference):
    print(f"items, listeners, alpha, theta, pairs | top 3 in top 5 | P(distance <= {CURVE_AT})")
    p_values = []
    for setting in SETTINGS:
        shares, curves, converged = [], [], 0
        for fit, simulated in replicates(setting):
            shares.append(100 * top_three_share(fit, simulated))
            curves.append((consensus_distances(fit, simulated) <= np.add(CURVE_AT, 1e-9)).mean(0))
            converged += fit.converged
        ours = np.mean(shares), np.std(shares, ddof=1), len(shares)
        line = f"{setting} | {ours[0]:.1f}% (sd {ours[1]:.1f}) | {np.mean(curves, 0).round(2)}"
        line += f" | {converged} of {len(shares)} converged"
        if setting in reference:
            p_values.append(stats.ttest_ind_from_stats(*ours, *reference[setting]).pvalue)
            line += f" | reference {reference[setting][0]}%, p = {p_values[-1]:.3f}"
        print(line, flush=True)
    if not p_values:
        return True
    together = stats.combine_pvalues(p_values).pvalue
    print(f"All settings against the reference (Fisher): p = {together:.2f} (wanted over 0.01)")
    return together > 0.01


def predictions():
    rows = []
    for fit, simulated in replicates(CENTRE):
        heard = np.bincount(simulated.data.listener)
        apart = np.abs(simulated.truth["rankings"] - simulated.truth["rho"]).sum(axis=1)
        for j, chances in enumerate(unheard_predictions(fit, simulated)):
            rows += [(heard[j], apart[j], chance) for chance in chances]
    heard, apart, chance = np.transpose(rows)
    print(f"Unheard pairs at {CENTRE}: {(chance > 0.5).mean():.1%} predicted right")
    for name, values in (("pairs heard", heard), ("distance from the consensus", apart)):
        third = np.digitize(values, np.quantile(values, [1 / 3, 2 / 3]))
        medians = [f"{np.median(chance[third == k]):.2f}" for k in range(3)]
        print(f"  median probability of the true order, by thirds of {name}: {medians}")


def logistic_fit_of_bernoulli_data():
    found = [
        (fit.estimate("beta0").median, fit.estimate("beta1").median, top_three_share(fit, truth))
        for fit, truth in replicates(CENTRE, "logistic")
    ]
    beta0, beta1, share = np.mean(found, axis=0)
    print(
        f"Logistic fits at {CENTRE}: beta0 {beta0:.2f} (true {np.log(9):.2f}), "
        f"beta1 {beta1:.2f} (true 0), top 3 in top 5 {share:.1%}"
    )


if __name__ == "__main__":
    agrees = table(read_reference(sys.argv[1]) if sys.argv[1:] else {})
    predictions()
    logistic_fit_of_bernoulli_data()
    sys.exit(int(not agrees))
