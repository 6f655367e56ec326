"""The numbers behind the views, against small cases worked by hand and against the raw draws."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from acousmatic.results.dataset import Covariate
from acousmatic.results.methods import methods
from acousmatic.results.views.panels import Box
from acousmatic.results.views.parts import Note, export_csv
from acousmatic.results.views.questionnaires import strata
from acousmatic.results.views.results import Results, ViewOptions
from analysis import Priors
from analysis.convergence import Quantity
from tests.support.results import (
    VIEWS,
    build_view,
    dataset_of,
    notes,
    part,
    quick_results,
    simulated_dataset,
)

ANSWERS = [
    ("Ann", "A", "B", "first", True, 1.0, 0),
    ("Ann", "C", "B", "second", True, 2.0, 3),
    ("Ann", "C", "A", "first", True, 9.0, 0),
    ("Bo", "B", "A", "second", True, 4.0, 1),
    ("Bo", "A", "B", "tie", True, 6.0, 0),
    ("Cy", "B", "A", "first"),
]


def test_data_view_by_hand():
    left_out = {"Di": "did not finish", "Ed": "deaf in one ear"}
    results = Results(dataset_of(ANSWERS, ["D"], left_out=left_out, unfinished=("Di", "Cy")))
    wins = part(results, "Data", "Who beat whom").panels[0]
    assert (wins.values[0, 1], wins.values[1, 0], wins.values[2, 0]) == approx((2 / 3, 1 / 3, 1))
    assert np.isnan(wins.values[3]).all()
    assert wins.details[0][1] == "Chosen 2 of 3 times"
    coverage = part(results, "Data", "Pair coverage")
    assert coverage.panels[0].values[1, 0] == 4
    assert "Of 6 pairs, 3 went unheard" in coverage.caption
    [(code, cycle)] = part(results, "Data", "Cycles").rows
    assert code == "Ann" and cycle in ("A > B > C > A", "B > C > A > B", "C > A > B > C")
    ann, bo, cy = part(results, "Reliability", "Listeners").records()
    assert ann == {
        **{"Listener": "Ann", "Answers": 3, "Ties": 0, "Triads circular": 1, "Flags": None},
        **{"Share for the first": approx(2 / 3), "Median time (s)": 2, "Fit to the others": None},
        "Replays per answer": 1,
    }
    assert list(bo.values()) == ["Bo", 2, 1, None, 0, 5, 0, 0.5, None]
    assert list(cy.values()) == ["Cy", 1, 0, None, None, None, 0, None, None]
    assert dict(part(results, "Reliability", "Listeners left out").rows) == left_out
    summary = notes(results, "Data")
    assert "Left out: 2 listeners, of whom 1 did not finish" in summary
    assert "Included although unfinished: 1 listener" in summary


def test_a_listener_who_always_takes_the_second_sound_is_named():
    rows = [("Ann", "A", "B", "second", True)] * 20
    rows += [("Bo", "A", "B", choice, True) for choice in ("first", "second") * 10]
    results = Results(dataset_of(rows))
    assert "one side: “Ann”" in notes(results, "Overview")
    assert part(results, "Reliability", "Listeners").rows[0][-1] == "side bias"


def test_whiskers_stop_at_the_last_value_within_reach():
    summary = Box("", np.array([1.0, 2, 3, 4, 100])).summary()
    assert list(summary.values()) == [1, 2, 3, 4, 4]


@pytest.mark.parametrize(
    ("values", "sizes"),
    [
        ([10, 2, 2, 1.5], {"1.5": 1, "2": 2, "10": 1}),
        (range(1, 13), {"1 to 3": 3, "4 to 6": 3, "7 to 9": 3, "10 to 12": 3}),
        ([0] * 20 + list(range(1, 10)), {"0": 20, "1 to 2": 2, "3 to 9": 7}),
        (list("aabbccddeeffgghij"), {**dict.fromkeys("abcdefg", 2), "3 other values": 3}),
        (range(100001, 100013), {f"{k} to {k + 2}": 3 for k in range(100001, 100013, 3)}),
    ],
)
def test_classes_of_a_covariate(values, sizes):
    covariate = Covariate({str(k): value for k, value in enumerate(values)})
    classes, _ = strata(covariate, covariate.values)
    assert [(label, len(codes)) for label, codes in classes.items()] == list(sizes.items())


def test_groups_are_counted_from_one_and_have_their_own_orders(two_groups):
    table = part(two_groups, "Groups", "Consensus orders")
    assert [column.heading for column in table.columns[1:]] == ["Group 1", "Group 2"]
    assert (table.rows[0][:3], table.rows[-1][:3]) == ([1, "S1", "S6"], [6, "S6", "S1"])
    alpha = part(two_groups, "Groups", "The groups").rows[1][2]
    assert alpha.value == approx(two_groups.fit.draws["alpha"][..., 1].mean())


def test_heat_plots_agree_with_the_draws(two_groups):
    fit = two_groups.fit
    draws, items, listeners = fit.draws, fit.data.items, fit.data.listeners
    for record in part(two_groups, "Membership", "Membership").records():
        own = draws["z"][..., listeners.index(record["Listener"])]
        assert record["Probability"] == approx((own == int(record["Group"]) - 1).mean())
    panels = part(two_groups, "Top k", "The top 3 of each group", ViewOptions(k=3)).panels
    assert sorted(code for heat in panels for code in heat.columns.labels[1:]) == sorted(listeners)
    for group, heat in enumerate(panels):
        rows = [items.index(name) for name in heat.rows.labels]
        assert heat.values[:, 0] == approx((draws["rho"][:, :, group, rows] <= 3).mean(axis=(0, 1)))
        last = listeners.index(heat.columns.labels[-1])
        assert (draws["z"][..., last] == group).mean() >= 0.5
        own = draws["rankings"][:, :, last, rows]
        assert heat.values[:, -1] == approx((own <= 3).mean(axis=(0, 1)))


def test_joint_probabilities_agree_with_the_draws(two_groups):
    choices = ViewOptions(k=3, bottom=("S6", "S4"), covariate="Instrument")
    panels = part(two_groups, "Questionnaires", "The bottom 3 by Instrument", choices).panels
    assert [panel.title for panel in panels] == ["S4", "S6", "S4 and S6 together"]
    assert [panel.references[0].value for panel in panels] == approx([1 / 2, 1 / 2, 1 / 5])
    voice = panels[2].boxes[2]
    assert (voice.label, voice.listeners[:2]) == ("Voice", ["1", "4"])
    ranks = two_groups.fit.draws["rankings"][:, :, 3]
    assert voice.values[1] == approx(((ranks[..., 3] > 3) & (ranks[..., 5] > 3)).mean())


def test_a_planted_mistake_is_found_and_an_unheard_pair_predicted():
    pairs = [(a, b) for a in "ABCDE" for b in "ABCDE" if a < b]
    rows = [(str(k), a, b, "first") for k in range(8) for a, b in pairs]
    rows += [("Ann", a, b, "first") for a, b in pairs if a + b not in ("AE", "BD")]
    results = quick_results(dataset_of([*rows, ("Ann", "E", "A", "first")]), max_iterations=500)
    ann = ViewOptions(listener="Ann")
    [mistake] = part(results, "One listener", "Probable mistakes of listener Ann", ann).rows
    [unheard] = part(results, "One listener", "Pairs that listener Ann did not hear", ann).rows
    assert (mistake, unheard) == (("E", "A", approx(1, abs=0.1)), ("B", "D", approx(1, abs=0.1)))
    ranking = part(results, "One listener", "The ranking of listener Ann", ann).panels[0]
    assert ranking.rows.labels == tuple("ABCDE")
    assert ranking.centre == approx([1, 2, 3, 4, 5], abs=0.2)


def test_diagnostics_show_the_fits_own_figures(two_groups):
    fit = two_groups.fit
    assert notes(two_groups, "Diagnostics").startswith(fit.verdict)
    table = part(two_groups, "Diagnostics", "R-hat and effective sample size")
    assert (table.rows[0][1], len(table.rows)) == (fit.convergence.max_rhat, 1 + 4 + 12)
    [trace] = part(
        two_groups, "Diagnostics", "Traces", ViewOptions(quantity=Quantity("eta", 1))
    ).panels
    chain = trace.series[3]
    assert (chain.y == fit.draws["eta"][3, chain.x - 1, 1]).all()


def test_every_figure_table_and_csv_file_is_marked(tmp_path, two_groups):
    dataset = replace(simulated_dataset(), origin="example")
    results = replace(quick_results(dataset, 2, groups=2), dataset=dataset.without({"1": "slept"}))
    shown = [
        each for view in VIEWS for each in build_view(view, results) if not isinstance(each, Note)
    ]
    assert len(shown) > 20
    for each in shown:
        export_csv(tmp_path / "out.csv", each)
        with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
            [warning] = {row["Warning"] for row in csv.DictReader(file)}
        assert all(label in warning for label in ("Not converged", "Stale", "Simulated"))
    assert not part(two_groups, "Groups", "The groups").marks


def test_csv_has_whole_intervals_and_no_formulas(tmp_path, two_groups):
    export_csv(tmp_path / "groups.csv", part(two_groups, "Groups", "The groups"))
    first = (tmp_path / "groups.csv").read_text("utf-8-sig").splitlines()[1].split(",")
    alpha = two_groups.fit.estimate("alpha", 0)
    assert list(map(float, first[2:5])) == [alpha.mean, *alpha.hpd]
    risky = Results(dataset_of([("=1+1", "A", "B", "first")]))
    export_csv(tmp_path / "listeners.csv", part(risky, "Reliability", "Listeners"))
    assert not (tmp_path / "listeners.csv").read_text().splitlines()[1].startswith("=")


def test_methods_state_what_was_run():
    dataset = dataset_of(ANSWERS, left_out={"Di": "slept"}, pooling_reason="same recipe")
    options = {"sampler": "paper", "iterations": 300, "burn_in": 70, "max_iterations": None}
    model = {"distance": "kendall", "mistakes": "logistic", "ties": "coin"}
    results = quick_results(dataset, seed=77, priors=Priors(beta1_rate=0.5), **options, **model)
    text, *references = methods(dataset, results.analysis, "0.0.7")
    assert [entry.partition(",")[0] for entry in references] == [
        "Crispino",
        "Rubin",
        "Thurstone",
        "Vehtari",
    ]
    for phrase in (
        *("6 paired comparisons of 3 stimuli by 3 listeners", "(slept: 1)", "same recipe"),
        *("Acousmatic 0.0.7", "Kendall", "logistic", "fair coin", "seed 77", "leap 2"),
        *("β₁ ~ Gamma(shape 1, rate 0.5)", "300 iterations after 70", "did not converge"),
    ):
        assert phrase in text
    assert not any(word in text for word in ("θ", "Dirichlet", "relabelled", "leave-one"))


def test_a_reason_that_reads_like_a_citation_adds_no_reference(two_groups):
    dataset = dataset_of(ANSWERS, left_out={"Di": "Stephens 2000"})
    assert len(methods(dataset, quick_results(dataset).analysis, "1")) == 1 + 4
    assert len(methods(two_groups.dataset, two_groups.analysis, "1")) == 1 + 6


def test_groups_are_numbered_by_what_their_table_says(two_groups):
    shares = two_groups.fit.draws["eta"].mean(axis=(0, 1))
    tables = [
        each
        for each in two_groups.analysis.main_view.build(two_groups)
        if not isinstance(each, Note)
    ]
    assert shares[0] > shares[1]
    assert "numbered by η" in tables[0].caption
