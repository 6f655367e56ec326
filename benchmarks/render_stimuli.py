"""How long the 12 test and 3 training sounds take to make, and in how much memory.

Method: make the default recipe's sounds in an empty folder three times in one process, timing
synthesis, loudness matching, writing and hashing together. The first run also pays for imports;
nothing is compiled. Then trace the peak memory of making 3 and 30 copies of S1.
"""

import statistics
import tempfile
import time
import tracemalloc
from pathlib import Path

from acousmatic.stimuli.recipe import SynthesisedSound, default_recipe
from acousmatic.stimuli.stimulus_set import render_stimuli, use_synthesis, write_default_recipe
from acousmatic.stimuli.synthesis import Inputs

TARGET_SECONDS = 10


def time_default_set():
    with tempfile.TemporaryDirectory() as study:
        wall, cpu = time.perf_counter(), time.process_time()
        render_stimuli(Path(study))
        return time.perf_counter() - wall, time.process_time() - cpu


def peak_megabytes(count):
    sounds = tuple(SynthesisedSound(name=f"S{n + 1}") for n in range(count))
    synthesis = default_recipe().synthesis.model_copy(update={"test": sounds, "training": ()})
    with tempfile.TemporaryDirectory() as study:
        write_default_recipe(Path(study))
        tracemalloc.start()
        use_synthesis(Path(study), synthesis, Inputs())
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return peak / 1e6


def main():
    walls, cpus = zip(*(time_default_set() for _ in range(3)), strict=True)
    print(f"All 15 sounds, first run: {walls[0]:.1f} s ({cpus[0]:.1f} s of CPU)")
    print(
        f"All 15 sounds, median of 3: {statistics.median(walls):.1f} s "
        f"({statistics.median(cpus):.1f} s of CPU); target under {TARGET_SECONDS} s"
    )
    few, many = peak_megabytes(3), peak_megabytes(30)
    print(f"Peak memory: {few:.0f} MB for 3 sounds, {many:.0f} MB for 30; target no growth")


if __name__ == "__main__":
    main()
