"""Counts, grades, matrices, a column for each pair, and rankings."""

import csv
import random
from collections import Counter
from itertools import combinations

import pytest

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity
from acousmatic.tables.answers import MAX_ITEMS, read_answers
from acousmatic.tables.options import ReadOptions
from acousmatic.tables.reading import attempt_reading
from analysis.comparisons import comparisons_of
from tests.support.tables import saved, workbook


def said(table):
    """Each answer as "winner>loser" or "one=other", sorted."""
    judged = (answer.judgement for answer in table.answers)
    return " ".join(sorted(f"{j.winner}{'=' if j.tie else '>'}{j.loser}" for j in judged))


def readings(path, options=None):
    """What each way of answering the reader's questions leads to, where it leads to answers."""
    options = options or ReadOptions()
    try:
        return [said(read_answers(path, options))]
    except Ambiguity as doubt:
        return [each for fix in doubt.fixes for each in readings(path, options.settled(fix))]
    except UserError:
        return []


PREFLIB = "# DATA TYPE: toc\n" + "".join(
    f"# ALTERNATIVE NAME {n}: {c}\n" for n, c in zip("123", "xyz", strict=True)
)
EVIDENT = {
    "counts": ("winner,loser,count\nx,y,2\ny,x,1\nx,x,0\nx,z,0\n", "x>y x>y y>x"),
    "wins, ties, losses": (
        "item1,item2,wins,ties,losses\nx,y,1,1,0\nz,x,0,0,2\n",
        "x=y x>y x>z x>z",
    ),
    "a row for each outcome": (
        "listener,first,second,win1,win2,tied\nP,x,y,1,0,0\nP,x,z,0,0,1\nP,y,z,0,1,0\n",
        "x=z x>y z>y",
    ),
    "yes for the first": (
        "observer,condition_B,condition_A,is_A_selected\nP,x,y,1\nP,x,z,0\n",
        "x>z y>x",
    ),
    "a crowd's labels": ("worker,left,right,label\nw,x,y,y\nw,z,x,z\n", "y>x z>x"),
    "the usual heading first": ("listener,observer,winner,loser\nP,Q,x,y\n", "x>y"),
    "a column for each pair": ("id,x vs y,z vs. x,age\nP,y,1,30\nQ,tie,,41\n", "x=y y>x z>x"),
    "pairs with a hyphen": ("x-y,x-z,y-z,start-time\nx,z,y,10\n", "x>y y>z z>x"),
    "places": ("listener,2nd,1st,3rd\nP,x,z,y\n", "x>y z>x z>y"),
    "a row for each rank": ("listener,item,rank\nP,x,3\nP,y,1\nP,z,1\n", "y=z y>x z>x"),
    "counted rankings": ("first,second,third,count\nx,y,z,2\n", "x>y x>y x>z x>z y>z y>z"),
    "PrefLib": (PREFLIB + "1: 3,{1,2}\n1: 2, 1, 3\n", "x=y x>z y>x y>z z>x z>y"),
}


@pytest.mark.parametrize(("text", "expected"), EVIDENT.values(), ids=EVIDENT)
def test_a_layout_that_leaves_no_doubt_needs_no_options(tmp_path, text, expected):
    path = saved(tmp_path, text)
    assert said(read_answers(path)) == expected
    assert attempt_reading(path, ReadOptions()).kind == "answers"


BOTH_WAYS = ["x>y x>y y>x", "x>y y>x y>x"]
DOUBTFUL = {
    "a matrix": (",x,y\nx,-,2\ny,1,-\n", BOTH_WAYS),
    "rows in another order, with totals": (
        "won,x,y,Total\ny,1,,1\nx,,2,2\nTotal,1,2,3\n",
        BOTH_WAYS,
    ),
    "names on the right": ("Y,X,item\n2,0,x\n0,1,y\n", BOTH_WAYS),
    "R's matrix": ("# from R\nx y\nx 0 2\ny 1 0\n", BOTH_WAYS),
    "rows without names": ("x,y\n0,2\n1,0\n", BOTH_WAYS),
    "a matrix for each material": (
        workbook(
            s=[
                ("material", None, "x", "y"),
                ("m", "x", 0, 2),
                ("m", "y", 0, 0),
                ("n", "x", 0, 0),
                ("n", "y", 1, 0),
            ]
        ),
        BOTH_WAYS,
    ),
    "ranks": (
        "listener,age,x,y,z\nP,30,2,3,1\nQ,41,1,2,3\n",
        ["x>y x>y x>z y>z z>x z>y", "x>z y>x y>x y>z z>x z>y", "1>2 1>3 2>1 2>3 2>3 3>1"],
    ),
    "a top one": ("listener,1st,2nd,3rd\nP,x,y,z\nQ,z,,\n", ["x>y x>z y>z z>x z>y", "x>y x>z y>z"]),
}


