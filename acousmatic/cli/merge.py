"""`acousmatic merge`: join the studies of several booths."""

from pathlib import Path
from typing import Annotated

import typer

from acousmatic.cli.study_argument import opened


def merge(
    study: Annotated[
        Path, typer.Argument(metavar="STUDY", help="The study that receives the listeners.")
    ],
    booths: Annotated[
        list[Path],
        typer.Argument(
            metavar="BOOTH", help="Studies, or database files, to take them from; only read."
        ),
    ],
    allow_different_sounds: Annotated[
        bool,
        typer.Option(
            "--allow-different-sounds",
            help="Also take listeners who heard other stimuli. They are not pooled until you "
            "say so with 'acousmatic pool'.",
        ),
    ] = False,
) -> None:
    """Add the listeners of other booths to a study.

    Repeating a merge adds only what is new. A code that is already in use gets the booth's folder
    name added to it.
    """
    from acousmatic.store.safety.merging import DifferentSounds, merge_studies

    with opened(study) as own:
        try:
            outcomes = merge_studies(own, booths, allow_different_sounds=allow_different_sounds)
        except DifferentSounds as refusal:
            raise DifferentSounds(
                f"{refusal} To keep them in one study all the same, as a set that is not pooled "
                "until you say so, add --allow-different-sounds."
            ) from None
        for outcome in outcomes:
            print(*outcome.describe(), sep="\n  ")
