import csv
import shutil
from collections import Counter

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from acousmatic.errors import UserError
from acousmatic.files.cells import tidy
from acousmatic.store.exchange.exporting import export_study
from acousmatic.store.exchange.imports import store_answers, store_covariates
from acousmatic.store.inclusion import exclude_listener, select_answers
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_listeners, read_trials
from acousmatic.study.folder import Study
from acousmatic.tables.answers import read_answers
from acousmatic.tables.covariates import read_covariates
from analysis.answers import Answer, judgements
from analysis.comparisons import comparisons_of
from tests.support.answers import write_table, write_two_attributes
from tests.support.cli import run_cli
from tests.support.studies import make_study, run_listener

AWKWARD = [
    *(
        "=1+1",
        "+1",
        "-1",
        "-x",
        "@SUM(A1)",
        "'=A1",
        "''=A1",
        "'a",
        '="a"',
        "＝1",
        "=",
        "#N/A",
        "NA",
    ),
    *("1", "2", "1.0", "01", "1,5", "1e+05", "1.23457E+11", "2024-03-01", "TRUE", "A", "B"),
    *("s1", "S1", "S 1", "first", "second", "tie", "listener", "winner", "sep=;", "#1"),
    *(
        'a"b',
        '"',
        "a,b",
        "a;b;c;d",
        "a;=b",
        "a\\",
        "<b>&amp;",
        "_x0041_",
        "_x005F_",
        "Flûte",
        "小提琴",
        "🎻",
    ),
]
names = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=8).filter(
    lambda name: name.isprintable() and name == tidy(name)
)


@st.composite
def answer_lists(draw):
    items = draw(st.lists(names, min_size=2, max_size=6, unique=True))
    return [
        Answer(
            listener,
            *draw(st.permutations(items))[:2],
            draw(st.sampled_from(["first", "second", "tie"])),
            draw(st.booleans()),
        )
        for listener in draw(st.lists(names, min_size=1, max_size=4, unique_by=str.casefold))
        for _ in range(draw(st.integers(1, 4)))
    ]


def facts(data):
    columns = zip(data.listener, data.winner, data.loser, data.tie, strict=True)
    return Counter(
        (data.listeners[p], data.items[w], data.items[v], tie) for p, w, v, tie in columns
    )


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def empty(tmp_path_factory):
    study = Study.create(tmp_path_factory.mktemp("empty"))
    open_database(study)
    return study


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    """Two listeners who count, one who is excluded and one who did not finish."""
    study = make_study(tmp_path_factory.mktemp("played"))
    for seed, stop_after in enumerate([None, None, None, 2]):
        run_listener(study, mistakes=0.2, stop_after=stop_after, seed=seed)
    exclude_listener(open_database(study), "L002", "=fell asleep")
    store_covariates(
        open_database(study), {"L001": {"status": "staff", "@note": "=1+1\x07"}}, "people.csv"
    )
    return study


def copy_of(study, folder):
    return Study.open(shutil.copytree(study.folder, folder))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
@settings(max_examples=25)
@given(answers=answer_lists())
@example(
    answers=[
        Answer(f"{a}" if a != "s1" else "s", a, b, "second", True)
        for a, b in zip(AWKWARD, AWKWARD[1:] + AWKWARD[:1], strict=True)
    ]
)
def test_export_then_import_gives_the_same_comparisons(empty, tmp_path_factory, name, answers):
    folder = tmp_path_factory.mktemp("trip")
    source, target = open_database(copy_of(empty, folder / "a")), copy_of(empty, folder / "b")
    store_answers(source, answers, "made up")
    export_study(source, folder / name)
    expected = facts(comparisons_of(select_answers(source).trials))
    assert facts(comparisons_of(read_answers(folder / name).answers)) == expected
    assert run_cli("import", target.folder, folder / name).code == 0
    assert read_trials(open_database(target)) == read_trials(source)


