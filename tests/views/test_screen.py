"""The views as the researcher uses them."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QLineEdit, QToolTip

from acousmatic.results.mallows import MallowsAnalysis
from acousmatic.results.views.results import Results
from acousmatic.ui.theme import DARK, apply_theme
from acousmatic.ui.views.result_views import ResultViews
from tests.support.results import VIEWS, quick_results, simulated_dataset
from tests.support.ui import PATIENCE, find, unnamed_controls, visible_text, when_dialog_opens


class Screen:
    def __init__(self, qtbot):
        self.qtbot, self.views = qtbot, ResultViews(MallowsAnalysis)
        qtbot.addWidget(self.views)
        self.views.resize(1248, 600)
        self.views.show()

    def show(self, results):
        self.views.show_results(results)

    def cards(self, view):
        self.views.show_view(VIEWS[view].key)
        page = self.views.pages[VIEWS[view].key]
        self.qtbot.waitUntil(lambda: not page.busy, timeout=PATIENCE)
        return {card.part.title: card for card in page.cards}

    def click_cell(self, table, row, column):
        place = table.visualRect(table.model().index(row, column)).center()
        self.qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=place)


@pytest.fixture
def screen(ui, qtbot, two_groups):
    screen = Screen(qtbot)
    screen.show(two_groups)
    yield screen
    screen.views.hide()


def save_as(path):
    def answer(dialog):
        assert isinstance(dialog, QFileDialog)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    when_dialog_opens(answer)


def place_of(drawing, text):
    texts = drawing.canvas.text_item.texts
    return next(each.box.center().toPoint() for each in texts if each.text == text)


@pytest.mark.slow
def test_views_are_built_when_seen_and_fit_the_window(screen):
    assert screen.cards("Data")
    assert not screen.views.pages["groups"].cards
    for view in VIEWS:
        assert screen.cards(view)
        assert screen.views.pages[VIEWS[view].key].horizontalScrollBar().maximum() == 0
        assert not unnamed_controls(screen.views)
        assert "Not converged" not in visible_text(screen.views)


@pytest.mark.slow
def test_marks_stand_on_every_view(screen):
    dataset = replace(simulated_dataset(), origin="example")
    screen.show(replace(quick_results(dataset), dataset=dataset.without({"1": "slept"})))
    for view in VIEWS:
        screen.cards(view)
        text = visible_text(screen.views)
        assert all(mark in text for mark in ("Not converged", "Stale", "Simulated"))
        assert "cannot be shown" not in text


def test_without_a_fit_a_view_says_what_to_do(screen, two_groups):
    screen.show(Results(two_groups.dataset))
    assert not screen.cards("Top k")
    assert "Analyse the data" in visible_text(screen.views)


def test_hovering_gives_the_value(screen, two_groups):
    drawing = screen.cards("Groups")["Rank probabilities"].content
    cell = place_of(drawing, "S1") + QPoint(30, 0)
    page = screen.views.pages["groups"]
    page.ensureVisible(0, drawing.mapTo(page.widget(), cell).y())
    QTest.mouseMove(screen.views.windowHandle(), drawing.mapTo(screen.views, cell))
    screen.qtbot.waitUntil(lambda: bool(QToolTip.text()), timeout=PATIENCE)
    chance = two_groups.fit.rank_probabilities(0)[0, 0]
    assert f"Stimulus: S1\nRank: 1\nProbability: {chance:.2f}" in QToolTip.text()


@pytest.mark.slow
def test_every_figure_answers_the_pointer(screen):
    for view in VIEWS:
        for title, card in screen.cards(view).items():
            if canvas := getattr(card.content, "canvas", None):
                column = (
                    QPointF(x, y) for x in (200, 150) for y in range(50, card.content.height(), 3)
                )
                assert any(map(canvas.hit, column)) or title.startswith(("Conv", "Leave")), title


@pytest.mark.slow
def test_clicking_a_stimulus_plays_it_only_if_it_has_a_sound(screen):
    played = []
    screen.views.stimulus_clicked.connect(played.append)
    cards = screen.cards("Groups")
    screen.views.set_playable(["S2", "S6"])
    drawing = cards["Rank probabilities"].content
    for name in ("S1", "S2"):
        screen.qtbot.mouseClick(
            drawing.viewport(), Qt.MouseButton.LeftButton, pos=place_of(drawing, name)
        )
    table = cards["Consensus orders"].content
    screen.click_cell(table, 0, 1)
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Space):
        screen.qtbot.keyClick(table, key)
    assert played == ["S2", "S6"]


def test_leaving_out_after_sorting_and_taking_back(screen, two_groups):
    screen.show(replace(two_groups, dataset=replace(two_groups.dataset, left_out={"X": "ill"})))
    cards = screen.cards("Reliability")
    table, leave_out = cards["Listeners"].content, find(screen.views, "Leave out")
    assert not leave_out.isEnabled()
    table.horizontalHeader().setSortIndicator(0, Qt.SortOrder.AscendingOrder)
    table.horizontalHeader().setSortIndicator(0, Qt.SortOrder.DescendingOrder)
    screen.click_cell(table, 0, 1)
    when_dialog_opens(lambda dialog: (find(dialog, "Reason").setText("slept"), dialog.accept()))
    with screen.qtbot.waitSignal(screen.views.leave_out_requested, timeout=PATIENCE) as request:
        leave_out.click()
    assert request.args == ["24", "slept"]
    screen.click_cell(cards["Listeners left out"].content, 0, 1)
    with screen.qtbot.waitSignal(screen.views.take_back_requested, timeout=PATIENCE) as request:
        find(screen.views, "Take back in").click()
    assert request.args == ["X"]


def test_choices_change_the_views(screen):
    screen.cards("Top k")
    find(screen.views, "Places (k)").setValue(3)
    assert list(screen.cards("Top k")) == ["The top 3 of each group"]
    screen.cards("Questionnaires")
    find(screen.views, "Covariate").setCurrentText("Age")
    find(screen.views, "In the top").menu().actions()[3].trigger()
    cards = screen.cards("Questionnaires")
    assert "The top 3 by Instrument" not in cards
    titles = [panel.title for panel in cards["The top 3 by Age"].part.panels]
    assert titles == ["S1", "S2", "S4", "S1, S2 and S4 together"]
    screen.cards("One listener")
    find(screen.views, "Listener").setCurrentText("7")
    assert "The ranking of listener 7" in screen.cards("One listener")


@pytest.mark.slow
def test_figures_follow_the_window_and_the_theme(screen):
    wide = screen.cards("Membership")["Membership"].content.width()
    screen.views.resize(900, 600)
    apply_theme("dark")
    try:
        screen.qtbot.wait(10)
        drawing = screen.cards("Membership")["Membership"].content
        assert drawing.width() == wide - 348
        assert drawing.grab().toImage().pixelColor(0, 0).name() == DARK.surface
    finally:
        apply_theme("light")


@pytest.mark.slow
def test_exporting_adds_the_suffix(screen, tmp_path):
    screen.cards("Membership")
    for action in find(screen.views, "Export Membership").menu().actions():
        save_as(tmp_path / "out")
        action.trigger()
    assert sorted(path.suffix for path in tmp_path.iterdir()) == [".csv", ".pdf", ".png", ".svg"]


@pytest.mark.slow
def test_the_report_is_written_by_a_child_process(screen, tmp_path, message_boxes):
    screen.cards("Top k")
    find(screen.views, "Places (k)").setValue(3)
    save_as(tmp_path / "report.html")
    screen.views.save_report()
    assert "report.html" in message_boxes.texts[0]
    assert "--top-k=3" in (tmp_path / "report.html").read_text("utf-8")
