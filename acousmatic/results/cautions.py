"""What a reader must know of a fit that has converged, and yet says less than it seems to."""

from collections.abc import Iterator

import numpy as np

from acousmatic.wording import listed
from analysis import Fit

_VAGUE = 2 / 3  # of the error of guessing
_PULLED = 0.08  # between a group's eta and its part of the listeners


def cautions(fit: Fit) -> list[str]:
    return [*_vague_orders(fit), *_unheard_items(fit), *_pulled_shares(fit)]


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
