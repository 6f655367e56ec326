"""The `acousmatic` command. Each command imports what it needs itself, so that help is quick."""

import inspect
import io
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from acousmatic import __version__
from acousmatic.cli import (
    analyse,
    backup,
    compare,
    devices,
    exchange,
    files,
    listeners,
    merge,
    new,
    report,
    scale,
    simulate,
)
from acousmatic.cli.models import with_settings
from acousmatic.cli.options import with_source
from acousmatic.results.mallows import MallowsAnalysis
from acousmatic.results.registry import MODELS

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    subcommand_metavar="[STUDY] | COMMAND [ARGS]...",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"acousmatic {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Run paired-comparison listening experiments and find the groups among the listeners.

    With no command, opens the app, on the study folder STUDY if one is given.
    """


def open_app(
    study: Annotated[Path | None, typer.Argument(metavar="STUDY", help="A study folder.")] = None,
    create: Annotated[
        bool, typer.Option("--create", help="Make a new study there if there is none.")
    ] = False,
) -> None:
    """Open the app. The word "open" may be left out."""
    from acousmatic.errors import UserError
    from acousmatic.study.folder import Study

    if study is None and create:
        raise UserError("--create needs the folder in which to make the study.")
    if study is not None and create and not Study(study).protocol_path.exists():
        Study.create(study)
    opened = None if study is None else Study.open(study)
    try:
        from acousmatic.ui.application import run
    except ImportError as error:
        raise UserError(
            f"The window cannot open, because a library is missing: {error}. "
            "In a checkout on Debian or Ubuntu, scripts/start installs it."
        ) from error
    raise typer.Exit(run(opened))


COMMANDS: dict[str, Callable[..., None]] = {
    "open": open_app,
    "new": new.new,
    "describe": with_source(analyse.describe),
    "scale": with_source(scale.scale_answers),
    "fit": with_source(with_settings(analyse.fit_model, *MODELS.values())),
    "select": with_source(with_settings(analyse.select_groups, MallowsAnalysis, but=["groups"])),
    "compare": with_source(compare.compare_models),
    "report": with_source(with_settings(report.report, *MODELS.values()), one_attribute=False),
    "simulate": simulate.simulate_answers,
    "merge": merge.merge,
    "backup": backup.backup,
    "restore": backup.restore,
    "erase": backup.erase,
    "rename": listeners.rename,
    "exclude": listeners.exclude,
    "include": listeners.include,
    "pool": listeners.pool,
    "devices": devices.devices,
    "inspect": files.inspect,
    "render": files.render,
    "import": exchange.import_table,
    "imports": exchange.show_imports,
    "export": exchange.export,
}
for _name, _command in COMMANDS.items():
    # Given a summary, the list of commands wraps it; left to find one, it cuts it short.
    app.command(_name, short_help=(inspect.getdoc(_command) or "").partition("\n\n")[0])(_command)


def _with_command(arguments: list[str]) -> list[str]:
    """Read `acousmatic` and `acousmatic STUDY` as `open`, but not a mistyped command."""
    if not arguments:
        return ["open"]
    first = arguments[0]
    if first in COMMANDS:
        return arguments
    names_a_path = Path(first).name != first or Path(first).exists()
    return ["open", *arguments] if names_a_path and not first.startswith("-") else arguments


def main(arguments: Sequence[str] | None = None) -> None:
    """Exits with 0 on success, 2 on bad input, 130 on Ctrl-C and 1 on a fault in the program."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A name in any script must be printable under any code page.
            stream.reconfigure(errors="backslashreplace")
    try:
        app(_with_command(list(sys.argv[1:] if arguments is None else arguments)), "acousmatic")
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        from acousmatic.log import explain, is_mendable

        print(f"Error: {explain(error)}", file=sys.stderr)
        sys.exit(2 if is_mendable(error) else 1)
