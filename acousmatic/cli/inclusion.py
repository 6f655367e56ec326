"""`acousmatic exclude`, `include` and `pool`: whose answers are analysed."""

from typing import Annotated

import typer

from acousmatic.cli.backup import ListenerCode, StudyFolder


def exclude(
    study: StudyFolder,
    listener: ListenerCode,
    reason: Annotated[str, typer.Option(help="Why; it is recorded and reported.")],
) -> None:
    """Leave a listener out of the analysis, keeping their answers."""
    from acousmatic.store.inclusion import exclude_listener
    from acousmatic.store.opening import open_database
    from acousmatic.study.folder import Study

    exclude_listener(open_database(Study.open(study)), listener, reason)
    print(f"{listener} is left out of the analysis.")


def include(study: StudyFolder, listener: ListenerCode) -> None:
    """Take back a listener's exclusion."""
    from acousmatic.store.inclusion import include_listener
    from acousmatic.store.opening import open_database
    from acousmatic.study.folder import Study

    include_listener(open_database(Study.open(study)), listener)
    print(f"{listener} is not excluded.")


def pool(
    study: StudyFolder,
    sets: Annotated[
        list[int] | None,
        typer.Argument(metavar="SET", help="The sets to analyse. Give none to list them."),
    ] = None,
    reason: Annotated[str, typer.Option(help="Why several sets may be taken as one.")] = "",
) -> None:
    """Choose which sets of sounds to analyse, if they changed."""
    from acousmatic.store.inclusion import pool_sound_sets, sound_sets
    from acousmatic.store.opening import open_database
    from acousmatic.study.folder import Study

    database = open_database(Study.open(study))
    if sets:
        pool_sound_sets(database, sets, reason)
    found = sound_sets(database)
    for each in found:
        undecided = "undecided" if len(found) > 1 else "analysed"
        state = {True: "analysed", False: "left out", None: undecided}[each.pooled]
        print(f"{each.number}: {each.description} (listeners: {each.listeners}; {state})")
    if not found:
        print("This study has no answers yet.")
