"""The compiled callback and its playhead, called by hand so that each case has a known frame."""

import time

import numpy as np
import pytest

from acousmatic.audio.playback.events import Ended, Fault, Finished, Started
from acousmatic.audio.playback.playhead import UNDERFLOW, Playhead, Programme
from acousmatic.audio.playback.ring import Ring
from tests.support.audio import call_back

BLOCK = 256


class Bench:
    def __init__(self, latency=0.0, rate=48000, real_time=False):
        self.reports = []
        self.lost_seconds = 0.0
        self.ring = Ring(rate, 2)
        if not real_time:
            take = self.ring.take_callbacks
            self.ring.take_callbacks = lambda: [
                each._replace(seconds=each.first / rate + self.lost_seconds) for each in take()
            ]
        self.ring.set_level(1.0)
        self.playhead = Playhead(self.ring, rate, latency, lambda *sent: self.reports.append(sent))

    def request(self, number, *items):
        self.playhead.play(Programme(number))
        self.feed(*items)

    def feed(self, *items):
        for item in items:
            block = np.ones((item, 2), np.float32) if isinstance(item, int) else item
            self.playhead.playing.items.put_nowait(block)
        self.playhead.advance()

    def call(self, frames, underflowed=False):
        # A device's buffer arrives holding old samples.
        out = np.full((frames, 2), 9, np.float32)
        call_back(self.ring.callback, self.ring.address, out, underflowed)
        return out

    def run(self, blocks, underflowed=False):
        out = []
        for _ in range(blocks):
            out.append(self.call(BLOCK, underflowed)[:, 0])
            self.playhead.advance()
        return np.concatenate(out)


def test_silence_follows_a_sound_and_never_its_opening_samples():
    bench = Bench()
    bench.request(1, Started(0), 300, 100, Ended(0), Finished())
    assert np.trim_zeros(bench.run(800)).tolist() == [1] * 400  # more than once round the ring
    assert bench.reports == [(1, Started(0)), (1, Ended(0)), (1, Finished())]


@pytest.mark.parametrize("seed", range(5))
def test_samples_pass_unchanged_round_the_ring_whatever_the_blocks(seed):
    random, bench = np.random.default_rng(seed), Bench(rate=1000)
    bench.ring.set_level(0.3)
    for number in range(3):
        blocks = [random.uniform(0.1, 1, (n, 2)).astype("f4") for n in random.integers(1, 4000, 9)]
        bench.request(number, *blocks, Finished())
        out = []
        while bench.playhead.playing:
            out.append(bench.call(int(random.integers(1, 900))))
            bench.playhead.advance()
        heard = np.trim_zeros(np.concatenate(out).ravel())
        np.testing.assert_array_equal(heard, np.concatenate(blocks).ravel() * np.float32(0.3))
    assert bench.reports == [(number, Finished()) for number in range(3)]


def test_a_gap_is_silent_on_channels_where_the_ring_held_sound():
    bench = Bench(rate=1000)
    bench.request(1, 3000, np.zeros((3000, 1), np.float32), Finished())
    out = []
    while bench.playhead.playing:
        out.append(bench.call(BLOCK))
        bench.playhead.advance()
    assert np.concatenate(out).sum(axis=0).tolist() == [3000, 3000]


def test_a_play_waits_for_its_head_start_and_reports_nothing_meanwhile():
    bench = Bench()
    bench.request(1, Started(0), 1000)
    assert not bench.run(20).any()
    assert not bench.reports
    bench.feed(30000)
    assert bench.run(3).any()
    assert bench.reports == [(1, Started(0))]


def test_a_fault_before_the_first_sample_is_reported():
    bench, fault = Bench(), Fault("bad_sound", "Unreadable")
    bench.request(1, Started(0), fault)
    assert not bench.run(5).any()
    assert bench.reports[-1] == (1, fault)


