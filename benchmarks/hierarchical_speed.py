"""How long the hierarchical model takes: python benchmarks/hierarchical_speed.py DATA_FOLDER

The folder holds the published sounds.csv, sounds_items.csv, sounds_listeners.csv and
soundquality_preference.csv. Commands are timed as whole processes, once the samplers are compiled.
Ten times the size is ten copies of each listener. Needs a Unix, for the peak memory.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FIT = ("fit", "--model", "thurstone")
SHORT_COMPARISON = ("compare", "--folds", 2, "--max-groups", 3)
MOST_MEGABYTES = 1000


def run(*arguments, seed=1):
    """Wall seconds, CPU seconds, peak megabytes, and whether it converged."""
    command = [sys.executable, "-m", "acousmatic", *map(str, arguments), f"--seed={seed}", "--json"]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        found = json.loads(process.stdout.read())
        usage = os.wait4(process.pid, 0)[2]
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    wall = time.perf_counter() - start
    return wall, usage.ru_utime + usage.ru_stime, megabytes, found.get("converged", True)


def show(title, limit, *arguments, seeds=(1,)):
    """Gives the CPU seconds of the first seed, and whether every target was met."""
    walls, cpus, sizes, converged = zip(*(run(*arguments, seed=s) for s in seeds), strict=True)
    print(
        f"{title}: {', '.join(f'{wall:.1f}' for wall in walls)} s"
        f"{f' (wanted under {limit})' if limit else ''}; "
        f"CPU {', '.join(f'{cpu:.1f}' for cpu in cpus)} s; {max(sizes):.0f} MB"
        f"{'' if all(converged) else '; NOT CONVERGED'}",
        flush=True,
    )
    return cpus[0], all(converged) and max(sizes) < MOST_MEGABYTES and (
        not limit or max(walls) < limit
    )


def tenfold(table, folder):
    """The listener is the first column."""
    header, *rows = table.read_text("utf-8").splitlines()
    copies = (f"{copy}-{row}" for copy in "abcdefghij" for row in rows)
    (path := folder / table.name).write_text("\n".join([header, *copies]), "utf-8")
    return path


def main(data, scratch):
    sounds, quality = data / "sounds.csv", data / "soundquality_preference.csv"
    run("compare", sounds, "--folds", 2, "--max-groups", 1)  # compiles
    predictors = (
        "--features",
        data / "sounds_items.csv",
        "--covariates",
        data / "sounds_listeners.csv",
    )
    met = [
        show("Sounds, logit link", 10, "fit", sounds, "--model", "bradley-terry")[1],
        show("Sounds, with features and covariates", None, *FIT, sounds, *predictors)[1],
        show("Comparing models on the sounds", 60, "compare", sounds)[1],
    ]
    for title, limit, command, table, seeds in (
        ("Sounds", 10, FIT, sounds, (1, 2, 3)),
        ("Sound quality", 30, FIT, quality, (1, 2)),
        ("A short comparison on the sounds", None, SHORT_COMPARISON, sounds, (1,)),
    ):
        small, small_met = show(title, limit, *command, table, seeds=seeds)
        large, large_met = show("  ten times the size", None, *command, tenfold(table, scratch))
        print(f"  {large / small:.1f} times the CPU (wanted 10 or less)")
        met += [small_met, large_met, large <= 10 * small]
    return not all(met)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(int(main(Path(sys.argv[1]), Path(folder))))
