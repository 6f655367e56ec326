"""An example to try the analysis on: listeners simulated from the paper's three groups."""

from acousmatic.progress import Progress
from acousmatic.results.dataset import Covariate, Dataset
from analysis import Simulation, simulate
from analysis.answers import Answer
from analysis.comparisons import comparisons_of

EXAMPLE = "example"

# Section 7 of Crispino et al. (2019): alpha, eta and the consensus, best first.
PAPER_GROUPS = {
    "A": (2.66, 0.31, (8, 10, 5, 9, 6, 4, 7, 11, 12, 2, 3, 1)),
    "B": (5.16, 0.33, (5, 4, 12, 2, 11, 3, 6, 1, 7, 9, 8, 10)),
    "C": (5.32, 0.37, (1, 7, 11, 2, 4, 12, 6, 3, 5, 9, 8, 10)),
}
THETA = 0.17  # what a fit of the paper's data gives
_SEED = 2019


def simulate_paper_groups(listeners: int, progress: Progress | None = None) -> Simulation:
    alpha, eta, orders = zip(*PAPER_GROUPS.values(), strict=True)
    return simulate(
        items=12,
        listeners=listeners,
        pairs=30,
        groups=len(PAPER_GROUPS),
        alpha=alpha,
        eta=eta,
        consensus=[[f"S{number}" for number in order] for order in orders],
        theta=THETA,
        seed=_SEED,
        progress=progress,
    )


def example_dataset(progress: Progress | None = None) -> Dataset:
    """As large as the paper's experiment, and the same every time."""
    simulation = simulate_paper_groups(46, progress)
    data, labels = simulation.data, list(PAPER_GROUPS)
    comparisons = comparisons_of(
        Answer(data.listeners[listener], data.items[winner], data.items[loser])
        for listener, winner, loser in zip(data.listener, data.winner, data.loser, strict=True)
    )
    groups = zip(data.listeners, simulation.truth["z"], strict=True)
    truth = Covariate(
        {code: labels[group] for code, group in groups},
        note="The group from which each listener was simulated.",
    )
    return Dataset(
        name="Example",
        origin="example",
        comparisons=comparisons,
        arguments=(EXAMPLE,),
        covariates={"True group": truth},
    )
