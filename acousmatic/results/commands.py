"""The command line that repeats an analysis."""

import os
import shlex
import subprocess
from collections.abc import Mapping
from dataclasses import fields

from acousmatic.results.dataset import Dataset
from acousmatic.tables.options import ReadOptions
from analysis import Priors, Settings


def reproducing_command(command: str, dataset: Dataset, settings: Settings, *more: str) -> str:
    """Quoted for this computer's shell. Give a result's own settings, which hold its seed."""
    words = ["acousmatic", command, *dataset.arguments, *flags_for(settings), *more]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def flags_for(options: Settings | Priors | ReadOptions) -> list[str]:
    """Each field is the option of the same name. Those at their default are not listed."""
    defaults, words = type(options)(), []
    for field in fields(options):
        flag, value = "--" + field.name.replace("_", "-"), getattr(options, field.name)
        if value == getattr(defaults, field.name):
            continue
        if isinstance(value, Priors):
            words += flags_for(value)
        elif isinstance(value, Mapping):
            words += [f"{flag}={key}={meaning}" for key, meaning in value.items()]
        else:
            words.append(flag if value is True else f"{flag}={value}")
    return words
