import json
import random
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np
import pytest

from acousmatic import __version__
from acousmatic.errors import UserError
from acousmatic.results.mallows import MallowsAnalysis
from acousmatic.results.mallows.summary import selection_summary
from acousmatic.results.model import Request
from acousmatic.results.saved import ListenerGone, list_fits, load_fit, save_fit
from acousmatic.results.source import read_source, study_dataset
from acousmatic.results.summary import fit_summary
from acousmatic.store.safety.erasing import erase_listener
from acousmatic.study.folder import Study
from analysis import fit
from analysis.convergence import Quantity
from tests.support.answers import QUICK, two_camps, write_table
from tests.support.faults import full_disk
from tests.support.frozen_study import TASTE, rebuild
from tests.support.results import dataset_of, quick_results, simulated_dataset
from tests.support.studies import make_study, run_listener

FORMAT_1 = Path(__file__).parents[1] / "store" / "format_1"


def analyse(dataset, settings, most=None, earlier=None):
    request = Request(MallowsAnalysis, settings, most, choose_size=bool(most))
    return MallowsAnalysis.run(request, dataset, earlier)


@pytest.fixture(scope="module")
def dataset(tmp_path_factory):
    return read_source(write_table(tmp_path_factory.mktemp("data") / "t.csv", two_camps()))


@pytest.fixture(scope="module")
def analysis(dataset):
    return analyse(dataset, QUICK, 3)


@pytest.fixture
def study(tmp_path):
    return Study(tmp_path)


@pytest.fixture
def path(study, dataset, analysis):
    return save_fit(study, dataset, analysis).path


def rewrite(path, header=(), **changes):
    with np.load(path) as archive:
        arrays = dict(archive)
    arrays["header"] = np.array(json.dumps(json.loads(str(arrays["header"])) | dict(header)))
    for name, change in changes.items():
        arrays[name] = change(arrays[name])
    np.savez(path, **{name: array for name, array in arrays.items() if array is not None})


def test_the_suggested_number_is_fitted_and_an_override_keeps_the_comparison(dataset, analysis):
    assert analysis.selection.suggested == analysis.fit.settings.groups == 2
    override = analyse(dataset, replace(QUICK, groups=1, seed=None), earlier=analysis)
    assert override.selection is analysis.selection
    assert (override.fit.settings.groups, override.fit.settings.seed) == (1, QUICK.seed)
    assert analyse(dataset, replace(QUICK, distance="kendall"), earlier=analysis).selection is None


def test_a_fit_and_its_selection_come_back_exactly(study, dataset, analysis, path):
    loaded = load_fit(path)
    assert loaded.fit.draws.keys() == analysis.fit.draws.keys()
    for name, draws in analysis.fit.draws.items():
        assert np.array_equal(loaded.fit.draws[name], draws)
    assert fit_summary(dataset, loaded) == fit_summary(dataset, analysis)
    summaries = (selection_summary(dataset, each.selection) for each in (loaded, analysis))
    assert next(summaries) == next(summaries)
    [saved], problems = list_fits(study)
    assert (saved.header.app_version, saved.header.settings.seed) == (__version__, 1)
    assert not problems and not saved.is_stale(dataset)
    assert saved.is_stale(dataset.without({"P1": "late"}))


@pytest.mark.parametrize("mistakes", ["logistic", "none"])
@pytest.mark.slow
def test_other_models_come_back_too(study, tmp_path, mistakes):
    dataset = read_source(write_table(tmp_path / "t.csv", two_camps(4, 0, slips=0)))
    made = analyse(dataset, replace(QUICK, mistakes=mistakes), 1)
    loaded = load_fit(save_fit(study, dataset, made).path)
    assert fit_summary(dataset, loaded) == fit_summary(dataset, made)
    assert loaded.selection.suggested == made.selection.suggested


def test_a_newer_format_is_refused_untouched(study, path):
    rewrite(path, {"format": 3, "settings": "quite different"})
    before = path.read_bytes()
    with pytest.raises(UserError, match="newer version"):
        load_fit(path)
    fits, [problem] = list_fits(study)
    assert not fits and "newer version" in problem
    assert path.read_bytes() == before


def test_a_fit_of_an_unknown_model_is_refused_untouched(study, path):
    rewrite(path, {"model": "plackett-luce", "settings": {"worth": "high"}})
    before = path.read_bytes()
    with pytest.raises(UserError, match=r"model “plackett-luce”, which .* does not have"):
        load_fit(path)
    fits, [problem] = list_fits(study)
    assert not fits and "plackett-luce" in problem and "damaged" not in problem
    assert path.read_bytes() == before


def as_format_1(path, fitted):
    """Its labels are spelt out here as that format had them."""
    rhat, ess = {}, {}
    for each in fitted.convergence.diagnostics:
        label, group, item, *_ = astuple(each.quantity)
        if group is not None:
            label += (
                f" of group {group + 1}" if item is None else f" of {item} in group {group + 1}"
            )
        rhat[label], ess[label] = each.rhat, each.ess
    convergence = {"rhat": rhat, "ess": ess, "wanted_ess": fitted.convergence.wanted_ess}
    rewrite(path, {"format": 1, "convergence": convergence, "model": None})


