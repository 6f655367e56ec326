"""How carefully each listener answered, and who is left out. It flags, and excludes nobody."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from acousmatic.results.views.panels import Axis, Box, Boxes, Reference
from acousmatic.results.views.parts import Cell, Column, Figure, Note, Part, ResultTable
from acousmatic.results.views.results import Question, Results, View, ViewOptions
from acousmatic.wording import counted, joined, listed
from analysis.arrays import Array
from analysis.comparisons import Comparisons
from analysis.reliability import Check, Reliability
from analysis.reliability import sign_test as sign_test  # for the Sessions tab
from analysis.scaling.intervals import share_interval


class _Words(NamedTuple):
    flag: str
    column: Column
    meaning: str


_WORDS = {
    "repeats": _Words(
        "repeats", Column("Repeats alike", 2), "How often a pair got the same answer again."
    ),
    "catch_trials": _Words(
        "catch trials",
        Column("Catch trials right", 2),
        "Of pairs with a known answer, and of sounds against themselves where a tie was offered.",
    ),
    "cycles": _Words(
        "cycles",
        Column("Triads circular", 2),
        "A over B, B over C, and yet C over A. A few are usual.",
    ),
    "side": _Words(
        "side bias",
        Column("Share for the first", 2),
        "How often the sound played first was chosen.",
    ),
    "speed": _Words(
        "speed",
        Column("Median time (s)", 1),
        "Flagged if under half the median listener's, and beyond the spread of the others.",
    ),
    "fit": _Words(
        "fit to the others",
        Column("Fit to the others", 2),
        "How often an answer follows the other listeners' order. A low share may be another taste.",
    ),
}


def flag_caution(data: Comparisons, found: Reliability) -> str:
    """Empty if nobody is flagged. To differ from the others is no cause for doubt by itself."""
    doubts = [getattr(found, name).flagged for name in _WORDS if name != "fit"]
    if not (codes := [data.listeners[k] for k in np.flatnonzero(np.any(doubts, axis=0))]):
        return ""
    return (
        f"The answers of {counted(len(codes), 'listener')} look like guessing, haste or keeping to "
        f"one side: {listed(codes)}. They still count."
    )


def _parts(_: object, results: Results, __: ViewOptions) -> Iterator[Part]:
    dataset, data = results.dataset, results.dataset.comparisons
    if found := results.reliability:
        checks = {words: getattr(found, name) for name, words in _WORDS.items()}
        made = {words: check for words, check in checks.items() if check.known.any()}
        if caution := flag_caution(data, found):
            yield Note(caution, "warning")
        if absent := [words.flag for words in checks if words not in made]:
            yield Note(f"These data allow no check of {joined(absent)}.")
        yield _listeners(data, made, found)
        if made:
            yield _against_chance(made)
        yield from _habits(data, found)
    else:
        yield Note("Counts do not say who gave which answer, so no listener can be checked.")
    if dataset.left_out:
        yield ResultTable(
            "Listeners left out",
            "Their answers are kept, but play no part in the analysis.",
            [Column("Listener"), Column("Reason")],
            list(dataset.left_out.items()),
            action="take_back",
        )


RELIABILITY = View("reliability", "Reliability", _parts, needs_fit=False, question=Question.TRUST)


def _listeners(data: Comparisons, checks: dict[_Words, Check], found: Reliability) -> ResultTable:
    count = len(data.listeners)
    numbers: dict[Column, Array] = {
        Column("Answers", 0): np.bincount(data.listener, minlength=count)
    }
    if data.tie.any():
        numbers[Column("Ties", 0)] = np.bincount(data.listener[data.tie], minlength=count)
    numbers |= {words.column: check.values for words, check in checks.items()}
    if np.isfinite(found.replays).any():
        numbers[Column("Replays per answer", 2)] = found.replays
    rows: list[list[Cell]] = []
    for k, code in enumerate(data.listeners):
        cells = [None if np.isnan(values[k]) else values[k].item() for values in numbers.values()]
        flags = [words.flag for words, check in checks.items() if check.flagged[k]]
        rows.append([code, *cells, ", ".join(flags) or None])
    levels = [f"{check.chance:.2f} for {w.flag}" for w, check in checks.items() if check.chance]
    return ResultTable(
        "Listeners",
        "Flagged listeners come first. A flag is a reason to look, and leaves nobody out."
        + (f" Guessing would give {joined(levels)}." if levels else ""),
        [Column("Listener"), *numbers, Column("Flags")],
        sorted(rows, key=lambda row: row[-1] is None),
        appendix=True,
        action="leave_out",
    )


def _against_chance(checks: dict[_Words, Check]) -> ResultTable:
    rows: list[list[Cell]] = []
    for words, check in checks.items():
        unlike = check.unlike_chance
        rows.append(
            [
                words.column.heading,
                check.chance,
                float(np.nanmedian(check.values)),
                None if unlike is None else f"{unlike.sum():,} of {check.known.sum():,}",
                int(check.flagged.sum()),
                words.meaning,
            ]
        )
    return ResultTable(
        "Against chance",
        "A listener is flagged for doing no better than chance while falling clearly short of a "
        "typical listener, or for favouring a side more than chance explains among so many "
        "listeners. With few trials, even a careful listener cannot be told from chance.",
        [
            *(Column("Check"), Column("Chance", 2), Column("Median listener", 2)),
            *(Column("Clear of chance", 0), Column("Flagged", 0), Column("Meaning")),
        ],
        rows,
    )


def _habits(data: Comparisons, found: Reliability) -> Iterator[Figure]:
    panels = []
    for title, axis, values, references in (
        (
            "Order of playing",
            Axis("Share for the first sound", (0, 1)),
            found.side.values,
            [Reference("No bias", 0.5)],
        ),
        ("Replays", Axis("Replays per answer"), found.replays, []),
        ("Response times", Axis("Median response time (s)"), found.speed.values, []),
    ):
        if len(known := np.flatnonzero(np.isfinite(values))):
            box = Box("", values[known], [data.listeners[k] for k in known])
            panels.append(Boxes(title, "", axis, [box], references))
    if panels:
        reading = "Each point is a listener, and the box holds the middle half of them."
        yield Figure("How listeners answered", reading + _pooled_side(data), panels)


def _pooled_side(data: Comparisons) -> str:
    if not (ordered := ~data.tie & np.isfinite(data.winner_first)).any():
        return ""
    share, low, high = share_interval(data.winner_first[ordered], data.listener[ordered])
    lean = "a bias towards the first" if low > 0.5 else "a bias towards the second"
    return (
        f" The first sound was chosen in {share:.1%} of answers (95% interval {low:.1%} to "
        f"{high:.1%}), which shows {'no clear bias' if low <= 0.5 <= high else lean}."
    )
