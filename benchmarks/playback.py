"""How soon sound starts and a lost device is reported, memory, and underflows beside a fit.

    python benchmarks/playback.py [latency] [memory] [underflows] [dropouts] [lost]
        [--block 1024] [--no-real-time] [--listeners 4600]

All play the default stimuli through the real player and PortAudio into a 16-channel JACK
recorder (dummy driver, 48 kHz, 1024-frame blocks). JACK runs at real-time priority, as in a
studio; --no-real-time is for a machine that does not allow that, and is harsher.

latency: from the call of `play` until the recorder has written a sample that is not zero, on an
open device. The app measures its sounds beforehand with `prepare`; "unprepared" is one sound asked
for before that has happened. "Opening" is how long a new player takes to have its device
ready. A sound card adds its own output latency.
memory: the resident size of the player's process after preparing and starting ever more files.
underflows: 30 whole pairs with a gap of 1 s on the dome, while another process fits three groups
to simulated listeners over and over, at the lowered priority that the app gives its fits. The
default of 4,600 listeners keeps the cores busy throughout. Each recording is also compared with
the offline render. About 7 minutes. On a second server, meanwhile, a metronome written in C plays
into a recorder: its underflows are the machine's own, as when a virtual machine is paused for
longer than a block. A block of 4096 is about the buffer that the player asks of a sound card.
dropouts: 30 such pairs with no fit, to count false alarms. A reported dropout is false if the
recording is the offline render up to the player's fade-out, and the server missed no cycle.
lost: from stopping the server in the middle of a sound until the player reports the device lost.
"""

import argparse
import multiprocessing
import os
import random
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import jack
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from acousmatic.audio.booth import Booth
from acousmatic.audio.noise import Noise
from acousmatic.audio.playback.events import Fault, Finished, Prepared, Started
from acousmatic.audio.playback.player import Player
from acousmatic.audio.render import render
from acousmatic.stimuli.stimulus_set import load_stimuli, render_stimuli
from tests.support.audio import RATE, events_until, wait_for_frames
from tests.support.jack import find_sound, private_server, wait_until

TARGET_MS = 150
TARGET_LOST_SECONDS = 2
TRIALS = 30


def prepare(player, clips):
    player.prepare(clips)
    events_until(player, lambda events: Prepared() in events)


