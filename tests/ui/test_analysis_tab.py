import numpy as np
import pytest
from PySide6.QtWidgets import QCheckBox, QComboBox, QPushButton, QSpinBox

from acousmatic.audio.booth import Booth, save_booth
from acousmatic.audio.render import render
from acousmatic.child_process import running_children
from acousmatic.results.mallows import MallowsAnalysis
from acousmatic.results.saved import list_fits, save_fit
from acousmatic.results.source import read_source, study_dataset
from acousmatic.results.views.panels import Heat
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_listeners
from acousmatic.store.safety.erasing import erase_listener
from acousmatic.ui.analysis.tab import AnalysisTab
from acousmatic.ui.analysis.work import Source
from acousmatic.ui.console.window import ConsoleWindow
from acousmatic.ui.jobs import running_jobs
from analysis import fit
from tests.support.answers import (
    QUICK,
    REAL_MEAN_RANKS,
    REAL_THETA,
    two_camps,
    write_table,
    write_two_attributes,
)
from tests.support.cli import run_cli
from tests.support.jack import find_sound, jack_server  # noqa: F401
from tests.support.sounds import write_short_stimuli
from tests.support.studies import make_study, run_listener
from tests.support.ui import (
    PATIENCE,
    find,
    pick_files,
    unnamed_controls,
    visible_text,
    when_dialog_opens,
)
from tests.support.underflows import attempts

LIKED = ["S3", "S1", "S4", "S2"]
FIT_PATIENCE = 10 * PATIENCE  # the sampler may have to be compiled first


class Researcher:
    """Works the tab, waiting after each step until nothing is running or being drawn."""

    def __init__(self, qtbot, tab, monkeypatch):
        self.qtbot, self.tab, self.monkeypatch = qtbot, tab, monkeypatch
        self.wait()

    @property
    def shown(self):
        return self.tab.views.results

    @property
    def text(self):
        return visible_text(self.tab)

    def wait(self):
        def idle():
            page = self.tab.views.pages  # made anew when the views change
            drawing = self.tab.views.isVisible() and page[self.tab.views.view.key].busy
            return not running_jobs() and not drawing

        self.qtbot.wait(1)
        self.qtbot.waitUntil(idle, timeout=FIT_PATIENCE)

    def button(self, name):
        return find(self.tab, name, QPushButton)

    def press(self, name):
        assert self.button(name).isEnabled()
        self.button(name).click()
        self.wait()

    def menu(self, name):
        return [action for action in self.button(name).menu().actions() if action.text()]

    def pick(self, menu, words):
        [action] = [action for action in self.menu(menu) if words in action.text()]
        action.trigger()
        self.wait()

    def choose(self, name, text):
        box = find(self.tab, name, QComboBox)
        assert box.isVisible()
        box.setCurrentIndex(index := box.findText(text))
        box.activated.emit(index)
        self.wait()

    def set_groups(self, count):
        find(self.tab, "Number of groups", QSpinBox).setValue(count)

    def set_advanced(self, mistakes=0, **texts):
        def fill(dialog):
            find(dialog, "Mistakes").setCurrentIndex(mistakes)
            for name, text in texts.items():
                find(dialog, name.replace("_", " ")).setText(str(text))
            find(dialog, "Use these").click()

        when_dialog_opens(fill)
        self.press("Advanced")

    def open_file(self, words, path):
        def accept(dialog):
            self.qtbot.waitUntil(lambda: not running_jobs(), timeout=PATIENCE)
            find(dialog, "Use this table").click()

        pick_files(self.monkeypatch, path)
        when_dialog_opens(accept)
        self.pick("Data", words)

    def start_endless_fit(self):
        self.set_groups(3)
        self.set_advanced(Effective_draws=50_000, Most_iterations=10**11)
        self.button("Analyse").click()
        self.qtbot.waitUntil(lambda: bool(running_children()), timeout=PATIENCE)


@pytest.fixture
def open_tab(qtbot, open_workspace, monkeypatch):
    tabs = []

    def open_(study):
        tabs.append(tab := AnalysisTab(workspace := open_workspace(study)))
        qtbot.addWidget(tab)
        tab.resize(1280, 680)
        tab.show()
        researcher = Researcher(qtbot, tab, monkeypatch)
        researcher.workspace = workspace
        return researcher

    yield open_
    for tab in tabs:
        tab.shutdown()


