"""The record of the audio that is stored with each sitting."""

from collections.abc import Mapping
from typing import Any

from acousmatic.stimuli.stimulus_set import Stimulus
from acousmatic.study.design import Plan
from acousmatic.study.snapshot import SoundKey


def narrowed_to_plan(
    audio: Mapping[str, Any], stimuli: Mapping[SoundKey, Stimulus], plan: Plan
) -> Mapping[str, Any]:
    """Without the materials that this listener never hears, which may be thousands of sounds."""
    heard = {"", *(trial.pair.material for trial in plan)}
    if "sounds" not in audio or all(material in heard for _, material in stimuli):
        return audio
    files = {each.clip.path.name for each in stimuli.values() if each.material in heard}
    return {**audio, "sounds": [sound for sound in audio["sounds"] if sound["file"] in files]}
