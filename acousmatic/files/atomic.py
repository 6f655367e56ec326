"""Files that appear under their name whole or not at all."""

import os
import shutil
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from acousmatic.errors import UserError

# A crash can leave a draft behind, so erasing a listener looks for these.
DRAFT_PATTERN = ".*.part"
# Windows' "access denied", "sharing violation" and "lock violation".
_IN_USE = (5, 32, 33)
_PAUSES_SECONDS = (0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.6)


def when_free(change: Callable[..., object], *arguments: object) -> None:
    """Call `change`, such as `path.unlink`, and try again for a while if the file is in use.

    Windows will not replace, rename or delete an open file, and virus scanners, indexers and sync
    tools open each new one for a moment.
    """
    for pause in (*_PAUSES_SECONDS, None):
        try:
            change(*arguments)
            return
        except OSError as error:
            if getattr(error, "winerror", None) not in _IN_USE:
                raise
            if pause is None:
                error.strerror = "it is open in another program, or is read-only"
                raise
            time.sleep(pause)


def draft_in(folder: Path) -> Path:
    return folder / f".{uuid.uuid4().hex}.part"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A name to write to. It takes the place of `path` if the block ends without an error."""
    draft = draft_in(path.parent)
    try:
        yield draft
        when_free(draft.replace, path)
    finally:
        with suppress(OSError):
            draft.unlink()


def write_atomically(path: Path, data: bytes | str) -> None:
    """Replace the file in one step, so that a crash or a full disk leaves the old one intact."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            with draft.open("xb") as file:
                file.write(data.encode("utf-8") if isinstance(data, str) else data)
                file.flush()
                os.fsync(file.fileno())
            if path.is_file():
                shutil.copymode(path, draft)
    except OSError as error:
        raise UserError(f"{path} cannot be written: {error.strerror}.") from error
