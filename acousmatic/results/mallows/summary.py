"""What `fit` and `select` print of the Mallows mixture, as JSON and as text."""

from collections import Counter
from dataclasses import asdict

import numpy as np

from acousmatic.results.dataset import Dataset
from acousmatic.results.mallows.groups import distance_name
from acousmatic.results.model import Summary
from acousmatic.results.summary import as_text, data_summary, table_lines
from acousmatic.wording import counted
from analysis import Fit, Selection
from analysis.arrays import Floats
from analysis.held_out import LogScore
from analysis.mallows.selection import Candidate
from analysis.mallows.settings import MISTAKE_PARAMETERS

_MODELS = {
    "bernoulli": "Bernoulli mistakes",
    "logistic": "logistic mistakes",
    "none": "no mistakes",
}
_MISTAKE_MEANINGS = {
    "theta": "Chance of a mistake (theta)",
    "beta0": "Log odds against a mistake between neighbours (beta0)",
    "beta1": "Rise in those log odds from neighbours to the two ends (beta1)",
}


def of_fit(fit: Fit) -> Summary:
    parameters = MISTAKE_PARAMETERS[fit.settings.mistakes]
    return {
        "mistakes": {name: asdict(fit.estimate(name)) for name in parameters},
        "groups": [_group(fit, group) for group in range(fit.settings.groups)],
        "membership": fit.membership().tolist(),
        "run": asdict(fit.run),
    }


def selection_summary(dataset: Dataset, selection: Selection) -> Summary:
    scores = [found for each in selection.candidates if (found := each.score or each.held_out)]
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


def _candidate(candidate: Candidate, best: LogScore | None) -> Summary:
    score, held_out = candidate.score, candidate.held_out
    return {
        "groups": candidate.groups,
        "converged": bool(candidate.converged),
        "within_distance": _spread(candidate.within_distance),
        "misfit": _spread(candidate.misfit),
        "leave_one_out": (
            _score(score, best) | {"high_pareto_k": score.unreliable} if score and best else None
        ),
        "held_out": _score(held_out, best) if held_out and best else None,
    }


def _score(score: LogScore, best: LogScore) -> Summary:
    behind, error = best.lead_over(score)
    return {
        "score": score.total,
        "standard_error": score.standard_error,
        "behind_best": behind,
        "behind_best_standard_error": error,
    }


def _spread(draws: Floats) -> Summary:
    low, median, high = np.quantile(draws, [0.25, 0.5, 0.75]).tolist()
    return {"mean": float(draws.mean()), "median": median, "quartiles": [low, high]}


def fit_paragraphs(summary: Summary) -> list[list[str]]:
    settings, membership = summary["settings"], summary["membership"]
    model = [
        f"Mallows model with {counted(settings['groups'], 'group')}, {_model(settings)}",
        summary["verdict"],
    ]
    exact = summary["run"]["exact_partition"]
    model.append(f"The partition function is {'exact' if exact else 'importance-sampled'}.")
    if summary["ties"]:
        tossed = settings["ties"] == "coin"
        model.append("A coin was tossed for each tie." if tossed else "Ties were left out.")
    mistakes = [
        f"{_MISTAKE_MEANINGS[name]}: {_estimate(value, 3)}"
        for name, value in summary["mistakes"].items()
    ]
    likeliest = [chances.index(max(chances)) for chances in membership]
    groups = []
    for number, group in enumerate(summary["groups"]):
        pairs = zip(summary["listeners"], likeliest, strict=True)
        members = [code for code, own in pairs if own == number]
        lines = [
            f"Group {number + 1}: {counted(len(members), 'listener')}",
            f"  Consensus, best first: {', '.join(group['cp_order'])}",
            f"  Agreement (alpha): {_estimate(group['alpha'], 2)}",
        ]
        if settings["groups"] > 1:
            lines.append(f"  Share of listeners (eta): {_estimate(group['eta'], 2)}")
        lines += [f"  {line}" for line in _covariate_lines(summary["covariates"], members)]
        groups.append(lines)
    closing = ["Figures are posterior means, with 95% HPD intervals in brackets."]
    if settings["groups"] > 1:
        closing.append("Groups are in order of eta. Each listener counts in their likeliest group.")
    return [model, mistakes, *groups, summary["advice"], closing]


def selection_text(summary: Summary) -> str:
    header, rows = ["Groups", "Within-group distance", "Misfit", "Converged"], []
    if summary["suggested"]:
        kind = "Held-out" if summary["candidates"][0]["held_out"] else "Leave-one-out"
        header += [f"{kind} score", "Behind the best (s.e.)"]
    for each in summary["candidates"]:
        elbows = [f"{each[name]['mean']:,.0f}" for name in ("within_distance", "misfit")]
        rows.append([each["groups"], *elbows, "yes" if each["converged"] else "NO"])
        if score := each["leave_one_out"] or each["held_out"]:
            behind = f"{score['behind_best']:.1f} ({score['behind_best_standard_error']:.1f})"
            rows[-1] += [f"{score['score']:,.1f}", behind]
    model = [f"Mallows models with {_model(summary['settings'])}"]
    return as_text(summary, model, table_lines(header, rows), summary["advice"])


def _model(settings: Summary) -> str:
    distance = distance_name(settings["distance"])
    return f"{distance} distance and {_MODELS[settings['mistakes']]}. Seed {settings['seed']}."


def _covariate_lines(covariates: Summary, members: list[str]) -> list[str]:
    from statistics import median

    lines = []
    for name, column in covariates.items():
        values = [column[code] for code in members if code in column]
        if any(isinstance(value, str) for value in values):
            common = Counter(values).most_common()
            counts = ", ".join(f"{value} ({count})" for value, count in common[:6])
            lines.append(f"{name}: {counts}{', ...' if common[6:] else ''}")
        elif values:
            lines.append(f"{name}: median {median(values):g} (n = {len(values)})")
    return lines


def _estimate(estimate: Summary, places: int) -> str:
    low, high = estimate["hpd"]
    return f"{estimate['mean']:.{places}f} ({low:.{places}f} to {high:.{places}f})"
