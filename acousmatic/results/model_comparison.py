"""What `compare` prints, as JSON and as text."""

from dataclasses import asdict

from acousmatic.results.dataset import Dataset
from acousmatic.results.model import Summary
from acousmatic.results.summary import as_text, data_summary, table_lines
from acousmatic.wording import counted
from analysis.held_out import FOLDS, HeldOut
from analysis.model_comparison import ModelComparison, compare

__all__ = ["FOLDS", "ModelComparison", "compare", "comparison_summary", "comparison_text"]


def comparison_summary(dataset: Dataset, found: ModelComparison) -> Summary:
    best_mixture = max(found.by_groups, key=lambda score: score.total)
    return data_summary(dataset) | {
        "models": [
            {
                "name": each.name,
                "groups": each.groups,
                "dimensions": each.dimensions,
                **score_summary(each.score, found.models[0].score),
                "calibration": [asdict(part) for part in each.score.calibration],
            }
            for each in found.models
        ],
        "believed": found.believed.name,
        "structure": found.structure,
        "verdict": found.verdict,
        "advice": list(found.notes),
        "suggested_groups": found.suggested_groups,
        "by_groups": [
            {"groups": groups, **score_summary(score, best_mixture)}
            for groups, score in enumerate(found.by_groups, 1)
        ],
        "scored_answers": found.answers,
        "folds": found.folds,
        "seed": found.seed,
    }


def score_summary(score: HeldOut, best: HeldOut) -> Summary:
    behind, error = best.lead_over(score)
    return {
        "held_out": score.total,
        "behind_best": behind,
        "behind_best_standard_error": error,
        "settled": score.settled,
    }


def comparison_text(summary: Summary) -> str:
    def scored(each: Summary) -> list[str]:
        behind = f"{each['behind_best']:.1f} ({each['behind_best_standard_error']:.1f})"
        return [f"{each['held_out']:,.1f}", behind]

    def named(each: Summary) -> str:
        sizes = (counted(each[f"{n}s"], n) for n in ("group", "dimension") if each[f"{n}s"])
        return ", ".join([each["name"], *sizes])

    header = ["Held-out log score", "Behind the best (s.e.)"]
    models = table_lines(["Model", *header], [[named(e), *scored(e)] for e in summary["models"]])
    by_groups = [[each["groups"], *scored(each)] for each in summary["by_groups"]]
    groups = [
        f"With Bernoulli mistakes, the fewest groups that no other number clearly beats is "
        f"{summary['suggested_groups']}.",
        *table_lines(["Groups", *header], by_groups),
    ]
    how = (
        f"Each model predicted {counted(summary['scored_answers'], 'answer')} in "
        f"{summary['folds']} folds, knowing only who chose what in the others: no ties, grades or "
        f"playing order. Standard errors are paired by listener. Seed {summary['seed']}."
    )
    return as_text(summary, [summary["verdict"]], models, groups, summary["advice"], [how])
