"""The error log, where faults in the program are written down with their tracebacks."""

import logging
import os
import platform
import traceback
from contextlib import closing
from logging.handlers import RotatingFileHandler
from pathlib import Path

from platformdirs import user_log_path

from acousmatic import __version__
from acousmatic.errors import EXPECTED_ERRORS, UserError

_LARGEST_LOG = 2_000_000
# Their messages may quote the value at fault, which may be a listener's answer.
_QUOTING_ERRORS = (ValueError, KeyError, UserError)


def log_path() -> Path:
    folder = os.environ.get("ACOUSMATIC_HOME") or user_log_path("acousmatic", appauthor=False)
    return Path(folder, "acousmatic.log")


def read_log() -> str:
    """All that is kept of it, oldest first."""
    parts = (log_path().with_suffix(".log.1"), log_path())
    return "".join(part.read_text("utf-8", "replace") for part in parts if part.exists())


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
    log_fault(error)
    summary = f"Something unexpected went wrong ({type(error).__name__}: {error})."
    if _file.failure:
        return f"{summary} The details could not be logged: {explain(_file.failure)}"
    return f"{summary} The details are in {log_path()}"


def log_fault(error: BaseException) -> None:
    text = "".join(traceback.format_exception(error))
    unseen, seen = [error], set()
    while unseen:
        seen.add(id(link := unseen.pop()))
        unseen += [e for e in (link.__cause__, link.__context__) if e and id(e) not in seen]
        if isinstance(link, _QUOTING_ERRORS):
            text = text.replace(f": {link}\n", " (its message is left out)\n")
    logger.error(text)


class _LogFile(logging.Handler):
    """Open only while it is written to, since Windows cannot rename or delete an open file."""

    failure: OSError | None = None

    def emit(self, record: logging.LogRecord) -> None:
        self.failure, path = None, log_path()
        system = f"Python {platform.python_version()}, {platform.platform()}"
        layout = f"%(asctime)s Acousmatic {__version__}, {system}\n%(message)s"
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            file = RotatingFileHandler(path, "a", _LARGEST_LOG, 1, "utf-8", errors="replace")
            with closing(file):
                file.setFormatter(logging.Formatter(layout, "%Y-%m-%dT%H:%M:%S%z"))
                file.emit(record)
        except OSError as error:
            self.failure = error


_file = _LogFile()
logger = logging.getLogger("acousmatic")
logger.addHandler(_file)
