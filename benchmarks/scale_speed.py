"""The CPU time and peak memory of `acousmatic scale`, as whole processes. For Linux.

    python benchmarks/scale_speed.py ANSWERS.csv

The table, whose first column is the listener, is also run with ten copies of every listener.
"""

import csv
import os
import subprocess
import sys
import tempfile
from pathlib import Path

RUNS = 3


def measure(table: Path) -> tuple[float, float]:
    command = [sys.executable, "-m", "acousmatic", "scale", str(table), "--json"]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit("The command failed.")
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1024


def main(source: str) -> None:
    with Path(source).open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    with tempfile.TemporaryDirectory() as folder:
        for copies in (1, 10):
            table = Path(folder, "answers.csv")
            with table.open("w", encoding="utf-8", newline="") as file:
                copied = ([f"{who}-{k}", *rest] for k in range(copies) for who, *rest in rows)
                csv.writer(file).writerows([header, *copied])
            seconds, megabytes = sorted(measure(table) for _ in range(RUNS))[RUNS // 2]
            print(f"{copies * len(rows):>9,} answers: {seconds:.2f} s of CPU, {megabytes:.0f} MB")


if __name__ == "__main__":
    main(sys.argv[1])
