"""The views of the listeners: their groups, their top k, and one of them in detail."""

from collections.abc import Iterator, Sequence

import numpy as np

from acousmatic.results.mallows.groups import group_name, members, rank_heats
from acousmatic.results.views.panels import Axis, Heat, Intervals, Names
from acousmatic.results.views.parts import Column, Figure, Note, Part, ResultTable
from acousmatic.results.views.results import (
    PLACES,
    Control,
    View,
    ViewOptions,
    probability,
    stimulus_names,
)
from acousmatic.wording import counted
from analysis import Fit

_CONFIDENT = 0.8


def _membership(fit: Fit) -> Iterator[Part]:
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


def _top_k(fit: Fit, choices: ViewOptions) -> Iterator[Part]:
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
                np.stack(columns, axis=1)[_places(fit, order)],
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


def _one_listener(fit: Fit, chosen: str | None) -> Iterator[Part]:
    code = chosen if chosen and chosen in fit.data.listeners else fit.data.listeners[0]
    answers = sorted(fit.mistake_probabilities(code), key=lambda answer: -answer[2])
    doubtful = [answer for answer in answers if answer[2] > 0.5]
    yield Note(_summary(fit, code, [chance for _, _, chance in answers]))
    yield _ranking(fit, code)
    if doubtful:
        yield ResultTable(
            f"Probable mistakes of listener {code}",
            "Answers that more likely than not go against this listener's own ranking, judging by "
            "all their answers and their group's.",
            [Column("Chose"), Column("Over"), Column("Probability of a mistake", 2)],
            doubtful,
            stimulus_columns=(0, 1),
        )
    predictions = [
        (first, second, chance) if chance >= 0.5 else (second, first, 1 - chance)
        for (first, second), chance in fit.predictions(code).items()
    ]
    if not predictions:
        yield Note("This listener heard every pair, so there is nothing to predict.")
        return
    yield ResultTable(
        f"Pairs that listener {code} did not hear",
        "Which of the two this listener probably ranks higher, surest first. At 0.5 there is no "
        "telling. A real answer could still be a mistake.",
        [Column("Would prefer"), Column("Over"), Column("Probability", 2)],
        sorted(predictions, key=lambda prediction: -prediction[2]),
        stimulus_columns=(0, 1),
        appendix=True,
    )


def _summary(fit: Fit, code: str, mistakes: list[float]) -> str:
    index = fit.data.listeners.index(code)
    answers = int(np.count_nonzero(fit.data.listener == index))
    sentences = [f"Listener {code} gave {counted(answers, 'answer')}."]
    if fit.settings.groups > 1:
        chances = fit.membership()[index]
        group = group_name(int(chances.argmax())).lower()
        sentences.append(f"They are in {group} with probability {chances.max():.2f}.")
    if fit.settings.mistakes != "none":
        sentences.append(
            f"The expected number of mistakes is {sum(mistakes):.1f}; "
            f"{sum(chance > 0.5 for chance in mistakes) or 'none'} can be singled out as probable."
        )
    return " ".join(sentences)


def _ranking(fit: Fit, code: str) -> Figure:
    order = fit.cp_order(listener=code)
    ranks = fit.ranks(listener=code)[:, _places(fit, order)]
    low, high = np.quantile(ranks, [0.025, 0.975], axis=0, method="inverted_cdf")
    axis = Axis("Rank", (1, len(order)), decimals=1, whole=True)
    return Figure(
        f"The ranking of listener {code}",
        "The stimuli in this listener's estimated (CP) order, with 1 the best. A point is the "
        "mean rank and its bar holds at least 95% of the probability; the heat plot gives the "
        "probability of each rank. Long bars mean that the answers leave much open.",
        [
            Intervals("Mean rank", stimulus_names(order), axis, ranks.mean(axis=0), low, high),
            *rank_heats(fit, {"Rank probabilities": fit.ranks(listener=code)}),
        ],
    )


def _places(fit: Fit, names: Sequence[str]) -> list[int]:
    return [fit.data.items.index(name) for name in names]


MEMBERSHIP = View("membership", "Membership", lambda analysis, *_: _membership(analysis.fit))
TOP_K = View("top_k", "Top k", lambda analysis, _, choices: _top_k(analysis.fit, choices), [PLACES])
ONE_LISTENER = View(
    "listener",
    "One listener",
    lambda analysis, _, choices: _one_listener(analysis.fit, choices.listener),
    [Control("listener", "Listener", lambda fit, _: {code: code for code in fit.data.listeners})],
)
