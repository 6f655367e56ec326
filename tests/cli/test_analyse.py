import json
import os
import random
import signal
import subprocess
import sys
import time
from dataclasses import asdict, fields

import numpy as np
import pytest

from acousmatic.results.commands import reproducing_command
from acousmatic.results.saved import list_fits
from acousmatic.results.source import read_source
from acousmatic.tables.options import ReadOptions
from analysis import Priors, Settings
from tests.support.answers import (
    ITEMS,
    QUICK_FLAGS,
    REAL_MEAN_RANKS,
    REAL_THETA,
    two_camps,
    write_table,
)
from tests.support.cli import run_cli, split_command
from tests.support.studies import make_study, run_listener


@pytest.fixture
def table(tmp_path):
    return write_table(tmp_path / "answers.csv", two_camps())


def as_json(*arguments):
    code, out, err = run_cli(*arguments, "--json")
    assert code == 0, err
    return json.loads(out, parse_constant=pytest.fail)


def test_describe_counts_what_was_read(tmp_path):
    rows = [(10, "S1", "S2", 1), (10, "S10", "S2", 2), (10, "S10", "S1", 1), (9, "S1", "S2", "tie")]
    path = write_table(tmp_path / "t.csv", rows, "listener,first,second,choice")
    found = as_json("describe", path)
    assert (found["items"], found["listeners"]) == (["S1", "S2", "S10"], ["9", "10"])
    assert (found["comparisons"], found["ties"], found["non_transitive_listeners"]) == (4, 1, 1)
    assert found["wins"] == [[0, 1, 0], [0, 0, 1], [1, 0, 0]]
    assert "4 answers from 2 listeners about 3 items, with 1 tie." in run_cli("describe", path).out


def test_names_reach_the_terminal_as_text(tmp_path):
    path = write_table(tmp_path / "t.csv", [("P1", "[bold]a", "b"), ("P2", "b", "c")])
    out = run_cli("describe", path, "--leave-out", "P2=\x1b[2J").out
    assert "[bold]a" in out and "\x1b" not in out


def test_fit_finds_both_camps_and_writes_their_draws(table, tmp_path):
    out = tmp_path / "draws.npz"
    found = as_json("fit", table, "--groups", 2, *QUICK_FLAGS, "--draws-out", out)
    assert found["converged"] and found["max_rhat"] < 1.01 and found["min_ess"] >= 50
    assert [group["cp_order"] for group in found["groups"]] == [ITEMS, ITEMS[::-1]]
    assert [group["map_order"] for group in found["groups"]] == [ITEMS, ITEMS[::-1]]
    theta = found["mistakes"]["theta"]
    assert theta.keys() == {"mean", "median", "hpd"} and theta["hpd"][0] < 0.05 < theta["hpd"][1]
    with np.load(out) as draws:
        lead = draws["theta"].shape
        tails = {"alpha": (2,), "eta": (2,), "rho": (2, 5), "z": (13,), "rankings": (13, 5)}
        assert {name: draws[name].shape for name in tails} == {
            name: lead + tail for name, tail in tails.items()
        }
        assert (draws["format"], draws["ranking_stride"], draws["converged"]) == (1, 1, True)
        assert draws["items"].tolist() == ITEMS
        assert draws["listeners"].tolist() == found["listeners"]
        assert draws["theta"].mean() == theta["mean"]
        assert np.median(draws["z"], axis=(0, 1)).tolist() == [0] * 8 + [1] * 5
        assert (draws["rho"].min(), draws["rho"].max()) == (1, 5)


def test_a_seed_gives_one_result_however_the_rows_are_sorted(table):
    first = as_json("fit", table, "--min-ess", 50)
    write_table(table, random.Random(1).sample(two_camps(), len(two_camps())))
    assert as_json("fit", table, "--min-ess", 50, "--seed", first["settings"]["seed"]) == first


@pytest.mark.parametrize(("model", "keys"), [("logistic", {"beta0", "beta1"}), ("none", set())])
def test_each_model_of_mistakes_has_its_own_parameters(tmp_path, model, keys):
    path = write_table(tmp_path / "t.csv", two_camps(4, 0, slips=0))
    arguments = ("fit", path, "--mistakes", model, *QUICK_FLAGS)
    assert as_json(*arguments)["mistakes"].keys() == keys
    assert "Consensus, best first: S1, S2, S3, S4, S10" in run_cli(*arguments).out


def test_a_fit_that_has_not_converged_says_so(table):
    code, out, err = run_cli("fit", table, "--max-iterations", 40)
    assert code == 0 and "NOT CONVERGED" in out and "has not converged" in err
    assert as_json("fit", table, "--max-iterations", 40)["converged"] is False


@pytest.mark.parametrize(
    "sampling",
    [
        {"sampler": "paper", "iterations": 300, "burn_in": 50, "leap": 2, "alpha_step": 0.5},
        {"max_iterations": 100, "min_ess": 10, "chains": 2},
    ],
)
def test_the_reproducing_command_carries_every_setting(tmp_path, sampling):
    rows = [(f"a={who}", *pair) for who, *pair in two_camps()]
    path = write_table(tmp_path / "it's here.csv", rows, "who,up,down")
    scores = write_table(tmp_path / "c.csv", [("a=P2", 3)], "listener,SAA")
    reading = ReadOptions(
        column={"listener": "who", "winner": "up", "loser": "down"}, fill_down=True
    )
    dataset = read_source(path, reading, covariates=scores).without({"a=P1": "said 'x = y'"})
    priors = Priors(**{prior.name: 2 + k / 7 for k, prior in enumerate(fields(Priors))})
    model = {"groups": 2, "distance": "kendall", "mistakes": "logistic", "ties": "coin"}
    settings = Settings(priors=priors, seed=0, **model, **sampling)

    found = as_json(*split_command(reproducing_command("fit", dataset, settings))[1:])

    assert found["settings"] == asdict(settings)
    assert (found["fingerprint"], found["left_out"]) == (dataset.fingerprint, dataset.left_out)
    assert found["covariates"] == {"SAA": {"a=P2": 3}}


