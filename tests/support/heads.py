"""A SOFA file of a simulated head, much smaller than KEMAR's."""

import h5py
import numpy as np

from acousmatic.audio.spatial.ambisonics import unit_vectors


def write_sofa(
    path,
    rate=48000,
    elevations=range(-60, 91, 15),
    cartesian=False,
    delays_apart=False,
    gain=1.0,
    lead=40,
):
    """From the side, the nearer ear is 4 dB louder and 0.25 ms earlier."""
    angles = np.array([(a, e, 1.5) for e in elevations for a in range(0, 360, 15)], dtype=float)
    directions = unit_vectors(angles[:, 0], angles[:, 1])
    nearness = directions[:, 1, None] * [1, -1]
    delays = (1 - nearness) * 0.000125 * rate
    arrivals = lead + (0 * delays if delays_apart else delays)
    impulses = np.sinc(np.arange(lead + 100) - arrivals[..., None])
    with h5py.File(path, "w") as file:
        file["Data.IR"] = gain * impulses * 10 ** (nearness[..., None] / 10)
        file["Data.SamplingRate"] = [rate]
        file["Data.Delay"] = delays if delays_apart else [[0, 0]]
        file["SourcePosition"] = 1.5 * directions if cartesian else angles
        file["SourcePosition"].attrs["Type"] = np.bytes_("cartesian" if cartesian else "spherical")
    return path
