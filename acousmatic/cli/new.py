"""`acousmatic new`: a study folder from a template, with the built-in sounds or the lab's own."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acousmatic.cli.progress import show_progress
from acousmatic.cli.study_argument import warn

if TYPE_CHECKING:
    from acousmatic.stimuli.grid import Grid
    from acousmatic.study.folder import Study


def new(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="The folder to make it in.")],
    template: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="acousmatic (the default), preference (the default with --sounds), attributes "
            "or comparison-scale.",
        ),
    ] = None,
    sounds: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="Your sounds: a file for each condition, or a subfolder for each condition "
            "with matching file names.",
        ),
    ] = None,
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format",
            metavar="[CONDITION=]F",
            help="For files that state none: stereo, binaural, ambix, fuma or speakers. "
            "Can be repeated.",
        ),
    ] = None,
    reference: Annotated[
        str, typer.Option(metavar="CONDITION", help="With comparison-scale: the reference.")
    ] = "",
    keep_levels: Annotated[
        bool, typer.Option("--keep-levels", help="Do not match the loudness of your sounds.")
    ] = False,
    skip_incomplete: Annotated[
        bool, typer.Option("--skip-incomplete", help="Leave out materials that a condition lacks.")
    ] = False,
) -> None:
    """Make a new study, with the sounds S1 to S12 and T1 to T3, or with your own."""
    from acousmatic.errors import UserError
    from acousmatic.files.synced import sync_warning
    from acousmatic.study import creation
    from acousmatic.study.feasibility import check_design
    from acousmatic.study.folder import Study
    from acousmatic.study.templates import DEFAULT, FOR_OWN_SOUNDS, TEMPLATES
    from acousmatic.wording import counted, listed, quoted

    name = template or (FOR_OWN_SOUNDS if sounds else DEFAULT)
    if name not in TEMPLATES:
        raise UserError(f"There is no template {quoted(name)}. Choose from {listed([*TEMPLATES])}.")
    if not sounds and (formats or reference or keep_levels or skip_incomplete):
        raise UserError("--format, --reference, --keep-levels and --skip-incomplete need --sounds.")
    if reference and not TEMPLATES[name].takes_reference:
        raise UserError("--reference needs --template comparison-scale.")
    planned = Study(study.resolve())
    _require_room(planned)

    grid = _read_sounds(sounds, formats or [], skip_incomplete) if sounds else None
    materials = creation.grid_materials(grid) if grid else None
    protocol = TEMPLATES[name].protocol(materials, reference)
    if materials:
        check_design(protocol, materials)
    if name == DEFAULT and not grid:
        _make_default(planned)
    else:
        chosen = grid.chosen() if grid else []
        with show_progress() as progress:
            creation.create_with_own_sounds(planned, protocol, chosen, not keep_levels, progress)
        held = f"with {grid.summary}." if grid else "with no sounds. Add them in the Stimuli tab."
        print(f"Made a study in {planned.folder}, {held}")
    if grid or name == DEFAULT:
        length = creation.planned_length(protocol, grid)
        print(f"A listener hears {counted(length.trials, 'pair')}, and needs {length.duration}.")
    warn(filter(None, [sync_warning(planned.folder)]))


def _require_room(study: "Study") -> None:
    from acousmatic.errors import UserError

    if study.protocol_path.exists():
        raise UserError(
            f"{study.folder} is a study already, and was left as it is. Choose another folder, or "
            "open this one in the app."
        )
    for folder in (study.stimuli_folder, study.sessions_folder):
        if any(path.name != "README.md" for path in folder.glob("[!.]*")):
            raise UserError(f"{folder} already holds files. Choose another folder for the study.")


def _make_default(study: "Study") -> None:
    from acousmatic.stimuli.stimulus_set import load_stimuli, render_stimuli

    study.create(study.folder)
    with show_progress() as progress:
        render_stimuli(study.folder, progress)
    sounds = load_stimuli(study.folder)
    print(
        f"Made a study in {study.folder}, with {len(sounds.test)} test sounds and "
        f"{len(sounds.training)} training sounds.\n"
        "They are a reconstruction: the paper's own sounds are not public."
    )


def _read_sounds(folder: Path, formats: list[str], skip_incomplete: bool) -> "Grid":
    from acousmatic.errors import UserError
    from acousmatic.stimuli.grid import read_grid
    from acousmatic.wording import some_lines, some_of

    with show_progress() as progress:
        grid = read_grid(folder, progress)
    if skip_incomplete:
        grid = grid.without_gaps()
    warn(some_of(grid.warnings()))
    if problems := grid.problems():
        advice = "\nAdd the missing files, or give --skip-incomplete." if grid.gaps() else ""
        raise UserError(some_lines(problems) + advice)
    _declare(grid, formats)
    return grid


def _declare(grid: "Grid", formats: list[str]) -> None:
    from acousmatic.audio.clip import FORMAT_NAMES
    from acousmatic.errors import UserError
    from acousmatic.wording import listed, quoted

    known = {str(each): each for each in FORMAT_NAMES}
    # Those for one condition go last, so that they win.
    for condition, _, word in sorted((e.rpartition("=") for e in formats), key=lambda e: e[1]):
        if word not in known:
            raise UserError(f"--format takes {listed([*known])}, and not {quoted(word)}.")
        if condition and condition not in grid.conditions:
            raise UserError(f"{quoted(condition)} is not among {listed(grid.conditions)}.")
        if not grid.declare(known[word], condition or None):
            raise UserError(
                f"--format {word} fits none of the files{condition and f' of {quoted(condition)}'}"
                ": their channels or their headers say otherwise."
            )
    # Stereo and binaural files are played alike, so this guess changes no sound.
    if any(each.fits("stereo") for each in grid.undeclared()):
        grid.declare("stereo")
        warn(["Two-channel files are taken as stereo. If they are not, give --format binaural."])
    if waiting := list(dict.fromkeys(each.name for each in grid.undeclared())):
        raise UserError(
            f"The files of {listed(waiting)} do not state their format, and the number of "
            "channels does not tell. Give --format ambix, fuma or speakers."
        )
