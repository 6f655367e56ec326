"""The groups: their parameters and orders, and how far to trust them."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from acousmatic.results.views.panels import Axis, Heat, Names, Plot, Reference, Series
from acousmatic.results.views.parts import Cell, Column, Figure, Interval, Note, Part, ResultTable
from acousmatic.results.views.results import View, stimulus_names
from acousmatic.wording import joined, listed
from analysis import Fit
from analysis.arrays import Array
from analysis.mallows.settings import MISTAKE_PARAMETERS
from analysis.scaling.counts import connected_sets
from analysis.summaries import cp_order, rank_probabilities

PARAMETER_NAMES = {
    "theta": "Mistake rate θ",
    "beta0": "Intercept β₀",
    "beta1": "Slope β₁",
    "alpha": "Agreement α",
    "eta": "Share η",
    "rank": "Rank",
}
_ORDERS_ACROSS = 6
_VAGUE = 2 / 3  # of the error of guessing
_PULLED = 0.08  # between a group's eta and its part of the listeners


def _parts(fit: Fit) -> Iterator[Part]:
    orders = {group_name(group): fit.cp_order(group) for group in range(fit.settings.groups)}
    yield Note(findings(fit))
    yield from (Note(caution, "warning") for caution in cautions(fit))
    yield _parameters(fit)
    yield from _orders(orders)
    yield Figure(
        "Rank probabilities",
        "The probability that a stimulus has each rank in the group's consensus, with 1 the best. "
        "A thin bright diagonal is a sure order; a smear means that stimuli could change places.",
        rank_heats(fit, {group_name(g): fit.ranks(g) for g in range(fit.settings.groups)}),
    )
    yield from _mistakes(fit)


GROUPS = View("groups", "Groups", lambda analysis, *_: _parts(analysis.fit))


def group_name(group: int) -> str:
    return f"Group {group + 1}"


def distance_name(distance: str) -> str:
    return distance if distance == "footrule" else distance.title()


def members(fit: Fit) -> list[Array]:
    """For each group, the listeners for whom it is the most probable, the surest first."""
    chances = fit.membership()
    order = np.argsort(-chances.max(axis=1), kind="stable")
    return [order[chances.argmax(axis=1)[order] == group] for group in range(chances.shape[1])]


def findings(fit: Fit) -> str:
    """The main result, in a sentence for each group."""
    shown, sentences = max(1, min(3, len(fit.data.items) // 3)), []
    for group, own in enumerate(members(fit)):
        order = fit.cp_order(group)
        who = f"{group_name(group)} ({len(own):,} of {len(fit.data.listeners):,} listeners)"
        sentences.append(
            f"{who if fit.settings.groups > 1 else 'Taken as one group, the listeners'} put "
            f"{joined([f'“{name}”' for name in order[:shown]])} first, and “{order[-1]}” last."
        )
    return " ".join(sentences)


def rank_heats(fit: Fit, draws: Mapping[str, Array]) -> list[Heat]:
    """A panel for each title's draws of a ranking, on one scale that ends near the highest cell."""
    items = fit.data.items
    chances = {title: rank_probabilities(ranks) for title, ranks in draws.items()}
    highest = max(float(each.max()) for each in chances.values())
    scale = Axis("Probability", (0, math.ceil(10 * highest) / 10))
    columns = Names("Rank", [str(rank + 1) for rank in range(len(items))], counting=True)
    orders = {title: cp_order(ranks) for title, ranks in draws.items()}
    return [
        Heat(
            title, stimulus_names([items[k] for k in order]), columns, chances[title][order], scale
        )
        for title, order in orders.items()
    ]


def _interval(fit: Fit, name: str, group: int | None = None) -> Interval:
    estimate = fit.estimate(name, group)
    return Interval(estimate.mean, *estimate.hpd)


def _parameters(fit: Fit) -> ResultTable:
    several = fit.settings.groups > 1
    names = ("alpha", "eta") if several else ("alpha",)
    estimates = [Column(f"{PARAMETER_NAMES[name]} (95% HPD)", 2) for name in names]
    shares = (
        " Listeners count in their likeliest group. η is the group's share among all such "
        "listeners, which the prior pulls towards equal shares. Groups are numbered by η, so a "
        "later one can be the likeliest for more listeners."
    )
    return ResultTable(
        "The groups",
        "The larger α, the closer a group's listeners keep to its consensus; at 0 they agree only "
        f"by chance.{shares if several else ''} Estimates are posterior means with 95% highest "
        "posterior density (HPD) intervals, the ranges that probably hold the true values. Places "
        "off is how far a stimulus in the order below can be expected to lie from its true place; "
        f"guessing gives {guessing_error(len(fit.data.items)):.1f}.",
        [Column("Group"), Column("Listeners", 0), *estimates, Column("Places off", 1)],
        [
            [
                group_name(group),
                len(own),
                *(_interval(fit, name, group) for name in names),
                places_off(fit, group),
            ]
            for group, own in enumerate(members(fit))
        ],
    )


