"""Random merges, imports, erasures and restores in three booths, for as long as you like.

python -m benchmarks.lab_life --minutes 20
"""

import argparse
import itertools
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

from acousmatic.store.safety import backups
from tests.support.lab_life import live


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--steps", type=int, default=80)
    options = parser.parse_args()
    backups.KEPT_PER_OCCASION = 2  # so that old backups are given up within a short life
    end, actions, lives, failures = time.monotonic() + 60 * options.minutes, Counter[str](), 0, 0
    for seed in itertools.count(options.first_seed):
        if time.monotonic() > end:
            break
        lives += 1
        with tempfile.TemporaryDirectory() as folder:
            try:
                actions += live(Path(folder) / "lab", seed, options.steps)
            except Exception:
                failures += 1
                traceback.print_exc(limit=-2)
    print(f"{lives} labs, {actions.total():,} steps, {failures} failures: {dict(actions)}")


if __name__ == "__main__":
    main()
