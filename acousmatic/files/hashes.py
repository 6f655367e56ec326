"""A file's SHA-256, remembered for as long as the file stays as it is."""

import hashlib
from functools import lru_cache
from pathlib import Path

from acousmatic.errors import UserError


def file_sha256(path: Path) -> str:
    try:
        status = path.stat()
        return _sha256(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
    except FileNotFoundError:
        raise UserError(f"{path.name} is missing from {path.parent}.") from None
    except OSError as error:
        raise UserError(f"{path} cannot be read: {error.strerror}.") from error


@lru_cache(maxsize=1024)
def _sha256(path: Path, *_cache_key: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
