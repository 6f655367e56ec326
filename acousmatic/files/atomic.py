"""Files that appear under their name whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from acousmatic.errors import UserError

# A crash can leave a draft behind, so erasing a listener looks for these.
DRAFT_PATTERN = ".*.part"


def draft_in(folder: Path) -> Path:
    return folder / f".{uuid.uuid4().hex}.part"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A name to write to. It takes the place of `path` if the block ends without an error."""
    draft = draft_in(path.parent)
    try:
        yield draft
        draft.replace(path)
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