@pytest.mark.parametrize(("latency", "blocks"), [(0.1, 21), (0.0, 3)])
def test_the_end_is_reported_only_when_it_has_left_the_device(latency, blocks):
    bench = Bench(latency)
    bench.request(1, 400, Finished())
    bench.run(blocks)
    assert not bench.reports
    bench.run(1)
    assert bench.reports == [(1, Finished())]


@pytest.mark.parametrize("blocks", [1, 5, 21])
def test_an_underflow_spoils_a_play_until_its_last_sample_is_out(blocks):
    bench = Bench(0.1)
    bench.request(1, 400, Finished())
    bench.run(blocks)
    bench.run(1, underflowed=True)
    bench.run(30)
    assert bench.reports == [(1, UNDERFLOW)]


@pytest.mark.parametrize("blocks", [1, 5, 20])
def test_so_does_a_dropout_that_is_not_flagged_though_its_proof_comes_after_the_end(blocks):
    bench = Bench(0.1)
    bench.request(1, 400, Finished())
    bench.run(blocks)
    bench.lost_seconds += 0.4
    bench.run(100)
    assert bench.reports == [(1, UNDERFLOW)]


def test_a_dropout_just_before_a_play_does_not_though_its_proof_comes_within_it():
    bench = Bench(0.1)
    bench.run(10)
    bench.lost_seconds += 0.4
    bench.run(2)
    bench.request(1, 48000, Finished())
    bench.run(300)
    assert bench.reports == [(1, Finished())]


def test_the_callback_reads_the_real_clock_in_seconds():
    bench = Bench(real_time=True)
    before = time.perf_counter()
    bench.call(100)
    time.sleep(0.05)
    bench.call(30)
    passed = time.perf_counter() - before
    first, second = bench.ring.take_callbacks()
    assert (first[1:], second[1:], bench.ring.take_callbacks()) == ((0, 100), (100, 130), [])
    assert 0.03 < second.seconds - first.seconds < 1.01 * passed


def test_an_underflow_before_a_play_does_not():
    bench = Bench()
    bench.request(1, 48000, Finished())
    bench.run(2)
    bench.request(2, 400, Finished())
    bench.run(2, underflowed=True)  # while the first fades
    bench.run(5)
    bench.request(3, 400, Finished())
    bench.run(1, underflowed=True)
    bench.run(5)
    assert bench.reports == [(2, Finished()), (3, Finished())]


def test_a_decoder_that_falls_behind_is_an_underflow_even_if_it_catches_up_unseen():
    bench = Bench()
    bench.request(1, 30000)
    bench.call(30100)
    bench.feed(1000, Finished())
    bench.run(30)
    assert bench.reports == [(1, UNDERFLOW)]


def test_stopping_and_changing_the_level_do_not_click():
    bench = Bench()
    bench.request(1, 48000, Finished())
    out = [bench.run(2)[1:]]
    bench.ring.set_level(0.5)
    out.append(bench.run(2))
    bench.playhead.play(None)
    out.append(bench.run(4))
    assert (out[1][-1], out[2][-1]) == (0.5, 0)
    assert np.abs(np.diff(np.concatenate(out))).max() < 0.005
    assert not bench.reports


@pytest.mark.parametrize("length", [100, 600, 200000], ids=["ended", "ends in the fade", "long"])
def test_a_replaced_play_reports_nothing_more_and_the_next_is_whole(length):
    bench = Bench(0.1)
    bench.request(1, length, Finished())
    replaced = bench.playhead.playing
    bench.run(2)
    bench.request(2, np.full((700, 2), -1, np.float32), Finished())
    out = bench.run(30)
    assert out[out < 0].tolist() == [-1] * 700
    assert (replaced.over, bench.reports) == (True, [(2, Finished())])


def test_the_meters_show_what_went_out_since_they_were_last_read():
    bench = Bench()
    bench.ring.set_level(0.5)
    bench.request(1, np.array([[0.25, 0], [-0.5, 0]], np.float32), Finished())
    assert bench.ring.take_peaks() == (0, 0)
    bench.run(3)
    assert [bench.ring.take_peaks(), bench.ring.take_peaks()] == [(0.25, 0), (0, 0)]
