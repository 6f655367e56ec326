"""What someone who helps from afar needs to know. Of a study, only booth.toml is read."""

import platform
import re
import sys
from collections.abc import Callable, Iterable
from importlib import metadata
from pathlib import Path

from acousmatic import __version__
from acousmatic.audio.booth import load_booth
from acousmatic.audio.playback.devices import list_devices, portaudio_version
from acousmatic.files.atomic import write_atomically
from acousmatic.log import explain, read_log
from acousmatic.progress import Progress


def write_support_file(path: Path, study: Path | None, progress: Progress) -> None:
    sections: dict[str, Callable[[], Iterable[str]]] = {
        "Versions": _versions,
        "Audio devices": _devices,
        "Audio settings": lambda: _booth(study),
        "Error log": lambda: [read_log() or "Nothing has been logged."],
    }
    lines = []
    for heading, read in sections.items():
        progress(None, heading)
        lines.append(f"== {heading} ==")
        try:
            lines.extend(read())
        except Exception as error:  # the file is most needed when something is broken
            lines.append(explain(error))
        lines.append("")
    write_atomically(path, _without_home("\n".join(lines)))


def _versions() -> Iterable[str]:
    yield f"Acousmatic {__version__}"
    yield f"Python {sys.version}"
    yield f"{platform.platform()}, {platform.machine()}"
    packages = {f"{each.name} {each.version}" for each in metadata.distributions()}
    yield from sorted(packages, key=str.lower)


def _devices() -> Iterable[str]:
    yield portaudio_version()
    found = [f"{each}, default" if each.is_default else str(each) for each in list_devices()]
    yield from found or ["No output device was found."]


def _booth(study: Path | None) -> Iterable[str]:
    if study is None:
        return ["No study is open."]
    booth = load_booth(study)
    settings = booth.model_dump(mode="json", exclude={"sound_trims"})
    settings["sound trims in use"] = len(booth.trims_in_use)
    return [f"{key}: {value}" for key, value in settings.items()]


def _without_home(text: str) -> str:
    """The home folder is usually named after its owner."""
    home = Path.home()
    spellings = "|".join(re.escape(each) for each in (str(home), home.as_posix()))
    return re.sub(rf"({spellings})\b", "~", text) if home.name else text
