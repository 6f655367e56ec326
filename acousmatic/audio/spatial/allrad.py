"""Amplitude panning and all-round Ambisonic decoding (AllRAD: Zotter and Frank, 2012)."""

import numpy as np

from acousmatic.audio.spatial.ambisonics import (
    Floats,
    channel_orders,
    degrees_between,
    harmonics,
    max_re_weights,
    sphere_grid,
)

# A direction farther than this from every speaker is a hole, and gets an imaginary speaker.
_HOLE_DEGREES = 59.0
# An imaginary speaker's signal goes to the real ones that are about as near as the nearest.
_SHARING_DEGREES = 15.0
_EVENING_ROUNDS = 8


def pan(speakers: Floats, sources: Floats) -> Floats:
    """Vector-base gains (sources, speakers) of unit power, for any layout and any direction."""
    from scipy.spatial import ConvexHull

    corners = np.concatenate([speakers, _imaginary_speakers(speakers)])
    gains = np.zeros((len(sources), len(corners)))
    best = np.full(len(sources), -np.inf)
    for triangle in ConvexHull(corners).simplices:
        candidate = sources @ np.linalg.pinv(corners[triangle])
        inside = candidate.min(axis=1) > best
        best[inside] = candidate.min(axis=1)[inside]
        gains[inside] = 0
        gains[np.ix_(inside, triangle)] = candidate[inside].clip(min=0)

    # Dropping the imaginary signals would lose all sound from below a dome or behind a pair.
    apart = degrees_between(corners[len(speakers) :], speakers)
    shares = (1 - (apart - apart.min(axis=1, keepdims=True)) / _SHARING_DEGREES).clip(min=0)
    shares /= shares.sum(axis=1, keepdims=True)
    gains = gains[:, : len(speakers)] + gains[:, len(speakers) :] @ shares
    return np.asarray(gains / np.linalg.norm(gains, axis=1, keepdims=True))


def allrad(speakers: Floats, order: int) -> Floats:
    """The max-rE decoder (ACN channels, speakers). A source keeps its power on average."""
    virtual, weights = sphere_grid()
    encoded = harmonics(order, virtual)
    beams = encoded * (2 * channel_orders(order) + 1) * max_re_weights(order)
    panned = pan(speakers, virtual) * weights[:, None]
    # Virtual speakers add in phase, which makes sparse regions loud: turn those down.
    for _ in range(_EVENING_ROUNDS):
        panned /= np.linalg.norm(encoded @ (beams.T @ panned), axis=1, keepdims=True) ** 0.5
    decoder = beams.T @ panned
    return np.asarray(decoder / np.sqrt(weights @ np.sum((encoded @ decoder) ** 2, axis=1)))


def _imaginary_speakers(speakers: Floats) -> Floats:
    """Extra corners that close the layout round the listener and leave only triangles."""
    from scipy.spatial import ConvexHull

    corners = _fill_holes(speakers, np.eye(3))
    # A tilted ring can pass near all three axes and still be flat.
    corners = _fill_holes(corners, np.linalg.svd(corners - corners.mean(axis=0))[2][-1:])
    while True:
        faces = ConvexHull(corners).equations
        centres, reach = faces[:, :3], -faces[:, 3]
        holes = reach < np.cos(np.radians(_HOLE_DEGREES))
        if not holes.any():
            break
        corners = np.concatenate([corners, _distinct(centres[holes])])
    # A face with four corners has two triangulations, and either would favour one side.
    flat = (degrees_between(centres, centres) < 0.01).sum(axis=1) > 1
    return np.concatenate([corners[len(speakers) :], _distinct(centres[flat])])


def _fill_holes(corners: Floats, axes: Floats) -> Floats:
    ends = np.concatenate([axes, -axes])
    holes = degrees_between(ends, corners).min(axis=1) > _HOLE_DEGREES
    return np.concatenate([corners, ends[holes]])


def _distinct(directions: Floats) -> Floats:
    repeats = np.tril(degrees_between(directions, directions) < 0.01, -1).any(axis=1)
    return np.asarray(directions[~repeats])
