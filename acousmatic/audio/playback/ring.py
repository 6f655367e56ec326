"""A ring buffer that a compiled callback empties into the device.

A callback written in Python must wait for the interpreter, and misses its turn whenever the thread
that holds it is suspended. This one takes no lock and allocates nothing. It is our own, and not a
library's, because a stop must fade and a new level must apply to samples that are already queued.

Positions count frames from the first one ever written. They wrap only where they index the samples.
"""

from typing import Any

import numpy as np
from numba import carray, njit, types
from numba.extending import intrinsic

from acousmatic.audio.playback.dropouts import Callback
from acousmatic.audio.playback.system_clock import TICK_SECONDS, read_clock
from acousmatic.audio.render import Samples
from analysis.compiling import c_callback, entry_point

_SECONDS = 3
_RAMP_SECONDS = 0.01
_LOGGED_CALLBACKS = 4096
# From portaudio.h.
_ARGUMENTS = (types.voidptr, types.voidptr, types.ulong, types.voidptr, types.ulong, types.voidptr)
_OUTPUT_UNDERFLOW = 4
_CONTINUE = 0

# No field has two writers. The samples follow the state in memory, and then a row of peaks.
_STATE = np.dtype(
    [
        ("capacity", np.int64),
        ("channels", np.int64),
        ("ramp", np.int64),
        # Written by the Ring.
        ("start", np.int64),
        ("published", np.int64),
        ("end", np.int64),
        ("level", np.float64),
        # Written by the callback.
        ("read", np.int64),
        ("broken_at", np.int64),
        ("clock", np.int64),
        ("began", np.int64),
        ("block", np.int64),
        ("callbacks", np.int64),
        # For each of the last callbacks: two numbers of time, its first frame and its end.
        ("log", np.int64, (_LOGGED_CALLBACKS, 4)),
        ("gain", np.float64),
        ("target", np.float64),
        ("step", np.float64),
    ],
    align=True,
)
_STATE_FLOATS = _STATE.itemsize // 4