def test_both_formats_open_after_the_labels_are_reworded(study, monkeypatch):
    names = ["group 2", "x in group 1", "two\nlines", "of"]
    dataset = simulated_dataset(items=names, pairs=5)
    made = quick_results(dataset, 2, groups=2).analysis
    old, new = (save_fit(study, dataset, made).path for _ in range(2))
    as_format_1(old, made.fit)
    monkeypatch.setattr(Quantity, "label", lambda self, _=None: f"cluster {astuple(self)}")
    for loaded in map(load_fit, (old, new)):
        assert loaded.fit.convergence == made.fit.convergence
        assert all(label.startswith("cluster") for label in loaded.fit.convergence.rhat)
        assert selection_summary(dataset, loaded.selection) == selection_summary(
            dataset, made.selection
        )


def test_the_released_fit_opens_after_the_labels_are_reworded(tmp_path, monkeypatch):
    monkeypatch.setattr(Quantity, "label", lambda self, _=None: f"cluster {astuple(self)}")
    [saved], problems = list_fits(rebuild(FORMAT_1, tmp_path / "study"))
    assert (saved.header.format, saved.header.model, problems) == (1, "mallows", [])
    fitted = load_fit(saved.path).fit
    assert list(fitted.cp_order()) == TASTE
    assert fitted.series().keys() == fitted.convergence.ess.keys()


def test_loading_runs_no_code(path, tmp_path):
    class Payload:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    rewrite(path, alpha=lambda _: np.array([Payload()], object))
    with pytest.raises(UserError, match="damaged"):
        load_fit(path)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"rho": lambda rho: None}, "rho is missing"),
        ({"rho": lambda rho: rho + 1}, "outside 1 to 5"),
        ({"z": lambda z: z[..., 1:]}, "z has the wrong"),
        ({"theta": lambda theta: theta * np.nan}, "not numbers"),
        ({"answer_winner": lambda winner: winner + 9}, "not listed"),
        ({"answer_tie": lambda tie: ~tie}, "fingerprint"),
        ({"selection_2_score": lambda score: score[1:]}, "selection_2_score"),
        ({"header": {"settings": {"groups": 0}}}, "groups"),
        ({"header": {"convergence": {"diagnostics": [], "wanted_ess": 1}}}, "no diagnostics"),
        ({"header": {"run": None}}, "damaged .run"),
        ({"header": {"model": ["mallows"]}}, "damaged .model"),
        ({"header": {"format": 1, "convergence": {"rhat": {"theta": 1}, "ess": {}}}}, "damaged"),
    ],
)
def test_altered_contents_are_named(study, path, changes, cause):
    rewrite(path, **changes)
    with pytest.raises(UserError, match=cause):
        load_fit(path)
    assert all(saved.header.convergence.max_rhat for saved in list_fits(study)[0])


def test_a_cut_or_scratched_file_is_refused_or_read_rightly(path, analysis):
    whole, generator, refused = path.read_bytes(), random.Random(0), 0
    for trial in range(150):
        # Most of the file is draws. The directory at its end has more ways to go wrong.
        place = generator.randrange(len(whole) - 2000 if trial % 2 else 0, len(whole))
        scratched = whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :]
        path.write_bytes(scratched if trial % 10 else whole[:place])
        try:
            loaded = load_fit(path)
        except UserError:
            refused += 1
        else:
            for name, draws in analysis.fit.draws.items():
                assert np.array_equal(loaded.fit.draws[name], draws)
    assert refused > 75


def test_a_scratch_in_the_description_of_an_array_is_refused(path):
    before, _, after = path.read_bytes().rpartition(b"'descr': '|i1'")
    path.write_bytes(before + b"(descr': '|i1'" + after)
    with pytest.raises(UserError, match="damaged"):
        load_fit(path)


def test_a_full_disk_leaves_no_half_written_fit(study, dataset, analysis, path):
    with full_disk(), pytest.raises(UserError, match="cannot be written"):
        save_fit(study, dataset, analysis)
    assert list(study.fits_folder.iterdir()) == [path]


def test_an_erased_listener_is_in_no_saved_fit(tmp_path):
    study = make_study(tmp_path / "study", questionnaires=())
    erased, _ = run_listener(study), run_listener(study, seed=1)
    dataset = study_dataset(study)
    analysis = MallowsAnalysis(fit(dataset.comparisons, QUICK))
    save_fit(study, dataset, analysis)
    erase_listener(study, erased)
    with pytest.raises(ListenerGone):
        save_fit(study, dataset, analysis)
    assert not list(study.fits_folder.iterdir())


def test_order_attribute_material_and_grade_are_saved_with_the_fit(study):
    rows = [
        (who, "A", "B", "second", True, None, None, "width", "jazz", 2) for who in ("P1", "P2")
    ] + [("P1", "B", "C", "first", False, None, None, "width", "rock")]
    dataset = dataset_of(rows)
    data = load_fit(save_fit(study, dataset, quick_results(dataset).analysis).path).fit.data
    assert (data.material.tolist(), set(data.attribute)) == (["jazz", "rock", "jazz"], {"width"})
    np.testing.assert_array_equal([data.winner_first, data.grade], [[0, np.nan, 0], [2, np.nan, 2]])
