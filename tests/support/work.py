"""Functions for jobs to run. They live in a module that a spawned child can import."""

import os
import time
from contextlib import nullcontext

from filelock import FileLock

from acousmatic.errors import UserError


def add(first, second, progress):
    return first + second


def refuse(progress):
    raise UserError("Row 7 has no listener.")


def fail(error, progress):
    raise error


def die(progress):
    os._exit(9)


def report_for_ever(progress):
    while True:
        progress(0.5, "Halfway")
        time.sleep(0.005)


def hang(lock=None, *, progress):
    with FileLock(lock) if lock else nullcontext():
        progress(0.5, "Halfway")
        time.sleep(600)
