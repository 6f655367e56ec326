"""The command line that repeats an analysis."""

import os
import shlex
import subprocess
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from acousmatic.results.dataset import Dataset


def reproducing_command(command: str, dataset: Dataset, settings: Any, *more: str) -> str:
    """Quoted for this computer's shell. Give a result's own settings, which hold its seed."""
    words = [
        "acousmatic",
        command,
        *dataset.arguments,
        *(flags_for(settings) if settings else ()),
        *more,
    ]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def flags_for(options: Any) -> list[str]:
    """Each field of settings or ReadOptions is the flag of its name. Defaults are left out."""
    defaults, words = type(options)(), []
    for field in fields(options):
        flag, value = "--" + field.name.replace("_", "-"), getattr(options, field.name)
        if value == getattr(defaults, field.name):
            continue
        if is_dataclass(value):
            words += flags_for(value)
        elif isinstance(value, Mapping):
            words += [f"{flag}={key}={meaning}" for key, meaning in value.items()]
        elif isinstance(value, tuple):
            words += [f"{flag}={each}" for each in value]
        else:
            words.append(flag if value is True else f"{flag}={value}")
    return words