def test_the_tables_hold_what_the_study_does(played, tmp_path):
    assert run_cli("export", played.folder, "--out", tmp_path / "out").code == 0
    tables = {path.stem: rows_of(path) for path in (tmp_path / "out").iterdir()}
    database = open_database(played)
    for row, trial in zip(tables["trials"], read_trials(database), strict=True):
        assert row[row["choice"]] == row["winner"] == trial.winner
        assert (row["first"], row["second_sha256"]) == (trial.first, trial.second_sha256)
        assert (row["answered_at"], int(row["replays"])) == (trial.answered_at, trial.replays)
    listeners = tables["listeners"]
    assert [row["included"] for row in listeners] == ["yes", "no", "yes", "no"]
    assert [row["left_out_because"] for row in listeners][1::2] == [
        "'=fell asleep",
        "did not finish",
    ]
    assert float(listeners[0]["MSI"]) == read_listeners(database)[0].scores["MSI"]
    assert (listeners[0]["status"], listeners[0]["status (covariate)"]) == ("finished", "staff")
    assert {row["listener"] for row in tables["questionnaires"]} == {"L001", "L002", "L003"}
    assert all(row["question_text"] for row in tables["questionnaires"])
    explained = [(row["table"], row["column"]) for row in tables.pop("codebook")]
    assert sorted(explained) == sorted((name, key) for name in tables for key in tables[name][0])


def test_the_bayesmallows_table_and_its_key_give_the_analysed_comparisons(played, tmp_path):
    database = open_database(played)
    export_study(database, tmp_path)
    key = {(r["kind"], r["number"]): r["name"] for r in rows_of(tmp_path / "bayesmallows_key.csv")}
    decoded = Counter(
        (
            key["assessor", r["assessor"]],
            key["item", r["top_item"]],
            key["item", r["bottom_item"]],
            False,
        )
        for r in rows_of(tmp_path / "bayesmallows.csv")
    )
    assert decoded == facts(comparisons_of(select_answers(database).trials))
    assert decoded == facts(comparisons_of(read_answers(tmp_path / "trials.csv").answers))
    assert [number for kind, number in key if kind == "assessor"] == ["1", "2"]


def test_no_cell_of_a_workbook_is_a_formula(played, tmp_path):
    export_study(open_database(played), tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if str(cell.value)[0] in "=@"} == {"s"}
    values = read_covariates(tmp_path / "out.xlsx").values
    assert values["@note"] == {"L001": "=1+1\x07"}
    assert "MSI" in values
    assert "seed" not in values


def test_a_studys_own_export_adds_nothing_to_it(played, tmp_path):
    study = copy_of(played, tmp_path / "study")
    before = read_trials(open_database(study))
    run_cli("export", study.folder, "--out", tmp_path / "out.csv")
    assert run_cli("import", study.folder, tmp_path / "out.csv").out.startswith("Nothing was")
    assert read_trials(open_database(study)) == before


def test_an_export_does_not_pool_different_sounds_behind_the_researchers_back(played, tmp_path):
    database = open_database(copy_of(played, tmp_path / "study"))
    store_answers(database, [Answer("old", "S1", "S2", "first", False)], "old.csv")
    assert "stays empty" in export_study(database, tmp_path / "out")[1]
    assert rows_of(tmp_path / "out" / "bayesmallows.csv") == []
    with pytest.raises(UserError, match="heard different sounds"):
        read_answers(tmp_path / "out" / "trials.csv")


def test_an_export_from_a_newer_version_is_refused(played, tmp_path):
    export_study(open_database(played), path := tmp_path / "out.csv")
    path.write_bytes(path.read_bytes().replace(b",yes,1,", b",yes,3,"))
    with pytest.raises(UserError, match="newer version"):
        read_answers(path)


def test_nothing_is_overwritten_unasked(played, empty, tmp_path):
    (tmp_path / "listeners.csv").write_text("mine")
    assert "exists already" in run_cli("export", played.folder, "--out", tmp_path).err
    assert "nothing to export" in run_cli("export", empty.folder, "--out", tmp_path).err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert run_cli("export", played.folder, "--out", tmp_path, "--overwrite").code == 0
    assert len(rows_of(tmp_path / "listeners.csv")) == 4


