"""The hierarchical model, its features and Compare, through the Analysis tab."""

import itertools

import pytest
from PySide6.QtWidgets import QComboBox, QSpinBox

from acousmatic.child_process import running_children
from acousmatic.results.mallows import MallowsAnalysis
from acousmatic.results.model import Request
from acousmatic.results.saved import list_fits, save_fit
from acousmatic.results.source import study_dataset
from acousmatic.results.thurstone import ThurstoneAnalysis
from acousmatic.results.views.results import ViewOptions
from acousmatic.ui.report.writing import write_report
from analysis import Settings
from tests.support.answers import write_table
from tests.support.cli import run_cli
from tests.support.studies import make_study, run_listener
from tests.support.ui import PATIENCE, find, pick_files, unnamed_controls, when_dialog_opens
from tests.ui.test_analysis_tab import open_tab  # noqa: F401

ORDER = ["S1", "S2", "S3", "S4"]


@pytest.fixture
def study(tmp_path):
    study = make_study(tmp_path / "study", questionnaires=())
    for seed in range(4):
        run_listener(study, ORDER[::-1] if seed == 3 else ORDER, seed=seed)
    return study


def choose_model(researcher, title, **advanced):
    def fill(dialog):
        for name, text in advanced.items():
            find(dialog, name.replace("_", " ")).setText(str(text))
        find(dialog, "Use these").click()

    find(researcher.tab, "Model", QComboBox).setCurrentText(title)
    researcher.wait()
    if advanced:
        when_dialog_opens(fill)
        researcher.press("Advanced")


def feature_actions(researcher):
    [menu] = [each.menu() for each in researcher.menu("Data") if "Features" in each.text()]
    return {action.text(): action for action in menu.actions()}


def choose_features(researcher, words):
    [action] = [each for text, each in feature_actions(researcher).items() if words in text]
    action.trigger()
    researcher.wait()
    researcher.wait()


def cards(researcher, key):
    researcher.tab.views.show_view(key)
    researcher.wait()
    return {card.part.title: card.part for card in researcher.tab.views.pages[key].cards}


def cancel(researcher, name):
    researcher.button(name).click()
    researcher.qtbot.waitUntil(lambda: bool(running_children()), timeout=PATIENCE)
    assert not find(researcher.tab, "Model", QComboBox).isEnabled()
    researcher.press("Cancel")
    assert researcher.button(name).isEnabled()


def test_a_model_brings_its_own_controls_and_keeps_its_settings(study, open_tab):  # noqa: F811
    researcher = open_tab(study)
    assert "Groups" in researcher.text and "Dimensions" not in researcher.text
    assert not any("Features" in action.text() for action in researcher.menu("Data"))
    choose_model(researcher, "Hierarchical Bradley-Terry", Seed=3)
    assert "Dimensions" in researcher.text and "map" in researcher.tab.views.pages
    assert feature_actions(researcher)["None"].isChecked() and not unnamed_controls(researcher.tab)
    choose_model(researcher, "Mallows mixture")
    assert "Customised" not in researcher.text and "map" not in researcher.tab.views.pages
    choose_model(researcher, "Hierarchical Bradley-Terry")
    assert "Customised" in researcher.text


