"""What the design of a study leaves the hierarchical model unable to tell."""

import numpy as np

from analysis.comparisons import Comparisons

FEW_LISTENERS = 5


def design_notes(data: Comparisons) -> list[str]:
    from scipy.sparse.csgraph import connected_components  # slow to import

    notes, n = [], len(data.items)
    heard = np.zeros((n, n), bool)
    heard[data.winner, data.loser] = True
    if (sets := connected_components(heard, directed=False)[0]) > 1:
        notes.append(
            f"The sounds fall into {sets} sets that were never compared with each other. "
            "Differences between the sets come from the prior, and not from the answers."
        )
    elif connected_components(_not_beaten_by(data), connection="strong")[0] > 1:
        notes.append(
            "Some sounds won every comparison with the rest. The answers show that they lead, "
            "but by how much depends on the prior."
        )
    if (listeners := len(np.unique(data.listener))) < FEW_LISTENERS:
        notes.append(
            f"With so few listeners ({listeners}), how much listeners differ rests mostly on the "
            "prior, and so does the width of every interval."
        )
    if _order_is_confounded(data):
        notes.append(
            "The sounds were always played in one order, so the order effect cannot be told "
            "apart from their values."
        )
    return notes


def _not_beaten_by(data: Comparisons) -> np.ndarray:
    links = data.wins() > 0
    links[data.winner[data.tie], data.loser[data.tie]] = True
    links[data.loser[data.tie], data.winner[data.tie]] = True
    return links


def _order_is_confounded(data: Comparisons) -> bool:
    """Whether some values of the items would mimic an order effect in every answer."""
    if not np.isfinite(data.winner_first).any():
        return False
    side = np.nan_to_num(1 - 2 * data.winner_first).astype(int)
    winner, loser, side = np.unique(np.column_stack([data.winner, data.loser, side]), axis=0).T
    items = np.eye(len(data.items))
    contrasts = items[winner] - items[loser]
    return bool(np.allclose(contrasts @ np.linalg.lstsq(contrasts, side)[0], side))
