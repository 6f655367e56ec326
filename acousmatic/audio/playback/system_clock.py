"""The computer's steady clock, for compiled code that may not wait for the interpreter.

PortAudio's own time stamps will not do: some drivers leave them 0, or count them from the samples.
"""

import ctypes
import sys
import time

from llvmlite.binding import add_symbol
from numba import types
from numpy import int64
from numpy.typing import NDArray

from analysis.compiling import inline

_SYMBOL = "acousmatic_read_clock"

if sys.platform == "win32":
    _function = ctypes.windll.kernel32.QueryPerformanceCounter
    _read = types.ExternalFunction(_SYMBOL, types.intc(types.uintp))
    ctypes.windll.kernel32.QueryPerformanceFrequency(ctypes.byref(_hertz := ctypes.c_int64()))
    TICK_SECONDS = (1 / _hertz.value, 0.0)

    @inline
    def read_clock(ticks: NDArray[int64]) -> None:
        _read(ticks.ctypes.data)

else:
    _function = ctypes.CDLL(None).clock_gettime
    _read = types.ExternalFunction(_SYMBOL, types.intc(types.intc, types.uintp))
    # The raw clock is not slewed towards a time server's.
    _CLOCK = getattr(time, "CLOCK_MONOTONIC_RAW", time.CLOCK_MONOTONIC)
    TICK_SECONDS = (1.0, 1e-9)

    @inline
    def read_clock(ticks: NDArray[int64]) -> None:
        """Fills two numbers, whose units are `TICK_SECONDS`."""
        _read(_CLOCK, ticks.ctypes.data)


add_symbol(_SYMBOL, ctypes.cast(_function, ctypes.c_void_p).value)
