"""A file's SHA-256, remembered for as long as the file stays as it is."""

import hashlib
from pathlib import Path

from acousmatic.errors import UserError
from acousmatic.files.remembered import remembered


def file_sha256(path: Path) -> str:
    try:
        return remembered(path, "sha256", lambda: _sha256(path))
    except FileNotFoundError:
        raise UserError(f"{path.name} is missing from {path.parent}.") from None
    except OSError as error:
        raise UserError(f"{path} cannot be read: {error.strerror}.") from error


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
