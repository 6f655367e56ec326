import pytest

from acousmatic.errors import UserError
from acousmatic.tables.features import read_features


def read(tmp_path, text, items=("1", "2")):
    (path := tmp_path / "items.csv").write_text(text, "utf-8")
    return read_features(path, items)


def test_numbers_and_categories_are_read_for_the_items_that_were_heard(tmp_path):
    values, [note] = read(tmp_path, "room;Stimulus;level\nhall;2.0;0,5\nbooth;1;-2\nhall;3;\n")
    assert values == {"room": {"1": "booth", "2": "hall"}, "level": {"1": -2, "2": 0.5}}
    assert "“3”" in note


def test_the_first_column_names_the_items_if_no_heading_does(tmp_path):
    assert read(tmp_path, "file,level\n1,4\n2,5\n")[0] == {"level": {"1": 4, "2": 5}}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("item,level\nS1,4\nS2,5\n", "no row for “1”, “2”. It has “S1”, “S2”"),
        ("item,level\n1,4\n2,NA\n", "“level” has no value for “2”"),
        ("item,level\n1,4\n2,5\n1,6\n", "already in row 2"),
        ("item,level,Level\n1,4,4\n2,5,5\n", "two columns are headed"),
        ("item,level\n1,4\n2,loud\n", "“loud” is not one"),
        ("item,level\n1,\n2,\n", "no headed column of values"),
    ],
)
def test_a_faulty_table_is_refused_with_the_cause(tmp_path, text, cause):
    with pytest.raises(UserError, match=cause):
        read(tmp_path, text)
