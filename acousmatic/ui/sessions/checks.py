"""What is checked before a listener sits down. No Qt here: it all runs in a job."""

from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any

from acousmatic.audio.booth import Booth, load_booth
from acousmatic.audio.clip import Clip
from acousmatic.audio.feed_order import KEPT_TO_ROWS, keep_to_rows, rows_fed
from acousmatic.audio.playback.choice import choose_device
from acousmatic.audio.playback.devices import list_devices
from acousmatic.audio.playback.preflight import Preflight, preflight
from acousmatic.audio.spatial.layout import RIG_NAMES
from acousmatic.errors import Cause, UserError, caused_by
from acousmatic.progress import Progress
from acousmatic.stimuli.manifest import changed_inputs, load_manifest
from acousmatic.stimuli.stimulus_set import needs_rendering
from acousmatic.store.lock import take_run_lock
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_sittings
from acousmatic.store.running import clips_for
from acousmatic.store.versions import changes_since_last_listener
from acousmatic.study.folder import Study
from acousmatic.wording import listed


@dataclass
class Readiness(Preflight):
    notices: list[str] = field(default_factory=list)
    """What the researcher must agree to: changes, and warnings that she has not met before."""
    booth: Booth = field(default_factory=Booth)
    clips: tuple[Clip, ...] = ()


def find_device(study: Study, progress: Progress) -> None:
    """Raises UserError if this booth has nothing to play on."""
    choose_device(list_devices(progress), load_booth(study.folder).device)


def check_readiness(
    study: Study, resuming: str | None, *, rehearsal: bool, audible: bool, progress: Progress
) -> Readiness:
    ready = Readiness()
    try:
        # Another copy of the app may have a listener, whose device must be left alone.
        with take_run_lock(study) if audible else nullcontext():
            # No change to the study's sounds reaches a listener who resumes.
            with caused_by(None if resuming else Cause.SOUNDS):
                if resuming is None and needs_rendering(study.folder):
                    raise UserError(_why_outdated(study))
                ready.clips = clips_for(study, resuming)
            if audible:
                kept = keep_to_rows(study.folder, _stored_audio(study))
                ready.booth = load_booth(study.folder)
                found = preflight(ready.booth, ready.clips, progress)
                ready.problems, ready.warnings = found.problems, found.warnings
                ready.record = found.record
                if kept:
                    ready.warnings.append(KEPT_TO_ROWS)
        if not rehearsal and not ready.problems:
            ready.notices = _notices(study, resuming, ready)
    except UserError as error:
        ready.problems[str(error)] = error.cause
    return ready


def _stored_audio(study: Study) -> Iterator[Mapping[str, Any]]:
    """Opens the database only if it is asked for a record."""
    for sitting in read_sittings(open_database(study)):
        yield sitting.audio


def _why_outdated(study: Study) -> str:
    manifest = load_manifest(study.folder)
    cause = "A sound is missing, or the recipe has changed since the sounds were made."
    if manifest and (changed := changed_inputs(study.folder, manifest)):
        cause = f"These files have changed since the sounds were made: {listed(changed)}."
    return (
        f"{cause} Nothing has been replaced. Make the sounds in the Stimuli tab, or put back what "
        "was changed."
    )


def _notices(study: Study, resuming: str | None, ready: Readiness) -> list[str]:
    database = open_database(study)
    sittings = [each for each in read_sittings(database) if resuming in (None, each.listener)]
    before = max(sittings, key=lambda each: each.started_at).audio if sittings else {}
    changes = [] if resuming else changes_since_last_listener(database, study.load_snapshot())
    if before and (old := describe_audio(before)) != (new := describe_audio(ready.record)):
        changes.append(f"the audio was {old}, and is now {new}")
    elif before and any(before.get(key) != ready.record[key] for key in ("speakers", "sofa")):
        changes.append("the speaker layout or the SOFA file changed")
    if before and rows_fed(before) != rows_fed(ready.record):
        changes.append("the channels of speaker feeds go to other speakers")
    if before and _trims(before) != _trims(ready.record):
        changes.append("the trims of the sounds changed")
    since = f"Since {resuming} last listened" if resuming else "Since the last listener"
    unmet = [warning for warning in ready.warnings if warning not in before.get("warnings", ())]
    return ["\n•  ".join([f"{since}:", *changes]), *unmet] if changes else unmet


def _trims(record: Mapping[str, Any]) -> set[tuple[str, float]]:
    trims = record.get("sound_trims", ())
    return {(trim["sha256"], trim["trim_db"]) for trim in trims if trim["trim_db"]}


def describe_audio(record: Mapping[str, Any]) -> str:
    """A stored audio record in a few words."""
    rig = RIG_NAMES.get(record.get("rig", ""), "an unknown rig")
    return f"{rig} on “{record.get('device')}” at {record.get('level_db', 0):g} dB"
