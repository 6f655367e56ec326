"""A second model needs a fit, an Analysis and a line in the registry, and nothing else."""

import json
from dataclasses import dataclass, field

import numpy as np
import pytest
import typer
from PySide6.QtWidgets import QPushButton, QSpinBox
from typer.testing import CliRunner

from acousmatic.cli.analyse import fit_model
from acousmatic.cli.models import with_settings
from acousmatic.cli.options import with_source
from acousmatic.cli.report import report
from acousmatic.results.arrays import require_array
from acousmatic.results.mallows import MallowsAnalysis
from acousmatic.results.methods import Citation, convergence_sentence
from acousmatic.results.model import Analysis, Request
from acousmatic.results.registry import MODELS
from acousmatic.results.saved import list_fits, load_fit, save_fit
from acousmatic.results.source import study_dataset
from acousmatic.results.views.data import DATA
from acousmatic.results.views.diagnostics import diagnostics_view
from acousmatic.results.views.parts import Column, ResultTable
from acousmatic.results.views.questionnaires import QUESTIONNAIRES
from acousmatic.results.views.results import PLACES, View
from acousmatic.ui.analysis.tab import AnalysisTab
from acousmatic.ui.jobs import running_jobs
from analysis.comparisons import Comparisons
from analysis.convergence import Convergence, Quantity, measure, verdict
from analysis.options import SEED, Option, validate
from analysis.summaries import Posterior
from tests.support.answers import QUICK
from tests.support.studies import make_study, run_listener
from tests.support.ui import PATIENCE, find, unnamed_controls, visible_text, when_dialog_opens

LIKED = ["S3", "S1", "S4", "S2"]


@dataclass(frozen=True)
class TallyPriors:
    share_a: float = Option(1.0, "Beta prior on a share.", (0.1, 9), "a", prior="Shares").field()


@dataclass(frozen=True)
class TallySettings:
    chains: int = Option(2, "The number of chains.", (2, 8), "Chains").field()
    best: str = Option(
        "won", "What is best.", {"won": "Most won", "lost": "Most lost"}, "Best"
    ).field()
    draws: int = Option(1000, "Draws in a chain.", (100, 10_000), "Draws").field()
    seed: int | None = SEED.field()
    priors: TallyPriors = field(default_factory=TallyPriors)

    def __post_init__(self):
        validate(self)


@dataclass(frozen=True, eq=False)
class TallyFit(Posterior):
    """Each item's share of wins has a Beta posterior, and all listeners are alike."""

    data: Comparisons
    settings: TallySettings
    draws: dict
    convergence: Convergence | None

    def traces(self):
        shares = self.draws["share"]
        return {
            Quantity("share", item=item): shares[..., k] for k, item in enumerate(self.data.items)
        }

    def ranks(self, group=None, *, listener=None):
        return (-self.draws["share"]).reshape(-1, len(self.data.items)).argsort().argsort() + 1

    @property
    def verdict(self):
        return verdict(self.convergence, self.settings.draws, False, "unlucky", "another seed")


def leaders(analysis, results, choices):
    rows = [[item] for item in analysis.fit.cp_order()[: choices.k_for(analysis.fit)]]
    yield ResultTable("Leaders", "The best first.", [Column("Stimulus")], rows)


@dataclass(frozen=True)
class Tally(Analysis):
    fit: TallyFit

    name = "tally"
    settings_type = TallySettings
    size_option = "chains"
    main_view = View("shares", "Shares", leaders, [PLACES])
    views = (DATA, main_view, QUESTIONNAIRES, diagnostics_view({"share": "Share"}, "Shares", ""))

    @classmethod
    def run(cls, request, dataset, earlier=None, *, progress=None):
        data, settings = dataset.comparisons, request.settings
        wins = settings.priors.share_a + (data.wins() if settings.best == "won" else data.wins().T)
        shape = (settings.chains, settings.draws, len(wins))
        draws = {
            "share": np.random.default_rng(settings.seed).beta(wins.sum(1), wins.sum(0), shape)
        }
        convergence = measure(TallyFit(data, settings, draws, None).traces(), 100, lambda: None)
        return cls(TallyFit(data, settings, draws, convergence))

    @classmethod
    def restored(cls, data, settings, convergence, header, archive):
        share = require_array(archive, "share", "f", (settings.chains, None, len(data.items)))
        return cls(TallyFit(data, settings, {"share": share}, convergence))

    @classmethod
    def describe(cls, settings):
        return f"tally of {settings.chains} chains"

    def summary(self):
        return {"order": self.fit.cp_order()}

    def text(self, whole):
        return [[" over ".join(whole["order"])]]

    def findings(self):
        return f"{self.fit.cp_order()[0]} leads the tally."

    def methods(self, version, cite):
        work = Citation("Bayes 1763", "Bayes, T. (1763). An essay towards solving a problem.")
        checked = convergence_sentence(self.fit.convergence, "the shares", cite)
        return [f"Wins were tallied ({cite(work)}).", checked]


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.setitem(MODELS, Tally.name, Tally)
    study = make_study(tmp_path / "study")
    for seed in range(5):
        run_listener(study, LIKED, seed=seed)
    return study


