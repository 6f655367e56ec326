"""Kills the running app with SIGKILL 200 times, and counts the answers lost.

Each life is the real app on one study, in a process of its own, with a robot at the Sessions tab
and the listener's window. It is killed at a random moment: while a listener is being seated, while
a sound plays, or within a few milliseconds of a key press, when the answer is being committed.
After each kill the database must pass its integrity check and hold every acknowledged answer once,
and nothing else but the one being pressed. The next life must resume the same listener on the same
plan at the first unanswered pair. The first breach ends the run with an error.

The study has every kind of trial with every kind of answer, and a questionnaire on either side.
To be quick, the lives are forked from a process that has the libraries loaded, and short sounds
take their time on a silent device. tests/listening/test_killed.py does the same with real audio.
A kill leaves the system's file cache intact, so this says nothing about power cuts.

    python benchmarks/kill_recovery.py [KILLS]
"""

import multiprocessing
import os
import random
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PRELOADED = ["tests.support.killing", "acousmatic.ui.application", "scipy.signal", "pyloudnorm"]


def main(kills):
    from tests.support.killing import Audit, live_and_die
    from tests.support.studies import EVERY_KIND, make_study

    generator, start = random.Random(1), time.perf_counter()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ |= {"XDG_CONFIG_HOME": scratch, "XDG_STATE_HOME": scratch}
        settings = EVERY_KIND | {"gap_seconds": 0, "break_every": 10}
        study = make_study(Path(scratch) / "study", 4, 0.03, **settings)
        audit = Audit(study)
        for done in range(1, kills + 1):
            live_and_die(audit, generator, generator.randint(1, 14), silent=True)
            print(f"\r{done} of {kills}", end="", file=sys.stderr)
    print(file=sys.stderr)
    print(f"{kills} kills in {time.perf_counter() - start:.0f} s, {len(audit.plans)} listeners")
    print(f"acknowledged answers, each found once after every kill: {audit.acknowledged} (all)")
    print(f"resumed on the same plan at the same place: {audit.resumed} times (every time)")
    print(f"kills inside a transaction, leaving its journal: {audit.left_a_journal}")
    print(f"kills between a commit and the next page: {audit.saved_unacknowledged}")
    for (answer, kind), count in sorted(audit.killed_in.items()):
        print(f"kills with a {kind} trial due, {answer}: {count}")


if __name__ == "__main__":
    sys.path.insert(0, str(ROOT))
    os.environ |= {"PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1"}
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    multiprocessing.set_forkserver_preload(PRELOADED)
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
