"""A forecast as the planner shows it: the answer in words, a table and a figure."""

import numpy as np

from acousmatic.results.mallows.groups import guessing_error
from acousmatic.results.mallows.planning import Forecast, Pace
from acousmatic.results.views.panels import Axis, Plot, Reference, Series
from acousmatic.results.views.parts import Column, Figure, Mark, Note, Part, ResultTable
from acousmatic.study import length
from acousmatic.wording import counted
from analysis.arrays import Floats

_MARKS = [Mark("Simulated", "these figures come from simulated listeners.")]


def plan_parts(forecast: Forecast, pace: Pace | None, places: float) -> list[Part]:
    """`places` is how far off the researcher can accept a sound to be."""
    return [_answer(forecast, places), _figure(forecast, places), _table(forecast, pace, places)]


def _answer(forecast: Forecast, places: float) -> Note:
    scenario = forecast.scenario
    row = scenario.pair_counts().index(scenario.pairs_heard)
    error = forecast.places_off[row, scenario.listener_counts().index(scenario.listeners)].mean()
    needed = forecast.listeners_needed(places)[row]
    expectation = (
        f"With {counted(scenario.listeners, 'listener')} and "
        f"{counted(scenario.pairs_heard, 'pair')} each, expect a sound to be {error:.2f} places "
        f"off in its group's consensus; guessing would give "
        f"{guessing_error(scenario.sounds):.1f}."
    )
    if needed is None:
        most = scenario.listener_counts()[-1]
        advice = (
            f"Even {most} listeners do not bring that down to {places:g}: try more, or more pairs."
        )
    else:
        advice = (
            f"Of the sizes tried, {needed} listeners are the fewest that bring it to {places:g}."
        )
    enough = needed is not None and needed <= scenario.listeners
    return Note(f"{expectation} {advice}", "good" if enough else "warning")


def _figure(forecast: Forecast, places: float) -> Figure:
    scenario = forecast.scenario
    listeners = np.array(scenario.listener_counts())

    def curves(values: Floats) -> list[Series]:
        means = values.mean(axis=2)
        errors = values.std(axis=2, ddof=1) / np.sqrt(values.shape[2])
        return [
            Series(counted(pairs, "pair"), listeners, mean, bars=(mean - error, mean + error))
            for pairs, mean, error in zip(scenario.pair_counts(), means, errors, strict=True)
        ]

    across = Axis("Listeners", decimals=0)
    highest = 1.1 * max(places, forecast.places_off.max())
    panels = [
        Plot(
            "Consensus (lower is better)",
            across,
            Axis("Places off", (0, highest)),
            curves(forecast.places_off),
            [Reference("Wanted", places)],
        )
    ]
    if scenario.sounds > 5:  # with fewer, every sound is in the top five
        share = Axis("Top 3 within top 5 (%)", (0, 100), decimals=0)
        title = "Listeners (higher is better)"
        panels.append(Plot(title, across, share, curves(100 * forecast.top_three)))
    caption = (
        f"Means of {forecast.places_off.shape[2]} simulated studies, with standard errors: "
        f"{counted(scenario.sounds, 'sound')}, {counted(scenario.groups, 'group')}, alpha "
        f"{scenario.alpha:g}, theta {scenario.theta:g}. Groups are equally large and have "
        "unrelated tastes; small or similar groups need more listeners."
    )
    return Figure("Expected recovery", caption, panels, _MARKS)


def _table(forecast: Forecast, pace: Pace | None, places: float) -> ResultTable:
    scenario = forecast.scenario
    more = f"more than {scenario.listener_counts()[-1]}"
    rows = [
        (str(pairs), str(needed or more), pace.length(pairs).duration if pace else None)
        for pairs, needed in zip(
            scenario.pair_counts(), forecast.listeners_needed(places), strict=True
        )
    ]
    caption = (
        "A session runs from no replays to one for every pair. It has this study's sounds, gaps "
        f"and questions, and allows {length.ANSWER_SECONDS} s for an answer, "
        f"{length.QUESTION_SECONDS} s for a question, {length.BREAK_SECONDS} s for a break and "
        f"{length.READING_SECONDS // 60} minutes for reading."
    )
    columns = [Column("Pairs each"), Column("Listeners needed"), Column("Listening session")]
    return ResultTable("Listeners against pairs", caption, columns, rows, marks=_MARKS)
