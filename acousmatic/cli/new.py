"""`acousmatic new`: a study folder with the paper's protocol and sounds."""

from pathlib import Path
from typing import Annotated

import typer

from acousmatic.cli.progress import show_progress
from acousmatic.cli.study_argument import warn


def new(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="The folder to make it in.")],
) -> None:
    """Make a new study, with the sounds S1 to S12 and T1 to T3."""
    from acousmatic.errors import UserError
    from acousmatic.files.synced import sync_warning
    from acousmatic.stimuli.stimulus_set import load_stimuli, render_stimuli
    from acousmatic.study.folder import Study

    planned = Study(study)
    if planned.protocol_path.exists():
        raise UserError(
            f"{study} is a study already, and was left as it is. Choose another folder, or open "
            "this one in the app."
        )
    for folder in (planned.stimuli_folder, planned.sessions_folder):
        if any(path.name != "README.md" for path in folder.glob("[!.]*")):
            raise UserError(f"{folder} already holds files. Choose another folder for the study.")
    made = Study.create(study)
    with show_progress() as progress:
        render_stimuli(made.folder, progress)
    sounds = load_stimuli(made.folder)
    print(
        f"Made a study in {made.folder}, with {len(sounds.test)} test sounds and "
        f"{len(sounds.training)} training sounds.\n"
        "They are a reconstruction: the paper's own sounds are not public."
    )
    warn(filter(None, [sync_warning(made.folder)]))
