"""Runs the command line as a user would, but within the test's own process."""

import io
import os
import shlex
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

import pytest

from acousmatic.cli.main import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def split_command(line):
    """As this system's shell would. On Windows a backslash or an apostrophe is a plain letter."""
    words = shlex.shlex(line, posix=True)
    words.whitespace_split, words.commenters = True, ""
    if os.name == "nt":
        words.escape, words.quotes = "", '"'
    return list(words)


def run_cli(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as exit_:
        main([str(argument) for argument in arguments])
    return Outcome(exit_.value.code, out.getvalue(), err.getvalue())
