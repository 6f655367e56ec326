"""Replacing a study's sounds from the interface, with care for those already heard."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QWidget

from acousmatic.errors import UserError
from acousmatic.store.opening import has_database, open_database
from acousmatic.store.versions import known_hashes
from acousmatic.study.folder import Study
from acousmatic.ui.dialogs import confirm
from acousmatic.ui.jobs import Job, run_with_progress
from acousmatic.ui.workspace import Workspace

TITLE = "Making the sounds"


def change_sounds(
    parent: QWidget, workspace: Workspace, change: Callable[..., None], *args: Any
) -> bool:
    """Run a change of the study's sounds behind a progress bar. True if it was made."""
    heard = heard_hashes(workspace.study)
    if heard and not confirm(
        parent,
        "Change the sounds?",
        "Listeners have already heard this study's sounds. Their answers and the sounds they "
        "heard are kept, but answers to different sounds are analysed together only if you "
        "say so.",
        "Change the sounds",
    ):
        return False
    workspace.playback.stop()
    changed = run_with_progress(parent, TITLE, Job(change, workspace.folder, *args, heard=heard))
    if changed:
        workspace.stimuli_changed.emit()
    return changed


def heard_hashes(study: Study) -> set[str] | None:
    """None if the database cannot say, in which case every replaced sound is kept."""
    try:
        return known_hashes(open_database(study)) if has_database(study) else set()
    except UserError:
        return None