@pytest.fixture
def empty_study(tmp_path):
    return make_study(tmp_path / "study", questionnaires=())


@pytest.fixture
def study(empty_study):
    for seed in range(4):
        run_listener(empty_study, LIKED, mistakes=0.1, seed=seed, code=f"P{seed}")
    return empty_study


def save_quick_fit(study, dataset=None, **options):
    dataset = dataset or study_dataset(study)
    return save_fit(
        study, dataset, MallowsAnalysis(fit(dataset.comparisons, QUICK, **options))
    ).path


@pytest.mark.slow
def test_an_empty_study_says_what_to_do_and_offers_the_example(open_tab, empty_study):
    she = open_tab(empty_study)
    assert "Run a listener to the end" in she.text
    for name in ("Analyse", "Report", "Saved fits"):
        assert not she.button(name).isEnabled() and she.button(name).toolTip()
    she.press("Try the simulated example")
    assert "Simulated data" in she.text and len(she.shown.dataset.comparisons) == 1380
    assert not unnamed_controls(she.tab)
    she.pick("Data", "This study")
    assert "Run a listener to the end" in she.text


@pytest.mark.slow
def test_one_button_finds_the_groups_and_she_can_overrule_it(open_tab, study):
    for seed in range(7):
        run_listener(study, LIKED[::-1], seed=seed)
    she = open_tab(study)
    she.set_advanced(Most_groups_to_try=3, Effective_draws=50, Seed=1)
    she.press("Analyse")
    fitted, selection = she.shown.fit, she.shown.analysis.selection
    assert [list(fitted.cp_order(group)) for group in (0, 1)] == [LIKED[::-1], LIKED]
    assert (selection.suggested, she.tab.views.view.title) == (2, "Groups")

    she.set_groups(1)
    she.press("Analyse")
    assert she.shown.fit.settings.groups == 1 and she.shown.analysis.selection.suggested == 2

    again = open_tab(study)
    assert again.shown.fit.settings.groups == 1
    again.pick("Saved fits", "2 groups")
    assert np.array_equal(again.shown.fit.draws["rho"], fitted.draws["rho"])


@pytest.mark.slow
def test_a_fit_goes_stale_when_a_listener_is_left_out_or_added(open_tab, study):
    save_quick_fit(study)
    she = open_tab(study)
    assert "Stale" not in she.text and she.button("Report").isEnabled()

    she.tab.views.leave_out_requested.emit("P1", "phone rang")
    she.wait()
    assert read_listeners(open_database(study))[1].exclusion_reason == "phone rang"
    assert "Stale" in she.text and "changed" in she.button("Report").toolTip()
    assert she.menu("Saved fits")[0].text().endswith("stale")

    she.tab.views.take_back_requested.emit("P1")
    she.wait()
    assert "Stale" not in she.text

    she.tab.hide()
    run_listener(study)
    she.tab.show()
    she.wait()
    assert "Stale" in she.text


def test_an_erased_listener_leaves_the_screen(open_tab, study):
    save_quick_fit(study)
    she = open_tab(study)
    erase_listener(study, "P1")
    she.workspace.data_changed.emit()
    she.wait()
    assert she.shown.fit is None and "P1" not in she.shown.dataset.comparisons.listeners


@pytest.mark.slow
def test_unfinished_listeners_come_in_only_when_asked(open_tab, study):
    run_listener(study, stop_after=2, code="early")
    she = open_tab(study)
    she.tab.views.take_back_requested.emit("early")
    she.wait()
    assert she.shown.dataset.left_out == {"early": "did not finish"}
    assert "Include unfinished listeners" in she.text
    she.pick("Data", "Include unfinished")
    assert "early" in she.shown.dataset.comparisons.listeners


@pytest.mark.slow
def test_different_sounds_wait_for_her_say(open_tab, study):
    write_short_stimuli(study.folder, seconds=0.2, training=1)
    run_listener(study)
    she = open_tab(study)
    assert "did not all hear the same sounds" in she.text
    assert not she.button("Analyse").isEnabled()

    def choose_the_first(dialog):
        dialog.findChildren(QCheckBox)[0].click()
        find(dialog, "Analyse these").click()

    when_dialog_opens(choose_the_first, "Analyse these")
    she.press("Choose which answers to analyse")
    assert she.shown.dataset.comparisons.listeners == ("P0", "P1", "P2", "P3")


