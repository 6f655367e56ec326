"""Asks PulseAudio or PipeWire what lies behind ALSA's `default`, which claims 32 channels."""

import os
import re
import subprocess

from acousmatic.audio.playback.choice import Mixer

_PATIENCE_SECONDS = 5


def default_sink() -> Mixer | None:
    """None if no sound server answers."""
    default = re.search(r"^Default Sink: (.+)$", _pactl("info"), re.MULTILINE)
    if not default:
        return None
    name = re.escape(os.environ.get("PULSE_SINK") or default[1])
    sink = re.search(rf"\t{name}\t.* (\d+)ch (\d+)Hz", _pactl("list", "short", "sinks"))
    return Mixer(int(sink[1]), int(sink[2])) if sink else None


def _pactl(*arguments: str) -> str:
    try:
        return subprocess.check_output(
            ["pactl", *arguments],
            stderr=subprocess.DEVNULL,
            env=os.environ | {"LC_ALL": "C"},
            errors="replace",
            timeout=_PATIENCE_SECONDS,
        )
    except (OSError, subprocess.SubprocessError):
        return ""
