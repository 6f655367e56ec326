"""Signal processing on streams of (frames, channels) blocks. Each stage ends with its tail."""

from collections.abc import Iterable, Iterator

import numpy as np
import soxr
from numpy.typing import NDArray

from acousmatic.audio.spatial.ambisonics import Floats

# A file that starts or ends farther than this from zero would click.
ABRUPT_EDGE = 0.001
EDGE_FADE_SECONDS = 0.005


def faded_edges(blocks: Iterable[Floats], rate: int) -> Iterator[Floats]:
    """Fade an abrupt start or end. A sound that begins and ends at rest passes untouched."""
    length = round(EDGE_FADE_SECONDS * rate)
    ramp = np.sin(np.linspace(0, np.pi / 2, length))[:, None] ** 2
    held: Floats | None = None
    for block in blocks:
        if held is None:
            held = block.copy()
            if np.abs(held[0]).max() > ABRUPT_EDGE:
                held[:length] *= ramp[: len(held)]
        elif len(block) < length:
            held = np.concatenate([held, block])
        else:
            yield held
            held = block.copy()
    if held is not None:
        if np.abs(held[-1]).max() > ABRUPT_EDGE:
            held[-length:] *= ramp[: len(held)][::-1]
        yield held


def resampled(blocks: Iterable[Floats], channels: int, old: int, new: int) -> Iterator[Floats]:
    if old == new:
        yield from blocks
        return
    stream = soxr.ResampleStream(old, new, channels, dtype="float64", quality="VHQ")
    for block in blocks:
        if len(converted := stream.resample_chunk(block)):
            yield converted
    if len(converted := stream.resample_chunk(np.empty((0, channels)), last=True)):
        yield converted


def filtered(blocks: Iterable[Floats], filters: Floats) -> Iterator[Floats]:
    """Convolve with filters (taps, inputs, outputs) and sum over the inputs, by overlap-add."""
    taps, _, outputs = filters.shape
    if taps == 1:
        yield from (block @ filters[0] for block in blocks)
        return
    size = 1 << (8 * taps - 1).bit_length()
    hop = size - taps + 1
    spectra = np.fft.rfft(filters, size, axis=0)
    tail = np.zeros((taps - 1, outputs))
    for block in blocks:
        result = np.concatenate([tail, np.zeros((len(block), outputs))])
        for start in range(0, len(block), hop):
            piece = block[start : start + hop]
            mixed = (np.fft.rfft(piece, size, axis=0)[:, None] @ spectra)[:, 0]
            span = len(piece) + taps - 1
            result[start : start + span] += np.fft.irfft(mixed, size, axis=0)[:span]
        tail = result[len(block) :]
        yield result[: len(block)]
    yield tail


def delayed(blocks: Iterable[Floats], delays: NDArray[np.int64]) -> Iterator[Floats]:
    """Delay each channel by its own number of frames."""
    if not delays.any():
        yield from blocks
        return
    tail = np.zeros((delays.max(), len(delays)))
    for block in blocks:
        result = np.concatenate([tail, np.zeros_like(block)])
        for channel, delay in enumerate(delays):
            result[delay : delay + len(block), channel] = block[:, channel]
        tail = result[len(block) :]
        yield result[: len(block)]
    yield tail