def test_catch_trials_are_exported_and_never_read_back(tmp_path):
    study = make_study(tmp_path / "study", questionnaires=(), identical_pairs=2, repeats=1)
    run_listener(study, ["S1", "S2", "S3", "S4"])
    database = open_database(study)
    export_study(database, path := tmp_path / "trials.csv")
    rows = rows_of(path)
    assert {(row["kind"], row["included"], row["block"]) for row in rows} == {
        ("test", "yes", "1"),
        ("repeat", "yes", "1"),
        ("catch", "no", "1"),
    }
    # Even if someone takes every row in, and one of them is a practice of a real pair.
    rows = [row | {"included": "yes"} for row in rows]
    practice = next(row for row in rows if row["kind"] == "test") | {
        "kind": "practice",
        "trial": 99,
    }
    write_table(path, [row.values() for row in (*rows, practice)], ",".join(rows[0]))
    assert judgements(read_answers(path).answers) == judgements(select_answers(database).trials)


def test_attributes_materials_grades_and_order_survive(tmp_path):
    answers = [
        Answer("P1", "a", "b", "second", True, attribute="Width", material="1.0", grade=2),
        Answer("P1", "b", "a", "tie", False, attribute="width", material="=1", grade=0),
        Answer("P2", "b", "a", "first", True, attribute="", material="", grade=-3),
        Answer("P2", "b", "a", "first", True, attribute="NA", material="NA"),
    ]
    database = open_database(Study.create(tmp_path / "study"))
    store_answers(database, answers, "t.csv")
    for name in ("out.csv", "out.xlsx"):
        export_study(database, tmp_path / name)
        assert read_answers(tmp_path / name).answers == answers
    assert {row["acousmatic_format"] for row in rows_of(tmp_path / "out.csv")} == {"2"}


def test_each_attribute_has_its_own_bayesmallows_table(tmp_path):
    study = Study.create(tmp_path / "study")
    run_cli("import", study.folder, write_two_attributes(tmp_path / "t.csv"))
    export_study(open_database(study), out := tmp_path / "out")
    assert not (out / "bayesmallows.csv").exists()
    key = {
        (r["table"], r["kind"], r["number"]): r["name"]
        for r in rows_of(out / "bayesmallows_key.csv")
    }
    for table, best in (("bayesmallows_1_depth", "S10"), ("bayesmallows_2_width", "S1")):
        winners = Counter(key[table, "item", r["top_item"]] for r in rows_of(out / f"{table}.csv"))
        assert (winners.total(), winners.most_common(1)[0][0]) == (120, best)


def test_counts_stay_counts_in_a_study_and_its_export(tmp_path):
    study = Study.create(tmp_path / "study").folder
    table = write_table(tmp_path / "t.csv", [("a", "b", 3), ("b", "a", 1)], "winner,loser,count")
    assert "4 answers from counts" in run_cli("import", study, table).out
    assert run_cli("import", study, table).out.startswith("Nothing was imported")
    assert "no listeners" in run_cli("fit", study).err
    run_cli("export", study, "--out", out := tmp_path / "out")
    data = comparisons_of(read_answers(out / "trials.csv").answers)
    assert (data.wins().tolist(), data.has_listeners) == ([[0, 3], [1, 0]], False)
    assert rows_of(out / "bayesmallows.csv") == []


def test_notes_on_the_bayesmallows_table_come_only_with_it(empty, tmp_path):
    study = copy_of(empty, tmp_path / "study")
    assert run_cli("import", study.folder, write_two_attributes(tmp_path / "t.csv")).code == 0
    database = open_database(study)
    assert len(export_study(database, tmp_path / "trials.csv")) == 1
    assert "A BayesMallows table pools the materials." in export_study(database, tmp_path / "all")
