"""Damaged files give a result or a clear error, never a traceback.

Set ACOUSMATIC_FUZZ_ROUNDS for a longer run.
"""

import os
import random
from contextlib import suppress

import pytest

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity
from acousmatic.files.toml import load_toml
from acousmatic.study.folder import Study
from acousmatic.study.protocol import Protocol
from acousmatic.study.questionnaire import Questionnaire
from acousmatic.tables.answers import AnswerTable
from acousmatic.tables.options import ReadOptions
from acousmatic.tables.reading import attempt_reading
from analysis.comparisons import comparisons_of
from tests.support.tables import repacked, saved, workbook

pytestmark = pytest.mark.slow

ROUNDS = int(os.environ.get("ACOUSMATIC_FUZZ_ROUNDS", "400"))
PIECES = [
    *(piece.encode() for piece in ",;\t \n\r\"'=#.-|[]{}\\<>&019aAé²１\0\x1a\ufeff"),
    *(b"\xff\xfe", b"\x81", b"\xe9", b"sep=", b"NA", b"tie", b"first", b"winner", b"listener"),
    *(b"1,500", b"1.0", b"1e999", b"9" * 5000, b"true", b'"""', b"\n\n", b"[[x]]", b"[" * 2000),
]
TABLES = {
    "outcomes": "listener,winner,loser\nZoë,S1,S2\nZoë,S3,S1\nP2,S2,S3\n",
    "R": '"assessor" "bottom_item" "top_item"\n"1" 1 2 3\n"2" 1 1 2\n"3" 2 3 1\n',
    "chart": "sep=;\nPilot\nlistener;first;second;choice\n1;1;2;1\n1;3;2;2\n2;4;3;1\n2;1;3;tie\n",
    "covariates": "listener\tMSI\tplays\n1\t93,4\tflute\n2\t100\tNA\n3\t1,5\tvoice\n",
    "export": "listener,first,second,choice,winner,order_known,response_seconds,replays,included,"
    "acousmatic_format\na,'=x,1,first,'=x,yes,1.5,0,yes,1\nb,1,2,tie,,no,,,no,1\n",
}


def damaged(data, generator):
    for _ in range(generator.choice([1, 1, 2, 3, 8])):
        at, span = generator.randint(0, len(data)), generator.choice([0, 0, 1, 1, 4, 30])
        start = generator.randint(0, len(data))
        options = [generator.choice(PIECES), b"", data[start : start + 25], generator.randbytes(1)]
        data = data[:at] + generator.choices(options, [6, 2, 2, 1])[0] + data[at + span :]
    return data


def try_reading(path, generator):
    """Follow the ways out at random, as a puzzled user would. Returns whether it was read."""
    options = ReadOptions()
    for _ in range(5):
        reading = attempt_reading(path, options)
        reading.columns(options)
        if reading.problem is None:
            assert reading.content.summary()
            if isinstance(reading.content, AnswerTable):
                assert len(comparisons_of(reading.content.answers)) == len(
                    reading.content.row_numbers
                )
                if len(reading.content.answers) < len(reading.table.rows):
                    assert any("Left out" in note for note in reading.content.notes)
            return True
        assert path.name in str(reading.problem)
        if not isinstance(reading.problem, Ambiguity) or not reading.problem.fixes:
            break
        assert "--" in reading.problem.with_flags()
        options = options.settled(generator.choice(reading.problem.fixes))
    return False


@pytest.mark.parametrize("kind", TABLES)
def test_damaged_text_tables(tmp_path, kind):
    generator = random.Random(kind)
    files = (damaged(TABLES[kind].encode(), generator) for _ in range(ROUNDS))
    assert {try_reading(saved(tmp_path, data), generator) for data in files} == {True, False}


def test_damaged_workbooks(tmp_path):
    generator = random.Random(1)
    book = workbook(a=[("listener", "winner", "loser"), (1, "S1", 2.5), (2, True, "S1")])
    members = ["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml", None]
    outcomes = set()
    for member in generator.choices(members, [5, 1, 1, 1], k=ROUNDS // 2):
        data = repacked(book, member, lambda xml: damaged(xml, generator))
        path = saved(tmp_path, data if member else damaged(book, generator))
        outcomes.add(try_reading(path, generator))
    assert outcomes == {True, False}


@pytest.mark.parametrize("model", [Protocol, Questionnaire])
def test_damaged_toml(tmp_path, model):
    generator = random.Random(2)
    study = Study.create(tmp_path / "study")
    path = study.protocol_path if model is Protocol else study.questionnaire_path("msi")
    loaded = 0
    for _ in range(ROUNDS // 2):
        with suppress(UserError):
            load_toml(saved(tmp_path, damaged(path.read_bytes(), generator), "a.toml"), model)
            loaded += 1
    assert 0 < loaded < ROUNDS // 2
