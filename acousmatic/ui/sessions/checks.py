"""What is checked before a listener sits down. No Qt here: it all runs in a job."""

import threading
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any

from acousmatic.audio.booth import Booth, load_booth
from acousmatic.audio.clip import Clip
from acousmatic.audio.playback.devices import list_devices
from acousmatic.audio.playback.portaudio import choose_device
from acousmatic.audio.playback.preflight import preflight
from acousmatic.audio.spatial.layout import RIG_NAMES
from acousmatic.errors import UserError
from acousmatic.progress import Progress
from acousmatic.stimuli.stimulus_set import needs_rendering, render_stimuli
from acousmatic.store.lock import take_run_lock
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_sittings
from acousmatic.store.running import clips_for
from acousmatic.store.versions import changes_since_last_listener
from acousmatic.study.folder import Study

# Looking for devices opens them for a moment, and some can be open only once.
_device_in_use = threading.Lock()


@dataclass
class Readiness:
    problems: list[str] = field(default_factory=list)
    fix_in_tab: str | None = None
    """The title of the tab in which the problems are mended, if one is."""
    warnings: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    """What the researcher must agree to: changes, and warnings that she has not met before."""
    booth: Booth = field(default_factory=Booth)
    clips: tuple[Clip, ...] = ()
    record: dict[str, Any] = field(default_factory=dict)
    rendered: bool = False


def find_device(study: Study, progress: Progress) -> None:
    """Raises UserError if this booth has nothing to play on."""
    with _device_in_use:
        progress(None, "Looking for the audio device")
        choose_device(list_devices(), load_booth(study.folder).device)


def check_readiness(
    study: Study,
    *,
    resuming: str | None = None,
    rehearsal: bool = False,
    audible: bool = True,
    progress: Progress,
) -> Readiness:
    ready = Readiness()
    try:
        # Another copy of the app may have a listener, whose sounds and device must be left alone.
        remaking = resuming is None and _sounds_are_stale(study, ready)
        with take_run_lock(study) if remaking or audible else nullcontext():
            if remaking:
                ready.fix_in_tab = "Stimuli"
                render_stimuli(study.folder, progress)
                ready.rendered = True
            _find_sounds(study, resuming, ready)
            if audible:
                _check_audio(study, ready, progress)
        if not rehearsal and not ready.problems:
            ready.fix_in_tab = None
            ready.notices = _notices(study, resuming, ready)
    except UserError as error:
        ready.problems.append(str(error))
    return ready


def _sounds_are_stale(study: Study, ready: Readiness) -> bool:
    ready.fix_in_tab = "Stimuli"
    stale = needs_rendering(study.folder)
    ready.fix_in_tab = None
    return stale


def _find_sounds(study: Study, resuming: str | None, ready: Readiness) -> None:
    if resuming is None:
        ready.fix_in_tab = "Study"
        for name in study.load_protocol().questionnaires:
            study.load_questionnaire(name)
        ready.fix_in_tab = "Stimuli"
    ready.clips = clips_for(study, resuming)


def _check_audio(study: Study, ready: Readiness, progress: Progress) -> None:
    ready.fix_in_tab = "Audio"
    ready.booth = load_booth(study.folder)
    with _device_in_use:
        found = preflight(ready.booth, ready.clips, progress)
    ready.problems, ready.warnings, ready.record = found.problems, found.warnings, found.record
    if found.output and not any("Audio tab" in problem for problem in found.problems):
        ready.fix_in_tab = "Stimuli"


def _notices(study: Study, resuming: str | None, ready: Readiness) -> list[str]:
    database = open_database(study)
    sittings = [each for each in read_sittings(database) if resuming in (None, each.listener)]
    before = max(sittings, key=lambda each: each.started_at).audio if sittings else {}
    changes = [] if resuming else changes_since_last_listener(database, study.load_snapshot())
    if before and (old := describe_audio(before)) != (new := describe_audio(ready.record)):
        changes.append(f"the audio was {old}, and is now {new}")
    elif before and any(before.get(key) != ready.record[key] for key in ("speakers", "sofa")):
        changes.append("the speaker layout or the SOFA file changed")
    since = f"Since {resuming} last listened" if resuming else "Since the last listener"
    unmet = [warning for warning in ready.warnings if warning not in before.get("warnings", ())]
    return ["\n•  ".join([f"{since}:", *changes]), *unmet] if changes else unmet


def describe_audio(record: Mapping[str, Any]) -> str:
    """A stored audio record in a few words."""
    rig = RIG_NAMES.get(record.get("rig", ""), "an unknown rig")
    return f"{rig} on “{record.get('device')}” at {record.get('level_db', 0):g} dB"
