"""The check before each listener: device, channel count, rate, files and headroom."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import soxr

from acousmatic.audio.booth import Booth
from acousmatic.audio.checks import check_clip
from acousmatic.audio.clip import Clip, clip_info
from acousmatic.audio.limits import rig_warnings
from acousmatic.audio.playback.devices import probe_output
from acousmatic.audio.playback.events import Output
from acousmatic.audio.render import measure, require_headroom
from acousmatic.audio.trims import trim_db, trim_warnings
from acousmatic.errors import Cause, UserError
from acousmatic.progress import Progress

RECORD_FORMAT = 2  # sittings of format 1 had the faults in audio/misreadings.py
_OUTPUT_FACTS = ("channels", "device_channels", "device_rate", "sample_format", "latency")


@dataclass
class Preflight:
    """No listener may start while there are problems. `record` is plain JSON, to be stored."""

    problems: dict[str, Cause | None] = field(default_factory=dict)  # by message
    warnings: list[str] = field(default_factory=list)
    record: dict[str, Any] = field(default_factory=dict)


def preflight(booth: Booth, clips: Sequence[Clip], progress: Progress | None = None) -> Preflight:
    """Decodes every clip, so it takes a moment. Close the player first: this opens the device."""
    report = progress or (lambda _fraction, _sentence: None)
    result = Preflight(warnings=rig_warnings(booth, {clip.format for clip in clips}))
    report(None, "Checking the audio device")
    output = None
    try:
        output = probe_output(booth, _commonest_rate(clips))
        result.warnings += output.warnings
    except UserError as error:
        result.problems[str(error)] = error.cause

    decoded = []
    for index, clip in enumerate(clips):
        report(index / len(clips), f"Checking sound {index + 1} of {len(clips)}")
        check = check_clip(clip)
        result.problems |= dict.fromkeys(check.problems, Cause.SOUNDS)
        result.warnings += check.warnings
        if not check.problems:
            try:
                decoded.append(_decoded(clip, booth, output))
            except UserError as error:
                result.problems[str(error)] = error.cause or Cause.SOUNDS
    if not result.problems:
        result.warnings += trim_warnings(booth, clips)
    result.record = _record(booth, output, decoded)
    if resampling := result.record["resampling"]:
        rates = ", ".join(map(str, resampling["from"]))
        result.warnings.append(
            f"Sounds at {rates} Hz are converted with soxr to the device's {resampling['to']} Hz."
        )
    result.record["warnings"] = result.warnings
    return result


def _commonest_rate(clips: Sequence[Clip]) -> int | None:
    rates = Counter[int]()
    for clip in clips:
        with suppress(UserError):  # the check of that clip reports it
            rates[clip_info(clip).rate] += 1
    return max(rates, key=lambda rate: (rates[rate], rate), default=None)


def _decoded(clip: Clip, booth: Booth, output: Output | None) -> dict[str, Any]:
    file_rate = clip_info(clip).rate
    rate = output.rate if output else file_rate
    return {
        "file": clip.path.name,
        "format": clip.format,
        "rate": file_rate,
        "gain_db": float(clip.gain_db),
        "trim_db": trim_db(clip, booth),
        "match_db": measure(clip, booth, rate).match_db,
        # A file of which nothing reaches the speakers has endless headroom, and JSON has no word
        # for that.
        "headroom_db": round(min(require_headroom(clip, booth, rate), 200.0), 2),
    }


def _record(booth: Booth, output: Output | None, sounds: list[dict[str, Any]]) -> dict[str, Any]:
    other_rates = sorted({sound["rate"] for sound in sounds} - {output.rate}) if output else []
    resampling = None
    if output and other_rates:
        resampling = {"from": other_rates, "to": output.rate, "by": f"soxr {soxr.__version__} VHQ"}
    sofa = None
    if booth.sofa and not booth.layout and booth.sofa.is_file():
        with booth.sofa.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        sofa = {"file": booth.sofa.name, "sha256": digest}
    return {
        "format": RECORD_FORMAT,
        "device": output.device.label if output else None,
        "host_api": output.device.host_api if output else None,
        "rate": output.rate if output else None,
        "channels": booth.channels,
        "output": {fact: getattr(output, fact) for fact in _OUTPUT_FACTS} if output else None,
        "rig": booth.rig,
        "speakers": [speaker.model_dump() for speaker in booth.layout],
        "sofa": sofa,
        "level_db": booth.level_db,
        "measured_spl": booth.measured_spl,
        "sound_trims": [trim.model_dump() for trim in booth.trims_in_use.values()],
        "resampling": resampling,
        "sounds": sounds,
    }
