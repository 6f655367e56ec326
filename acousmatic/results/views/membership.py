"""Which group each listener belongs to."""

from collections.abc import Iterator

import numpy as np

from acousmatic.results.views.panels import Heat, Names
from acousmatic.results.views.parts import Column, Figure, Note, Part, ResultTable
from acousmatic.results.views.results import group_name, members, probability
from analysis import Fit

_CONFIDENT = 0.8


def parts(fit: Fit) -> Iterator[Part]:
    groups, listeners = fit.settings.groups, fit.data.listeners
    if groups == 1:
        yield Note("This fit has one group, so every listener belongs to it.")
        return
    chances, order = fit.membership(), np.concatenate(members(fit))
    rows = Names("Group", [str(group + 1) for group in range(groups)])
    columns = Names("Listener", [listeners[k] for k in order])
    confident = np.count_nonzero(chances.max(axis=1) >= _CONFIDENT)
    yield Figure(
        "Membership",
        "The probability that each listener belongs to each group, sorted by most probable group. "
        f"One bright cell in a column is a clear case: {confident:,} of {len(listeners):,} "
        f"listeners reach {_CONFIDENT}.",
        [Heat("", rows, columns, chances[order].T, probability())],
    )
    yield ResultTable(
        "Most probable groups",
        "Other views place each listener in this group. A low probability means a doubtful case.",
        [Column("Listener"), Column("Group"), Column("Probability", 2)],
        [
            [code, group_name(int(own.argmax())), float(own.max())]
            for code, own in zip(listeners, chances, strict=True)
        ],
        appendix=True,
    )