class Ring:
    """For one thread, which plays by `restart`, then `write` and `publish` in turn.

    PortAudio calls the function at `callback` with `address` as its user data, so a Ring must
    outlive its stream.
    """

    def __init__(self, rate: int, channels: int) -> None:
        capacity = _SECONDS * rate
        memory = np.zeros(_STATE_FLOATS + (capacity + 1) * channels, np.float32)
        rows = memory[_STATE_FLOATS:].reshape(-1, channels)
        self._samples, self._peaks = rows[:-1], rows[-1]
        self._state = memory[:_STATE_FLOATS].view(_STATE)[0]
        self._state["capacity"], self._state["channels"] = capacity, channels
        self._state["ramp"] = round(_RAMP_SECONDS * rate)
        self._written = self._callbacks_taken = 0
        self.callback: int = _CALLBACK.address
        self.address: int = memory.ctypes.data

    @property
    def written(self) -> int:
        """Frames written since the restart."""
        return self._written - int(self._state["start"])

    @property
    def played(self) -> int:
        """Frames given to the device since the restart; negative until the old sound has faded."""
        return int(self._state["read"] - self._state["start"])

    @property
    def broken(self) -> bool:
        """Whether the device or the ring has run dry since this sound's first frame."""
        return bool(self._state["broken_at"] > self._state["start"])

    @property
    def clock(self) -> int:
        """Every frame that the device has asked for, silence included."""
        return int(self._state["clock"])

    @property
    def began(self) -> int:
        """The clock at this sound's first frame, once that has been played."""
        return int(self._state["began"])

    @property
    def block(self) -> int:
        """How many frames the device last asked for."""
        return int(self._state["block"])

    def set_level(self, amplitude: float) -> None:
        self._state["level"] = amplitude

    def take_peaks(self) -> tuple[float, ...]:
        """Each channel's peak since the last call."""
        peaks = tuple(self._peaks.tolist())
        self._peaks[:] = 0
        return peaks

    def take_callbacks(self) -> list[Callback]:
        """Those since the last call, as far back as the log is safe from being overwritten."""
        count = int(self._state["callbacks"])
        _memory_barrier()
        numbers = np.arange(max(self._callbacks_taken, count - _LOGGED_CALLBACKS // 2), count)
        log, self._callbacks_taken = self._state["log"][numbers % _LOGGED_CALLBACKS], count
        coarse, fine = TICK_SECONDS
        return [Callback(a * coarse + b * fine, first, end) for a, b, first, end in log.tolist()]

    def restart(self) -> None:
        """Fade out and drop whatever has not been played."""
        self._written = int(self._state["published"])
        self._state["start"] = self._state["end"] = self._written

    def write(self, block: Samples) -> int:
        """Take the frames that fit before the wrap, and return how many. Missing channels are 0."""
        capacity = len(self._samples)
        room = capacity - (self._written - int(self._state["read"]))
        rows = self._samples[self._written % capacity :][: min(len(block), room)]
        rows[:, : block.shape[1]] = block[: len(rows)]
        rows[:, block.shape[1] :] = 0
        self._written += len(rows)
        return len(rows)

    def publish(self, complete: bool) -> None:
        """Let what is written be played. Running out is a fault unless the sound is `complete`."""
        if complete:
            self._state["end"] = self._written
        _memory_barrier()
        self._state["published"] = self._written


@intrinsic
def _fence(_typing: Any) -> Any:
    """On ARM, another core may otherwise see a position before the samples that it promises."""

    def emit(context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        builder.fence("seq_cst")
        return context.get_dummy_value()

    return types.void(), emit


@entry_point
def _memory_barrier() -> None:
    _fence()


@njit(error_model="numpy")
def _glide(state: Any, target: float) -> None:
    """Move the gain one frame along a straight line to the target, so that nothing clicks."""
    if target != state.target:
        state.target, state.step = target, abs(target - state.gain) / state.ramp
    state.gain = min(max(target, state.gain - state.step), state.gain + state.step)


@njit(error_model="numpy")
def _fill(out: Samples, state: Any, rows: Samples) -> None:
    published = state.published
    _fence()
    read, start, level = state.read, state.start, state.level
    out[:] = 0
    for frame in range(len(out)):
        if read < start and state.gain == 0:
            read = start
        if read >= published:
            if read != state.end:
                state.broken_at = read
            state.gain = 0
            break
        if read == start:
            state.gain = state.target = level
            state.began = state.clock + frame
        _glide(state, 0.0 if read < start else level)
        gain, row = np.float32(state.gain), read % state.capacity
        for channel in range(state.channels):
            out[frame, channel] = sample = rows[row, channel] * gain
            rows[-1, channel] = max(rows[-1, channel], abs(sample))
        read += 1
    state.clock += len(out)
    state.block = len(out)
    _fence()
    state.read = read
    state.callbacks += 1


def _callback(_input: Any, output: Any, frames: int, _time: Any, status: int, ring: Any) -> int:
    state = carray(ring, 1, _STATE)[0]
    memory = carray(ring, _STATE_FLOATS + (state.capacity + 1) * state.channels, np.float32)
    rows = memory[_STATE_FLOATS:].reshape(state.capacity + 1, state.channels)
    entry = state.log[state.callbacks % _LOGGED_CALLBACKS]
    read_clock(entry)
    entry[2], entry[3] = state.clock, state.clock + np.int64(frames)
    if status & _OUTPUT_UNDERFLOW:
        state.broken_at = state.read
    _fill(carray(output, (np.int64(frames), state.channels), np.float32), state, rows)
    return _CONTINUE


# Both are compiled on import, before the device is touched.
_CALLBACK = c_callback(_callback, types.intc, _ARGUMENTS)
_memory_barrier()
