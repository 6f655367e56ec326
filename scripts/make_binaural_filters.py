"""Derive the headphone filters that come with the app from the MIT KEMAR measurements.

    python scripts/make_binaural_filters.py MIT_KEMAR_normal_pinna.sofa

The measurements are by Bill Gardner and Keith Martin (MIT Media Lab, 1994) and are free to use
when the authors are cited. Debian's package libmysofa1 has them as a SOFA file.
"""

import argparse
from pathlib import Path

import numpy as np

from acousmatic.audio.spatial.ambisonics import MAX_ORDER
from acousmatic.audio.spatial.binaural import KEMAR_FILTERS, derive_filters
from acousmatic.audio.spatial.sofa import read_sofa

CREDIT = (
    "Derived from: Bill Gardner and Keith Martin, HRTF Measurements of a KEMAR Dummy-Head "
    "Microphone, MIT Media Lab, 1994."
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sofa", type=Path, help="MIT_KEMAR_normal_pinna.sofa")
    head = read_sofa(parser.parse_args().sofa)
    # This set's right ear is its left ear mirrored, so one ear is all that needs storing.
    left_ears = {
        f"order_{order}": derive_filters(head, order)[..., 0].astype(np.float32)
        for order in range(1, MAX_ORDER + 1)
    }
    np.savez_compressed(KEMAR_FILTERS, credit=CREDIT, **left_ears)
    print(f"Wrote {KEMAR_FILTERS} ({KEMAR_FILTERS.stat().st_size // 1000} kB)")


if __name__ == "__main__":
    main()