def run(command, *arguments):
    app = typer.Typer()
    app.command()(with_source(with_settings(command, Tally)))
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_it_is_fitted_printed_saved_and_loaded_by_the_command(study, tmp_path):
    flags = ("--seed", 1, "--share-a", 0.5, "--best", "lost", "--draws-out", tmp_path / "d.npz")
    found = json.loads(run(fit_model, study.folder, *flags, "--json", "--save").stdout)
    assert (found["order"], found["converged"]) == (LIKED[::-1], True)
    assert found["settings"]["priors"] == {"share_a": 0.5}
    [saved], _ = list_fits(study)
    loaded = load_fit(saved.path)
    assert (type(loaded), saved.header.model) == (Tally, "tally")
    assert loaded.fit.settings == TallySettings(best="lost", seed=1, priors=TallyPriors(0.5))
    with np.load(tmp_path / "d.npz") as draws:
        assert np.array_equal(draws["share"], loaded.fit.draws["share"])
    assert " over ".join(LIKED) in run(fit_model, study.folder, "--seed", 1).stdout
    assert "--draws must be a whole" in str(run(fit_model, study.folder, "--draws", 1).exception)


@pytest.mark.slow
def test_it_is_reported(study, tmp_path, ui):
    assert run(report, study.folder, "--seed", 1, "--out", tmp_path / "r.html").exit_code == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    for phrase in ("S3 leads the tally. The Shares view", "(Bayes 1763)", "An essay", "by SAA"):
        assert phrase in page
    assert "Leaders" in page and "Share of S1" in page and "Mallows" not in page


@pytest.mark.slow
def test_it_is_set_up_run_and_shown_in_the_tab(study, open_workspace, qtbot):
    dataset = study_dataset(study)
    save_fit(study, dataset, MallowsAnalysis.run(Request(MallowsAnalysis, QUICK), dataset))
    qtbot.addWidget(tab := AnalysisTab(open_workspace(study), Tally))
    tab.resize(1280, 680)
    tab.show()
    views = tab.views

    def cards():
        qtbot.wait(1)
        qtbot.waitUntil(
            lambda: not (running_jobs() or views.pages[views.view.key].busy), timeout=PATIENCE
        )
        return {card.part.title: card.part for card in views.pages[views.view.key].cards}

    def fill(dialog):
        find(dialog, "Best").setCurrentText("Most lost")
        for name, text in (("share a", "2"), ("Seed", "1"), ("Draws", "5")):
            find(dialog, name).setText(text)
        find(dialog, "Use these").click()
        assert "Draws must be a whole number from 100" in visible_text(dialog)
        find(dialog, "Draws").setText("500")
        find(dialog, "Use these").click()

    assert cards() and "membership" in views.pages  # the saved fit brings its own model's views
    when_dialog_opens(fill)
    find(tab, "Advanced", QPushButton).click()
    find(tab, "Number of chains", QSpinBox).setValue(3)
    find(tab, "Analyse", QPushButton).click()
    assert cards()["Leaders"].rows == [["S2"]]
    assert views.results.fit.settings == TallySettings(3, "lost", 500, 1, TallyPriors(2.0))
    find(views, "Places (k)").setValue(2)
    assert cards()["Leaders"].rows == [["S2"], ["S4"]]
    trust = ["data", "reliability", "checks", "comparison", "diagnostics"]
    assert list(views.pages) == ["overview", "scale", "shares", "questionnaires", *trust]
    for key in views.pages:
        views.show_view(key)
        assert bool(cards()) == (key != "comparison") and not unnamed_controls(tab)
    find(views, "Quantity").setCurrentText("Share of S4")
    assert [panel.title for panel in cards()["Traces"].panels] == ["Share of S4"]
    newest, earlier, *_ = find(tab, "Saved fits", QPushButton).menu().actions()
    assert "tally of 3 chains" in newest.text() and "1 group, Footrule" in earlier.text()
    tab.shutdown()
