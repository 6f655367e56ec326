"""Every kind of fit can be drawn, with no text cut off or overlapping, and exported."""

import itertools
import xml.etree.ElementTree as ET
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from acousmatic.results.views.parts import Figure, Mark, ResultTable
from acousmatic.ui.figures.drawing import Drawing
from acousmatic.ui.figures.export import PRINT_WIDTH, export_figure, png_bytes, printed, svg_bytes
from acousmatic.ui.figures.table_layout import TableLayout
from acousmatic.ui.figures.text import BODY
from acousmatic.ui.theme import LIGHT
from tests.support.results import (
    LONG_NAMES,
    VIEWS,
    build_view,
    dataset_of,
    part,
    quick_results,
    simulated_dataset,
)

pytestmark = pytest.mark.usefixtures("ui")

UNBEATEN = [(listener, *pair, "first") for listener in "xyz" for pair in ("AB", "BC")]
ONLY_TIES = [("x", "A", "B", "first"), ("x", "B", "A", "first"), ("y", "A", "C", "tie")]
CASES = {
    "three listeners": lambda: quick_results(simulated_dataset(listeners=3), 3, groups=3),
    "460 listeners": lambda: quick_results(simulated_dataset(items=12, listeners=460), groups=3),
    "long names, logistic, no scores": lambda: quick_results(
        simulated_dataset(items=LONG_NAMES, pairs=40), 2, groups=2, mistakes="logistic"
    ),
    "100 items": lambda: quick_results(simulated_dataset(items=100, listeners=4)),
    "two items": lambda: quick_results(simulated_dataset(items=2, pairs=1), mistakes="logistic"),
    "no mistakes, no scale": lambda: quick_results(dataset_of(UNBEATEN), 1, mistakes="none"),
    "a listener with only ties": lambda: quick_results(dataset_of(ONLY_TIES), 2, groups=2),
    "empty groups": lambda: quick_results(simulated_dataset(alpha=30, theta=0), groups=9),
}


def clashes(drawing):
    texts = drawing.canvas.text_item.texts
    boxes = [(each.text, each.box.adjusted(0.3, 1.6, -0.3, -1.6)) for each in texts]
    for text, box in boxes:
        if not QRectF(drawing.rect()).contains(box) or "…" in text:
            yield f"{text!r} is cut off"
    for (text, box), (other, other_box) in itertools.combinations(boxes, 2):
        if box.intersects(other_box):
            yield f"{text!r} overlaps {other!r}"


def inked_share(drawing):
    """Of the pixels outside any text, so that a figure with only its labels has none."""
    image = drawing.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        for each in drawing.canvas.text_item.texts:
            painter.fillRect(each.box.adjusted(-2, -2, 2, 2), QColor(LIGHT.surface))
    return (np.frombuffer(image.constBits(), np.uint32) != QColor(LIGHT.surface).rgb()).mean()


def broken_cells(layout, width):
    if sum(layout.widths) > width:
        yield "too wide"
    for column, (heading, _) in enumerate(layout.table.columns):
        cells = [(row[column], layout.cell(k, column)) for k, row in enumerate(layout.texts)]
        for text, lines in [(heading, layout.heading(column)), *cells]:
            if " ".join(lines) != text:
                yield lines


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_nothing_is_cut_off_or_overlaps(case, qtbot):
    results = CASES[case]()
    for view in VIEWS:
        parts = build_view(view, results)
        assert parts
        for each, width in itertools.product(parts, (PRINT_WIDTH, 1040)):
            if isinstance(each, Figure):
                drawing = Drawing(each, width, LIGHT)
                qtbot.addWidget(drawing)
                assert not list(clashes(drawing)), each.title
                assert inked_share(drawing) > 0.005, each.title
            elif isinstance(each, ResultTable):
                assert not list(broken_cells(TableLayout(each, width, BODY), width)), each.title


@pytest.mark.slow
def test_the_check_for_clashes_can_fail(two_groups):
    with printed(part(two_groups, "Membership", "Membership")) as drawing:
        drawing.canvas.write("Intruder", 5, 5)
        drawing.canvas.write("Runaway", PRINT_WIDTH - 5, 5)
        assert set(clashes(drawing)) == {
            "'Probability' overlaps 'Intruder'",
            "'Runaway' is cut off",
        }


def test_the_check_for_ink_can_fail(two_groups):
    with printed(part(two_groups, "Membership", "Membership")) as drawing:
        assert inked_share(drawing) > 0.005
        for item in drawing.scene().items():
            item.setVisible(item is drawing.canvas.text_item)
        assert inked_share(drawing) == 0


def pixels(image, size):
    image = image.scaled(size, mode=Qt.TransformationMode.SmoothTransformation)
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    return np.frombuffer(image.constBits(), np.uint8).astype(float)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("view", "title"),
    [
        ("Top k", "The top 2 of each group"),
        ("Questionnaires", "The top 2 by Age"),
        ("Diagnostics", "Traces"),
    ],
)
def test_exports_look_like_the_screen(two_groups, view, title):
    figure = part(two_groups, view, title)
    with printed(figure) as drawing:
        screen = drawing.grab().toImage()
    vector = QImage(screen.size(), QImage.Format.Format_RGB32)
    with QPainter(vector) as painter:
        QSvgRenderer(svg_bytes(figure)).render(painter)
    size = screen.size() / 8
    for exported in (QImage.fromData(png_bytes(figure)), vector):
        assert np.corrcoef(pixels(exported, size), pixels(screen, size))[0, 1] > 0.95


def test_exports_keep_names_and_marks_as_text(tmp_path):
    names = ["<b>x</b>", "a & b", "bell\x07", "音"]
    results = quick_results(simulated_dataset(items=names, pairs=5))
    figure = part(results, "Groups", "Rank probabilities")
    figure = replace(figure, marks=[*figure.marks, Mark("Stale", "old")])
    for suffix in ("svg", "PDF", "png"):
        export_figure(tmp_path / f"figure.{suffix}", figure)
    texts = [each.text for each in ET.parse(tmp_path / "figure.svg").iterfind(".//{*}text")]
    assert {"<b>x</b>", "a & b", "音", "Stale: old"} <= set(texts)
    assert any(text.startswith("Not converged") for text in texts)
    assert (tmp_path / "figure.PDF").read_bytes().startswith(b"%PDF")
    assert QImage(str(tmp_path / "figure.png")).width() == 4 * PRINT_WIDTH
