"""The preference map, and the effects of features and covariates."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import Qt

from acousmatic.results.dataset import Covariate, Features
from acousmatic.results.model import Request
from acousmatic.results.thurstone import ThurstoneAnalysis
from acousmatic.results.views.panels import Axis, Map, Series
from acousmatic.results.views.parts import Figure, Note
from acousmatic.results.views.results import Grouping, Results, ViewOptions
from acousmatic.ui.figures.drawing import Drawing
from acousmatic.ui.figures.export import PRINT_WIDTH
from acousmatic.ui.theme import LIGHT
from analysis import ThurstoneSettings
from tests.support.answers import ITEMS, two_camps
from tests.support.results import LONG_NAMES, dataset_of, simulated_dataset
from tests.views.test_drawing import clashes

VIEWS = {view.key: view for view in ThurstoneAnalysis.views}
CAMPS = {f"P{k}": "ayes" if k <= 14 else "noes" for k in range(1, 21)}


def fitted(dataset, dimensions=2, iterations=40):
    settings = ThurstoneSettings(seed=1, max_iterations=iterations, chains=2, dimensions=dimensions)
    return Results(dataset, ThurstoneAnalysis.run(Request(ThurstoneAnalysis, settings), dataset))


def figures(results, key, **choices):
    parts = VIEWS[key].build(results, ViewOptions(**choices))
    return [each for each in parts if isinstance(each, Figure)]


@pytest.fixture(scope="module")
def camps():
    """Fourteen listeners like the low sounds, and six the high ones."""
    hertz = {item: 100.0 + 200 * k for k, item in enumerate(ITEMS)}
    dataset = dataset_of(
        [(*row, "first") for row in two_camps(14, 6)],
        covariates={
            "camp": Covariate(CAMPS),
            "age": Covariate({f"P{k}": k % 3 for k in range(1, 19)}),
        },
        features=Features({"pitch": hertz}, "a list"),
    )
    return fitted(dataset, iterations=150)


def test_listeners_lie_towards_the_sounds_that_they_favour(camps):
    [panel] = figures(camps, "map")[0].panels
    first = panel.sounds.names.index(ITEMS[0])
    ayes, noes = (
        s.x * panel.sounds.x[first] + s.y * panel.sounds.y[first] for s in panel.listeners
    )
    assert [series.label for series in panel.listeners] == ["camp: ayes", "camp: noes"]
    assert (len(ayes), len(noes)) == (14, 6) and ayes.min() > 0 > noes.max()


def test_groups_colour_the_map_until_a_covariate_is_chosen(camps):
    groups = Covariate({code: f"Group {1 + (code == 'P3')}" for code in CAMPS})
    results = replace(camps, grouping=Grouping(groups, Path("fit.npz"), converged=True))
    [panel] = figures(results, "map")[0].panels
    assert (panel.listeners[1].label, panel.listeners[1].names) == ("Group 2", ["P3"])
    [panel] = figures(results, "map", colour="age")[0].panels
    assert len(panel.listeners) == 3 and set(panel.unclassed.names) == {"P19", "P20"}


def test_the_map_says_when_covariates_helped_to_place_the_listeners(camps):
    plain = replace(fitted(replace(camps.dataset, covariates={})), dataset=camps.dataset)
    captions = [figures(each, "map", colour="age")[0].caption for each in (camps, plain)]
    assert ["helped to place" in each for each in captions] == [True, False]


def test_effects_are_for_the_steps_that_their_labels_name(camps):
    draws = {name: each.mean(axis=(0, 1)) for name, each in camps.fit.draws.items()}
    effect, spread = (each.panels[0] for each in figures(camps, "features"))
    assert effect.rows.labels == ["pitch, from 100 to 900"]
    assert effect.centre == pytest.approx(800 * draws["feature_effects"])
    assert spread.centre == pytest.approx(800 * draws["feature_spreads"])
    camp, _, consistency = (each.panels[0] for each in figures(camps, "covariates"))
    assert camp.title == "Listeners with camp: noes, against ayes"
    rows = camp.rows.labels
    assert camp.high[rows.index(ITEMS[0])] < 0 < camp.low[rows.index(ITEMS[-1])]
    steps = np.array([1, camps.fit.covariates[1].sd])
    assert consistency.centre == pytest.approx(np.exp(steps * draws["consistency_effects"]))


def with_twin_features(dataset):
    sizes = {item: float(k) for k, item in enumerate(dataset.comparisons.items)}
    return replace(dataset, features=Features({"size": sizes, "twin": sizes}, "a list"))


def test_the_features_view_has_the_warnings_about_features_alone():
    results = fitted(with_twin_features(simulated_dataset(items=3, pairs=3, listeners=4)))
    parts = VIEWS["features"].build(results)
    warnings = [each.text for each in parts if isinstance(each, Note) and each.tone == "warning"]
    crowded, entangled = warnings
    assert "too many features" in crowded and "cannot be told apart" in entangled
    assert set(warnings) < set(results.fit.notes)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("items", "pairs", "dimensions"), [(2, 1, 2), (6, 12, 0), (6, 12, 1), (LONG_NAMES, 40, 3)]
)
def test_no_text_is_cut_off_or_overlaps(items, pairs, dimensions, qtbot, ui):
    results = fitted(with_twin_features(simulated_dataset(items=items, pairs=pairs)), dimensions)
    for key in ("map", "features", "covariates"):
        for figure in figures(results, key):
            qtbot.addWidget(drawing := Drawing(figure, PRINT_WIDTH, LIGHT))
            assert not list(clashes(drawing)), figure.title


def test_sounds_in_one_spot_get_labels_apart_which_play_them(qtbot, ui):
    names = [f"Sound number {k}" for k in range(24)]
    x, y = np.repeat([[0.0, 1.0], [0.0, 1.0]], 12, axis=1)
    sounds = Series("Sound", x, y, joined=False, names=names)
    listeners = Series("Listener", x + 0.01, y, joined=False, names=names)
    figure = Figure("Map", "", [Map("", Axis("Across"), Axis("Up"), sounds, names, [listeners])])
    qtbot.addWidget(drawing := Drawing(figure, PRINT_WIDTH, LIGHT, names))
    assert not list(clashes(drawing))
    played, labels = [], [each for each in drawing.canvas.text_item.texts if each.text in names]
    drawing.stimulus_clicked.connect(played.append)
    for label in labels:
        qtbot.mouseClick(
            drawing.viewport(), Qt.MouseButton.LeftButton, pos=label.box.center().toPoint()
        )
    assert played == names
