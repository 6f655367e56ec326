"""`--model`, with the options of every model, and the features of those that use them."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from acousmatic.cli.options import Command, flag_of, option_parameter, supplying, value_type
from acousmatic.errors import InputError, UserError
from acousmatic.progress import Progress
from acousmatic.results.commands import flags_for
from acousmatic.results.dataset import Dataset
from acousmatic.results.feature_choice import MEASURES, FeatureChoice
from acousmatic.results.model import Model, Option, Request, options_of, settings_from

FeaturesFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A table with a row for each item, for feature effects."),
]
Measures = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME",
        help=f"A feature to measure in a study's sounds: {', '.join(MEASURES)}. Repeats.",
    ),
]
NoFeatures = Annotated[
    bool, typer.Option("--no-features", help="Leave out the features of a study's recipe.")
]


def with_settings(command: Command, *models: Model, but: Sequence[str] = ()) -> Command:
    """Give a command the models' options in place of `request: Request`. The first is the default.

    Models that share an option's name must share its default and its limits.
    """
    by_name = {model.name: model for model in models}
    options = {model.name: options_of(model.settings_type) for model in models}

    def build(context: typer.Context, model: str = models[0].name, **given: Any) -> Request:
        chosen, own = by_name[model], options[model]
        for name in given:
            source = context.get_parameter_source(name)
            if name not in own and source and source.name != "DEFAULT":
                refuse(flag_of(name), chosen, [m for m in models if name in options[m.name]])
        values = {name: str(v) if isinstance(v, str) else v for name, v in given.items()}
        try:
            return Request(chosen, settings_from(chosen.settings_type, values))
        except InputError as error:
            raise UserError(error.worded(flag_of)) from error

    offered: dict[str, Option] = {}
    if len(models) > 1:
        offered["model"] = Option(models[0].name, "The model to fit.", dict.fromkeys(by_name, ""))
    for own in options.values():
        offered |= {name: each for name, each in own.items() if name not in (*offered, *but)}
    parameters = [
        option_parameter(name, value_type(name, option), option.default, option.help)
        for name, option in offered.items()
    ]
    context = parameters[0].replace(name="context", annotation=typer.Context)
    return supplying(command, "request", build, [context, *parameters])


def refuse(flag: str, chosen: Model, owners: Sequence[Model]) -> None:
    names = " or ".join(owner.name for owner in owners)
    raise UserError(f"{flag} needs --model {names}: the model {chosen.name} would ignore it.")


def feature_choice(
    model: Model, table: Path | None, measures: list[str] | None, none: bool
) -> FeatureChoice:
    from acousmatic.results.registry import MODELS

    choice = FeatureChoice(str(table.absolute()) if table else None, tuple(measures or ()), none)
    flags = list(dict.fromkeys(flag.partition("=")[0] for flag in flags_for(choice)))
    if flags and not model.uses_features:
        refuse(flags[0], model, [each for each in MODELS.values() if each.uses_features])
    if flags[1:]:
        raise UserError(f"Give {flags[0]} or {flags[1]}, and not both: features have one source.")
    return choice


def with_chosen_features(
    dataset: Dataset, model: Model, choice: FeatureChoice, progress: Progress
) -> Dataset:
    if not model.uses_features:
        return dataset
    from acousmatic.results.features import with_features

    fuller = with_features(dataset, choice, progress)
    for note in fuller.notes[len(dataset.notes) :]:
        print(f"Note: {note}", file=sys.stderr)
    return fuller
