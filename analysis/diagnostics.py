"""Rank-normalised split R-hat and bulk effective sample size (Vehtari et al. 2021).

These match ArviZ, which the tests check. ArviZ itself takes over a second to import, and gives
NaN for a constant series, which a well-determined rank often is.
"""

import numpy as np

from analysis.arrays import Array, Floats

Z_95 = 1.959964  # standard deviations either side of the mean that hold 95% of a normal
STUCK_RHAT = 99.0  # stands for infinity: each chain is constant, and they differ


def rhat_and_ess(series: Array) -> tuple[float, float]:
    """Of one quantity, shaped (chain, draw)."""
    half = series.shape[1] // 2
    split = np.concatenate([series[:, :half], series[:, -half:]]).astype(float)
    if np.ptp(split) == 0:
        return 1.0, float(split.size)
    bulk, tails = _normal_scores(split), _normal_scores(np.abs(split - np.median(split)))
    return max(_rhat(bulk), _rhat(tails)), _ess(bulk)


def autocorrelation(series: Array) -> Floats:
    """By lag, averaged over the chains of a (chain, draw) series."""
    covariance = _autocovariance(series.astype(float))
    variance = float(covariance[0])
    return covariance / variance if variance > 0 else np.eye(1, len(covariance)).ravel()


def shortest_interval(values: Array, mass: float = 0.95) -> tuple[float, float]:
    """The highest posterior density interval of a quantity with one mode."""
    ordered = np.sort(values, axis=None)
    span = int(mass * len(ordered))
    start = int(np.argmin(ordered[span:] - ordered[: len(ordered) - span]))
    return float(ordered[start]), float(ordered[start + span])


def _normal_scores(values: Floats) -> Floats:
    from scipy.special import ndtri  # slow to import

    _, inverse, counts = np.unique(values, return_inverse=True, return_counts=True)
    mean_rank = np.cumsum(counts) - (counts - 1) / 2
    scores: Floats = ndtri((mean_rank - 3 / 8) / (values.size + 1 / 4))
    return scores[inverse].reshape(values.shape)


def _rhat(chains: Floats) -> float:
    if not np.ptp(chains, axis=1).any():
        return STUCK_RHAT if np.ptp(chains) else 1.0
    draws, within = chains.shape[1], chains.var(axis=1, ddof=1).mean()
    ratio = (draws - 1) / draws + chains.mean(axis=1).var(ddof=1) / within
    return min(float(np.sqrt(ratio)), STUCK_RHAT)


def _autocovariance(chains: Floats) -> Floats:
    draws = chains.shape[1]
    padded = 1 << (2 * draws - 1).bit_length()
    spectrum = np.fft.rfft(chains - chains.mean(axis=1, keepdims=True), padded)
    covariance: Floats = np.fft.irfft((np.abs(spectrum) ** 2).mean(axis=0))[:draws] / draws
    return covariance


def _ess(chains: Floats) -> float:
    """Geyer's initial monotone sequence, on correlations that count gaps between the chains."""
    draws, covariance = chains.shape[1], _autocovariance(chains)
    variance = covariance[0] + chains.mean(axis=1).var(ddof=1)
    correlation = 1 - (covariance[0] * draws / (draws - 1) - covariance) / variance
    correlation[0] = 1
    pairs = correlation[: (draws - 1) // 2 * 2].reshape(-1, 2).sum(axis=1)
    end = min([len(pairs) - 1, *np.flatnonzero(pairs <= 0)[:1]])
    time = 2 * np.minimum.accumulate(pairs[:end]).sum() - 1 + max(correlation[2 * end], 0)
    return float(chains.size / max(time, 1 / np.log10(chains.size)))
