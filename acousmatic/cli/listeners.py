"""`acousmatic rename`, `exclude`, `include` and `pool`: the researcher's say on listeners."""

from typing import Annotated

import typer

from acousmatic.cli.study_argument import ListenerCode, StudyFolder, opened, warn

_STATES: dict[bool | None, str] = {True: "analysed", False: "left out"}


def rename(
    study: StudyFolder,
    old: Annotated[str, typer.Argument(metavar="OLD", help="The listener's code now.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="A code that nobody else has had.")],
) -> None:
    """Correct a listener's code. The old one is never given to anyone else."""
    from acousmatic.store.running import rename_listener

    with opened(study) as own:
        warn(rename_listener(own, old, new))
    print(f"{old} is now {new.strip()}.")


def exclude(
    study: StudyFolder,
    listener: ListenerCode,
    reason: Annotated[str, typer.Option(help="Why; it is recorded and reported.")],
) -> None:
    """Leave a listener out of the analysis, keeping their answers."""
    from acousmatic.store.inclusion import exclude_listener
    from acousmatic.store.opening import open_database

    with opened(study) as own:
        warn(exclude_listener(open_database(own), listener, reason))
    print(f"{listener} is left out of the analysis.")


def include(study: StudyFolder, listener: ListenerCode) -> None:
    """Take back a listener's exclusion."""
    from acousmatic.store.inclusion import include_listener
    from acousmatic.store.opening import open_database

    with opened(study) as own:
        warn(include_listener(open_database(own), listener))
    print(f"{listener} is not excluded.")


def pool(
    study: StudyFolder,
    sets: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="SET", help="The sets to analyse, such as 2 or 1a. Give none to list them."
        ),
    ] = None,
    reason: Annotated[str, typer.Option(help="Why several sets may be taken as one.")] = "",
) -> None:
    """Choose whom to analyse, if the sounds, questions, scoring or rig changed."""
    from acousmatic.store.inclusion import pool_sound_sets, sound_sets
    from acousmatic.store.opening import open_database

    with opened(study) as own:
        database = open_database(own)
        if sets:
            warn(pool_sound_sets(database, sets, reason))
        found = sound_sets(database)
    for each in found:
        undecided = "undecided" if len(found) > 1 else "analysed"
        state = _STATES.get(each.pooled, undecided)
        print(f"{each.number}: {each.description} (listeners: {each.listeners}; {state})")
        for part in each.subsets:
            state = _STATES.get(part.pooled, "undecided")
            print(f"  {part.label}: {part.description} (listeners: {len(part.codes)}; {state})")
    if not found:
        print("This study has no answers yet.")