def test_a_table_reopens_with_its_fit_and_its_exclusions(open_tab, empty_study, tmp_path):
    table = write_table(tmp_path / "R&D &lt;b&gt;.csv", two_camps(4, 1))
    save_quick_fit(empty_study, read_source(table).without({"P5": "contrary"}))
    she = open_tab(empty_study)
    she.open_file("Open a table", table)
    assert she.shown.fit and not she.shown.stale
    assert she.shown.dataset.left_out == {"P5": "contrary"}
    she.tab.views.take_back_requested.emit("P5")
    she.wait()
    assert she.shown.stale and not she.shown.dataset.left_out
    she.tab.views.leave_out_requested.emit("P1", "late")
    she.wait()
    assert she.shown.dataset.left_out == {"P1": "late"}


@pytest.mark.slow
def test_a_damaged_fit_is_reported_and_an_earlier_one_shown(open_tab, study):
    save_quick_fit(study, seed=7)
    newest = save_quick_fit(study, seed=8)
    newest.write_bytes(newest.read_bytes()[:5000])
    she = open_tab(study)
    assert f"{newest.name} is damaged" in she.text and she.shown.fit.settings.seed == 7


@pytest.mark.slow
def test_a_failed_fit_shows_its_cause(open_tab, empty_study, tmp_path):
    she = open_tab(empty_study)
    she.tab.state.use(Source(read_source(write_table(tmp_path / "t.csv", two_camps(slips=0.3)))))
    she.wait()
    she.set_advanced(mistakes=2)
    she.press("Analyse")
    assert "which no ranking allows" in she.text and she.button("Analyse").isEnabled()


@pytest.mark.slow
def test_a_fit_that_cannot_be_saved_is_still_shown(open_tab, study):
    study.fits_folder.touch()
    she = open_tab(study)
    she.set_advanced(mistakes=1, Most_groups_to_try=1, Effective_draws=50)
    she.press("Analyse")
    assert "beta1" in she.shown.fit.draws
    assert "not saved" in she.text and she.shown.analysis.selection.candidates[0].held_out


@pytest.mark.slow
def test_cancel_stops_the_fit_and_saves_nothing(open_tab, study):
    she = open_tab(study)
    she.start_endless_fit()
    assert not she.button("Analyse").isEnabled()
    she.press("Cancel")
    assert not running_children() and list_fits(study) == ([], [])
    assert she.button("Analyse").isEnabled() and "Cancel" not in she.text


@pytest.mark.slow
def test_closing_the_window_during_a_fit_leaves_nothing_running(ui, qtbot, study, monkeypatch):
    qtbot.addWidget(window := ConsoleWindow())
    window.show()
    window.show_study(study)
    window.view.show_tab("Analysis")
    qtbot.waitUntil(lambda: window.view.tabs["Analysis"].content is not None, timeout=PATIENCE)
    she = Researcher(qtbot, window.view.tabs["Analysis"].content, monkeypatch)
    she.start_endless_fit()
    qtbot.waitUntil(lambda: "Sampling" in she.text, timeout=FIT_PATIENCE)
    window.close()
    assert not running_children() and not running_jobs()


def test_nothing_starts_or_plays_while_a_listener_is_seated(open_tab, study):
    she = open_tab(study)
    she.workspace.session_running = True
    she.tab.views.stimulus_clicked.emit("S1")
    she.wait()
    assert "A listener is seated" in she.text and not she.workspace.playback.playing
    assert not she.button("Analyse").isEnabled()
    she.workspace.session_running = False
    assert she.button("Analyse").isEnabled()


@pytest.mark.real_audio
def test_a_clicked_stimulus_is_played(open_tab, study, qtbot, jack_server):  # noqa: F811
    recorder = jack_server.add_recorder(2)
    save_booth(study.folder, booth := Booth(device=recorder.device))
    expected = render(load_stimuli(study.folder).named("S3").clip, booth, 48_000)
    she = open_tab(study)
    for _ in attempts():
        she.tab.views.stimulus_clicked.emit("S3")
        she.wait()
        qtbot.waitUntil(lambda: not she.workspace.playback.playing, timeout=PATIENCE)
        if found := find_sound(recorder.recording(), expected) is not None:
            break
    assert found
    she.workspace.close()


