"""The answers before any model: coverage, wins, and cycles."""

from collections.abc import Iterator

import numpy as np

from acousmatic.results.dataset import Dataset
from acousmatic.results.views.panels import Axis, Heat
from acousmatic.results.views.parts import Column, Figure, Note, Part, ResultTable
from acousmatic.results.views.results import (
    STIMULUS,
    Question,
    Results,
    View,
    ViewOptions,
    pair_axes,
    short_names,
)
from acousmatic.wording import counted
from analysis.arrays import Array
from analysis.comparisons import Comparisons


def _parts(_: object, results: Results, __: ViewOptions) -> Iterator[Part]:
    dataset = results.dataset
    data = dataset.comparisons
    cycles = data.cycles() if len(data.items) > 2 else {}
    yield Note(_summary(dataset, len(cycles)))
    yield from (Note(note, "info") for note in dataset.remarks)
    if conditions := dataset.condition_counts():
        yield ResultTable(
            "Questions and rigs",
            "What the listeners were asked, and listened on. Imported answers do not say.",
            [Column("Aspect"), Column("Description"), Column("Listeners")],
            conditions,
        )
    yield _wins(data)
    yield _coverage(data)
    if cycles:
        yield _cycles(data, cycles)


DATA = View("data", "Data", _parts, needs_fit=False, question=Question.TRUST)


def _summary(dataset: Dataset, with_cycles: int) -> str:
    data = dataset.comparisons
    ties = int(data.tie.sum())
    answers = f"{counted(len(data), 'answer')} about {len(data.items)} stimuli"
    answers += f", including {counted(ties, 'tie')}." if ties else "."
    if not data.has_listeners:
        return f"These are counts, with no listeners: {answers}"
    sentences = [f"{counted(len(data.listeners), 'listener')} gave {answers}"]
    if len(data.items) > 2:
        sentences.append(
            f"{with_cycles or 'None'} of the listeners made a cycle, such as A over B, B over C "
            "and C over A, which no ranking allows."
        )
    if with_cycles and len(data.materials) > 1:
        sentences.append("Choosing A over B in one material and B over A in another counts as one.")
    unfinished_out = sum(code in dataset.left_out for code in dataset.unfinished)
    if dataset.left_out:
        sentences.append(
            f"Left out: {counted(len(dataset.left_out), 'listener')}"
            + (f", of whom {unfinished_out:,} did not finish." if unfinished_out else ".")
        )
    if unfinished_in := len(dataset.unfinished) - unfinished_out:
        sentences.append(f"Included although unfinished: {counted(unfinished_in, 'listener')}.")
    return " ".join(sentences)


def _coverage(data: Comparisons) -> Figure:
    count = len(data.items)
    heard: Array = np.bincount(data.winner * count + data.loser, minlength=count**2).reshape(
        count, -1
    )
    heard = heard + heard.T
    pairs = heard[np.triu_indices(count, 1)]
    scale = Axis("Times heard", (0, max(1, int(pairs.max()))), decimals=0)
    values = np.where(np.eye(count, dtype=bool), np.nan, heard)
    return Figure(
        "Pair coverage",
        f"How often each pair was heard: from {pairs.min():,} to {pairs.max():,} times. Of "
        f"{counted(len(pairs), 'pair')}, {np.count_nonzero(pairs == 0) or 'none'} went unheard. "
        "An even colour means that no pair was neglected.",
        [Heat("", *pair_axes(data.items, STIMULUS, "Paired with"), values, scale)],
    )


def _wins(data: Comparisons) -> Figure:
    wins = data.wins()
    met = wins + wins.T
    details = [
        [f"Chosen {won:,} of {counted(total, 'time')}" for won, total in zip(*row, strict=True)]
        for row in zip(wins.tolist(), met.tolist(), strict=True)
    ]
    shares, scale = wins / np.where(met > 0, met, np.nan), Axis("Share of answers", (0, 1))
    axes = pair_axes(data.items, "Chosen", "Chosen over")
    return Figure(
        "Who beat whom",
        "The share of answers in which the row's stimulus was chosen over the column's. A golden "
        "row is a favourite, and near 0.5 the listeners were divided. A struck cell has no "
        "answers, or only ties.",
        [Heat("", *axes, shares, scale, diverging=True, details=details)],
    )


def _cycles(data: Comparisons, cycles: dict[str, tuple[str, ...]]) -> ResultTable:
    keys = short_names(data.items)
    key_of = dict(zip(data.items, keys, strict=True))
    numbering = "" if keys == data.items else " Stimuli are numbered as in “Who beat whom”."
    return ResultTable(
        "Cycles",
        "One cycle is shown for each listener who made any; A > B means that A was chosen over "
        f"B. Cycles are usual, and no reason to leave anyone out.{numbering}",
        [Column("Listener"), Column("A cycle")],
        [
            [code, " > ".join(key_of[item] for item in (*own, own[0]))]
            for code, own in cycles.items()
        ],
        appendix=True,
    )
