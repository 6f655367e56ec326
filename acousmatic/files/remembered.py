"""What is slow to find out about a file, remembered for as long as the file stays as it is.

It is kept in the user's cache folder, so that it outlasts the process, and can always be deleted.
"""

import hashlib
import json
import os
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import TypeVar, cast

from platformdirs import user_cache_path

from acousmatic import __version__

Fact = TypeVar("Fact")

_LARGEST_BYTES = 100_000_000
# A file that changes twice within one tick of its disk's clock keeps its times.
_TICK_NS, _COARSE_TICK_NS = 20_000_000, 2_000_000_000


def stamp_of(path: Path) -> tuple[int, ...]:
    """Changes with the file, unless on Windows a program takes care to restore its time."""
    status = path.stat()
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def remembered(path: Path, question: str, find_out: Callable[[], Fact]) -> Fact:
    """`question` holds all that the fact depends on besides the file. The fact is plain JSON."""
    try:
        stamp = stamp_of(path)
    except OSError:
        return find_out()  # which says what is wrong
    folder, name = os.path.split(path.absolute())
    notes = _notes(os.environ.get("ACOUSMATIC_HOME"), folder)
    key = _digest(f"{name} {stamp} {question} {__version__}")
    if (known := notes.facts.get(key)) is not None:
        return cast(Fact, json.loads(known))
    settled = all(map(_is_past, stamp[:2]))
    fact = find_out()
    if settled:
        notes.add(key, json.dumps(fact))
    return fact


def _is_past(moment_ns: int) -> bool:
    tick = _TICK_NS if moment_ns % 1_000_000_000 else _COARSE_TICK_NS
    return abs(time.time_ns() - moment_ns) > tick


class _Notes:
    """On one folder's files. Each line has a checksum, so that a damaged one is passed over."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.facts: dict[str, str] = {}
        with suppress(OSError):
            if path.stat().st_size > _LARGEST_BYTES:
                path.unlink()
            for line in path.read_bytes().splitlines():
                checksum, _, entry = line.partition(b" ")
                if entry and checksum == b"%d" % zlib.crc32(entry):
                    key, _, fact = entry.decode().partition(" ")
                    self.facts[key] = fact

    def add(self, key: str, fact: str) -> None:
        self.facts[key] = fact
        entry = f"{key} {fact}".encode()
        with suppress(OSError):  # it is then only found out again
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("ab") as file:
                file.write(b"\n%d %s" % (zlib.crc32(entry), entry))


@lru_cache(maxsize=16)
def _notes(home: str | None, folder: str) -> _Notes:
    cache = Path(home or user_cache_path("acousmatic", appauthor=False))
    return _Notes(cache / "checked" / f"{_digest(folder)}.txt")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:32]