@pytest.mark.slow
def test_the_report_is_one_action(open_tab, study, tmp_path, monkeypatch, message_boxes):
    save_quick_fit(study)
    she, out = open_tab(study), tmp_path / "report.html"
    pick_files(monkeypatch, out)
    she.press("Report")
    assert "--seed=1" in out.read_text("utf-8")


@pytest.mark.slow
def test_the_published_data_show_the_reference_values(open_tab, empty_study, real_data):
    she = open_tab(empty_study)
    she.open_file("Open a table", real_data / "sounds.csv")
    she.open_file("covariates", real_data / "sounds_listeners.csv")
    she.set_groups(3)
    she.set_advanced(Seed=1)
    she.press("Analyse")
    fitted = she.shown.fit
    assert fitted.converged and list(she.shown.dataset.covariates) == ["MSI", "SAA"]
    assert fitted.estimate("theta").mean == pytest.approx(REAL_THETA, abs=0.004)
    figures = [card.part for card in she.tab.views.pages["groups"].cards]
    heats = [p for f in figures for p in getattr(f, "panels", ()) if isinstance(p, Heat)]
    drawn = [
        dict(zip(heat.rows.stimuli, heat.values @ np.arange(1, 13), strict=True)) for heat in heats
    ]
    mean_ranks = sorted([ranks[item] for item in fitted.data.items] for ranks in drawn)
    assert np.array(mean_ranks) == pytest.approx(np.array(REAL_MEAN_RANKS), abs=0.5)


@pytest.mark.slow
def test_each_attribute_and_material_has_its_own_fit_and_chapter(
    open_tab, empty_study, tmp_path, monkeypatch, message_boxes
):
    people = write_table(
        tmp_path / "people.csv", [(f"P{n}", "ab"[n > 2]) for n in range(1, 7)], "listener,lab"
    )
    for table in (write_two_attributes(tmp_path / "t.csv"), people):
        assert run_cli("import", empty_study.folder, table).code == 0
    researcher = open_tab(empty_study)
    researcher.set_groups(1)
    researcher.set_advanced(Effective_draws=50)
    researcher.press("Analyse")
    assert researcher.shown.fit.cp_order() == ("S10", "S4", "S3", "S2", "S1")

    researcher.choose("Attribute", "width")
    assert researcher.shown.fit is None
    message_boxes.press = ["Every attribute"]
    pick_files(monkeypatch, tmp_path / "all.html")
    researcher.press("Report")
    assert researcher.shown.fit.cp_order() == ("S1", "S2", "S3", "S4", "S10")
    assert len(list_fits(empty_study)[0]) == 2
    assert (tmp_path / "all.html").read_text("utf-8").count('class="chapter"') == 2

    researcher.choose("Material", "speech")
    assert (len(researcher.shown.dataset.comparisons), researcher.shown.fit) == (60, None)
    researcher.choose("Material", "All 2, pooled")
    researcher.choose("Attribute", "depth")
    assert (researcher.shown.fit.cp_order()[0], researcher.shown.stale) == ("S10", False)
    assert "attribute “depth”" in researcher.menu("Saved fits")[0].text()

    labs = researcher.menu("Data")[-1].menu().actions()[-1].menu()
    labs.actions()[0].trigger()
    researcher.wait()
    assert researcher.shown.dataset.comparisons.listeners == ("P1", "P2")
    assert researcher.shown.dataset.arguments[1:] == ("--where=lab=a", "--where=attribute=depth")
    assert researcher.shown.fit is None
    assert not unnamed_controls(researcher.tab)


def test_counts_offer_a_report_but_no_fit_and_no_attribute(open_tab, empty_study, tmp_path):
    researcher = open_tab(empty_study)
    counts = write_table(tmp_path / "c.csv", [("a", "b", 7), ("b", "a", 3)], "winner,loser,count")
    researcher.open_file("Open a table", counts)
    assert "no listeners" in researcher.button("Analyse").toolTip()
    assert {"groups", "scale"} & set(researcher.tab.views.pages) == {"scale"}
    assert researcher.button("Report").isEnabled()
    assert not find(researcher.tab, "Attribute", QComboBox).isVisible()
