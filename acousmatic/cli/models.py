"""`--model`, with the options of every model, and `--features` for those that use them."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from acousmatic.cli.options import Command, flag_of, option_parameter, supplying, value_type
from acousmatic.errors import InputError, UserError
from acousmatic.results.dataset import Dataset
from acousmatic.results.model import Model, Option, Request, options_of, settings_from

FeaturesFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A table with a row for each item, for feature effects."),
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


def with_feature_table(dataset: Dataset, path: Path | None, model: Model) -> Dataset:
    if path is None:
        return dataset
    from acousmatic.results.features import with_features_from
    from acousmatic.results.registry import MODELS

    if not model.uses_features:
        refuse("--features", model, [each for each in MODELS.values() if each.uses_features])
    fuller = with_features_from(dataset, path)
    for note in fuller.notes[len(dataset.notes) :]:
        print(f"Note: {note}", file=sys.stderr)
    return fuller
