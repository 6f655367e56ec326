import pytest

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity
from acousmatic.tables.covariates import read_covariates
from acousmatic.tables.options import ReadOptions
from tests.support.tables import saved, workbook


@pytest.mark.parametrize(
    "content",
    [
        "listener,years,plays\n1,2.5,flûte\n2,NA,voice\n3,10,\n",
        "Pilot;;\nyears;plays;ID\n2,5;flûte;1,0\n;voice;2\n10;-;3\n".encode("cp1252"),
        '"","assessor","years","plays"\n"1",1,2.5,"flûte"\n"2",2,NA,"voice"\n"3",3,10,NA\n',
        workbook(x=[("Subject", "years", "plays"), (1, 2.5, "flûte"), (2, None, "voice"), (3, 10)]),
    ],
    ids=["clean", "German Excel", "R", "xlsx"],
)
def test_numbers_text_and_gaps_are_told_apart(tmp_path, content):
    assert read_covariates(saved(tmp_path, content)).values == {
        "years": {"1": 2.5, "3": 10},
        "plays": {"1": "flûte", "2": "voice"},
    }


def test_the_published_scores_are_read(real_data):
    table = read_covariates(real_data / "sounds_listeners.csv")
    assert (len(table.listeners), table.values["MSI"]["1"], table.values["SAA"]["4"]) == (
        46,
        934,
        5,
    )


@pytest.mark.parametrize(
    ("text", "message", "outcomes"),
    [
        ("listener;x\na;1,250\n", "row 2", [{"a": 1250}, {"a": 1.25}]),
        ("listener,x\na,1\nb,5+\n", "row 3: .*“5\\+” is not one", [{"a": "1", "b": "5+"}]),
    ],
)
def test_a_doubtful_value_is_asked_about(tmp_path, text, message, outcomes):
    path = saved(tmp_path, text)
    with pytest.raises(Ambiguity, match=message) as doubt:
        read_covariates(path)
    settled = [read_covariates(path, ReadOptions().settled(fix)) for fix in doubt.value.fixes]
    assert [table.values["x"] for table in settled] == outcomes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("listener,x\n3,1\n3.0,2\n", "row 3: the listener “3” is already in row 2"),
        ("listener,x\n1,3,5\n2,4,5\n", "row 2: there are 3 cells under 2"),
        ("listener,x,X\na,1,2\n", "two columns are headed"),
        ("listener,x\na,\n", "no headed column of values"),
        ("name,x\na,1\n", "no column is headed “listener”"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, message):
    with pytest.raises(UserError, match=message):
        read_covariates(saved(tmp_path, text))


def test_matching_reports_everyone_who_does_not_match(tmp_path):
    path = saved(tmp_path, "listener,x\nL001,1\nL002,2\n")
    matched = read_covariates(path).for_listeners(["L001", "L003"])
    assert matched.values == {"x": {"L001": 1}}
    assert ["L002" in matched.notes[0], "L003" in matched.notes[1]] == [True, True]
    with pytest.raises(UserError, match="None of the listeners"):
        read_covariates(path).for_listeners(["P1"])
    with pytest.raises(Ambiguity, match="“L001” where the answers have “l1”") as doubt:
        read_covariates(path).for_listeners(["l1", "l2"])
    renamed = read_covariates(path, ReadOptions().settled(*doubt.value.fixes))
    assert renamed.for_listeners(["l1", "l2"]).values == {"x": {"l1": 1, "l2": 2}}
