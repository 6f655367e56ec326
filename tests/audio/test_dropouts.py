"""The detector against simulated devices, which know whether they ran dry."""

from itertools import accumulate, pairwise

import numpy as np
import pytest

from acousmatic.audio.playback.dropouts import Callback, DropoutDetector

RATE = 48000


def topped_up(buffer, waits, speed=1.0):
    """A host that wakes after each wait and fills its buffer, as WASAPI and ALSA do."""
    callbacks, holes, now, given = [Callback(0.0, 0, buffer)], [], 0.0, buffer
    for wait in waits:
        now, used = now + wait, round(wait * RATE * speed)
        if used > buffer:
            holes.append(given)
        callbacks.append(Callback(now, given, given := given + min(used, buffer)))
    return callbacks, holes


def on_schedule(blocks, delays=0.0, speed=1.0):
    """A host that calls when each block is due, or that much later, as ASIO and JACK do."""
    edges = list(pairwise(accumulate(blocks, initial=0)))
    times = np.maximum.accumulate(np.array([first for first, _ in edges]) / RATE / speed + delays)
    return [Callback(time, *edge) for time, edge in zip(times, edges, strict=True)]


def dropouts(callbacks, latency):
    detector, found = DropoutDetector(RATE, latency), set()
    for callback in callbacks:
        detector.note(callback)
        found.add(detector.last_dropout)
    assert detector.judged > callbacks[-1].end - 2 * RATE
    return sorted(found - {-1})


@pytest.mark.parametrize("stall", [0.03, 0.065, 0.08, 0.1, 0.4, 5.0])
@pytest.mark.parametrize("speed", [0.999, 1.001])
def test_a_stall_is_a_dropout_only_if_it_outlasts_the_buffer(stall, speed):
    waits = np.random.default_rng(0).uniform(0.005, 0.015, 600)
    waits[[200, 400]] = stall
    callbacks, holes = topped_up(round(0.07 * RATE), waits, speed)
    assert len(holes) == (2 if stall > 0.07 else 0)
    assert dropouts(callbacks, 0.08) == pytest.approx(holes, abs=0.07 * RATE)


def test_the_second_of_two_close_dropouts_is_not_hidden_by_the_first():
    waits = np.full(300, 0.01)
    waits[[100, 120]] = 0.4
    callbacks, holes = topped_up(round(0.07 * RATE), waits)
    assert dropouts(callbacks, 0.08) == holes


@pytest.mark.parametrize("block", [256, 1024, 4096])
def test_one_skipped_block_is_a_dropout(block):
    delays = np.where(np.arange(400) < 200, 0, block / RATE)
    assert dropouts(on_schedule([block] * 400, delays), 2 * block / RATE) == [200 * block]


def test_so_is_a_stall_of_the_mixer_but_not_the_wander_of_a_host_that_polls_it():
    wander = np.arange(2000) % 150 / 15_000
    assert dropouts(on_schedule([480] * 2000, wander), 0.08) == []
    stall = np.where(np.arange(2000) < 1050, 0, 0.025)
    assert dropouts(on_schedule([480] * 2000, wander + stall), 0.08) == [1050 * 480]


@pytest.mark.parametrize("speed", [0.997, 1.003])
def test_clocks_that_drift_for_an_hour_raise_no_alarm(speed):
    assert dropouts(on_schedule([8192] * 21_000, speed=speed), 0.17) == []


@pytest.mark.parametrize("latency", [0.0, 0.01, 0.2], ids=["unknown", "understated", "ample"])
@pytest.mark.parametrize("host", ["large", "irregular", "topped up", "bursts", "resized"])
def test_nor_do_large_or_irregular_buffers(host, latency):
    random, count = np.random.default_rng(1), 2000
    callbacks = {
        "large": lambda: on_schedule([4096] * count, random.exponential(0.015, count)),
        "irregular": lambda: on_schedule(random.integers(32, 4096, count)),
        "topped up": lambda: topped_up(9600, random.uniform(0.001, 0.19, count))[0],
        "bursts": lambda: on_schedule([480] * count, (49 - np.arange(count) % 50) / 100),
        "resized": lambda: on_schedule(np.repeat([256, 4096, 128, 2048], count // 4)),
    }[host]()
    assert dropouts(callbacks, latency) == []
