"""The check before each listener: device, channel count, rate, files and headroom."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass, field
from typing import Any

import soxr

from acousmatic.audio.booth import Booth
from acousmatic.audio.checks import check_clip
from acousmatic.audio.clip import Clip, clip_info
from acousmatic.audio.limits import rig_warnings
from acousmatic.audio.playback.devices import probe_output
from acousmatic.audio.playback.events import Output
from acousmatic.audio.render import measure, refuse_clipping
from acousmatic.audio.spatial.decoders import file_stamp
from acousmatic.audio.trims import trim_db, trim_warnings
from acousmatic.errors import Cause, UserError
from acousmatic.files.hashes import file_sha256
from acousmatic.files.remembered import remembered
from acousmatic.progress import Progress
from acousmatic.wording import some_of

RECORD_FORMAT = 2  # sittings of format 1 had the faults in audio/misreadings.py
_OUTPUT_FACTS = ("channels", "device_channels", "device_rate", "sample_format", "latency")


@dataclass
class Preflight:
    """No listener may start while there are problems. `record` is plain JSON, to be stored."""

    problems: dict[str, Cause | None] = field(default_factory=dict)  # by message
    warnings: list[str] = field(default_factory=list)
    record: dict[str, Any] = field(default_factory=dict)


def preflight(booth: Booth, clips: Sequence[Clip], progress: Progress | None = None) -> Preflight:
    """Decodes every clip that is new to this rig. Close the player first: this opens the device."""
    report = progress or (lambda _fraction, _sentence: None)
    result = Preflight(warnings=rig_warnings(booth, {clip.format for clip in clips}))
    report(None, "Checking the audio device")
    output = None
    try:
        output = probe_output(booth, _commonest_rate(clips))
        result.warnings += output.warnings
    except UserError as error:
        result.problems[str(error)] = error.cause

    decoded, decode = [], _Decoding(booth, output)
    warnings: list[str] = []
    refused: dict[Cause, list[str]] = {}
    for index, clip in enumerate(clips):
        report(index / len(clips), f"Checking sound {index + 1} of {len(clips)}")
        try:
            warnings += _file_warnings(clip)
            decoded.append(decode(clip))
        except UserError as error:
            refused.setdefault(error.cause or Cause.SOUNDS, []).append(str(error))
    for cause, problems in refused.items():
        result.problems |= dict.fromkeys(some_of(list(dict.fromkeys(problems))), cause)
    result.warnings += some_of(warnings)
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
            rates[_file_rate(clip)] += 1
    return max(rates, key=lambda rate: (rates[rate], rate), default=None)


def _file_rate(clip: Clip) -> int:
    return remembered(clip.path, f"rate as {clip.format}", lambda: clip_info(clip).rate)


def _file_warnings(clip: Clip) -> Sequence[str]:
    """A problem is raised, and so is not remembered: it may be a passing one."""

    def check() -> Sequence[str]:
        found = check_clip(clip)
        if found.problems:
            raise UserError(" ".join(found.problems))
        return found.warnings

    return remembered(clip.path, f"warnings as {clip.format}", check)


class _Decoding:
    """A sound's entry in the record. Level and trims only add to what is measured without them."""

    def __init__(self, booth: Booth, output: Output | None) -> None:
        self._booth, self._output = booth, output
        self._plain = booth.changed(level_db=0.0, measured_spl=None, sound_trims=(), device=None)
        self._rig = f"{RECORD_FORMAT} {self._plain.model_dump_json()} {file_stamp(booth.sofa)}"

    def __call__(self, clip: Clip) -> dict[str, Any]:
        file_rate, trim = _file_rate(clip), trim_db(clip, self._booth)
        rate = self._output.rate if self._output else file_rate
        match_db, peak_db = remembered(
            clip.path,
            f"{clip.format} {clip.gain_db} {clip.match_loudness} at {rate} on {self._rig}",
            lambda: astuple(measure(clip, self._plain, rate)),
        )
        headroom = -(peak_db + trim) - self._booth.level_db
        return {
            "file": clip.path.name,
            "format": clip.format,
            "rate": file_rate,
            "gain_db": float(clip.gain_db),
            "trim_db": trim,
            "match_db": match_db,
            # A file of which nothing reaches the speakers has endless headroom, and JSON has no
            # word for that.
            "headroom_db": round(min(refuse_clipping(clip, headroom), 200.0), 2),
        }


def _record(booth: Booth, output: Output | None, sounds: list[dict[str, Any]]) -> dict[str, Any]:
    other_rates = sorted({sound["rate"] for sound in sounds} - {output.rate}) if output else []
    resampling = None
    if output and other_rates:
        resampling = {"from": other_rates, "to": output.rate, "by": f"soxr {soxr.__version__} VHQ"}
    sofa = None
    if booth.sofa and not booth.layout and booth.sofa.is_file():
        sofa = {"file": booth.sofa.name, "sha256": file_sha256(booth.sofa)}
    return {
        "format": RECORD_FORMAT,
        "device": output.device.label if output else None,
        "host_api": output.device.host_api if output else None,
        "rate": output.rate if output else None,
        "channels": booth.channels,
        "output": {fact: getattr(output, fact) for fact in _OUTPUT_FACTS} if output else None,
        "rig": booth.rig,
        "speakers": [speaker.model_dump() for speaker in booth.layout],
        "feed_order": booth.feed_order,
        "sofa": sofa,
        "level_db": booth.level_db,
        "measured_spl": booth.measured_spl,
        "sound_trims": [trim.model_dump() for trim in booth.trims_in_use.values()],
        "resampling": resampling,
        "sounds": sounds,
    }
