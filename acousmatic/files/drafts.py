"""Files that appear under their name whole or not at all."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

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
