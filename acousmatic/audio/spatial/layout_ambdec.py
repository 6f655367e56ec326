"""The speakers of an AmbDec configuration. Its angles and distances are the same as ours."""

import re

from acousmatic.audio.spatial.layout_entries import LayoutFile, checked_speaker, number_in
from acousmatic.errors import UserError

_FIELDS = ("distance", "azimuth", "elevation")
_JACK_OUTPUT = re.compile(r"(.+):playback_([1-9]\d{0,5})")


def looks_like_ambdec(text: str) -> bool:
    return "/speakers/{" in text or "add_spkr" in text


def read_ambdec(text: str, name: str) -> LayoutFile:
    lines = [line.partition("#")[0].split() for line in text.split("\n")]
    entries = {n: words for n, words in enumerate(lines, 1) if words[:1] == ["add_spkr"]}
    if not entries:
        raise UserError(f"{name} has no line that begins “add_spkr”, so it holds no speakers.")
    for words in lines:
        if words[:1] == ["/dec/speakers"] and words[1:] != [str(len(entries))]:
            raise UserError(
                f"{name}: “/dec/speakers” does not agree with its {len(entries)} “add_spkr” "
                "lines. The file may be cut short."
            )
    notes = ["Only the speakers are used, not the file's decoder."]
    channels = _outputs([" ".join(words[5:]) for words in entries.values()])
    if channels is None:
        channels = list(range(1, len(entries) + 1))
        notes.append(
            "The speakers are not all connected to one device's playback ports, so the outputs "
            "follow the order of the lines."
        )
    speakers = []
    for (line, words), channel in zip(entries.items(), channels, strict=True):
        where, cells = f"{name}, line {line}", dict(zip(_FIELDS, words[2:], strict=False))
        values = {field: number_in(where, f"the {field}", cells.get(field)) for field in _FIELDS}
        speakers.append(checked_speaker(where, channel=channel, **values))
    return LayoutFile(tuple(speakers), tuple(notes))


def _outputs(connections: list[str]) -> list[int] | None:
    """From JACK ports such as system:playback_3, which count from 1."""
    ports = [port for each in connections if (port := _JACK_OUTPUT.fullmatch(each))]
    if len(ports) < len(connections) or len({port[1] for port in ports}) > 1:
        return None
    return [int(port[2]) for port in ports]
