"""Simulated data sets and quick fits, for tests of the views and the report."""

from dataclasses import replace

import numpy as np

from acousmatic.results.dataset import Covariate, Dataset
from acousmatic.results.mallows import MallowsAnalysis
from acousmatic.results.views.arrangement import views_of
from acousmatic.results.views.parts import Note
from acousmatic.results.views.results import Results
from analysis import fit, select, simulate
from analysis.answers import Answer
from analysis.comparisons import comparisons_of

_SOMETIMES = ("materials", "comparison")
VIEWS = {view.title: view for view in views_of(MallowsAnalysis) if view.key not in _SOMETIMES}
LONG_NAMES = [
    f"{source} {path}, take {take} (close microphone, unprocessed)"
    for take, source in enumerate(["Bowed cello", "Glass", "Gravel", "Bassflöte", "Piano"], 1)
    for path in ["circling overhead", "receding", "from the left", "static", "spiralling in"]
]


def dataset_of(answers, items=(), **fields):
    """From rows of (listener, first, second, choice, ...)."""
    comparisons = comparisons_of((Answer(*row) for row in answers), items)
    return Dataset(
        name="Trial run",
        origin="table",
        comparisons=comparisons,
        arguments=("answers.csv",),
        **fields,
    )


def simulated_dataset(**options):
    """With orders, times, replays and three covariates, but without the label "simulated"."""
    data = simulate(**{"items": 6, "listeners": 12, "pairs": 12, "seed": 1, **options}).data
    rng, count = np.random.default_rng(0), len(data)
    data = replace(
        data,
        winner_first=rng.integers(2, size=count) * 1.0,
        response_seconds=rng.lognormal(size=count),
        replays=rng.poisson(1, count) * 1.0,
    )
    instruments = ["Voice", "Live electronics", "Violoncello"]
    places = [
        "Copenhagen",
        "Trondheim",
        "Birmingham",
        "Huddersfield",
        "Oslo",
        "Graz",
        "Lyon",
        "Bern",
    ]
    covariates = {
        "Place": Covariate({code: places[k % 8] for k, code in enumerate(data.listeners)}),
        "Age": Covariate({code: 20.0 + k % 50 for k, code in enumerate(data.listeners)}),
        "Instrument": Covariate(
            {code: instruments[k % 3] for k, code in enumerate(data.listeners)}
        ),
    }
    return replace(dataset_of([]), comparisons=data, covariates=covariates)


def quick_results(dataset, max_groups=None, **settings):
    """Too short to converge, unless `settings` allow more."""
    settings = {"seed": 1, "max_iterations": 40, **settings}
    fitted = fit(dataset.comparisons, **settings)
    selection = max_groups and select(dataset.comparisons, fitted.settings, max_groups=max_groups)
    return Results(dataset, MallowsAnalysis(fitted, selection))


def build_view(title, results, choices=None):
    return VIEWS[title].build(results, choices)


def part(results, view, title, choices=None):
    """The one figure or table of a view with this title."""
    parts = build_view(view, results, choices)
    [found] = [each for each in parts if not isinstance(each, Note) and each.title == title]
    return found


def notes(results, view, choices=None):
    parts = build_view(view, results, choices)
    return " ".join(each.text for each in parts if isinstance(each, Note))
