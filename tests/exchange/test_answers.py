import csv

import pytest

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity
from acousmatic.tables.answers import read_answers
from acousmatic.tables.options import ReadOptions
from analysis.comparisons import comparisons_of
from tests.support.tables import saved, workbook

OUTCOMES = "listener,winner,loser\n"
CHART = "listener,first,second,choice\n"


def said(table):
    """Each answer as "listener: winner>loser" or "listener: one=other"."""
    forms = {"first": "{}: {}>{}", "second": "{0}: {2}>{1}", "tie": "{}: {}={}"}
    return [forms[a.choice].format(a.listener, a.first, a.second) for a in table.answers]


@pytest.mark.parametrize(
    "content",
    [
        "assessor,bottom_item,top_item\n7,2,1\n7,1,3\n8,3,2\n",
        '"","assessor","bottom_item","top_item"\n"1",7,2,1\n"2",7,1,3\n"3",8,3,2\n',
        '"assessor"\t"bottom_item"\t"top_item"\n"1"\t7\t2\t1\n"2"\t7\t1\t3\n"3"\t8\t3\t2\n',
        "Top Item;ASSESSOR;bottom.item\n1,0;7,0;2\n3;7;1,00\n2;8;3\n",
        "Loser , Winner,Participant ID\n2.0,1.0,7.0\n1,3,7\n3.00E+00,2,8\n".encode("utf-16"),
        CHART + "7,1,2,first\n7,1,3,Second\n8,3,2,2nd\n",
        CHART + "7,1,2,a\n7,1,3,B\n8,3,2,b\n",
        "listener,left,right,answer\n7,1,2,Left\n7,1,3,right\n8,3,2,right\n",
        "listener,first,second,winner\n7,1,2,1\n7,1,3,3\n8,3,2,2.0\n",
        workbook(x=[("listener", "winner", "loser"), (7, 1.0, 2), ("7", 3, "1"), (8, 2, 3)]),
    ],
    ids=lambda content: "bytes" if isinstance(content, bytes) else None,
)
def test_every_layout_gives_the_same_winners(tmp_path, content):
    assert said(read_answers(saved(tmp_path, content))) == ["7: 1>2", "7: 3>1", "8: 2>3"]


def test_the_published_data_keep_their_polarity(real_data):
    data = comparisons_of(read_answers(real_data / "sounds.csv").answers)
    wins = [[0] * 12 for _ in range(12)]
    with (real_data / "sounds.csv").open() as file:
        for row in csv.DictReader(file):
            wins[int(row["top_item"]) - 1][int(row["bottom_item"]) - 1] += 1
    assert (len(data), len(data.listeners)) == (1380, 46)
    assert data.wins().tolist() == wins


def test_a_chart_may_mix_positions_names_and_ties(tmp_path):
    table = read_answers(saved(tmp_path, CHART + "a,S1,S2,2\na,S1,S3,S1\na,S2,S3,Tie\na,S3,S2,A\n"))
    assert said(table) == ["a: S2>S1", "a: S1>S3", "a: S2=S3", "a: S3>S2"]
    assert all(answer.order_known for answer in table.answers)
    assert comparisons_of(table.answers).tie.sum() == 1
    assert "In row 2, listener “a” chose “S2” over “S1”" in table.summary()


@pytest.mark.parametrize("header", ["listener,winner,loser,x", "listener,sound A,sound B,choice"])
def test_the_playing_order_is_not_invented(tmp_path, header):
    assert not read_answers(saved(tmp_path, f"{header}\na,S1,S2,A\n")).answers[0].order_known


@pytest.mark.parametrize(
    ("rows", "expected", "reading"),
    [
        ("a,2,1,1\na,3,4,2\na,4,3,1\n", ["a: 2>1", "a: 4>3", "a: 4>3"], "positions"),
        ("a,2,1,1\na,3,4,3\na,4,3,3\n", ["a: 1>2", "a: 3>4", "a: 3>4"], "items"),
    ],
)
def test_other_rows_can_prove_what_1_means(tmp_path, rows, expected, reading):
    table = read_answers(saved(tmp_path, CHART + rows))
    assert said(table) == expected
    assert f"read as {reading}" in table.notes[0]


