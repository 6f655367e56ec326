import pytest
from PySide6.QtWidgets import QComboBox

from acousmatic.child_process import running_children
from acousmatic.results.mallows import MallowsAnalysis
from acousmatic.results.model import Request
from acousmatic.study.folder import Study
from acousmatic.ui.analysis.advanced import AdvancedDialog
from acousmatic.ui.analysis.planner import PlannerDialog
from acousmatic.ui.jobs import running_jobs
from analysis import Priors, Settings
from tests.support.studies import make_study
from tests.support.ui import PATIENCE, find, unnamed_controls, visible_text

USUAL = Request.usual(MallowsAnalysis)


@pytest.fixture
def show(ui, qtbot):
    def show_(dialog):
        qtbot.addWidget(dialog)
        dialog.show()
        assert not unnamed_controls(dialog)
        qtbot.waitUntil(lambda: not running_jobs(), timeout=PATIENCE)
        return dialog

    return show_


def test_advanced_settings_are_read_as_typed_and_can_be_restored(show):
    dialog = show(AdvancedDialog(None, USUAL))
    assert not find(dialog, "beta1 rate").isEnabled()
    find(dialog, "Mistakes", QComboBox).setCurrentIndex(1)
    find(dialog, "Distance", QComboBox).setCurrentText("Kendall")
    for name, text in {"beta1 rate": "0,25", "Seed": "0", "Most groups to try": "4"}.items():
        find(dialog, name).setText(text)
    find(dialog, "Use these").click()
    settings = Settings(
        mistakes="logistic", distance="kendall", priors=Priors(beta1_rate=0.25), seed=0
    )
    assert dialog.request == Request(MallowsAnalysis, settings, 4)

    dialog = show(AdvancedDialog(None, dialog.request))
    assert find(dialog, "beta1 rate").text() == "0.25"
    find(dialog, "Restore defaults").click()
    find(dialog, "Use these").click()
    assert dialog.request == USUAL


@pytest.mark.parametrize(
    ("name", "text"),
    [("alpha rate", "0"), ("theta a", "x"), ("Effective draws", ""), ("Most groups to try", "0")],
)
def test_a_bad_setting_is_named_and_changes_nothing(show, name, text):
    dialog = show(AdvancedDialog(None, USUAL))
    find(dialog, name).setText(text)
    find(dialog, "Use these").click()
    assert dialog.isVisible() and dialog.request == USUAL
    assert f"{name} must be" in visible_text(dialog)


@pytest.mark.slow
def test_the_planner_plots_recovery_and_times_this_studys_session(show, qtbot, tmp_path):
    study = make_study(tmp_path, count=6, seconds=4.5, gap_seconds=1, questionnaires=())
    dialog = show(PlannerDialog(None, study, None))
    # 180 s of reading, 4.5 s of training, and 15 pairs of 10 s (or twice that) with 3 s to answer.
    assert "15 pairs takes 6 to 9 minutes" in visible_text(dialog)
    for name, value in {"Listeners": 10, "Groups": 1, "Studies per size": 2}.items():
        find(dialog, name).setValue(value)
    find(dialog, "Simulate").click()
    qtbot.waitUntil(lambda: len(dialog.page.cards) == 2, timeout=10 * PATIENCE)
    curves = dialog.page.cards[0].part.panels[0].series
    assert [curve.label for curve in curves] == ["8 pairs", "15 pairs"]
    assert curves[0].x.tolist() == [5, 10, 15, 20]
    assert f"to be {curves[1].y[1]:.2f} places off" in visible_text(dialog)

    find(dialog, "Places off, at most").setValue(30)
    qtbot.waitUntil(lambda: "5 listeners are the fewest" in visible_text(dialog), timeout=PATIENCE)


def test_the_planner_works_without_sounds_and_stops_when_closed(show, qtbot, tmp_path):
    dialog = show(PlannerDialog(None, Study.create(tmp_path), None))
    assert "length of a session is not known" in visible_text(dialog)
    find(dialog, "Listeners").setValue(2)
    find(dialog, "Simulate").click()
    assert "more groups than listeners" in visible_text(dialog)
    find(dialog, "Listeners").setValue(1000)
    find(dialog, "Simulate").click()
    qtbot.waitUntil(lambda: bool(running_children()), timeout=PATIENCE)
    find(dialog, "Close").click()
    assert not running_children() and not running_jobs()
