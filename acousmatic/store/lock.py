"""The run lock: one listener at a time in a study, and no restore, merge or erase meanwhile."""

from contextlib import ExitStack

from filelock import FileLock, Timeout

from acousmatic.errors import UserError
from acousmatic.study.events import StorageError
from acousmatic.study.folder import Study


def take_run_lock(study: Study) -> ExitStack:
    """Held until the result is closed. The system releases it if the process dies."""
    held = ExitStack()
    try:
        held.enter_context(
            FileLock(study.sessions_folder / "run.lock", timeout=0, thread_local=False)
        )
    except Timeout:
        raise UserError(
            f"The study {study.name} is in use: a listening session is running, here or in "
            "another copy of Acousmatic. Wait until it ends. For a second booth, copy the study "
            "folder and merge the two afterwards."
        ) from None
    except OSError as error:
        raise StorageError(
            f"{study.sessions_folder} cannot be written to: {error.strerror}. Check that the "
            "folder is not read-only and the disk is not full."
        ) from error
    return held
