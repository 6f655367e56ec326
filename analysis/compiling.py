"""Decorators for compiled code, and its cache on disk.

Kernels allocate nothing, which lets numba drop reference counting (`_nrt=False`) from every call.
"""

import hashlib
import inspect
import logging
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

from numba import njit
from numba.core.caching import FunctionCache
from numba.core.ccallback import CFunc

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_HOLDS_KERNELS = re.compile(r"^(from|import) (numba|analysis\.compiling)\b", re.MULTILINE)
_logger = logging.getLogger(__name__)


def kernel(function: Function) -> Function:
    """A step that only other compiled code calls."""
    return cast(Function, njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """A kernel small or hot enough to be merged into its callers."""
    return cast(Function, njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def summing(function: Function) -> Function:
    """A kernel whose sums may be taken in any order, so that they can be vectorised."""
    options = {"fastmath": {"reassoc", "contract"}, **_OPTIONS}
    return cast(Function, njit(no_cpython_wrapper=True, **options)(function))


def entry_point(function: Function) -> Function:
    """A function that Python calls. It is compiled, or read from the cache, at its first call."""
    return cast(Function, _cached(function, njit(nogil=True, **_OPTIONS)))


def c_callback(function: Callable[..., Any], result: Any, arguments: tuple[Any, ...]) -> Any:
    """A function of these numba types, which C can call at its `address`."""
    options = {"error_model": "numpy"}
    compiled = _cached(function, lambda each: CFunc(each, (arguments, result), {}, options))
    compiled.compile()
    return compiled


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """numba's own would fail at every run on a file that a power cut spoilt, or on a full disk."""

    def load_overload(self, *key: Any) -> Any:
        try:
            return super().load_overload(*key)
        except Exception:
            _logger.info("The compile cache cannot be read", exc_info=True)
        with suppress(OSError):
            self.flush()
        return None

    def save_overload(self, *entry: Any) -> None:
        try:
            super().save_overload(*entry)
        except Exception:
            _logger.info("The compile cache cannot be written", exc_info=True)


def _cached(function: Callable[..., Any], compiler: Callable[[Any], Any]) -> Any:
    """numba notices changes only in the function's own file, so the name carries a digest."""
    ingredients = "\n".join(_ingredients(sys.modules[function.__module__], set()))
    function.__qualname__ += f"_{hashlib.sha256(ingredients.encode()).hexdigest()[:10]}"
    compiled = compiler(function)
    # Beside the source, or in the user's cache folder. If both are read-only, each run compiles.
    with suppress(RuntimeError):
        compiled._cache = _ForgivingCache(function)
    return compiled


def _ingredients(module: ModuleType, seen: set[ModuleType]) -> Iterator[str]:
    """The source of a module of kernels, and of those that it imports from its package or ours.

    Of any other module, only imported numbers and the fields of named tuples count.
    """
    seen.add(module)
    source = Path(inspect.getfile(module)).read_text(encoding="utf-8")
    if not _HOLDS_KERNELS.search(source):
        return
    yield source
    packages = (module.__name__.partition(".")[0], __package__)
    for name, value in vars(module).items():
        if isinstance(value, int | float):
            yield f"{name} = {value}"
        elif (home := inspect.getmodule(value)) and home.__name__.partition(".")[0] in packages:
            yield from getattr(value, "_fields", ())
            if home not in seen:
                yield from _ingredients(home, seen)
