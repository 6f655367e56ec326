"""Small tables of answers with a known truth, and quick settings to fit them."""

import itertools
import random

from analysis import Settings

ITEMS = ["S1", "S2", "S3", "S4", "S10"]
QUICK = Settings(seed=1, min_ess=50)
QUICK_FLAGS = ["--seed", 1, "--min-ess", 50]

# Mean ranks of items 1 to 12 in the three groups of the published data, from long reference runs.
REAL_MEAN_RANKS = [
    [1.5, 3.8, 7.8, 4.1, 9.3, 6.4, 2.4, 11.0, 9.7, 11.6, 4.3, 6.1],
    [6.8, 4.6, 5.5, 2.9, 3.1, 5.5, 8.1, 10.8, 10.8, 11.2, 4.7, 4.1],
    [10.3, 8.9, 9.8, 6.5, 3.3, 6.4, 6.8, 2.6, 3.6, 3.2, 8.2, 8.6],
]
REAL_THETA = 0.1725


def two_camps(forward=8, backward=5, slips=0.05):
    """Rows of (listener, winner, loser): P1... prefer ITEMS in order, and the rest in reverse."""
    generator, rows = random.Random(0), []
    for number in range(1, forward + backward + 1):
        for pair in itertools.combinations(ITEMS if number <= forward else ITEMS[::-1], 2):
            rows.append((f"P{number}", *(pair[::-1] if generator.random() < slips else pair)))
    return rows


def write_table(path, rows, header="listener,winner,loser"):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def write_two_attributes(path):
    """P1 to P6 find ITEMS wider in order and deeper in reverse, in two materials."""
    rows = [
        (who, attribute, material, *pair[::way])
        for attribute, way in (("width", 1), ("depth", -1))
        for material in ("song", "speech")
        for who, *pair in two_camps(6, 0)
    ]
    return write_table(path, rows, "listener,attribute,material,winner,loser")