def _orders(orders: dict[str, tuple[str, ...]]) -> Iterator[ResultTable]:
    caption = (
        "Each group's consensus, best first, by cumulative probability (CP): a rank goes to the "
        "remaining stimulus most likely to have that rank or a better one."
    )
    for start in range(0, len(orders), _ORDERS_ACROSS):
        names = list(orders)[start : start + _ORDERS_ACROSS]
        ranked = zip(*(orders[name] for name in names), strict=True)
        yield ResultTable(
            "Consensus orders, continued" if start else "Consensus orders",
            caption,
            [Column("Rank", 0), *map(Column, names)],
            [[rank, *items] for rank, items in enumerate(ranked, 1)],
            stimulus_columns=range(1, len(names) + 1),
        )


def _mistakes(fit: Fit) -> Iterator[Part]:
    if fit.settings.mistakes == "none":
        yield Note("This model allows no mistakes: every answer follows the listener's ranking.")
        return
    rows: Sequence[list[Cell]] = [
        [PARAMETER_NAMES[name], _interval(fit, name), fit.estimate(name).median]
        for name in MISTAKE_PARAMETERS[fit.settings.mistakes]
    ]
    caption = (
        "The log odds against a mistake are β₀ between neighbours in a listener's ranking, and "
        "grow by β₁ from there to its two ends."
    )
    if fit.settings.mistakes == "bernoulli":
        caption = (
            f"An estimated {fit.estimate('theta').mean:.0%} of answers go against the listener's "
            "own ranking. Listeners who only guessed would give 50%."
        )
    columns = [Column("Parameter"), Column("Mean (95% HPD)", 3), Column("Median", 3)]
    yield ResultTable("Mistakes", caption, columns, rows)
    if fit.settings.mistakes == "logistic":
        yield _mistake_curve(fit)


def _mistake_curve(fit: Fit) -> Figure:
    mean, low, high = np.array([(each.mean, *each.hpd) for each in fit.mistake_curve()]).T
    gaps = np.arange(1, len(mean) + 1)
    series = Series("Mean and 95% HPD interval", gaps, mean, joined=False, bars=(low, high))
    x = Axis("Difference in rank", (1, len(gaps)), decimals=0)
    y = Axis("Probability of a mistake", (0, 0.5), decimals=3)
    return Figure(
        "Mistake curve",
        "The chance of a mistake, by how far apart the two stimuli are in the listener's own "
        "ranking. A falling curve means that close pairs were harder to judge.",
        [Plot("", x, y, [series], [Reference("Guessing", 0.5)])],
    )


def cautions(fit: Fit) -> list[str]:
    return [*_vague_orders(fit), *_unheard_items(fit), *_islands(fit), *_pulled_shares(fit)]


def guessing_error(items: int) -> float:
    """How many places an item is off, on average, in a ranking drawn at random."""
    return (items**2 - 1) / (3 * items)


def places_off(fit: Fit, group: int) -> float:
    """How far an item's place in the CP order is expected to be from that in the true consensus."""
    order = fit.cp_order(group)
    shown = [order.index(item) + 1 for item in fit.data.items]
    return float(np.abs(fit.ranks(group) - shown).mean())


def _vague_orders(fit: Fit) -> Iterator[str]:
    """Even coin tosses give a CP order."""
    guessing = guessing_error(len(fit.data.items))
    for group in range(fit.settings.groups):
        if (error := places_off(fit, group)) > _VAGUE * guessing:
            which = f"Group {group + 1} has" if fit.settings.groups > 1 else "These answers give"
            yield (
                f"{which} no clear consensus: expect its order to be {error:.1f} places off on "
                f"average, where a random one would be {guessing:.1f} off."
            )


def _unheard_items(fit: Fit) -> Iterator[str]:
    wins = fit.data.wins()
    if unheard := [fit.data.items[k] for k in np.flatnonzero(~(wins + wins.T).any(axis=1))]:
        yield f"Nobody chose for or against these, so their places mean nothing: {listed(unheard)}."


def _islands(fit: Fit) -> Iterator[str]:
    wins, items = fit.data.wins(), np.array(fit.data.items)
    sets = [items[each].tolist() for each in connected_sets(wins + wins.T)]
    if len(sets := [names for names in sets if len(names) > 1]) > 1:
        yield (
            f"The stimuli fall into {len(sets)} sets, and no answer chooses between stimuli of "
            f"different sets: {'; '.join(listed(names, 6) for names in sets[:6])}. The order "
            "within a set stands, but the order between the sets means nothing."
        )


def _pulled_shares(fit: Fit) -> Iterator[str]:
    """The default prior weighs as much as 20 listeners in each group."""
    found, shares = fit.membership().mean(axis=0), fit.draws["eta"].mean(axis=(0, 1))
    group = int(np.abs(found - shares).round(9).argmax())  # two groups tie, but for rounding
    if abs(found[group] - shares[group]) > _PULLED:
        yield (
            f"The prior pulls the shares towards equality: group {group + 1} holds about "
            f"{found[group]:.0%} of these listeners, but its share (eta) is {shares[group]:.0%}. "
            "If groups may differ in size, lower the prior's concentration."
        )
