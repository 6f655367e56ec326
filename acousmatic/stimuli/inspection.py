"""What a file holds, as plain JSON, by the readers that the app itself uses."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from acousmatic.audio.checks import check_clip
from acousmatic.audio.clip import MAX_SPEAKERS, SUFFIXES, Clip, Format, speaker_names, stated_format
from acousmatic.audio.loudness import clip_loudness
from acousmatic.audio.sound_file import open_sound_file
from acousmatic.audio.spatial.layout_files import read_layout
from acousmatic.audio.spatial.layout_table import UnitMissing
from acousmatic.audio.spatial.sofa import read_sofa
from acousmatic.audio.surround import lfe_channel
from acousmatic.errors import UserError
from acousmatic.sonify.capture.c3d_file import looks_like_c3d
from acousmatic.sonify.capture.reader import read_capture
from acousmatic.stimuli.own_files import declaration_problem, too_quiet

Facts = dict[str, Any]

_HDF5 = b"\x89HDF"
_WORKBOOK = b"PK\3\4"
_UTF_16 = (b"\xff\xfe", b"\xfe\xff")
_MOTION_SUFFIXES = (".c3d", ".trc")
_LAYOUT_SUFFIXES = (".ambdec", ".asd")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".json", ".xml")
_COULD_BE_MOTION = "It states no times, but could also be loaded as a motion."


def inspect_file(path: Path, format: Format | None = None) -> Facts:
    if not path.is_file():
        raise UserError(f"{path} is a folder." if path.is_dir() else f"There is no file {path}.")
    with path.open("rb") as file:
        head = file.read(1024)
    suffix = path.suffix.lower()
    if format or suffix in SUFFIXES:
        return _sound(path, format)
    if suffix == ".sofa" or head.startswith(_HDF5):
        return _head(path)
    if suffix in _MOTION_SUFFIXES or looks_like_c3d(head):
        return _motion(path)
    if suffix in _LAYOUT_SUFFIXES:
        return _layout(path)
    if suffix in _TABLE_SUFFIXES or head.startswith((_WORKBOOK, *_UTF_16)) or b"\0" not in head:
        return _motion_or_layout(path)
    return _sound(path, None)


def require_usable(clip: Clip) -> tuple[str, ...]:
    """The warnings of a sound that a study would take as it is declared."""
    if problem := declaration_problem(clip):
        raise UserError(problem)
    check = check_clip(clip)
    if check.problems:
        raise UserError(" ".join(check.problems))
    return check.warnings


def _sound(path: Path, declared: Format | None) -> Facts:
    file = open_sound_file(path)
    format = declared or stated_format(file)
    clip = Clip(path, format or "speakers")  # which takes any number of channels
    notes, lufs = list(require_usable(clip)), clip_loudness(clip)
    if not math.isfinite(lufs):
        notes.append(too_quiet(path))
    lfe = lfe_channel(clip) if format else None
    return {
        "kind": "sound",
        "seconds": file.frames / file.rate,
        "channels": file.channels,
        "rate": file.rate,
        "frames": file.frames,
        "codec": file.codec,
        "format": format,
        "lufs": round(lufs, 2) if format and math.isfinite(lufs) else None,
        "channel_names": list(speaker_names(file)),
        "lfe_channels": [] if lfe is None else [lfe + 1],
        "notes": notes,
    }


def _head(path: Path) -> Facts:
    head = read_sofa(path)
    notes = {
        "The right ear is stored first, and is played on the right.": head.right_ear_first,
        "The directions are turned to where the file says that the head faces.": head.turned,
    }
    return {
        "kind": "sofa",
        "directions": len(head.directions),
        "taps": head.impulses.shape[2],
        "rate": head.rate,
        "notes": [note for note, applies in notes.items() if applies],
    }


def _motion(path: Path) -> Facts:
    capture = read_capture(path)
    return {
        "kind": "motion",
        "markers": list(capture.markers),
        "frames": len(capture.frames),
        "rate": capture.rate,
        "units": capture.units,
        "notes": list(capture.notes),
    }


def _layout(path: Path) -> Facts:
    layout = read_layout(path)
    speakers = [speaker.model_dump() for speaker in layout.speakers]
    return {"kind": "layout", "speakers": speakers, "notes": list(layout.notes)}


def _motion_or_layout(path: Path) -> Facts:
    """A short table of x, y and z can be either. It is a motion if it tells the time."""
    readers: dict[str, Callable[[Path], Facts]] = {"motion": _motion, "layout": _layout}
    found, refusals = {}, {}
    for kind, read in readers.items():
        try:
            found[kind] = read(path)
        except UserError as error:
            refusals[kind] = error
    if not found:
        causes = [f"As a {kind}: {error}" for kind, error in refusals.items()]
        raise UserError("\n".join([f"{path.name} is neither a motion nor a layout.", *causes]))
    motion, layout = found.get("motion"), found.get("layout")
    if motion is None:
        return found["layout"]
    if motion["rate"] or len(motion["markers"]) > 1 or motion["frames"] > MAX_SPEAKERS:
        return motion
    if layout:
        layout["notes"].append(_COULD_BE_MOTION)
        return layout
    if isinstance(refusals["layout"], UnitMissing):
        raise UserError(f"{refusals['layout']} {_COULD_BE_MOTION}")
    return motion
