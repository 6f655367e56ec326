"""`acousmatic simulate`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from acousmatic import __version__
from acousmatic.cli.options import value_type
from acousmatic.cli.progress import interruptible_progress
from acousmatic.errors import UserError
from acousmatic.results.dataset import SIMULATED_PREFIX
from acousmatic.results.mallows import MallowsAnalysis, simulate, usual_pairs
from acousmatic.results.model import options_of
from acousmatic.wording import counted

TRUTH_FORMAT = 1
_OPTIONS = options_of(MallowsAnalysis.settings_type)
_Distance: Any = value_type("distance", _OPTIONS["distance"])
_Mistakes: Any = value_type("mistakes", _OPTIONS["mistakes"])
_OWN_PARAMETERS = {"theta": "bernoulli", "beta0": "logistic", "beta1": "logistic"}


def simulate_answers(
    out: Annotated[
        Path,
        typer.Option(metavar="FILE.csv", help="The answers. The truth goes to FILE.truth.json."),
    ],
    items: Annotated[int, typer.Option(help="The number of items, named S1, S2, ...")] = 12,
    listeners: Annotated[int, typer.Option(help="The number of listeners.")] = 46,
    pairs: Annotated[
        int | None, typer.Option(help="Pairs for each listener.  [default: 30, or all if fewer]")
    ] = None,
    vary_pairs: Annotated[
        bool, typer.Option("--vary-pairs", help="Draw each listener's number of pairs (Poisson).")
    ] = False,
    groups: Annotated[int, typer.Option(help="The number of groups.")] = 1,
    alpha: Annotated[
        list[float] | None,
        typer.Option(help="Agreement within a group: once, or once for each.  [default: 3]"),
    ] = None,
    eta: Annotated[
        list[float] | None,
        typer.Option(help="A group's share, once for each.  [default: equal]"),
    ] = None,
    consensus: Annotated[
        list[str] | None,
        typer.Option(
            metavar="S2,S1,...", help="Best first, once for each group.  [default: random]"
        ),
    ] = None,
    distance: Annotated[_Distance, typer.Option(help=_OPTIONS["distance"].help)] = "footrule",
    mistakes: Annotated[_Mistakes, typer.Option(help="The model of mistakes.")] = "bernoulli",
    theta: Annotated[
        float | None, typer.Option(help="Bernoulli: the chance of a mistake.  [default: 0.1]")
    ] = None,
    beta0: Annotated[
        float | None, typer.Option(help="Logistic: the intercept.  [default: 1]")
    ] = None,
    beta1: Annotated[float | None, typer.Option(help="Logistic: the slope.  [default: 3]")] = None,
    seed: Annotated[int | None, typer.Option(help="Gives the same data every time.")] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace files that exist already.")
    ] = False,
) -> None:
    """Draw answers from any of the models, and keep the truth behind them."""
    from acousmatic.files.atomic import write_atomically
    from acousmatic.files.table import write_csv

    if out.suffix.lower() != ".csv":
        raise UserError(f"--out needs the name of a file that ends in .csv, not {out}.")
    truth_path = out.with_suffix(".truth.json")
    for path in (out, truth_path):
        if path.exists() and not overwrite:
            raise UserError(f"{path} exists already. Choose another name, or add --overwrite.")
    given: dict[str, Any] = {"alpha": alpha, "theta": theta, "beta0": beta0, "beta1": beta1}
    for name, model in _OWN_PARAMETERS.items():
        if given[name] is not None and mistakes != model:
            raise UserError(f"--{name} needs --mistakes {model}.")
    design: dict[str, Any] = {
        "pairs": usual_pairs(items) if pairs is None else pairs,
        "vary_pairs": vary_pairs,
        "groups": groups,
        "distance": str(distance),
        "mistakes": str(mistakes),
    }
    orders = [[name.strip() for name in order.split(",")] for order in consensus or ()]
    with interruptible_progress() as progress:
        simulation = simulate(
            items=items,
            listeners=listeners,
            eta=eta,
            consensus=orders or None,
            seed=seed,
            progress=progress,
            **design,
            **{name: value for name, value in given.items() if value is not None},
        )

    data = simulation.data
    codes = [SIMULATED_PREFIX + name for name in data.listeners]
    truth = {
        "format": TRUTH_FORMAT,
        "simulated": True,
        "version": __version__,
        "seed": simulation.seed,
        **design,
        "items": data.items,
        "listeners": codes,
        **{name: value.tolist() for name, value in simulation.truth.items()},
    }
    answers = zip(data.listener, data.winner, data.loser, strict=True)
    rows = [(codes[who], data.items[winner], data.items[loser]) for who, winner, loser in answers]
    write_csv(out, ["listener", "winner", "loser"], rows)
    write_atomically(truth_path, json.dumps(truth) + "\n")
    print(
        f"Wrote {counted(len(rows), 'simulated answer')} from {counted(len(codes), 'listener')} to "
        f"{out}, and the truth to {truth_path}. Seed {simulation.seed}."
    )