@pytest.mark.slow
def test_a_fit_with_features_is_run_reopened_and_goes_stale(study, open_tab, tmp_path):  # noqa: F811
    dataset, settings = study_dataset(study), Settings(groups=2, seed=1, max_iterations=40)
    save_fit(study, dataset, MallowsAnalysis.run(Request(MallowsAnalysis, settings), dataset))
    researcher = open_tab(study)
    choose_model(researcher, "Hierarchical Thurstone", Seed=1, Most_iterations=40)
    find(researcher.tab, "Number of dimensions", QSpinBox).setValue(1)
    table = write_table(tmp_path / "sizes.csv", zip(ORDER[:3], range(3), strict=True), "item,size")
    pick_files(researcher.monkeypatch, table, table)
    choose_features(researcher, "From a table")
    assert "sizes.csv has no row for “S4”" in researcher.text
    assert feature_actions(researcher)["None"].isChecked()
    write_table(table, zip(ORDER, range(4), strict=True), "item,size")
    choose_features(researcher, "From a table")
    cancel(researcher, "Analyse")
    assert len(list_fits(study)[0]) == 1
    researcher.press("Analyse")
    assert researcher.tab.views.view.key == "values" and researcher.shown.fit.settings.seed == 1
    assert cards(researcher, "features")["Feature effects"].rows[0][0] == "size, from 0 to 3"
    [boxes] = cards(researcher, "map")["Listeners on the dimension of taste"].panels
    assert boxes.category == "Mallows group" and researcher.button("Report").isEnabled()

    choose_features(researcher, "Measure brightness")
    assert researcher.shown.stale and not researcher.button("Report").isEnabled()
    researcher.pick("Saved fits", "2 groups")
    assert isinstance(researcher.shown.analysis, MallowsAnalysis) and not researcher.shown.stale
    researcher.pick("Saved fits", "1 dimension, features size")
    assert isinstance(researcher.shown.analysis, ThurstoneAnalysis) and not researcher.shown.stale

    later = open_tab(study)
    assert feature_actions(later)["From a table (sizes.csv)…"].isChecked() and not later.shown.stale
    write_table(table, zip(ORDER, [0, 1, 2, 9], strict=True), "item,size")
    later.workspace.data_changed.emit()
    later.wait()
    assert later.shown.stale and later.menu("Saved fits")[0].text().endswith("stale")


@pytest.mark.slow
def test_a_comparison_is_shown_and_reported_while_the_answers_last(study, open_tab, tmp_path):  # noqa: F811
    dataset, settings = study_dataset(study), Settings(seed=1, max_iterations=40)
    save_fit(study, dataset, MallowsAnalysis.run(Request(MallowsAnalysis, settings), dataset))
    researcher = open_tab(study)
    researcher.set_advanced(Seed=5)
    cancel(researcher, "Compare")
    assert not cards(researcher, "comparison") and "Press Compare" in researcher.text
    researcher.tab.views.show_view("overview")
    researcher.press("Compare")
    found = researcher.shown.comparison
    assert researcher.tab.views.view.key == "comparison" and found.verdict in researcher.text
    shown, (best, *_, worst) = cards(researcher, "comparison"), found.models
    lead, error = best.score.lead_over(worst.score)
    assert shown["Scores of the models"].rows[-1][1:] == [worst.score.total, lead, error]
    assert shown["How well each model predicts"].panels[0].high[-1] == -lead + 2 * error
    assert len(shown["Calibration"].panels) == 4
    write_report(tmp_path / "r.html", researcher.shown, ViewOptions(), progress=lambda *_: None)
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "Calibration" in page and "--compare-seed=5" in page
    run_listener(study, ORDER)
    researcher.workspace.data_changed.emit()
    researcher.wait()
    assert not cards(researcher, "comparison")


@pytest.mark.slow
def test_each_chapter_of_a_report_has_the_chosen_features(tmp_path, open_tab, message_boxes):  # noqa: F811
    study, out = make_study(tmp_path / "study", questionnaires=()), tmp_path / "r.html"
    pairs = list(itertools.combinations(ORDER, 2))
    rows = [(who, *pair, about) for who in "pqr" for pair in pairs for about in ("depth", "width")]
    table = write_table(tmp_path / "t.csv", rows, "listener,winner,loser,attribute")
    run_cli("import", study.folder, table)
    researcher = open_tab(study)
    choose_model(researcher, "Hierarchical Thurstone", Seed=1, Most_iterations=40)
    choose_features(researcher, "Measure brightness")
    pick_files(researcher.monkeypatch, out)
    message_boxes.press = ["Every attribute"]
    researcher.press("Report")
    assert out.read_text("utf-8").count("--measure=brightness") == 2
    assert [list(each.header.inputs.features) for each in list_fits(study)[0]] == [
        ["brightness (Hz)"]
    ] * 2
    assert researcher.shown.analysis and not researcher.shown.stale