DOUBTS = {
    "which column won": (
        "listener,item1,item2\na,X,Y\n",
        "row 1: nothing says which of “item1” and “item2” won",
        [["a: X>Y"], ["a: Y>X"]],
    ),
    "unknown headings": ("listener,von,til\na,X,Y\n", "which of", [["a: X>Y"], ["a: Y>X"]]),
    "items named like headings": ("listener,x,y\n1,A,B\n", "row 1", [["1: A>B"], ["1: B>A"]]),
    "two winners": (
        "listener,winner,chosen,loser\na,X,Z,Y\n",
        "could be the winner",
        [["a: X>Y"], ["a: Z>Y"]],
    ),
    "no listener": (
        "who,winner,loser\na,X,Y\n",
        "no column is headed “listener”",
        [["a: X>Y"], ["(no listener): X>Y"]],
    ),
    "1 as position or item": (
        CHART + "a,1,2,1\na,2,1,1\n",
        "row 3: .* does “1” mean the first",
        [["a: 1>2", "a: 2>1"], ["a: 1>2", "a: 1>2"]],
    ),
    "A as position or item": (CHART + "a,B,A,a\n", "row 2", [["a: B>A"], ["a: A>B"]]),
    "an item called tie": (
        CHART + "a,bow,tie,tie\n",
        "a tie, or",
        [["a: bow=tie"], ["a: tie>bow"]],
    ),
    "s1 beside S1": (
        OUTCOMES + "a,S1,S2\na,S1,S3\nb,S2,s1\n",
        "row 4: is the item “s1” the same as “S1”",
        [["a: S1>S2", "a: S1>S3", "b: S2>S1"], ["a: S1>S2", "a: S1>S3", "b: S2>s1"]],
    ),
    "007 beside 7": (
        OUTCOMES + "7,X,Y\n007,Y,X\n",
        "row 3: is the listener “007”",
        [["7: X>Y", "7: Y>X"], ["7: X>Y", "007: Y>X"]],
    ),
    "a thousand beside one": (
        "listener;winner;loser\n1;X;Y\n1.000;Y;X\n",
        "“1.000” the same as “1”",
        [["1: X>Y", "1: Y>X"], ["1: X>Y", "1.000: Y>X"]],
    ),
    "a foreign word": (
        CHART + "a,X,Y,erste\nb,X,Z,Z\n",
        "row 2: the choice “erste”",
        [["a: X>Y", "b: Z>X"], ["a: Y>X", "b: Z>X"], ["a: X=Y", "b: Z>X"], ["b: Z>X"]],
    ),
    "an empty listener": (
        OUTCOMES + "a,X,Y\n,Y,Z\n",
        "row 3: the listener is missing",
        [["a: X>Y", "a: Y>Z"], ["a: X>Y"]],
    ),
    "NA": (OUTCOMES + "a,X,Y\nNA,Y,Z\n", "row 3: .*“NA”", [["a: X>Y", "NA: Y>Z"], ["a: X>Y"]]),
    "a rounded code": (
        OUTCOMES + "a,X,Y\n1.23457E+11,Y,Z\n",
        "row 3: .*rounded",
        [["a: X>Y", "1.23457E+11: Y>Z"], ["a: X>Y"]],
    ),
    "tie as the winner": (
        OUTCOMES + "a,X,Y\na,tie,Z\n",
        "row 3: .*ties need",
        [["a: X>Y", "a: tie>Z"], ["a: X>Y"]],
    ),
    "a catch trial": (OUTCOMES + "a,X,Y\na,3,3.0\n", "row 3: .*with itself", [["a: X>Y"]]),
    "a remark": (OUTCOMES + "a,X,Y\ntyped by,MK\n", "row 3: the loser is missing", [["a: X>Y"]]),
    "a full row of totals": (
        OUTCOMES + "a,1,2\nTotal,9,7\n",
        "row 3: .*sum up the others",
        [["a: 1>2", "Total: 9>7"], ["a: 1>2"]],
    ),
    "a ditto mark": (
        OUTCOMES + "a,X,Y\n〃,Y,Z\n",
        "row 3: .*a ditto mark",
        [["a: X>Y", "a: Y>Z"], ["a: X>Y", "〃: Y>Z"], ["a: X>Y"]],
    ),
    "a pair played the other way round": (
        "listener,A,B,order,choice\na,X,Y,AB,1\na,X,Z,BA,1\n",
        "row 3: .*turns pairs round",
        [["a: X>Y", "a: X>Z"]],
    ),
    "a row marked as excluded": (
        "listener,winner,loser,exclude\na,X,Y,\na,X,Z,yes\n",
        "row 3: .*do not count",
        [["a: X>Y", "a: X>Z"]],
    ),
    "a column of ties": (
        "listener,winner,loser,tie\na,X,Y,1\n",
        "marks ties",
        [["a: X=Y"], ["a: X>Y"]],
    ),
    "a column of counts": (
        "listener,winner,loser,count\na,X,Y,2\n",
        "counts",
        [["a: X>Y", "a: X>Y"], ["a: X>Y"]],
    ),
    "practice": (
        "listener,phase,winner,loser\na,Practice,X,Y\na,main,X,Z\n",
        "row 2: “phase” holds “Practice”",
        [["a: X>Z"], ["a: X>Y", "a: X>Z"]],
    ),
    "no response": (
        CHART + "a,X,Y,1\na,X,Z,None\n",
        "row 3: the choice “None”",
        [["a: X>Y", "a: X>Z"], ["a: X>Y", "a: Z>X"], ["a: X>Y", "a: X=Z"], ["a: X>Y"]],
    ),
    "the direction of a grade": (
        "listener,first,second,grade\na,X,Y,-2\na,X,Z,0\n",
        "which of the pair does a grade above 0",
        [["a: X>Y", "a: X=Z"], ["a: Y>X", "a: X=Z"]],
    ),
    "each pair counted from both sides": (
        "item1,item2,wins,losses\nX,Y,1,0\nY,X,0,1\n",
        "the same answers",
        [["(no listener): X>Y"], ["(no listener): X>Y"] * 2],
    ),
    "a chart that contradicts itself": (
        "listener,first,second,choice,winner\na,X,Y,first,Y\n",
        "row 2: “choice” and “winner” disagree",
        [["a: X>Y"], ["a: Y>X"]],
    ),
}


