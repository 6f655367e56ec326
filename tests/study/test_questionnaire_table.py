import pytest

from acousmatic.errors import UserError
from acousmatic.files.toml import parse_toml
from acousmatic.study.form import Form
from acousmatic.study.questionnaire import Questionnaire
from acousmatic.study.questionnaire_table import pasted_questionnaire, read_questionnaire
from acousmatic.study.questionnaire_text import questionnaire_text
from tests.support.inventory import TABLE, scores_for


def pasted(text):
    return pasted_questionnaire(text, "Any").questionnaire


def scores(questionnaire, responses):
    return {each.name: questionnaire.score(each, responses) for each in questionnaire.scores}


def test_a_long_inventory_is_read_paged_and_scored(tmp_path):
    read = pasted(TABLE)
    assert [len(page) for page in read.pages()] == [7, 6, 6, 6, 6, *[1] * 7]
    steps = [n * n % 7 + 1 for n in range(38)]
    responses = {f"q{number}": str(step) for number, step in enumerate(steps, 1)}
    assert scores(read, responses) == scores_for(steps)
    assert parse_toml(questionnaire_text(read), Questionnaire, "any.toml") == read
    (tmp_path / "saved.txt").write_text(TABLE, "utf-16")
    assert read_questionnaire(tmp_path / "saved.txt", "Any") == (read, ())


def test_one_column_is_statements_whatever_its_commas():
    read = pasted("Statement\nI hum, and I sing; often.\n\nI tap.")
    assert [each.text for each in read.questions] == ["I hum, and I sing; often.", "I tap."]


def test_own_points_numbers_and_text_and_a_column_that_is_not_used():
    read, notes = pasted_questionnaire(
        "item\tanswers\tpoints\treversed\tkind\tmax\tscore\toptional\tpolarity\n"
        "Loud?\tNo | Maybe | Yes\t0 | 0,5 | 2\tR\t\t\ta\t\t-\n"
        "Hours?\t\t3\t\tnumber\t24\tＡ.; b\tyes\n"
        "Why?\t\t\t\ttext",
        "Any",
    )
    assert notes == ("These columns are not used: “polarity”.",)
    assert read.questions[1].maximum == 24
    assert scores(read, {"question_1": "2", "question_2": 4}) == {"a": 13.5, "b": 12}
    only_first = read.scores[0].model_copy(update={"questions": ("question_1",)})
    passed_over = {"question_1": "1", "question_2": None}
    assert (scores(read, passed_over)["a"], read.score(only_first, passed_over)) == (None, 2)
    mean = read.scores[0].model_copy(update={"method": "mean", "questions": None})
    assert read.score(mean, {"question_1": "1", "question_2": 4, "question_3": "so"}) == 7


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("I hum.\tyes\nI tap.\tno", "needs a first row of headings"),
        ("text\treversed\nI hum.\t1\nI tap.\t-1", "row 3.*write yes or no, not “-1”"),
        ("code\ttext\na\tI hum.\na\tI tap.", "row 3.*the code “a” too"),
        ("code\ttext\na\t", "row 2.*no text"),
        ("text\tanswers\nLoud?\tNo, Yes", r"row 2.*with \| between"),
        ("text\tpoints\nI hum.\t1|2", "7 answers, but 2 points"),
        ("text\tkind\tscore\nWhy?\ttext\tA", "no points"),
        ("text\tkind\tmax\nAge?\tnumber\t1.000", "could be 1 or 1000"),
        ("text\tkind\treversed\nAge?\tnumber\tyes", "cannot be reversed"),
    ],
)
def test_a_mistake_is_named_with_its_row(table, cause):
    with pytest.raises(UserError, match=cause):
        pasted(table)


def test_a_row_that_depends_on_its_neighbour_begins_a_page():
    data = pasted("text\nA\nB\nC\nD").model_dump()
    data["questions"][2]["asked_if"] = {"question": "question_1", "answers": ["7"]}
    form = Form("any", Questionnaire(**data), {})
    for step, following in (("7", ["C", "D"]), ("1", ["D"])):
        page = form.marked({"question_1": step, "question_2": "1"}).turned().page
        assert [each.text for each in page] == following
