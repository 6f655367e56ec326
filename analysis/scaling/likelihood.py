"""Maximum likelihood for Bradley-Terry, Davidson and Thurstone, for many samples at once."""

from typing import Literal

import numpy as np

from analysis.arrays import Floats
from analysis.scaling.counts import PairCounts

Link = Literal["logit", "probit"]

_MOST_STEPS = 300
_LONGEST_STEP = 1.5  # in any pair's difference. Below 1.79, a logit's likelihood cannot fall
_FLAT = 1e-8  # Newton's decrement
_STILL_MOVING = 0.01


class PairModel:
    """The parameters are the items' values, centred on 0, then any order effect, then any log nu.

    The logit gives ties Davidson's (1970) parameter, and the probit counts half for each side.
    With `order`, a cell's stratum is 1 if its left item was played second, -1 if first, else 0.
    """

    def __init__(self, counts: PairCounts, link: Link, *, order: bool = False) -> None:
        from scipy.sparse import csr_array  # slow to import

        self.counts, self._link = counts, link
        self.has_ties = link == "logit" and bool(counts.total()[1].any())
        n, cells = counts.items, len(counts.left)
        self.size = size = n + order + self.has_ties
        terms = 2 + order
        columns = np.stack([counts.left, counts.right, np.full(cells, n)][:terms], axis=1)
        signs = np.stack([np.ones(cells), -np.ones(cells), counts.stratum][:terms], axis=1)
        rows = np.arange(cells)
        self.design = csr_array(
            (signs.ravel(), (rows.repeat(terms), columns.ravel())), (cells, size)
        )
        products = (signs[:, :, None] * signs[:, None]).ravel()
        places = (columns[:, :, None] * size + columns[:, None]).ravel()
        # From cells to parameters. Kept this way round, since transposing is slow.
        self._to_score = self.design.T
        self._to_information = csr_array(
            (products, (places, rows.repeat(terms**2))), (size**2, cells)
        )
        # Adding this fills the one flat direction, a shift of every value.
        self._shift = np.zeros((size, size))
        self._shift[:n, :n] = 1 / n

    def estimate(self) -> Floats | None:
        """None if the answers leave a parameter open, or would make it infinite."""
        total, start = self.counts.total(), np.zeros(self.size)
        if np.linalg.matrix_rank(self._derivatives(start[None], total)[1][0]) < self.size:
            return None
        found, last_step = self.maximise(total, start)
        return found[0] if np.abs(last_step).max() < _STILL_MOVING else None

    def covariance(self, estimate: Floats) -> Floats:
        """Were all answers independent."""
        information = self._derivatives(estimate[None], self.counts.total())[1][0]
        return np.linalg.inv(information) - self._shift

    def maximise(self, samples: Floats, start: Floats) -> tuple[Floats, Floats]:
        """Newton's method for each sample. Gives the maxima, and the last steps towards them."""
        found = np.tile(start, (samples.shape[1], 1))
        steps, active = np.zeros_like(found), np.arange(len(found))
        for _ in range(_MOST_STEPS):
            score, information = self._derivatives(found[active], samples[:, active])
            steps[active] = np.linalg.solve(information, score[..., None])[..., 0]
            step = steps[active]
            length = np.abs(self.differences(step)).max(axis=1)
            if self.has_ties:
                length += np.abs(step[:, -1])
            found[active] += step / np.maximum(1, length / _LONGEST_STEP)[:, None]
            active = active[(score * step).sum(axis=1) > _FLAT]
            if not len(active):
                break
        return found, steps

    def differences(self, parameters: Floats) -> Floats:
        """The lead of each cell's left item, (sample, cell)."""
        lead: Floats = (self.design @ parameters.T).T
        return lead

    def _derivatives(self, parameters: Floats, samples: Floats) -> tuple[Floats, Floats]:
        lead, (left, ties, right) = self.differences(parameters), samples
        if self._link == "probit":
            slope, curvature = _probit(lead, left + ties / 2, right + ties / 2)
        else:
            odds, met = np.exp(lead / 2), left + ties + right
            nu = np.exp(parameters[:, -1:]) if self.has_ties else 0.0
            whole = odds + 1 / odds + nu
            margin, p_tie = (odds - 1 / odds) / whole, nu / whole
            slope = (left - right - met * margin) / 2
            curvature = met * (4 / whole**2 + p_tie * (1 - p_tie)) / 4
        score = (self._to_score @ slope.T).T
        information = (self._to_information @ curvature.T).T.reshape(-1, self.size, self.size)
        information += self._shift
        if self.has_ties:
            score[:, -1] = (ties - met * p_tie).sum(axis=1)
            across = self._to_score @ (-met * margin * p_tie / 2).T
            information[:, -1] = information[:, :, -1] = across.T
            information[:, -1, -1] = (met * p_tie * (1 - p_tie)).sum(axis=1)
        return score, information


def _probit(lead: Floats, left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """The log likelihood's first derivative, and minus its second."""
    from scipy.special import log_ndtr  # slow to import

    log_density = -(lead**2 + np.log(2 * np.pi)) / 2
    up, down = np.exp(log_density - log_ndtr(lead)), np.exp(log_density - log_ndtr(-lead))
    return left * up - right * down, left * up * (up + lead) + right * down * (down - lead)
