"""The STUDY and LISTENER that commands take, and the warnings that every such command gives."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from acousmatic.study.folder import Study

StudyFolder = Annotated[Path, typer.Argument(metavar="STUDY", help="The study's folder.")]
ListenerCode = Annotated[
    str, typer.Argument(metavar="LISTENER", help="The listener's code, such as L007.")
]


@contextmanager
def opened(folder: Path) -> Iterator["Study"]:
    """Afterwards, warns of whatever is then amiss with the study's files, or pooled unasked."""
    from acousmatic.errors import UserError
    from acousmatic.store.inclusion import pooling_warning
    from acousmatic.store.opening import has_database, open_database
    from acousmatic.store.safety.warnings import file_warnings
    from acousmatic.study.folder import Study

    study = Study.open(folder)
    try:
        yield study
    finally:
        with suppress(UserError):  # the command itself has said so
            if has_database(study):
                database = open_database(study)
                warn(filter(None, [*file_warnings(database), pooling_warning(database)]))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
