"""One listener: their ranking, their probable mistakes, and the pairs that they never heard."""

from collections.abc import Iterator

import numpy as np

from acousmatic.results.views.groups import rank_heats
from acousmatic.results.views.panels import Axis, Intervals
from acousmatic.results.views.parts import Column, Figure, Note, Part, ResultTable
from acousmatic.results.views.results import ViewOptions, group_name, places, stimulus_names
from acousmatic.wording import counted
from analysis import Fit


def parts(fit: Fit, choices: ViewOptions) -> Iterator[Part]:
    code = choices.listener_for(fit)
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
    ranks = fit.ranks(listener=code)[:, places(fit, order)]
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
