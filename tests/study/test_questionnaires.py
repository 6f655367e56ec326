import itertools

import pytest

from acousmatic.errors import UserError
from acousmatic.study.folder import Study
from acousmatic.study.form import Form
from acousmatic.study.words import Words

WORDS = Words()

# The responses in the order asked, the logit and the score.
WORKED_EXAMPLES = [
    ("30 never 0 0 rarely no never none nonmusician", -3.483, 30),
    ("25 10 3 2 hour_a_month no never 1_to_4 music_lover", -2.016, 118),
    ("40 8 6 10 hour_a_week yes few_courses fragments 5_to_8 serious_amateur", 0.998, 731),
    ("22 7 12 10 hour_a_day yes three_years education 13_or_more semiprofessional", -0.472, 384),
    ("45 6 15 35 over_two_hours_a_day yes graduate national 13_or_more professional", 2.761, 941),
]


@pytest.fixture
def study(tmp_path):
    return Study.create(tmp_path)


@pytest.fixture
def msi(study):
    return study.load_questionnaire("msi")


def filled(questionnaire, responses):
    form = Form("any", questionnaire, {})
    for response in responses:
        assert form.question.objection(response, form.responses, WORDS) is None
        form = form.answered(response)
    return form


@pytest.mark.parametrize(("responses", "logit", "score"), WORKED_EXAMPLES)
def test_msi_worked_examples(msi, responses, logit, score):
    form = filled(msi, [int(word) if word.isdigit() else word for word in responses.split()])
    assert form.is_complete
    assert msi.total(msi.scores[0], form.responses) == pytest.approx(logit, abs=1e-9)
    assert form.score == score


def test_msi_classes_split_above_500(msi):
    assert [msi.scores[0].band(score) for score in (500, 501)] == ["500 or less", "above 500"]


def test_coursework_is_dropped_when_the_listener_goes_back_and_says_no(msi):
    form = filled(msi, [40, 8, 6, 10, "rarely", "yes", "graduate"])
    form = Form("msi", msi, form.responses, position=5).answered("no")
    assert "coursework" not in form.responses
    assert (form.question.code, form.number) == ("composing", 8)


@pytest.mark.parametrize("earlier", [[30], [30, 5], [30, 5, 5]])
def test_more_years_than_the_age_are_impossible(msi, earlier):
    form = filled(msi, earlier)
    assert form.question.objection(30, form.responses, WORDS) is None
    assert "more than 30" in form.question.objection(31, form.responses, WORDS)


@pytest.mark.parametrize("response", [0, 121, -3, "thirty", True, 30.5])
def test_an_age_must_be_a_whole_number_in_range(msi, response):
    assert "from 1 to 120" in msi.questions[0].objection(response, {}, WORDS)


@pytest.mark.parametrize("response", [None, "Rarely or never", 0])
def test_a_choice_takes_only_its_codes(msi, response):
    assert msi.questions[4].objection(response, {}, WORDS) == WORDS.answer_missing


def test_resuming_stops_at_an_answer_that_a_corrected_age_made_impossible(msi):
    responses = {**filled(msi, [40, 8, 30, 2]).responses, "age": 20}
    assert Form("msi", msi, responses).resumed(WORDS).question.code == "lesson_years"


def test_saa_runs_from_0_to_6_in_four_bands(study):
    saa = study.load_questionnaire("saa")
    every_way = itertools.product(*([o.code for o in q.options] for q in saa.questions))
    assert len(saa.questions) == 5
    assert {filled(saa, responses).score for responses in every_way} == set(range(7))
    assert [saa.scores[0].band(score) for score in range(7)] == ["0", "1", "2", *["3 or more"] * 4]
    assert "not validated" in saa.note


OWN = """
title = "Hearing"
[scoring]
name = "hearing"
[[questions]]
code = "hours"
text = "Hours?"
kind = "number"
points_each = 2
optional = true
[[questions]]
code = "remarks"
text = "Anything else?"
kind = "text"
optional = true
"""


def test_passing_over_a_question_that_counts_leaves_no_score(study):
    study.questionnaire_path("own").write_text(OWN, encoding="utf-8")
    own = study.load_questionnaire("own")
    assert filled(own, [3, None]).score == 6
    assert filled(own, [0, "loud"]).score == 0
    assert filled(own, [None, "loud"]).score is None


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('code = "start_age"', 'code = "age"', "two questions have the code 'age'"),
        ('at_most = "age"', 'at_most = "years"', "refers to 'years'"),
        ('answers = ["yes"]', 'answers = ["oui"]', "asked_if of 'coursework'"),
        ('code = "fragments"', 'code = "local"', r"line \d+.*two options of 'composing'"),
        ("points_each = 0.027", "points = 0.027", r"line \d+.*points"),
        ('"above 500" }', '"above 500", up_to = 400 }', r"line \d+.*higher up_to"),
        ("format = 2", "format = 3", "newer version"),
        ('name = "MSI"', 'name = "MSI"\nquestions = ["aeg"]', "counts 'aeg'"),
        ('code = "college"', 'code = "college"\ngrid = "agree"', "grid 'agree', which is not"),
        ('code = "age"', 'code = "age"\nreversed = true', "'age' is no choice"),
        ("[[scores]]", "[scoring]\nmetod = 1", r"line \d+.*Did you mean “method”"),
    ],
)
def test_a_mistake_in_a_definition_is_named(study, old, new, cause):
    path = study.questionnaire_path("msi")
    path.write_text(path.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")
    with pytest.raises(UserError, match=cause):
        study.load_questionnaire("msi")


def test_no_comes_before_yes_throughout_a_new_study(study):
    forms = map(study.load_questionnaire, study.load_protocol().all_questionnaires)
    labels = {tuple(each.label for each in q.options) for form in forms for q in form.questions}
    assert {each for each in labels if "Yes" in each} == {("No", "Yes")}
