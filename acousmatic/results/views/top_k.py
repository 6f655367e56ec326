"""The top k of each group: its consensus, then its listeners."""

from collections.abc import Iterator

import numpy as np

from acousmatic.results.views.panels import Heat, Names
from acousmatic.results.views.parts import Figure, Part
from acousmatic.results.views.results import (
    ViewOptions,
    group_name,
    members,
    places,
    probability,
    stimulus_names,
)
from acousmatic.wording import counted
from analysis import Fit


def parts(fit: Fit, choices: ViewOptions) -> Iterator[Part]:
    k, panels = choices.k_for(fit), []
    for group, own in enumerate(members(fit)):
        order, codes = fit.cp_order(group), [fit.data.listeners[index] for index in sorted(own)]
        columns = [fit.top_probabilities(k, group)]
        columns += [fit.top_probabilities(k, listener=code) for code in codes]
        panels.append(
            Heat(
                f"{group_name(group)}: {counted(len(codes), 'listener')}",
                stimulus_names(order),
                Names("Listener", ["Consensus", *codes]),
                np.stack(columns, axis=1)[places(fit, order)],
                probability(f"Probability of being in the top {k}"),
                lead_column=True,
            )
        )
    yield Figure(
        f"The top {k} of each group",
        f"The probability that a stimulus is in the top {k}: first of the group's consensus, then "
        f"of each listener's own ranking. Chance is {k / len(fit.data.items):.2f}. A column unlike "
        "the first is a listener who departs from the group.",
        panels,
    )
