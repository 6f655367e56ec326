"""The log file, where faults in the program are written down with their tracebacks."""

import os
import platform
import traceback
from datetime import UTC, datetime
from pathlib import Path

from platformdirs import user_log_path

from acousmatic import __version__
from acousmatic.errors import EXPECTED_ERRORS

_LARGEST_LOG = 2_000_000


def log_path() -> Path:
    folder = os.environ.get("ACOUSMATIC_HOME") or user_log_path("acousmatic", appauthor=False)
    return Path(folder, "acousmatic.log")


def is_mendable(error: BaseException) -> bool:
    """Whether the cause lies in the user's files or computer, and not in the program."""
    return isinstance(error, (*EXPECTED_ERRORS, OSError))


def explain(error: BaseException) -> str:
    """What to tell the user about an error. One that they cannot mend is also logged."""
    if isinstance(error, OSError) and error.strerror:
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror}."
    if is_mendable(error):
        return str(error)
    summary = f"Something unexpected went wrong ({type(error).__name__}: {error})."
    try:
        _append_to_log(error)
    except OSError as reason:
        return f"{summary} The details could not be logged: {explain(reason)}"
    return f"{summary} The details are in {log_path()}"


def _append_to_log(error: BaseException) -> None:
    path = log_path()
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists() and path.stat().st_size > _LARGEST_LOG:
        path.replace(path.with_suffix(".old.log"))
    now = datetime.now(UTC).isoformat(timespec="seconds")
    system = f"Python {platform.python_version()}, {platform.platform()}"
    with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
        log.write(f"{now} Acousmatic {__version__}, {system}\n")
        log.write("".join(traceback.format_exception(error)) + "\n")
