"""What the commands print. Scripts rely on the keys of the JSON, so they only ever grow."""

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict

import numpy as np

from acousmatic import __version__
from acousmatic.results.dataset import Dataset
from acousmatic.results.model import Analysis, Summary
from acousmatic.wording import counted, joined, listed

_WIDTH = 100


def data_summary(dataset: Dataset) -> Summary:
    data = dataset.comparisons
    return {
        "source": dataset.name,
        "simulated": dataset.simulated,
        "items": list(data.items),
        "listeners": list(data.listeners) if data.has_listeners else [],
        "attribute": next(iter(data.attributes), "") or None,
        "materials": list(data.materials) if data.material.any() else [],
        "where": [str(each) for each in dataset.filters],
        "comparisons": len(data),
        "ties": int(data.tie.sum()),
        "graded": int(np.isfinite(data.grade).sum()),
        "non_transitive_listeners": len(data.cycles()),
        "wins": data.wins().tolist(),
        "left_out": dataset.left_out,
        "unfinished_listeners": len(dataset.unfinished),
        "pooling_reason": dataset.pooling_reason,
        "pooled_across": list(dataset.pooled_across),
        "conditions": [
            {"aspect": aspect, "description": text, "listeners": count}
            for aspect, text, count in dataset.condition_counts()
        ],
        "covariates": {name: each.values for name, each in dataset.covariates.items()},
        "notes": list(dataset.remarks),
        "fingerprint": dataset.fingerprint,
        "version": __version__,
    }


def fit_summary(dataset: Dataset, analysis: Analysis) -> Summary:
    fit = analysis.fit
    return data_summary(dataset) | {
        "model": analysis.name,
        "converged": fit.converged,
        "max_rhat": fit.convergence.max_rhat,
        "min_ess": fit.convergence.min_ess,
        "verdict": fit.verdict,
        "advice": analysis.cautions(),
        "settings": asdict(fit.settings),
        **analysis.summary(),
    }


def fit_text(analysis: Analysis, summary: Summary) -> str:
    text = as_text(summary, *analysis.text(summary))
    return text if summary["converged"] else f"{text}\nNOT CONVERGED: do not rely on these figures."


def description_text(summary: Summary) -> str:
    items, wins = summary["items"], summary["wins"]
    rows = []
    for item, own, lost in zip(items, wins, map(sum, zip(*wins, strict=True)), strict=True):
        decided = sum(own) + lost
        rows.append([item, decided, sum(own), f"{sum(own) / decided:.0%}" if decided else "-"])
    return as_text(summary, table_lines(["Item", "Compared", "Chosen", "Share"], rows))


def _data_lines(summary: Summary) -> list[str]:
    count = len(summary["listeners"])
    who = f" from {counted(count, 'listener')}" if count else ""
    lines = [
        f"{summary['source']}: {counted(summary['comparisons'], 'answer')}{who} about "
        f"{counted(len(summary['items']), 'item')}, with {counted(summary['ties'], 'tie')}.",
    ]
    if summary["where"]:
        lines.append(f"Only answers where {', '.join(summary['where'])}.")
    if count and len(summary["items"]) > 2:
        across = ", within or across materials" if len(summary["materials"]) > 1 else ""
        cyclic = summary["non_transitive_listeners"]
        lines.append(f"Listeners whose answers hold a cycle{across}: {cyclic:,}.")
    if summary["simulated"]:
        lines.insert(0, "SIMULATED DATA")
    by_reason = defaultdict(list)
    for code, reason in summary["left_out"].items():
        by_reason[reason].append(code)
    for reason, codes in by_reason.items():
        lines.append(f"Left out {counted(len(codes), 'listener')} ({reason}): {listed(codes)}.")
    if summary["pooling_reason"]:
        across = joined(summary["pooled_across"])
        lines.append(f"Different {across} are pooled: {summary['pooling_reason']}")
    if summary["covariates"]:
        lines.append(f"Covariates: {', '.join(summary['covariates'])}.")
    return lines


def table_lines(header: list[str], rows: Iterable[Sequence[object]]) -> list[str]:
    cells = [header, *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
        for first, *rest in cells
    ]


def as_text(summary: Summary, *paragraphs: Sequence[str]) -> str:
    """After a paragraph on the data."""
    blocks = (_data_lines(summary), *paragraphs)
    return "\n\n".join("\n".join(map(_wrapped, block)) for block in blocks if block)


def _wrapped(line: str) -> str:
    """A name from the data could hold a terminal's control codes, so those are spelt out."""
    line = "".join(each if each.isprintable() else repr(each)[1:-1] for each in line)
    if "  " in line.strip():  # a row of a table
        return line
    indent = "    " if line.startswith(" ") else ""
    return textwrap.fill(
        line, _WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