@pytest.mark.parametrize(("text", "expected"), DOUBTFUL.values(), ids=DOUBTFUL)
def test_which_way_a_layout_runs_is_asked(tmp_path, text, expected):
    assert readings(saved(tmp_path, text)) == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("winner,loser,count\nx,y,0.75\n", {}, "row 2: “0.75” under “count” is no count"),
        ("a,b,wins,losses\nx,y,#DIV/0!,3\n", {}, "row 2: a count is “#DIV/0!”"),
        (",x,y,z\nx,0,NA,1\ny,1,0,1\nz,1,1,0\n", {}, "row 2: the count under “y” is “NA”"),
        (",x,y,z\nx,0,2,1\ny,1,0,1\nzz,1,1,0\n", {}, "under the same name"),
        ("winner,loser,count\nx,y,1\nx.,z,1\n", {}, "is the item “x.” the same as “x”"),
        ("winner,loser,count\nx,y,-1\n", {}, "is no count"),
        ("winner,loser,count\nx,y,1e12\n", {}, "more answers than the limit"),
        (",x,y\nx,,2\ny,,\n", {}, "half of a matrix"),
        (",x,y,z\nx,0,2,1\ny,1,0,1\n", {"layout": "matrix"}, "no win matrix"),
        ("listener,1st,2nd,3rd\nP,x,y,x\n", {}, "row 2: “x” stands twice"),
        ("listener,1st,2nd,3rd\nP,x,,y\n", {}, "row 2: a place is empty"),
        ("listener,item,rank\nP,x,1\nP,y,2\nP,x,3\n", {}, "row 4: “x” stands twice"),
        (
            "listener,group,x,y,z\nP,1,2,3,1\n",
            {"layout": "rankings", "ranking_cells": "ranks"},
            "row 2: 1, 1, 2, 3 is no ranking",
        ),
        ("listener,first,second,rating\nP,x,y,7\n", {}, "row 2: “7” under “rating” is no grade"),
        ("listener,a,b,choice,grade\nP,x,y,a,-2\nP,x,z,b,-1\n", {}, "the choices disagree"),
        (PREFLIB + "1: 3,4\n", {}, "row 5: alternative 4 has no name"),
        (PREFLIB + "999999999: 1,2,3\n", {}, "over the limit"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused(tmp_path, text, options, message):
    with pytest.raises(UserError, match=message):
        read_answers(saved(tmp_path, text), ReadOptions(**options))


@pytest.mark.parametrize(
    "text",
    [
        "listener,row,column\nP,1,4\nQ,2,4\n",
        "listener,sings,plays,reads\nP,1,0,1\nQ,0,0,1\nR,1,1,1\n",
        "listener,pre-test,post-test,test-day\nP,11,14,Monday\nQ,12,15,Friday\n",
    ],
)
def test_covariates_are_not_taken_for_rankings_or_pairs(tmp_path, text):
    assert attempt_reading(saved(tmp_path, text), ReadOptions()).kind == "covariates"


@pytest.mark.parametrize(
    ("text", "positive"),
    [
        ("listener,first,second,grade\nP,x,y,-3\nP,x,z,+1\nP,y,z,0\n", "second"),
        ("listener,first,second,CMOS\nP,x,y,3\nP,x,z,−1\nP,y,z,0.0\n", "first"),
        ("listener,first,second,choice,grade\nP,x,y,x,3\nP,x,z,z,1\nP,y,z,tie,0\n", None),
        ("listener,first,second,choice,grade\nP,x,y,x,3\nP,x,z,z,-1\nP,y,z,tie,0\n", None),
        ("listener,x vs y,x vs z,y vs z\nP,-3,1,0\n", "second"),
    ],
)
def test_grades_end_up_running_one_way(tmp_path, text, positive):
    table = read_answers(saved(tmp_path, text), ReadOptions(positive=positive))
    graded = [(answer.choice, answer.grade) for answer in table.answers]
    assert graded == [("first", -3), ("second", 1), ("tie", 0)]


def test_a_scale_in_the_choice_column_is_offered_as_grades(tmp_path):
    path = saved(tmp_path, "listener,first,second,response\nP,x,y,1\nP,x,z,-2\n")
    with pytest.raises(Ambiguity) as doubt:
        read_answers(path)
    tables = [read_answers(path, ReadOptions().settled(fix)) for fix in doubt.value.fixes[:2]]
    assert [[answer.grade for answer in table.answers] for table in tables] == [[1, -2], [-1, 2]]


def test_a_column_of_questions_is_not_pooled_unasked(tmp_path):
    text = "listener,question,winner,loser\nP,{},x,y\nP,{},y,x\n"
    assert len(read_answers(saved(tmp_path, text.format("Q1", "Q2"))).answers) == 2
    with pytest.raises(Ambiguity) as doubt:
        read_answers(path := saved(tmp_path, text.format("Wider?", "Louder?")))
    tables = [read_answers(path, ReadOptions().settled(fix)) for fix in doubt.value.fixes]
    assert [table.answers[1].attribute for table in tables] == ["Louder?", ""]


def test_a_school_grade_is_no_grade(tmp_path):
    table = read_answers(saved(tmp_path, "listener,grade,winner,loser\nP,7,x,y\nQ,2,y,x\n"))
    assert [answer.grade for answer in table.answers] == [None, None]
    assert "Columns not used: “grade”." in table.notes


def test_winners_and_losers_can_have_a_playing_order(tmp_path):
    text = "listener,winner,loser,played first,grade\nP,x,y,x,1\nP,x,z,z,2\n"
    answers = read_answers(saved(tmp_path, text)).answers
    told = [(each.first, each.second, each.grade, each.order_known) for each in answers]
    assert told == [("x", "y", -1, True), ("z", "x", 2, True)]


def test_too_many_items_are_refused_before_any_table_of_them_is_made(tmp_path):
    rows = "".join(f"P,left {n},right {n}\n" for n in range(MAX_ITEMS // 2 + 1))
    with pytest.raises(UserError, match="names 5,002 items"):
        read_answers(saved(tmp_path, "listener,winner,loser\n" + rows))


@pytest.mark.parametrize("top", [1, 3, 5])
def test_every_layout_of_the_same_top_rankings_gives_their_pairs(tmp_path, top):
    items, generator = list("vwxyz"), random.Random(top)
    orders = {f"P{n}": generator.sample(items, 5) for n in range(30)}
    expected = Counter(
        (who, one, other)
        for who, order in orders.items()
        for one, other in combinations(order, 2)
        if one in order[:top]
    )
    ranks = {who: dict(zip(order[:top], "12345", strict=False)) for who, order in orders.items()}
    tables = {
        "items": [
            ["listener", *(f"rank {n + 1}" for n in range(top))],
            *([who, *order[:top]] for who, order in orders.items()),
        ],
        "ranks": [
            ["listener", *items],
            *([who, *(own.get(i, "NA") for i in items)] for who, own in ranks.items()),
        ],
        None: [
            ["listener", "item", "rank"],
            *([who, *each] for who, own in ranks.items() for each in own.items()),
        ],
    }
    for cells, rows in tables.items():
        options = ReadOptions(layout="rankings", ranking_cells=cells, unranked="below")
        table = read_answers(saved(tmp_path, "\n".join(map(",".join, rows))), options)
        assert Counter((a.listener, a.winner, a.loser) for a in table.answers) == expected


def test_the_published_counts_keep_their_order_ties_and_materials(real_data):
    for name, roles in (
        ("heaviness", {"first_wins": "first", "second_wins": "second"}),
        ("soundfields", {"win1": "first", "tie": "tie", "win2": "second"}),
    ):
        expected = Counter()
        with (real_data / f"{name}_counts.csv").open() as file:
            for row in csv.DictReader(file):
                pair = [row.get("first", row.get("item1")), row.get("second", row.get("item2"))]
                for column, choice in roles.items():
                    expected[(row.get("material", ""), *pair, choice)] += int(row[column])
        answers = read_answers(real_data / f"{name}_counts.csv").answers
        assert Counter((a.material, a.first, a.second, a.choice) for a in answers) == expected
        assert {answer.order_known for answer in answers} == {name == "heaviness"}
        assert not comparisons_of(answers).has_listeners


def test_the_published_preferences_have_their_published_counts(real_data):
    data = comparisons_of(read_answers(real_data / "soundquality_preference.csv").answers)
    wins, at = data.wins(), data.items.index
    for one, other, counts in (
        ("Mono", "PhantomMono", (268, 515)),
        ("Stereo", "Original", (399, 384)),
    ):
        assert (wins[at(one), at(other)], wins[at(other), at(one)]) == counts