def milliseconds_to_sound(player, recorder, clips):
    recorder.clear()
    asked = time.perf_counter()
    player.play(clips, 1.0)
    while not recorder.recording().any():
        assert time.perf_counter() < asked + 30, player.poll()
        time.sleep(0.001)
    elapsed = time.perf_counter() - asked
    player.stop()
    wait_for_frames(recorder, RATE // 4)
    time.sleep(random.uniform(0, 0.03))  # so that requests do not keep step with the blocks
    return 1000 * elapsed


def latency(player, recorder, dome, clips):
    for booth in (dome, dome.changed(rig="headphones", headphone_channel=15)):
        player.open(booth)
        first = [milliseconds_to_sound(player, recorder, [clip]) for clip in clips]
        prepare(player, clips)
        pairs = [random.sample(clips, 2) for _ in range(TRIALS)]
        trials = [milliseconds_to_sound(player, recorder, pair) for pair in pairs]
        walk, calibration = [Noise(0.8, n) for n in range(len(booth.outputs))], [Noise(180)]
        prepare(player, walk + calibration)
        checks = [milliseconds_to_sound(player, recorder, n) for n in [walk, calibration] * 5]
        for name, times in (("trial", trials), ("sound check", checks), ("unprepared", first)):
            print(
                f"{booth.rig}, {name}: median {statistics.median(times):.0f} ms, "
                f"longest {max(times):.0f} ms of {len(times)} (target {TARGET_MS} ms)"
            )


def memory(player, recorder, dome, clips):
    player.open(dome)
    copies = []
    for count in (5, 25, 100):
        while len(copies) < count:
            original = clips[len(copies) % len(clips)]
            copies.append(replace(original, path=original.path.with_stem(f"copy{len(copies)}")))
            os.link(original.path, copies[-1].path)
            player.play(copies[-1:])
            events_until(player, lambda events: Started(0) in events or not player.playing)
        prepare(player, copies)
        player.stop()
        pages = int(Path(f"/proc/{player._child._process.pid}/statm").read_text().split()[1])
        megabytes = pages * os.sysconf("SC_PAGE_SIZE") / 1e6
        on_disk = sum(copy.path.stat().st_size for copy in copies) / 1e6
        print(f"{count} stimuli ({on_disk:.0f} MB of files): {megabytes:.0f} MB (target: level)")


def keep_fitting(listeners, fits):
    import analysis

    os.nice(5)
    data = analysis.simulate(groups=3, listeners=listeners, seed=1).data
    while True:
        analysis.fit(data, groups=3, seed=fits.value)
        fits.value += 1


@contextmanager
def server_underflows():
    """A list that grows with every underflow of the current server."""
    seen = []
    client = jack.Client("watcher", no_start_server=True)
    client.set_xrun_callback(seen.append)
    with client:
        yield seen


@contextmanager
def control_underflows(settings):
    """The same for a second server, where JACK's own metronome stands in for the player."""
    with tempfile.TemporaryDirectory() as path, private_server(Path(path), **settings) as server:
        recorder = server.add_recorder(16)
        metronome = subprocess.Popen(["jack_metro", "--bpm", "60"], stderr=subprocess.DEVNULL)
        try:
            connect = ["jack_connect", "metro:60_bpm", "recorder:in_1"]
            wait_until(lambda: not subprocess.call(connect, stderr=subprocess.DEVNULL), "its port")
            wait_until(lambda: recorder.recording().any(), "a beat")
            with server_underflows() as seen:
                yield seen
        finally:
            metronome.terminate()
            metronome.wait()


def processor_times():
    """Busy, idle and taken away by a virtual machine's host, since the start of the system."""
    user, nice, system, idle, waiting, irq, soft, stolen = map(
        int, Path("/proc/stat").read_text().split()[1:9]
    )
    return np.array([user + nice + system + irq + soft, idle + waiting, stolen])


def whole_trial(player, recorder, dome, pair):
    """How it ended, and whether the recording holds both sounds exactly."""
    recorder.clear()
    player.play(pair, 1.0)
    last = events_until(player, lambda _: not player.playing)[-1]
    recording = recorder.recording()
    return last, all(find_sound(recording, render(c, dome, RATE)) is not None for c in pair)


def underflows(settings, listeners, player, recorder, dome, clips):
    player.open(dome)
    prepare(player, clips)
    context = multiprocessing.get_context("spawn")
    fits = context.Value("i", 0)
    fitter = context.Process(target=keep_fitting, args=(listeners, fits), daemon=True)
    fitter.start()
    before = processor_times()
    with server_underflows() as ours, control_underflows(settings) as machines:
        pairs = [random.sample(clips, 2) for _ in range(TRIALS)]
        ends, exact = zip(*(whole_trial(player, recorder, dome, p) for p in pairs), strict=True)
        counts = f"{len(ours)} with the player, {len(machines)} with the metronome"
    busy, _, stolen = (spent := processor_times() - before) / spent.sum()
    assert fitter.is_alive(), "the fit failed"
    fitter.kill()
    faults = Counter(end.kind for end in ends if end != Finished())
    print(
        f"{TRIALS} trials beside {fits.value} finished fits: {faults.total()} faults "
        f"{dict(faults)} (target 0); {sum(exact)} recordings equal to the offline render\n"
        f"Server underflows: {counts}. Processors {busy:.0%} busy, {stolen:.1%} stolen"
    )


def breaks_off(recording, pair, dome):
    """Whether the recording leaves the render otherwise than by a fade of 10 ms."""
    first, second = (render(clip, dome, RATE) for clip in pair)
    expected = np.concatenate([first, np.zeros((RATE, first.shape[1]), np.float32), second])
    expected, recording = (np.trim_zeros(each.max(axis=1)) for each in (expected, recording))
    wrong = np.flatnonzero(recording[: len(expected)] != expected[: len(recording)])
    if not len(wrong):  # cut dead, unless it stopped in a silence
        return bool(expected[len(recording) :][:1].any())
    return len(recording) - wrong[0] > RATE // 100 + 1


def dropouts(player, recorder, dome, clips):
    player.open(dome)
    prepare(player, clips)
    verdicts = Counter()
    with server_underflows() as missed:
        for _ in range(TRIALS):
            missed.clear()
            end, exact = whole_trial(player, recorder, dome, pair := random.sample(clips, 2))
            wait_for_frames(recorder, RATE // 2)
            if end == Finished():
                verdicts["whole" if exact else "BROKEN UNNOTICED"] += 1
            elif breaks_off(recorder.recording(), pair, dome):
                verdicts["true dropout, in the recording"] += 1
            else:
                verdicts["the server missed a cycle" if missed else "FALSE ALARM"] += 1
    print(f"{TRIALS} trials at a load of {os.getloadavg()[1]:.1f}: {dict(verdicts)}")


def seconds_to_report_loss(settings, clips):
    with tempfile.TemporaryDirectory() as path, private_server(Path(path), **settings) as server:
        player = Player()
        player.open(Booth(device=server.add_recorder(16).device, rig="dome"))
        player.play(clips)
        events_until(player, lambda events: Started(0) in events or not player.playing)
        stopping, stopped = threading.Thread(target=server.stop), time.perf_counter()
        stopping.start()
        while True:
            last = events_until(player, lambda _: not player.playing)[-1:]
            if any(isinstance(event, Fault) and event.kind == "device_lost" for event in last):
                break
            assert time.perf_counter() < stopped + 30, last
            player.play(clips)  # the server's last cycles came late, which was an underflow
        elapsed = time.perf_counter() - stopped
        stopping.join()
        player.close(wait=True)
    return elapsed


def lost(settings, player, recorder, dome, clips):
    times = [seconds_to_report_loss(settings, clips) for _ in range(5)]
    print(
        f"lost device: median {statistics.median(times):.2f} s, "
        f"longest {max(times):.2f} s of {len(times)} (target {TARGET_LOST_SECONDS} s)"
    )


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="*")
    parser.add_argument("--block", type=int, default=1024)
    parser.add_argument("--no-real-time", dest="real_time", action="store_false")
    parser.add_argument("--listeners", type=int, default=4600)
    asked = parser.parse_args()
    settings = {"block": asked.block, "real_time": asked.real_time}
    beside_fit = partial(underflows, settings, asked.listeners)
    parts = {"latency": latency, "memory": memory, "underflows": beside_fit, "dropouts": dropouts}
    parts["lost"] = partial(lost, settings)
    random.seed(0)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        render_stimuli(folder)
        clips = [stimulus.clip for stimulus in load_stimuli(folder).test]
        with private_server(folder, **settings) as server:
            recorder, player = server.add_recorder(16), Player()
            dome = Booth(device=recorder.device, rig="dome")
            asked_at = time.perf_counter()
            player.open(dome)
            events_until(player, bool)
            print(f"opening: {time.perf_counter() - asked_at:.1f} s")
            for name in asked.names or parts:
                parts[name](player, recorder, dome, clips)
            player.close(wait=True)


if __name__ == "__main__":
    main()
