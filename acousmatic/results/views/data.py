"""The answers before any model: coverage, wins, cycles, habits, and who is left out."""

from collections.abc import Iterator

import numpy as np

from acousmatic.results.dataset import Dataset
from acousmatic.results.views.panels import Axis, Box, Boxes, Heat, Reference
from acousmatic.results.views.parts import Cell, Column, Figure, Note, Part, ResultTable
from acousmatic.results.views.response_bias import ResponseBias, response_bias
from acousmatic.results.views.results import (
    STIMULUS,
    Question,
    Results,
    View,
    ViewOptions,
    pair_axes,
    short_names,
)
from acousmatic.wording import counted, joined, listed
from analysis.arrays import Array
from analysis.comparisons import Comparisons


def _parts(_: object, results: Results, __: ViewOptions) -> Iterator[Part]:
    dataset = results.dataset
    data, found = dataset.comparisons, response_bias(dataset)
    cycles = data.cycles()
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
    if data.has_listeners:
        yield from _response_bias(data, found)
        yield _listeners(data, cycles, found)
    if dataset.left_out:
        yield ResultTable(
            "Listeners left out",
            "Their answers are kept, but play no part in the analysis.",
            [Column("Listener"), Column("Reason")],
            list(dataset.left_out.items()),
            action="take_back",
        )


DATA = View("data", "Data", _parts, needs_fit=False, question=Question.TRUST)


def _summary(dataset: Dataset, with_cycles: int) -> str:
    data = dataset.comparisons
    ties = int(data.tie.sum())
    answers = f"{counted(len(data), 'answer')} about {len(data.items)} stimuli"
    answers += f", including {counted(ties, 'tie')}." if ties else "."
    if not data.has_listeners:
        return f"These are counts, with no listeners: {answers}"
    sentences = [
        f"{counted(len(data.listeners), 'listener')} gave {answers}",
        f"{with_cycles or 'None'} of the listeners made a cycle, such as A over B, B over C and C "
        "over A, which no ranking allows.",
    ]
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


def _response_bias(data: Comparisons, found: ResponseBias) -> Iterator[Part]:
    panels, missing = [], []
    for title, axis, values, references in (
        (
            "Order of playing",
            Axis("Share for the first sound", (0, 1)),
            found.first_share,
            [Reference("No bias", 0.5)],
        ),
        ("Replays", Axis("Replays per answer"), found.replays, []),
        ("Response times", Axis("Median response time (s)"), found.seconds, []),
    ):
        known = np.flatnonzero(np.isfinite(values))
        if len(known):
            box = Box("", values[known], [data.listeners[k] for k in known])
            panels.append(Boxes(title, "", axis, [box], references))
        else:
            missing.append(title.lower())
    if panels:
        reading = "Each point is a listener, and the box holds the middle half of them."
        yield Figure("How listeners answered", reading + _pooled_bias(found), panels)
    if biased := found.biased():
        names = listed([data.listeners[k] for k in biased])
        yield Note(
            f"These listeners chose the first sound, or the second, more often than chance "
            f"explains: {names}. They may not have judged the sounds. (An exact binomial test at "
            "5%, corrected for the number of listeners.)",
            "warning",
        )
    if missing:
        yield Note(f"Not recorded in these data: {joined(missing)}.")


def _pooled_bias(found: ResponseBias) -> str:
    if not found.ordered.any():
        return ""
    share, low, high = found.pooled_first_share()
    lean = "a bias towards the first" if low > 0.5 else "a bias towards the second"
    return (
        f" The first sound was chosen in {share:.1%} of answers (95% interval {low:.1%} to "
        f"{high:.1%}), which shows {'no clear bias' if low <= 0.5 <= high else lean}."
    )


def _listeners(
    data: Comparisons, cycles: dict[str, tuple[str, ...]], found: ResponseBias
) -> ResultTable:
    keys = short_names(data.items)
    key_of, count = dict(zip(data.items, keys, strict=True)), len(data.listeners)
    numbers: dict[Column, Array] = {
        Column("Answers", 0): np.bincount(data.listener, minlength=count)
    }
    if data.tie.any():
        numbers[Column("Ties", 0)] = np.bincount(data.listener[data.tie], minlength=count)
    for column, values in (
        (Column("Share for the first", 2), found.first_share),
        (Column("Replays per answer", 2), found.replays),
        (Column("Median time (s)", 1), found.seconds),
    ):
        if np.isfinite(values).any():
            numbers[column] = values
    rows: list[list[Cell]] = []
    for k, code in enumerate(data.listeners):
        cycle = [key_of[item] for item in cycles.get(code, ())]
        cells = [None if np.isnan(values[k]) else values[k].item() for values in numbers.values()]
        rows.append([code, *cells, " > ".join(cycle + cycle[:1]) or None])
    numbering = "" if keys == data.items else " Stimuli are numbered as in “Who beat whom”."
    return ResultTable(
        "Listeners",
        "One cycle is shown for each listener who made any; A > B means that A was chosen over "
        f"B. Cycles are usual, and no reason to leave anyone out.{numbering}",
        [Column("Listener"), *numbers, Column("A cycle")],
        rows,
        appendix=True,
        action="leave_out",
    )