@pytest.mark.slow
def test_select_suggests_two_groups_for_two_camps(table):
    arguments = ("select", table, "--max-groups", 3, *QUICK_FLAGS)
    found = as_json(*arguments)
    one, two, _ = found["candidates"]
    assert found["suggested"] == 2
    assert one["misfit"]["mean"] > 3 * two["misfit"]["mean"]
    assert one["leave_one_out"]["behind_best"] > 10
    assert "Suggested number of groups: 2" in run_cli(*arguments).out


@pytest.mark.slow
def test_select_scores_held_out_answers_where_it_cannot_leave_one_out(table):
    arguments = ("select", table, "--max-groups", 1, "--distance", "cayley", *QUICK_FLAGS)
    found = as_json(*arguments)
    [candidate] = found["candidates"]
    assert (found["suggested"], candidate["leave_one_out"]) == (1, None)
    assert candidate["held_out"]["score"] < 0 and "out of reach" in found["advice"][0]
    assert "Held-out score" in run_cli(*arguments).out


def test_listeners_of_a_real_study_are_recovered_with_the_right_polarity(tmp_path):
    study, liked = make_study(tmp_path / "study", questionnaires=()), ["S3", "S1", "S4", "S2"]
    for seed in range(5):
        run_listener(study, liked, mistakes=0.05, seed=seed)
    unfinished = run_listener(study, stop_after=1)
    found = as_json("fit", study.folder, *QUICK_FLAGS, "--save")
    assert found["groups"][0]["cp_order"] == liked
    assert (found["left_out"], found["unfinished_listeners"]) == ({unfinished: "did not finish"}, 1)
    [saved], _ = list_fits(study)
    assert saved.header.fingerprint == found["fingerprint"]
    assert len(as_json("describe", study.folder, "--include-unfinished")["listeners"]) == 6


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["fit", "missing.csv"], "There is no file missing.csv"),
        (["fit", "."], "not a study"),
        (["fit", "answers.csv", "--groups", 0], "groups must be"),
        (["fit", "answers.csv", "--groups", 14], "more groups (14) than listeners (13)"),
        (["fit", "answers.csv", "--distance", "far"], "footrule"),
        (["fit", "answers.csv", "--mistakes", "none"], "which no ranking allows"),
        (["fit", "answers.csv", "--alpha-rate", "nan"], "--alpha-rate must be a number"),
        (["fit", "answers.csv", "--leap", 2], "--leap needs --sampler paper"),
        (["fit", "answers.csv", "--draws-out", "answers.csv"], "ends in .npz"),
        (["fit", "answers.csv", "--draws-out", "no/draws.npz"], "there is no folder"),
        (["fit", "answers.csv", "--save"], "needs a study"),
        (["fit", "answers.csv", "--covariates", "answers.csv"], "one row for each listener"),
        (["fit", "answers.csv", "--leave-out", "P1"], "joined by ="),
        (["fit", "answers.csv", "--leave-out", "P99=why"], "no listener 'P99'"),
        (["fit", "example", "--sheet", "one"], "--sheet is for a table"),
        (["select", "answers.csv", "--max-groups", 0], "--max-groups"),
    ],
)
def test_bad_input_exits_2_with_its_cause(table, monkeypatch, arguments, cause):
    monkeypatch.chdir(table.parent)
    code, out, err = run_cli(*arguments)
    assert (code, out) == (2, "")
    assert cause in err and "Traceback" not in err


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="a test cannot press Ctrl-C for one process there")
def test_ctrl_c_ends_a_fit_that_is_still_compiling(table, tmp_path):
    cache = tmp_path / "cache"
    # A test run that was started in the background would pass on its deafness to Ctrl-C.
    script = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from acousmatic.cli.main import main; main()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script, "fit", table, "--draws-out", tmp_path / "draws.npz"],
        env={**os.environ, "NUMBA_CACHE_DIR": str(cache)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        while not cache.exists() and process.poll() is None:
            time.sleep(0.05)
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, out) == (130, "")
    assert err.endswith("Interrupted.\n") and "Traceback" not in err
    assert not (tmp_path / "draws.npz").exists()


@pytest.mark.slow
def test_the_published_data_give_the_reference_values(real_data):
    found = as_json("fit", real_data / "sounds.csv", "--groups", 3, "--seed", 1)
    assert (len(found["listeners"]), found["non_transitive_listeners"]) == (46, 37)
    assert found["converged"]
    assert found["mistakes"]["theta"]["mean"] == pytest.approx(REAL_THETA, abs=0.004)
    mean_ranks = sorted(group["mean_ranks"] for group in found["groups"])
    assert np.array(mean_ranks) == pytest.approx(np.array(REAL_MEAN_RANKS), abs=0.5)
