"""The options that name the data and the model, shared by every command that analyses."""

import functools
import inspect
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from acousmatic.cli.progress import show_progress
from acousmatic.cli.table_options import with_table_options
from acousmatic.errors import UserError
from acousmatic.progress import Progress
from acousmatic.results.dataset import Dataset
from acousmatic.tables.options import ReadOptions
from acousmatic.wording import quoted
from analysis import InputError, Priors, Settings
from analysis.mallows.settings import DISTANCES, MISTAKES, SAMPLERS, TIES

Command = Callable[..., None]

Distance = StrEnum("Distance", list(DISTANCES))  # type: ignore[misc]
Mistakes = StrEnum("Mistakes", list(MISTAKES))  # type: ignore[misc]
Ties = StrEnum("Ties", list(TIES))  # type: ignore[misc]
Sampler = StrEnum("Sampler", list(SAMPLERS))  # type: ignore[misc]

_SETTINGS: dict[str, tuple[Any, str]] = {
    "groups": (int, "The number of groups of listeners."),
    "distance": (Distance, "The distance between rankings."),
    "mistakes": (Mistakes, "How answers may contradict a listener's own ranking."),
    "ties": (Ties, "Leave ties out, or toss a coin for each at every iteration."),
    "seed": (int | None, "Gives the same result every time. Drawn at random if not given."),
    "min_ess": (int, "The effective sample size that every quantity must reach."),
    "chains": (int, "The number of chains."),
    "max_iterations": (int | None, "The default sampler's cap. Scaled to the data if not given."),
    "sampler": (Sampler, "Ours, which runs until it converges, or that of the paper's section 4."),
    "iterations": (int, "Paper's sampler: iterations after the burn-in."),
    "burn_in": (int, "Paper's sampler: iterations to discard."),
    "leap": (int, "Paper's sampler: the widest swap, L*."),
    "alpha_step": (float, "Paper's sampler: the spread of the log-normal step for alpha."),
}
_PRIORS = {
    "alpha": "Gamma prior on alpha",
    "theta": "Beta prior on theta",
    "eta": "Dirichlet prior on eta",
    "beta0": "Gamma prior on beta0",
    "beta1": "Gamma prior on beta1",
}


@contextmanager
def interruptible_progress() -> Iterator[Progress]:
    """Like `show_progress`, but Ctrl-C ends the process at once, even while numba compiles."""
    try:
        with show_progress() as progress:
            yield progress
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr, flush=True)
        sys.stdout.flush()
        os._exit(130)


def with_fit_options(command: Command) -> Command:
    """Give a command all of `fit`'s input in place of `*, dataset: Dataset, settings: Settings`."""
    return with_source(with_settings(command))


def with_source(command: Command) -> Command:
    """Give a command SOURCE and the options for reading it in place of `dataset: Dataset`."""

    def read(
        source: Annotated[
            Path,
            typer.Argument(
                metavar="SOURCE", help="A study folder, a table, or 'example' for simulated data."
            ),
        ],
        covariates: Annotated[
            Path | None, typer.Option(metavar="FILE", help="A table with a row for each listener.")
        ] = None,
        include_unfinished: Annotated[
            bool,
            typer.Option("--include-unfinished", help="Also use listeners who did not finish."),
        ] = False,
        leave_out: Annotated[
            list[str] | None,
            typer.Option(metavar="CODE=REASON", help="Leave a listener out of this analysis."),
        ] = None,
        *,
        reading: ReadOptions,
    ) -> Dataset:
        from acousmatic.results.source import read_source

        with interruptible_progress() as progress:
            dataset = read_source(
                source,
                reading,
                covariates=covariates,
                include_unfinished=include_unfinished,
                progress=progress,
            )
        for note in dataset.notes:
            print(f"Note: {note}", file=sys.stderr)
        codes = dataset.comparisons.listeners
        return dataset.without(dict(_code_and_reason(text, codes) for text in leave_out or ()))

    parameters = list(inspect.signature(read).parameters.values())
    return with_table_options(_supplying(command, "dataset", read, parameters))


def with_settings(command: Command, *, but: Sequence[str] = ()) -> Command:
    """Give a command the model, sampler and prior options in place of `settings: Settings`."""
    defaults, priors = Settings(), [prior.name for prior in fields(Priors)]
    names = rf"^({'|'.join([*_SETTINGS, *priors])})\b|(?<=needs )sampler"

    def build(**given: Any) -> Settings:
        given |= {name: str(value) for name, value in given.items() if isinstance(value, StrEnum)}
        try:
            return Settings(priors=Priors(**{name: given.pop(name) for name in priors}), **given)
        except InputError as error:
            # The library names a setting as code does.
            message = re.sub(names, lambda name: "--" + name[0].replace("_", "-"), str(error))
            raise UserError(message) from error

    parameters = [
        _option(name, kind, getattr(defaults, name), sentence)
        for name, (kind, sentence) in _SETTINGS.items()
        if name not in but
    ]
    for name in priors:
        parameter, part = name.split("_")
        sentence = f"{_PRIORS[parameter]}: {part}."
        parameters.append(_option(name, float, getattr(defaults.priors, name), sentence))
    return _supplying(command, "settings", build, parameters)


def _option(name: str, kind: Any, default: object, sentence: str) -> inspect.Parameter:
    annotation = Annotated[kind, typer.Option(help=sentence)]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def _supplying(
    command: Command, name: str, make: Callable[..., object], parameters: list[inspect.Parameter]
) -> Command:
    """The command with its parameter `name` replaced by the `parameters` that `make` takes."""

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        made = make(**{each.name: arguments.pop(each.name) for each in parameters})
        command(**arguments, **{name: made})

    own = inspect.signature(command, eval_str=True).parameters.values()
    merged = [
        each.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for each in (*own, *parameters)
        if each.name != name
    ]
    wrapper.__signature__ = inspect.Signature(merged)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in merged}
    return wrapper


def _code_and_reason(text: str, codes: Sequence[str]) -> tuple[str, str]:
    """Either part may hold an = of its own."""
    if "=" not in text:
        raise UserError(f"--leave-out takes a code and a reason joined by =, not {quoted(text)}.")
    matching = [code for code in codes if text.startswith(f"{code}=")]
    code = max(matching, key=len, default=text.partition("=")[0])
    return code, text[len(code) + 1 :]
