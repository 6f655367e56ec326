import json

import pytest

from acousmatic.results.commands import reproducing_command
from acousmatic.results.mallows import MallowsAnalysis
from acousmatic.results.model import Request
from acousmatic.results.sounds import find_sound, playable_names
from acousmatic.results.source import read_source
from acousmatic.study.folder import Study
from acousmatic.tables.options import Filter, ReadOptions
from tests.support.answers import QUICK
from tests.support.cli import run_cli, split_command
from tests.support.sounds import write_short_stimuli
from tests.support.tables import saved

TABLE = """listener,attribute,excerpt,day,winner,loser
L1,width,song,1,a,b
L1,width,speech,2,a,c
L2,Width,song,2,b,a
L2,depth,song,1,c,a
L3,depth,speech,1,c,b
"""
PEOPLE = "listener,trained,age\nL1,yes,30\nL2,no,41\nL3,yes,41\n"


def described(*arguments):
    code, out, err = run_cli("describe", "--json", *arguments)
    assert code == 0, err
    return json.loads(out)


def chosen(summary):
    items = summary["items"]
    cells = [(i, j, n) for i, row in enumerate(summary["wins"]) for j, n in enumerate(row)]
    return [items[i] + items[j] for i, j, n in cells for _ in range(n)]


@pytest.fixture(params=["table", "study"])
def source(request, tmp_path):
    table, people = saved(tmp_path, TABLE), saved(tmp_path, PEOPLE, "people.csv")
    if request.param == "table":
        return [table, "--covariates", people]
    study = Study.create(tmp_path / "study").folder
    assert [run_cli("import", study, each).code for each in (table, people)] == [0, 0]
    return [study]


@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        ("attribute=width", ["ab", "ac", "ba"]),
        ("Attribute=DEPTH", ["ca", "cb"]),
        ("attribute=width material=song", ["ab", "ba"]),
        ("attribute=depth material=song material=speech", ["ca", "cb"]),
        ("attribute=width trained=yes", ["ab", "ac"]),
        ("attribute=width age=41", ["ba"]),
        ("listener=L3", ["cb"]),
    ],
)
def test_a_table_and_a_study_filter_alike(source, filters, expected):
    assert chosen(described(*source, *(f"--where={each}" for each in filters.split()))) == expected


@pytest.mark.parametrize(
    ("filters", "message"),
    [
        ("", "--where attribute=depth"),
        ("attribute=width attribute=depth", "never pooled"),
        ("attribute=height", "No answer has “height”"),
        ("room=1", "has no column “room”"),
        ("attribute=width listener=L3", "all of these together"),
        ("width", "takes COLUMN=VALUE"),
    ],
)
def test_what_cannot_be_analysed_is_refused_with_its_cause(source, filters, message):
    code, _, err = run_cli("describe", *source, *(f"--where={each}" for each in filters.split()))
    assert code == 2
    assert message in err


def test_materials_are_pooled_with_a_note(source):
    pooled = described(*source, "--where=attribute=width")
    assert (pooled["attribute"], pooled["materials"]) == ("width", ["song", "speech"])
    assert "2 materials are pooled" in pooled["notes"][-1]
    alone = described(*source, "--where=attribute=width", "--where=material=song")
    assert not any("pooled" in note for note in alone["notes"])


def test_any_column_filters_and_the_other_rows_need_hold_no_answer(tmp_path):
    table = saved(tmp_path, TABLE + "L3,width,,instructions,,\n")
    assert chosen(described(table, "--where=day=2.0")) == ["ac", "ba"]


def test_the_command_of_each_part_reads_that_part(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = saved(tmp_path, TABLE, "-dash.csv").relative_to(tmp_path)
    both = ReadOptions(where=(Filter("material", "song"), Filter("material", "speech")))
    whole = read_source(table, both)
    parts = [each for asked in whole.split("attribute") for each in asked.split("material")]
    assert len({part.fingerprint for part in parts}) == 4
    for part in parts:
        command = reproducing_command("describe", part, ReadOptions()).replace("\\", "/")
        assert described(*split_command(command)[2:])["fingerprint"] == part.fingerprint


def test_a_clicked_sound_is_of_the_material_on_show(tmp_path):
    study = Study.create(tmp_path / "study")
    write_short_stimuli(study.folder, count=2, materials=("song", "speech"))
    rows = "".join(f"L1,{material},S1,S2\n" for material in ("speech", "song", "drums"))
    song, speech, drums = (
        read_source(saved(tmp_path, "listener,material,winner,loser\n" + rows)).narrowed(
            "material", name
        )
        for name in ("song", "speech", "drums")
    )
    assert [find_sound(study, each, "S1").material for each in (song, speech)] == ["song", "speech"]
    assert playable_names(study, drums) == []


@pytest.mark.slow
def test_rankings_are_fitted_as_the_listeners_own(tmp_path):
    table = saved(tmp_path, "listener,1st,2nd,3rd,4th\nL1,a,b,c,d\nL2,a,b,d,c\nL3,d,,,\n")
    dataset = read_source(table, ReadOptions(unranked="below"))
    fit = MallowsAnalysis.run(Request(MallowsAnalysis, QUICK), dataset).fit
    assert (fit.ranks(listener="L2") == [1, 2, 4, 3]).all()
    partly = fit.ranks(listener="L3")
    assert (partly[:, 3] == 1).all()
    assert len({tuple(draw) for draw in partly}) > 1


def test_several_rankings_of_one_listener_are_not_forced_into_one(tmp_path):
    table = saved(tmp_path, "listener,material,1st,2nd,3rd\nL1,song,a,b,c\nL1,speech,c,b,a\n")
    code, _, err = run_cli("fit", table)
    assert code == 2
    assert "one ranking from each listener" in err


@pytest.mark.slow
@pytest.mark.parametrize("bridge", ["", "L1,b,x\n"])
def test_sets_that_never_met_get_a_caution(tmp_path, bridge):
    table = saved(tmp_path, "listener,winner,loser\nL1,a,b\nL1,x,y\nL2,a,b\nL2,x,y\n" + bridge)
    cautions = MallowsAnalysis.run(Request(MallowsAnalysis, QUICK), read_source(table)).cautions()
    assert any("between the sets means nothing" in each for each in cautions) == (not bridge)
