"""Real ways for a database to fail, each lasting as long as a `with` block."""

import ctypes
import sqlite3
import sys
from contextlib import closing, contextmanager

import pytest


@contextmanager
def locked(database):
    """Another program is in the middle of reading, so a write fails only as it commits."""
    with pytest.MonkeyPatch.context() as patch, closing(sqlite3.connect(database.path)) as other:
        patch.setattr("acousmatic.store.database.LOCK_WAIT_SECONDS", 0.0)
        other.execute("BEGIN")
        other.execute("SELECT * FROM trials").fetchall()
        yield


@contextmanager
def read_only(database):
    """By the header's write version, since permissions do not bind a test that runs as root."""

    def set_write_version(version):
        with database.path.open("r+b") as file:
            file.seek(18)
            file.write(bytes([version]))

    set_write_version(3)
    try:
        yield
    finally:
        set_write_version(1)


@contextmanager
def read_only_folder(database):
    """The whole study, by its permissions. Root gives up its right to override them."""
    if sys.platform != "linux":
        pytest.skip("this sets Linux's capabilities")
    study, libc = database.path.parents[1], ctypes.CDLL(None)
    modes = {path: path.stat().st_mode for path in (study, *study.rglob("*"))}
    header, rights = (ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)()
    assert libc.capget(header, rights) == 0
    effective = rights[0]
    try:
        for path in modes:
            path.chmod(0o555)
        rights[0] &= ~0b10  # CAP_DAC_OVERRIDE
        assert libc.capset(header, rights) == 0
        yield
    finally:
        rights[0] = effective
        libc.capset(header, rights)
        for path, mode in modes.items():
            path.chmod(mode)


@contextmanager
def full_disk(_database=None):
    """The system refuses to let this process write beyond the first 2 kB of any file."""
    resource = pytest.importorskip("resource", reason="this system has no file size limit to set")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2048, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@contextmanager
def unplugged(database):
    away = database.path.rename(database.path.with_suffix(".away"))
    try:
        yield
    finally:
        away.rename(database.path)


def damage(path, table="trials"):
    """Overwrite the first page of a table or index, leaving the header and schema sound."""
    with closing(sqlite3.connect(path)) as connection:
        query = "SELECT rootpage, page_size FROM sqlite_master, pragma_page_size WHERE name = ?"
        page, size = connection.execute(query, (table,)).fetchone()
    with path.open("r+b") as file:
        file.seek((page - 1) * size)
        file.write(b"\xa5" * size)
