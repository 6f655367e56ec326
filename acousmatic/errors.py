"""Errors that a user can mend, as opposed to faults in the program."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto
from typing import Any, NamedTuple

from analysis.errors import InputError as InputError


class Cause(Enum):
    """The part of a study that needs mending, for code that leads the user to it."""

    PROTOCOL = auto()  # study.toml or a questionnaire
    SOUNDS = auto()
    BOOTH = auto()  # the device, rig, level or SOFA file


class Place(NamedTuple):
    file: str
    row: int | None

    def __str__(self) -> str:
        return f"{self.file}, row {self.row}" if self.row else self.file


class UserError(Exception):
    """The message names the cause and the way out. It is shown as it is, with no traceback.

    Code tells errors apart by their subclass or their `cause`, never by their message.
    """

    def __init__(self, message: str, cause: Cause | None = None, at: Place | None = None) -> None:
        super().__init__(f"{at}: {message}" if at else message)
        self.cause, self.at = cause, at

    def __reduce__(self) -> tuple[Any, ...]:
        # Unpickled without __init__, whose parameters a subclass may change.
        return type(self).__new__, (type(self), *self.args), vars(self)


EXPECTED_ERRORS = (UserError, InputError)


@contextmanager
def caused_by(cause: Cause | None) -> Iterator[None]:
    """Gives this cause to a UserError that has none yet. It can also decorate a function."""
    try:
        yield
    except UserError as error:
        error.cause = error.cause or cause
        raise
