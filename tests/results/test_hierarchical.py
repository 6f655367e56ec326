"""The hierarchical model through the app: the command, its draws, saved fits and the report."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit, ndtr

from acousmatic.results.dataset import Covariate, Features
from acousmatic.results.feature_choice import FeatureChoice
from acousmatic.results.methods import commands
from acousmatic.results.model import Request, options_of
from acousmatic.results.model_comparison import comparison_text
from acousmatic.results.registry import MODELS
from acousmatic.results.saved import list_fits, load_fit, save_fit
from acousmatic.results.source import read_source
from acousmatic.results.views.results import Results, ViewOptions
from acousmatic.study.folder import Study
from analysis import ThurstoneSettings
from tests.support.answers import ITEMS, QUICK_FLAGS, two_camps, write_table
from tests.support.cli import run_cli

CHOICE = FeatureChoice("sizes.csv")
BRIEF = ThurstoneSettings(seed=1, max_iterations=40, chains=2, dimensions=1)


@pytest.fixture
def answers(tmp_path):
    return write_table(tmp_path / "answers.csv", two_camps(14, 6, slips=0.15))


@pytest.fixture
def features(tmp_path):
    return write_table(tmp_path / "items.csv", zip(ITEMS, range(5), strict=True), "item,dullness")


@pytest.mark.slow
@pytest.mark.parametrize(("model", "link"), [("thurstone", ndtr), ("bradley-terry", expit)])
def test_the_drawn_scales_give_the_chance_of_each_answer(answers, tmp_path, model, link):
    flags = ("--model", model, "--dimensions", 1, "--draws-out", tmp_path / "d.npz", "--json")
    found = json.loads(run_cli("fit", answers, *flags, *QUICK_FLAGS).out)
    assert found["converged"] and found["model"] == model
    assert (found["features"], found["covariate_effects"], found["order_effect"]) == ({}, {}, None)
    with np.load(tmp_path / "d.npz") as draws:
        who, items, scales = list(draws["listeners"]), list(draws["items"]), draws["scales"]
        leads = [
            scales[:, :, who.index(j), items.index(a)] - scales[:, :, who.index(j), items.index(b)]
            for j, a, b in two_camps(14, 6, slips=0.15)
        ]
        assert np.log(link(leads)).sum(axis=0) == pytest.approx(draws["log_likelihood"], abs=0.01)
    places = found["preference_map"]["listeners"]
    assert np.mean([(places[f"P{k}"][0] > 0) == (k <= 14) for k in range(1, 21)]) in (0, 1)


@pytest.mark.slow
def test_effects_are_printed_and_reported_by_name(answers, features, tmp_path):
    camps = [(f"P{k}", "ayes" if k <= 14 else "noes", k % 3 or "") for k in range(1, 21)]
    covariates = write_table(tmp_path / "who.csv", camps, "listener,camp,age")
    flags = ("--model", "thurstone", "--features", features, "--covariates", covariates)
    flags += ("--seed", 1, "--max-iterations", 150, "--dimensions", 0)
    found = json.loads(run_cli("fit", answers, *flags, "--json").out)
    camp, age = (found["covariate_effects"][name] for name in ("camp: noes", "age"))
    assert camp["reference"] == "ayes" and camp["p"] < 0.01 < age["p"] and age["missing"] == 6
    assert camp["values"]["S1"]["hpd"][1] < 0 < camp["values"]["S10"]["hpd"][0]
    assert found["features"]["dullness"]["effect"]["mean"] < 0
    text = " ".join(run_cli("fit", answers, *flags).out.split())
    assert "changes with camp" in text and "“age” is missing for 6 of 20 listeners" in text
    assert run_cli("report", answers, *flags, "--out", tmp_path / "r.html").code == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    for phrase in ("hierarchical Thurstone model", "--model=thurstone", "--features=", "6 of age"):
        assert phrase in page


@pytest.mark.parametrize(
    ("command", "flags", "owner"),
    [
        ("fit", ["--model", "thurstone", "--groups", 1], "--groups needs --model mallows"),
        ("fit", ["--dimensions", 2], "--dimensions needs --model thurstone or bradley-terry"),
        ("fit", ["--features", "items.csv"], "--features needs --model thurstone or"),
        ("fit", ["--model", "thurstone", "--dimensions", 4], "--dimensions must be a whole"),
        ("report", ["--model", "thurstone", "--choose-groups", "--out", "r.html"], "mallows"),
    ],
)
def test_a_flag_of_another_model_is_refused(answers, command, flags, owner):
    outcome = run_cli(command, answers, *flags)
    assert outcome.code == 2 and owner in outcome.err


def test_models_that_share_a_flag_agree_on_it():
    seen = {}
    for model in MODELS.values():
        for name, option in options_of(model.settings_type).items():
            facts = (option.default, option.allowed, option.help)
            assert seen.setdefault(name, facts) == facts


def test_a_saved_fit_comes_back_whole_and_goes_stale_with_its_covariates(answers, tmp_path):
    ages = {f"P{k}": float(k) for k in range(1, 21)}
    dataset = replace(
        read_source(answers),
        covariates={"age": Covariate(ages)},
        features=Features({"size": {item: float(len(item)) for item in ITEMS}}, "x", CHOICE),
    )
    model, study = MODELS["bradley-terry"], Study.create(tmp_path / "study")
    made = model.run(Request(model, BRIEF), dataset)
    loaded = load_fit(save_fit(study, dataset, made).path)
    assert type(loaded) is model and loaded.summary() == made.summary()
    assert loaded.fit.draws.keys() == made.fit.draws.keys()
    [saved], _ = list_fits(study)
    assert saved.description.endswith("Bradley-Terry, 1 dimension, features size, covariates age")
    [command] = commands(dataset, loaded, ViewOptions(), "r.pdf")
    assert "--model=bradley-terry --features=sizes.csv" in command
    assert all(view.build(Results(dataset, loaded)) for view in model.views)
    assert not Results(dataset, loaded).stale
    older = replace(dataset, covariates={"age": Covariate({**ages, "P1": 70.0})})
    assert Results(older, loaded).stale and saved.is_outdated_by(older)
    more = {**dataset.covariates, "height": Covariate(ages)}
    for change in ({"covariates": more}, {"covariates": {}}, {"features": Features()}):
        changed = Results(replace(dataset, **change), loaded)
        assert changed.stale and all(view.build(changed) for view in model.views)


@pytest.mark.slow
def test_compare_ranks_the_four_models(answers):
    found = json.loads(
        run_cli("compare", answers, "--folds", 2, "--max-groups", 2, "--seed", 1, "--json").out
    )
    best, *_, worst = models = found["models"]
    assert len(models) == 4 and worst["name"] == "one-scale" and found["suggested_groups"] == 2
    assert [each["held_out"] + each["behind_best"] for each in models] == pytest.approx(
        [best["held_out"]] * 4
    )
    assert best["behind_best_standard_error"] == 0 < worst["behind_best_standard_error"]
    assert sum(part["answers"] for part in best["calibration"]) == found["comparisons"]
    text = " ".join(comparison_text(found).split())
    assert found["verdict"] in text and "mallows-logistic, 2 groups" in text
    assert "--folds must be" in run_cli("compare", answers, "--folds", 1).err


@pytest.mark.parametrize("command", [["compare"], ["fit", "--model", "thurstone"]])
def test_counts_without_listeners_are_refused(tmp_path, command):
    rows = [("a", "b", 3, 1), ("b", "c", 2, 2)]
    counts = write_table(tmp_path / "counts.csv", rows, "first,second,first_wins,second_wins")
    outcome = run_cli(*command, counts)
    assert outcome.code == 2 and "which listener gave each answer" in outcome.err