@pytest.mark.parametrize(("text", "message", "outcomes"), DOUBTS.values(), ids=DOUBTS)
def test_a_doubt_names_its_row_and_each_way_out_settles_it(tmp_path, text, message, outcomes):
    path = saved(tmp_path, text)
    with pytest.raises(Ambiguity, match=message) as doubt:
        read_answers(path)
    settled = [read_answers(path, ReadOptions().settled(fix)) for fix in doubt.value.fixes]
    assert [said(table) for table in settled] == outcomes


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,2,1,1\na,1,2,1\na,3,4,1\n", "row 2"),  # one row against may be a slip
        ("a,5,6,5\na,6,7,7\na,5,7,1\n", "position in row 4 and an item in row 2"),
        ("a,X,Y,Z\na,Y,Z,Z\n", "row 2: the choice “Z” is not"),
        ("a,S1,S2,s1\n", "is the item “s1”"),
    ],
)
def test_a_slip_in_the_choice_column_is_not_read_as_an_answer(tmp_path, rows, message):
    with pytest.raises(UserError, match=message):
        read_answers(saved(tmp_path, CHART + rows))


@pytest.mark.parametrize("code", ["0", "-1", "−1", "0.5"])
def test_coding_the_pair_in_other_numbers_takes_away_the_usual_meaning_of_1(tmp_path, code):
    path = saved(tmp_path, CHART + f"a,X,Y,{code}\na,X,Z,1\n")
    with pytest.raises(Ambiguity, match="row 3: the choice “1”"):
        read_answers(path, ReadOptions(choice_word={code: "first"}))
    table = read_answers(path, ReadOptions(choice_word={code: "first", "1": "second"}))
    assert said(table) == ["a: X>Y", "a: Z>X"]


def test_rows_left_out_and_rows_repeated_are_reported(tmp_path):
    path = saved(tmp_path, OUTCOMES + "a,X,Y\na,,Y\na,X,Y\nb,X,\n")
    table = read_answers(path, ReadOptions(skip_incomplete=True))
    assert list(table.row_numbers) == [2, 4]
    assert "rows 3, 5" in table.notes[0]
    assert "repeat an earlier answer of the same listener: 1" in table.notes[1]


def test_a_name_in_one_row_only_is_pointed_out_and_a_trial_order_is_no_doubt(tmp_path):
    rows = [f"{who},S{n % 3},S{n % 3 + 1},{n + 10}\n" for who in "ab" for n in range(15)]
    text = "".join(["listener,winner,loser,order\n", *rows, "bb,S1,S22,1\n"])
    _, items, listeners, _ = read_answers(saved(tmp_path, text)).notes
    assert items == "Items in one row only, which may be typing slips: “S22”."
    assert listeners.endswith("slips: “bb”.")


def test_names_with_decimals_stay_apart(tmp_path):
    table = read_answers(saved(tmp_path, OUTCOMES + "a,1.1,1.10\na,2.0,1.05\na,1.5,1.1\n"))
    assert said(table) == ["a: 1.1>1.10", "a: 2.0>1.05", "a: 1.5>1.1"]


def test_a_table_with_no_header_can_be_described(tmp_path):
    columns = {"listener": "#1", "loser": "#2", "winner": "#3"}
    options = ReadOptions(header_row=0, column=columns, item_prefix="S", rename_item={"3": "ref"})
    table = read_answers(saved(tmp_path, "1,2,1\n1,1,3\n"), options)
    assert said(table) == ["1: S1>S2", "1: ref>S1"]
