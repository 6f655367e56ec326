"""Decorators for compiled code.

Kernels allocate nothing, which lets numba drop reference counting (`_nrt=False`) from every call.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_SOURCES = sorted(Path(__file__).parent.glob("mallows/**/*.py"))
_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:10]


def kernel(function: Function) -> Function:
    """A step that only other compiled code calls."""
    return cast(Function, njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """A kernel small or hot enough to be merged into its callers."""
    return cast(Function, njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """A function that Python calls, cached on disk.

    numba caches beside the source, or in the user's cache folder where that is read-only. It
    notices changes only in the function's own file, so the name carries a digest of the kernels.
    """
    function.__qualname__ += f"_{_DIGEST}"
    compiled = njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # there is nowhere to write, so each run compiles afresh
        compiled.enable_caching()
        _discard_cut_short(Path(compiled.stats.cache_path), function.__qualname__)
    return cast(Function, compiled)


def _discard_cut_short(folder: Path, name: str) -> None:
    """A power cut can leave a cache file unfinished, and numba would fail on it at every run."""
    for path in folder.glob(f"*.{name}-*.nb[ic]"):
        with suppress(OSError):
            if not path.read_bytes().endswith(pickle.STOP):
                path.unlink()
