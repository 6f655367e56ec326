"""Which of a study's listeners heard which sounds wrongly, through faults of the first release."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from acousmatic.audio import misreadings
from acousmatic.audio.clip import Clip
from acousmatic.audio.spatial.layout import Speaker
from acousmatic.audio.surround import lfe_channel
from acousmatic.errors import UserError
from acousmatic.stimuli.manifest import file_sha256
from acousmatic.store.database import Database
from acousmatic.store.records import Trial, read_listeners, read_sittings
from acousmatic.store.versions import read_versions
from acousmatic.study.snapshot import HashedSound
from acousmatic.wording import joined, quoted
from analysis.answers import natural_key

Record = dict[str, Any]

_FIRST_RECORD_FORMAT = 1
_SUSPECT_SUFFIXES = (".mp3", ".ogg", ".opus", ".amb", ".caf")


def misheard_notes(folder: Path, database: Database, trials: Sequence[Trial]) -> list[str]:
    """A note for each fault among these answers, and one if others heard those sounds rightly."""
    records = {(each.listener, each.number): each.audio for each in read_sittings(database)}
    early = {sitting for sitting, record in records.items() if _is_early(record)}
    if not early:
        return []
    version_of = {each.code: each.version for each in read_listeners(database)}
    early_versions = {version_of[listener] for listener, _ in early}
    sounds = {
        (version.number, sound.name, sound.material): sound
        for version in read_versions(database)
        for sound in version.snapshot.test
    }
    hearings = {
        (trial.listener, trial.sitting, name, trial.material)
        for trial in trials
        for name in (trial.first, trial.second)
        if trial.sitting is not None
    }

    known: dict[tuple[object, ...], list[str]] = {}
    wronged: dict[tuple[str, str], set[str]] = defaultdict(set)  # by fault and sound
    spared: dict[str, set[str]] = defaultdict(set)  # by sound
    for listener, sitting, name, material in hearings:
        version, record = version_of[listener], records.get((listener, sitting), {})
        if version is None or not (sound := sounds.get((version, name, material))):
            continue
        early_gain = version in early_versions
        key = (sound, early_gain, *(str(record.get(k)) for k in ("format", "speakers", "sofa")))
        if key not in known:
            known[key] = _faults(folder, sound, record, early_gain)
        for fault in known[key]:
            wronged[fault, name].add(listener)
        if not known[key]:
            spared[name].add(listener)
    return list(_notes(wronged, spared))


def _is_early(record: Record) -> bool:
    return bool(record.get("format") == _FIRST_RECORD_FORMAT)


def _faults(folder: Path, sound: HashedSound, record: Record, early_gain: bool) -> list[str]:
    """Each completes "heard the sound ..."."""
    early = _is_early(record)
    try:
        clip = sound.locate(folder).clip
        faults = _file_faults(clip, record, early_gain)
    except UserError:
        suspect = sound.format == "speakers" or any(
            each["file"].lower().endswith(_SUSPECT_SUFFIXES) for each in record.get("sounds", ())
        )
        unknown = "in a way that cannot be checked, as the file is now missing or unreadable"
        faults = [unknown] if early and suspect else []
    if early and record.get("sofa") and sound.format in ("mono", "ambix", "fuma"):
        faults += _head_faults(folder, record["sofa"])
    return faults


def _file_faults(clip: Clip, record: Record, early_gain: bool) -> list[str]:
    faults = []
    if _is_early(record):
        layout = tuple(Speaker(**speaker) for speaker in record.get("speakers", ()))
        faults += misreadings.playback_faults(clip, layout)
    if misreadings.is_declared_wrongly(clip):
        faults.append("in a declared format that the file's header contradicts")
    # A gain suits the reading that it was measured on, but never suited a sound with an LFE.
    unsuited = not _is_early(record) or lfe_channel(clip) is not None
    if early_gain and clip.match_loudness and unsuited:
        error = misreadings.level_error_db(clip)
        if error:
            way = "loud" if error > 0 else "quiet"
            faults.append(f"{abs(error):.1f} dB too {way}, by a loudness measured wrongly")
    return faults


def _head_faults(folder: Path, sofa: Record) -> list[str]:
    try:
        for path in (folder / "heads" / sofa["file"], folder / sofa["file"]):
            if path.is_file() and file_sha256(path) == sofa["sha256"]:
                return misreadings.head_faults(path)
    except UserError:
        return [f"through {sofa['file']}, a head that is now refused"]
    return [f"through {sofa['file']}, a head that is not in the study and cannot be checked"]


def _notes(wronged: dict[tuple[str, str], set[str]], spared: dict[str, set[str]]) -> Iterator[str]:
    together: dict[tuple[str, str], set[str]] = defaultdict(set)
    for (fault, name), listeners in wronged.items():
        together[_in_order(listeners), fault].add(name)
    if together:
        yield "This study was begun with an earlier Acousmatic, which misread some kinds of file."
    for (codes, fault), names in sorted(together.items()):
        yield f"{codes} heard {_sounds(names)} {fault}."
    if mixed := {name for _, name in wronged} & spared.keys():
        others = {listener for name in mixed for listener in spared[name]}
        yield (
            f"Answers to sounds heard wrongly are pooled with those that {_in_order(others)} gave "
            f"on hearing {_sounds(mixed)} rightly. Consider leaving out the listeners who did not."
        )


def _in_order(codes: set[str]) -> str:
    return joined(sorted(codes, key=natural_key))


def _sounds(names: set[str]) -> str:
    return joined([quoted(name) for name in sorted(names, key=natural_key)])
