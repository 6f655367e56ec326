"""The views that need no fit, their arrangement, and the procedure in the methods."""

from dataclasses import replace

import numpy as np
from pytest import approx

from acousmatic.results.mallows import MallowsAnalysis
from acousmatic.results.procedure import procedure
from acousmatic.results.source import study_dataset
from acousmatic.results.views.arrangement import views_of
from acousmatic.results.views.results import Results
from acousmatic.results.views.scale import MATERIALS
from tests.support.results import dataset_of, notes, part
from tests.support.scales import differing_listeners
from tests.support.studies import AUDIO, change_protocol, make_study, run_listener


def results_of(values):
    data = differing_listeners(np.random.default_rng(1), values, 20)
    return Results(replace(dataset_of([]), comparisons=data))


def test_the_overview_needs_no_fit():
    results = results_of([0, 2, 2, -4])
    said = notes(results, "Overview")
    assert "20 listeners gave 360 answers about 4 stimuli" in said
    assert "“S4” lowest" in said and "Of the 6 differences between stimuli, 5 are clear" in said
    [panel] = part(results, "Overview", "The scale").panels
    assert panel.centre == approx(
        [results.scaling.jod[item].estimate for item in panel.rows.labels]
    )
    [heat] = part(results, "Scale", "Which differences are clear").panels
    assert np.isfinite(heat.values).sum() == 5 and np.isnan(heat.values[0, 1])
    assert heat.values[0, 3] == approx(panel.centre[0] - panel.centre[3])


def test_the_overview_passes_on_what_was_noted_in_reading():
    dataset = dataset_of([("x", "A", "B")], notes=("Two rigs are pooled.",))
    assert "Two rigs are pooled." in notes(Results(dataset), "Overview")


def test_the_overview_gains_the_models_findings(two_groups):
    said = notes(two_groups, "Overview")
    assert two_groups.analysis.findings() in said and two_groups.fit.verdict in said
    stale = replace(two_groups, dataset=two_groups.dataset.without({"1": "slept"}))
    assert "when last analysed" in notes(stale, "Overview")


def test_materials_have_a_view_only_where_there_are_several():
    one, two = results_of([1, 0, -1]), results_of([[1, 0, -1], [-1, 0, 1]])
    assert MATERIALS not in views_of(MallowsAnalysis, one.dataset)
    assert [view.key for view in views_of(MallowsAnalysis, two.dataset)[:3]] == [
        *("overview", "scale", "materials")
    ]
    verdict, figure, *_ = MATERIALS.build(two)
    assert "differs between the 2 materials" in verdict.text
    first, second = (dict(zip(p.rows.labels, p.centre, strict=True)) for p in figure.panels)
    assert first["S1"] > 0.5 and second["S1"] < -0.5


def test_the_procedure_is_what_the_listeners_met(tmp_path, monkeypatch):
    monkeypatch.setitem(AUDIO, "rig", "ring")
    study = make_study(
        tmp_path / "study", question="Which is warmer?", replays=2, questionnaires=()
    )
    run_listener(study)
    run_listener(study, seed=1)
    change_protocol(study, replays=0, pairs_per_listener=4)
    late = run_listener(study, seed=2)
    change_protocol(study, question="Which was never asked?")
    dataset = study_dataset(study)
    said = " ".join(procedure(dataset))
    assert "The question was “Which is warmer?”, answered by a forced choice." in said
    assert "all 6 pairs (2 listeners)" in said and "4 of the 6 possible pairs (1 listener)" in said
    assert "up to 2 times (2 listeners)" in said and "never asked" not in said
    assert "The playback rig was “Ring of 8”." in said
    rest = " ".join(procedure(dataset.without({late: "late"})))
    assert "up to 2 times." in rest and "could not be replayed" not in rest


def test_a_studys_catch_trials_and_repeats_reach_the_table(tmp_path):
    known = [{"winner": "S1", "loser": "S4"}, {"winner": "S2", "loser": "S4"}]
    study = make_study(tmp_path / "study", known_pairs=known, repeats=2, questionnaires=())
    good, wrong = run_listener(study), run_listener(study, ["S4", "S3", "S2", "S1"], seed=1)
    dataset = study_dataset(study)
    rows = {r["Listener"]: r for r in part(Results(dataset), "Reliability", "Listeners").records()}
    assert [rows[code]["Catch trials right"] for code in (good, wrong)] == [1, 0]
    assert [rows[code]["Flags"] for code in (good, wrong)] == [None, "catch trials"]
    assert (rows[good]["Repeats alike"], rows[good]["Answers"]) == (1, 8)
    assert dataset.comparisons.listeners == (good, wrong)
    assert "leaves out 2 catch trials" in " ".join(procedure(dataset))
