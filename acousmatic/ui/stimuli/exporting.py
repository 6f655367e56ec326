"""Exporting a stimulus as a WAV file that plays without the app."""

import re
from pathlib import Path

from PySide6.QtWidgets import QWidget

from acousmatic.audio.booth import load_booth
from acousmatic.audio.export import export_binaural, export_speaker_feeds
from acousmatic.errors import UserError
from acousmatic.stimuli.recipe import stimuli_folder
from acousmatic.stimuli.stimulus_set import Stimulus
from acousmatic.ui.dialogs import ask_where_to_save, choose
from acousmatic.ui.jobs import Job, run_with_progress

_BINAURAL, _FEEDS = "Binaural", "Speaker feeds"


def export_stimulus(parent: QWidget, study: Path, stimulus: Stimulus) -> str | None:
    """Ask how and where, and write the file. Returns a sentence on what was written."""
    booth, title = load_booth(study), f"Export {stimulus.name}"
    feeds = (
        f"Speaker feeds have one channel for each of this rig's {booth.channels} outputs."
        if booth.layout
        else "For speaker feeds, first choose a loudspeaker rig in the Audio tab."
    )
    kinds = [_BINAURAL, _FEEDS] if booth.layout else [_BINAURAL]
    kind = choose(
        parent, title, f"A binaural file has two channels, for headphones. {feeds}", kinds
    )
    if kind is None:
        return None
    stem = re.sub(r"[^\w .-]", "_", f"{stimulus.name} {kind.lower()}")
    path = ask_where_to_save(parent, title, study / f"{stem}.wav", {".wav": "WAV"})
    if path is None:
        return None
    if path.resolve().is_relative_to(stimuli_folder(study).resolve()):
        raise UserError("The stimuli folder is for the study's own sounds. Export somewhere else.")
    export = export_binaural if kind == _BINAURAL else export_speaker_feeds
    job = Job(lambda progress: export(stimulus.clip, booth, path))
    if not run_with_progress(parent, title, job):
        return None
    lowered = f" It is {-job.result:.1f} dB lower, so as not to clip." if job.result else ""
    return f"{stimulus.name} was exported as {path}.{lowered}"
