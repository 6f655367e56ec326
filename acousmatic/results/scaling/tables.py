"""A scale's numbers as tables, for the views and for the command to print."""

from acousmatic.results.scaling.findings import interval_text, p_text
from acousmatic.results.views.parts import Cell, Column, Interval, ResultTable
from acousmatic.results.views.results import STIMULUS
from acousmatic.wording import counted
from analysis.scaling.scale import Scaling


def values_table(found: Scaling, title: str = "Scale values") -> ResultTable:
    kinds = [
        (Column("JOD", 2), found.jod, "JOD is Thurstone's scale, with an average of 0."),
        (Column("Worth", 3), found.worth, "Worths are Bradley and Terry's, and add up to 1."),
        (Column("Share chosen", 2), found.share, "The share chosen leaves ties aside."),
        (Column("Mean grade", 2), found.mean_grade, "A grade above 0 is in the stimulus's favour."),
    ]
    shown = [(column, values, meaning) for column, values, meaning in kinds if values]
    rows: list[list[Cell]] = [
        [item, *(Interval(*values[item]) if item in values else None for _, values, _ in shown)]
        for item in dict.fromkeys([*found.order, *found.items])
    ]
    return ResultTable(
        title,
        " ".join(["With 95% intervals.", *(meaning for _, _, meaning in shown)]),
        [Column(STIMULUS), *(column for column, _, _ in shown)],
        rows,
        stimulus_columns=[0],
    )


def differences_table(found: Scaling) -> ResultTable:
    return ResultTable(
        "All differences",
        "The intervals and p-values allow for the number of pairs: in 95% of studies, all the "
        "intervals hold at once. A difference is clear if its interval lies above 0.",
        [
            *(Column("Higher"), Column("Lower"), Column("Difference in JOD", 2)),
            *(Column("p", 3), Column("Clear")),
        ],
        [
            [
                *(each.higher, each.lower, Interval(each.estimate, each.low, each.high)),
                *(each.p, "yes" if each.clear else "no"),
            ]
            for each in found.differences or ()
        ],
        stimulus_columns=[0, 1],
        appendix=True,
    )


def checks(found: Scaling) -> dict[str, str]:
    """Each check's result, or the reason that there is none."""
    fit, broken, effect = found.goodness_of_fit, found.transitivity_violations, found.order_effect
    texts: dict[str, str] = {}
    if fit:
        texts["goodness_of_fit"] = f"G² = {fit.g2:.2f} on {fit.df:,} df, {p_text(fit.p)}"
        if fit.p_by_listener is not None:
            texts["goodness_of_fit"] += f"; allowing for listeners, {p_text(fit.p_by_listener)}"
    if broken:
        texts["transitivity_violations"] = (
            f"{broken.weak:,} weak, {broken.moderate:,} moderate and {broken.strong:,} strong, in "
            f"{counted(broken.triples, 'triple')}"
        )
    if found.circular_share is not None:
        zeta = "" if found.consistency is None else f"; mean ζ = {found.consistency:.3f}"
        texts["circular_share"] = f"{found.circular_share:.1%} of triads are circular{zeta}"
    if found.alike_share is not None:
        u = "" if found.agreement is None else f"; Kendall's u = {found.agreement:.3f}"
        texts["alike_share"] = f"{found.alike_share:.1%} of answers are alike{u}"
    if effect:
        texts["order_effect"] = interval_text(effect)
    if found.tie_parameter is not None:
        texts["tie_parameter"] = f"ν = {found.tie_parameter:.3f}"
    return {
        title: texts.get(key) or found.missing[key]
        for key, (title, _) in _CHECKS.items()
        if len(found.items) > 2 or key not in _OF_THREE_OR_MORE
    }


def checks_table(found: Scaling) -> ResultTable:
    results = checks(found)
    return ResultTable(
        "Checks of the scale",
        "Whether the answers behave as if there were one scale behind them.",
        [Column("Check"), Column("Result"), Column("How to read it")],
        [
            [title, results[title], meaning]
            for title, meaning in _CHECKS.values()
            if title in results
        ],
    )


_OF_THREE_OR_MORE = ("goodness_of_fit", "transitivity_violations", "circular_share")
_CHECKS = {
    "goodness_of_fit": (
        "Goodness of fit",
        "With p under 0.05, some pairs went otherwise than Bradley and Terry's worths predict.",
    ),
    "transitivity_violations": (
        "Transitivity violations",
        "If most chose A over B and B over C, then A should beat C (weak), by at least the smaller "
        "margin (moderate) or the larger (strong). Strong violations arise by chance.",
    ),
    "circular_share": (
        "Consistency",
        "A listener's triad is circular if they chose A over B, B over C and C over A. Guessing "
        "gives 25%. With none, ζ is 1.",
    ),
    "alike_share": (
        "Agreement",
        "How often two listeners gave the same answer to a pair. Guessing gives 50%, and u near 0.",
    ),
    "order_effect": (
        "Order effect",
        "What being played second multiplies a sound's worth by. At 1 the order does not matter.",
    ),
    "tie_parameter": (
        "Ties",
        "Davidson's parameter: two equal sounds tie ν times as often as either one wins.",
    ),
}
