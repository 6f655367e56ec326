import io
import math
import re
import zipfile

import pytest

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity
from acousmatic.files.grid import MAX_ROWS
from acousmatic.files.table import read_grid, read_table, table_from, write_csv
from acousmatic.files.text import MAX_BYTES
from tests.support.tables import repacked, saved, workbook

HEADER = ("name", "azimuth", "gain")
SHEET = "xl/worksheets/sheet1.xml"
ROWS = [HEADER, ("L", 30, 1.5), ("R", -30, 2)]


def read(folder, content, header_row=None, **options):
    return table_from(read_grid(saved(folder, content), HEADER, **options), HEADER, header_row)


@pytest.mark.parametrize(
    "content",
    [
        "name,azimuth,gain\nL,30,1.5\nR,-30,2",
        "name;azimuth;gain\nL;30;1,5\nR;-30;2,0\n",
        "name\tazimuth\tgain\nL\t30°\t1,5\nR\t−30°\t2\n",
        'sep=|\nname|azimuth|gain\n"L"|30|1.5\nR|-30|2\n',
        'name,azimuth,gain\n="L",30,"1,5"\nR,-3E+01,2\n',
        'Rig, hall 2\nIn May;;\n\n Gain ;"NAME" ;Azimuth\n;;\n1,5; L ;30\n\n2;R\xa0;-30\n;;\n',
        ",name,azimuth,gain,,\n,L,30,1.5,,\n,R,-30,2\n",
        '"","name","azimuth","gain"\n"1","L",30,1.5\n"2","R",-30,2\n',
        '"name" "azimuth" "gain"\n"1" "L" 30 1.5\n"2" "R" -30 2\n',
        "name,azimuth,gain\nL,30,1.5\nname,azimuth,gain\nR,-30,2\n",
        'name,azimuth,gain,note\nL,30,1.5,"near,\nbut low, and loud"\nR,-30,2,5" cone\n',
        workbook(notes=[("Bought in May",)], rig=[("Our rig",), (), *ROWS]),
        repacked(workbook(rig=ROWS), SHEET, lambda xml: xml.replace(b"A1:C3", b"A1:B2")),
    ],
    ids=lambda content: "xlsx" if isinstance(content, bytes) else None,
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    table = read(tmp_path, content)
    assert table.texts(table.require("name")) == ["L", "R"]
    assert table.numbers(table.require("azimuth")) == [30, -30]
    assert table.numbers(table.require("gain")) == [1.5, 2]


def test_rows_keep_their_numbers_and_whatever_is_skipped_is_noted(tmp_path):
    text = 'sep=,\nRig\n\nname,azimuth,gain\n"L\nfront",1,1\nname,azimuth,gain\n\nR,2,2\n'
    table = read(tmp_path, text)
    assert (table.header_row, list(table.row_numbers)) == (4, [5, 9])
    assert "row 2 above" in table.notes[0]
    assert "repeated in row 7" in table.notes[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("name,azimuth,gain\n", "no rows below"),
        ("name,azimuth,gain\nL,30,1,5\nR,1,1\n", "row 2: there are 4 cells under 3"),
        ('name,azimuth,gain\nL,30,"1\nR,1,1\n', "row 2: a quotation mark"),
        ('name,azimuth,gain,note\nL,1,1,"\nR,2,2,"\nC,3,3,\n', "row 2: a quotation mark"),
        ("name,azimuth,gain\nL,1,1\nname,gain,azimuth\nR,1,1\n", "row 3: a second header"),
        ("C,0,1\nL,1,1\nname,azimuth,gain\nR,1,1\n", "row 1: this looks like data"),
        ("1,2,3\n4,5,6\n", "row 1: the table begins with numbers"),
        (f"name,azimuth\nL,{'9' * 200_000}\n", "row 2: a cell is longer"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .xls workbook"),
        (workbook(rig=ROWS)[:-40], "damaged"),
        (workbook(rig=[*ROWS, ("=A2", "=B2", "=C2")]), "cell A4: the formula has never been"),
        (workbook(old=ROWS, new=ROWS), "several sheets"),
        ("name,azimuth\n" + "\n" * MAX_ROWS, "limit for a table: 2,000,000 rows"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "xlsx",
)
def test_a_table_that_could_be_misread_is_refused_with_the_cause(tmp_path, content, message):
    with pytest.raises(UserError, match=message):
        read(tmp_path, content)


def test_a_sheet_can_be_chosen(tmp_path):
    content = workbook(old=ROWS, new=[HEADER, ("C", 0, 1)])
    assert read(tmp_path, content, sheet="New").rows == [("C", "0", "1")]
    with pytest.raises(Ambiguity, match="no sheet “newest”"):
        read(tmp_path, content, sheet="newest")


def test_a_workbook_that_unpacks_past_the_limit_is_refused_unopened(tmp_path):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(SHEET, "not XML, which would be the complaint if it were opened")
        archive.filelist[0].file_size = MAX_BYTES + 1
    with pytest.raises(UserError, match="unpacks to more than the limit of 250 MB"):
        read(tmp_path, buffer.getvalue())


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1,234.5", "2,000"], [1234.5, 2000]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["1.5", "2,5"], [1.5, 2.5]),
        (["1 250", "１２"], [1250, 12]),
        (["1,250", "3"], "row 2: “1,250” in “gain” could be 1250 or 1.25"),
        (["1.250", "3"], "could be 1.25 or 1250"),
        (["1.5", "2,5", "1,250"], "row 4: “1,250”"),
        (["1", "inf"], "row 3: “gain” holds “inf”, which is not a number"),
        (["1", "1_0"], "not a number"),
        (["1", ""], "row 3: “gain” is empty"),
    ],
)
def test_a_number_is_read_only_where_the_file_shows_its_decimal_mark(tmp_path, cells, expected):
    table = read(tmp_path, "name;gain\n" + "".join(f"L;{cell}\n" for cell in cells))
    if isinstance(expected, str):
        with pytest.raises(UserError, match=re.escape(expected)):
            table.numbers(1)
    else:
        assert table.numbers(1) == expected


def test_written_text_is_no_formula_and_reads_back_unchanged(tmp_path):
    names = ["=1+1", "+a", "-b", "@c", "'=d", "'e", '="f"', "-3", "é", "g;'=h", "g;=h"]
    write_csv(tmp_path / "a.csv", ["name", "gain"], [(name, -1.5) for name in names])
    write_csv(tmp_path / "b.csv", ["name", "gain"], [("L", math.nan), ("R", None)])
    lines = (tmp_path / "a.csv").read_text("utf-8-sig").splitlines()
    assert lines[1:6] == ["'=1+1,-1.5", "'+a,-1.5", "'-b,-1.5", "'@c,-1.5", "''=d,-1.5"]
    assert lines[-1] == "g;'=h,-1.5"
    assert read_table(tmp_path / "a.csv").texts(0) == names
    assert (tmp_path / "b.csv").read_bytes() == b"name,gain\r\nL,\r\nR,\r\n"
