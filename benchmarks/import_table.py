"""Time to import a table of answers, and how it grows with the number of rows.

Each size is a simulated answer chart (12 items, 30 pairs a listener), imported into a new study
exactly as `acousmatic import` does it: read, checked, and committed to the database. The time is
on the wall clock, in this process, and is the best of three runs (one run above 100,000 rows).
The 14,000-row table is also timed as a workbook, and as a whole command with Python's start-up.
"""

import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from acousmatic.files.table import write_csv
from acousmatic.files.workbook import workbook_bytes
from acousmatic.store.exchange.importing import plan_import
from acousmatic.store.opening import open_database
from acousmatic.study.folder import Study
from acousmatic.tables.options import ReadOptions
from acousmatic.tables.reading import attempt_reading

HEADER = ("listener", "first", "second", "choice")
SIZES = (14_000, 100_000, 300_000, 1_000_000)


def chart(size):
    generator = random.Random(size)
    items = [f"S{number}" for number in range(1, 13)]
    return [
        (f"P{row // 30}", *generator.sample(items, 2), generator.choice(["first", "second"]))
        for row in range(size)
    ]


def in_process(study, path):
    database, options = open_database(study), ReadOptions()
    table = attempt_reading(path, options).result()
    plan_import(study, database, table, options).store(database)


def as_command(study, path):
    command = [sys.executable, "-m", "acousmatic", "import", study.folder, path]
    subprocess.run(command, check=True, capture_output=True)


def seconds(run, path, size):
    times = []
    for _ in range(3 if size <= 100_000 else 1):
        study = Study.create(Path(tempfile.mkdtemp(dir=path.parent)))
        start = time.perf_counter()
        run(study, path)
        times.append(time.perf_counter() - start)
        with open_database(study).reading() as connection:
            assert connection.execute("SELECT count(*) FROM trials").fetchone() == (size,)
    return min(times)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        per_row = {}
        for size in SIZES:
            write_csv(path := Path(scratch, f"{size}.csv"), HEADER, chart(size))
            taken = seconds(in_process, path, size)
            per_row[size] = taken / size
            print(f"{size:>9,} rows, CSV: {taken:6.2f} s, {1e6 * per_row[size]:.1f} µs a row")
        small, large = SIZES[0], SIZES[-1]
        ratio = per_row[large] / per_row[small]
        print(f"Time a row at {large:,} over that at {small:,}: {ratio:.2f} (linear growth is 1)")
        book = Path(scratch, "chart.xlsx")
        book.write_bytes(workbook_bytes({"answers": (HEADER, chart(small))}))
        for name, run, path in (
            ("CSV", in_process, Path(scratch, f"{small}.csv")),
            ("CSV, whole command", as_command, Path(scratch, f"{small}.csv")),
            ("xlsx", in_process, book),
        ):
            print(f"{small:,} rows, {name}: {seconds(run, path, small):.2f} s (target: under 1 s)")


if __name__ == "__main__":
    main()
