"""`acousmatic inspect` and `acousmatic render`."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

_FORMAT_HELP = "mono, stereo, binaural, ambix, fuma or speakers."


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file to look into.")],
    format: Annotated[
        str | None, typer.Option(metavar="F", help=f"A sound's format: {_FORMAT_HELP}")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")] = False,
) -> None:
    """Say what a sound, motion, layout or SOFA file holds, as the app reads it."""
    from acousmatic.audio.clip import Format
    from acousmatic.stimuli.inspection import inspect_file

    found = inspect_file(file, _one_of("--format", format, Format) if format else None)
    for note in found["notes"]:
        print(f"Note: {note}", file=sys.stderr)
    if as_json:
        print(json.dumps(found, indent=2))
        return
    for key, value in found.items():
        if key != "notes" and value != []:
            print(f"{key.replace('_', ' ')}:{_shown(value)}")


def render(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A sound file.")],
    format: Annotated[str, typer.Option(metavar="F", help=f"Its format: {_FORMAT_HELP}")],
    out: Annotated[Path, typer.Option(metavar="FILE.wav", help="The file to write.")],
    rig: Annotated[
        str | None,
        typer.Option(
            help="headphones (the default), stereo, quad, 5.1, ring, cube, dome, or own with "
            "--layout."
        ),
    ] = None,
    rate: Annotated[int, typer.Option(min=8000, max=384000, help="The output's rate.")] = 48000,
    layout: Annotated[Path | None, typer.Option(help="A file of your own speakers.")] = None,
    sofa: Annotated[Path | None, typer.Option(help="A head for the headphones.")] = None,
) -> None:
    """Write what the player makes of a sound, before level and loudness matching."""
    from acousmatic.audio.booth import Booth
    from acousmatic.audio.clip import Clip, Format
    from acousmatic.audio.export import export_unmatched
    from acousmatic.audio.limits import rig_warnings
    from acousmatic.audio.spatial.layout import Rig
    from acousmatic.audio.spatial.layout_files import read_layout
    from acousmatic.errors import UserError
    from acousmatic.stimuli.inspection import require_usable

    clip = Clip(file, _one_of("--format", format, Format))
    chosen = _one_of("--rig", rig or ("own" if layout else "headphones"), Rig)
    if (chosen == "own") != (layout is not None):
        raise UserError("--rig own needs --layout, and no other rig takes it.")
    if sofa and chosen != "headphones":
        raise UserError("--sofa is for headphones.")
    if out.suffix.lower() != ".wav":
        raise UserError(f"--out takes a name that ends in .wav, not {out.name}.")
    own = read_layout(layout) if layout else None
    booth = Booth(rig=chosen, sofa=sofa, speakers=own.speakers if own else ())
    warnings = [*require_usable(clip), *rig_warnings(booth, [clip.format])]
    warnings += own.notes if own else ()
    export_unmatched(clip, booth, rate, out)
    for warning in warnings:
        print(f"Note: {warning}", file=sys.stderr)
    print(f"Wrote {out}.")


def _one_of(flag: str, word: str, literal: Any) -> Any:
    from acousmatic.errors import UserError
    from acousmatic.wording import quoted

    if word.lower() not in get_args(literal):
        raise UserError(f"{flag} takes one of {', '.join(get_args(literal))}; not {quoted(word)}.")
    return word.lower()


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return ",".join(f" {key}{_shown(each)}" for key, each in value.items())
    if isinstance(value, list):
        return "".join(f"\n {_shown(each)}" for each in value)
    if isinstance(value, bool):
        return " yes" if value else " no"
    if isinstance(value, float):
        return f" {value:g}"
    return " not known" if value is None else f" {value}"
