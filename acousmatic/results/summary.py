"""What the command line prints as JSON. Scripts rely on these keys, so they only ever grow."""

from dataclasses import asdict
from typing import Any

import numpy as np

from acousmatic import __version__
from acousmatic.results.cautions import cautions
from acousmatic.results.dataset import Dataset
from analysis import Fit, Selection
from analysis.arrays import Floats
from analysis.mallows.selection import Candidate, Score
from analysis.mallows.settings import MISTAKE_PARAMETERS

Summary = dict[str, Any]


def data_summary(dataset: Dataset) -> Summary:
    data = dataset.comparisons
    return {
        "source": dataset.name,
        "simulated": dataset.simulated,
        "items": list(data.items),
        "listeners": list(data.listeners),
        "comparisons": len(data),
        "ties": int(data.tie.sum()),
        "non_transitive_listeners": len(data.cycles()),
        "wins": data.wins().tolist(),
        "left_out": dataset.left_out,
        "unfinished_listeners": len(dataset.unfinished),
        "pooling_reason": dataset.pooling_reason,
        "covariates": {name: each.values for name, each in dataset.covariates.items()},
        "notes": list(dataset.notes),
        "fingerprint": dataset.fingerprint,
        "version": __version__,
    }


def fit_summary(dataset: Dataset, fit: Fit) -> Summary:
    parameters = MISTAKE_PARAMETERS[fit.settings.mistakes]
    return data_summary(dataset) | {
        "converged": bool(fit.converged),
        "max_rhat": fit.convergence.max_rhat,
        "min_ess": fit.convergence.min_ess,
        "verdict": fit.verdict,
        "advice": cautions(fit),
        "mistakes": {name: asdict(fit.estimate(name)) for name in parameters},
        "groups": [_group(fit, group) for group in range(fit.settings.groups)],
        "membership": fit.membership().tolist(),
        "settings": asdict(fit.settings),
        "run": asdict(fit.run),
    }


def selection_summary(dataset: Dataset, selection: Selection) -> Summary:
    scores = [candidate.score for candidate in selection.candidates if candidate.score]
    best = max(scores, key=lambda score: score.total, default=None)
    return data_summary(dataset) | {
        "suggested": selection.suggested,
        "advice": list(selection.notes),
        "converged": all(candidate.converged for candidate in selection.candidates),
        "candidates": [_candidate(candidate, best) for candidate in selection.candidates],
        "settings": asdict(selection.settings),
    }


def _group(fit: Fit, group: int) -> Summary:
    return {
        "alpha": asdict(fit.estimate("alpha", group)),
        "eta": asdict(fit.estimate("eta", group)),
        "cp_order": list(fit.cp_order(group)),
        "map_order": list(fit.map_order(group)),
        "mean_ranks": fit.ranks(group).mean(axis=0).tolist(),
    }


def _candidate(candidate: Candidate, best: Score | None) -> Summary:
    return {
        "groups": candidate.groups,
        "converged": bool(candidate.converged),
        "within_distance": _spread(candidate.within_distance),
        "misfit": _spread(candidate.misfit),
        "leave_one_out": _score(candidate.score, best) if candidate.score and best else None,
    }


def _score(score: Score, best: Score) -> Summary:
    behind, error = best.lead_over(score)
    return {
        "score": score.total,
        "standard_error": score.standard_error,
        "behind_best": behind,
        "behind_best_standard_error": error,
        "high_pareto_k": score.unreliable,
    }


def _spread(draws: Floats) -> Summary:
    low, median, high = np.quantile(draws, [0.25, 0.5, 0.75]).tolist()
    return {"mean": float(draws.mean()), "median": median, "quartiles": [low, high]}
