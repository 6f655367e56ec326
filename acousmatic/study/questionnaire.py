"""Questionnaires as data: their questions, skips, impossible answers and scores."""

import math
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from acousmatic.files.toml import TomlModel
from acousmatic.study.words import Words, fill

Response = int | str | None
"""A whole number, an option's code, typed text, or None for an optional question passed over."""


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("this cannot be empty")
    return text


Text = Annotated[str, AfterValidator(_not_blank)]


class Option(TomlModel):
    code: Text
    label: Text
    points: float = 0.0
    same_as: str | None = None
    """Beside a number: this option scores as if that earlier answer had been typed."""


class SkipRule(TomlModel):
    question: str
    answers: tuple[str, ...] = Field(min_length=1)


class Question(TomlModel):
    """A choice among options, a whole number (perhaps with options beside it), or free text."""

    code: Text
    text: Text
    kind: Literal["choice", "number", "text"] = "choice"
    options: tuple[Option, ...] = ()
    unit: str = ""
    minimum: int = 0
    maximum: int = 999
    at_most: str | None = None
    points_each: float = 0.0
    asked_if: SkipRule | None = None
    optional: bool = False

    @model_validator(mode="after")
    def _can_be_answered(self) -> Self:
        if self.kind == "choice" and len(self.options) < 2:
            raise ValueError(f"the choice '{self.code}' needs two options or more")
        if self.kind == "text" and self.options:
            raise ValueError(f"the text question '{self.code}' cannot have options")
        if len({option.code for option in self.options}) < len(self.options):
            raise ValueError(f"two options of '{self.code}' have the same code")
        if self.minimum > self.maximum:
            raise ValueError(f"the minimum of '{self.code}' is above its maximum")
        return self

    def option(self, response: Response) -> Option | None:
        return next((option for option in self.options if option.code == response), None)

    def objection(
        self, response: Response, earlier: Mapping[str, Response], words: Words
    ) -> str | None:
        """What to tell the listener if the response cannot be accepted."""
        if response is None:
            return None if self.optional else words.answer_missing
        if self.option(response):
            return None
        if self.kind != "number":
            typed = self.kind == "text" and isinstance(response, str)
            return None if typed else words.answer_missing
        if type(response) is not int or not self.minimum <= response <= self.maximum:
            return fill(words.answer_out_of_range, minimum=self.minimum, maximum=self.maximum)
        limit = earlier.get(self.at_most) if self.at_most else None
        if isinstance(limit, int) and response > limit:
            return fill(words.answer_impossible, limit=limit)
        return None


class Band(TomlModel):
    label: Text
    up_to: float | None = None


class Scoring(TomlModel):
    """The points are summed; "logistic" then gives round(scale / (1 + exp(-sum)))."""

    name: Text
    method: Literal["sum", "logistic"] = "sum"
    intercept: float = 0.0
    scale: float = 1000.0
    bands: tuple[Band, ...] = ()

    @model_validator(mode="after")
    def _bands_rise(self) -> Self:
        tops = [math.inf if band.up_to is None else band.up_to for band in self.bands]
        if tops and (tops != sorted(set(tops)) or tops[-1] != math.inf):
            raise ValueError("each band needs a higher up_to than the one before; the last, none")
        return self

    def band(self, score: float) -> str | None:
        return next((b.label for b in self.bands if b.up_to is None or score <= b.up_to), None)


class Questionnaire(TomlModel):
    format: Literal[1] = 1
    title: Text
    note: str = ""
    """For the researcher, wherever the scores are shown. Listeners do not see it."""
    scoring: Scoring | None = None
    questions: tuple[Question, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _refers_backwards(self) -> Self:
        earlier: dict[str, Question] = {}
        for question in self.questions:
            if question.code in earlier:
                raise ValueError(f"two questions have the code '{question.code}'")
            _check_references(question, earlier)
            earlier[question.code] = question
        return self

    def asked(self, responses: Mapping[str, Response]) -> list[Question]:
        """The questions that these responses lead to, in order."""
        asked: dict[str, Question] = {}
        for question in self.questions:
            condition = question.asked_if
            if condition is None or (
                condition.question in asked
                and responses.get(condition.question) in condition.answers
            ):
                asked[question.code] = question
        return list(asked.values())

    def logit_or_sum(self, responses: Mapping[str, Response]) -> float | None:
        """The intercept plus all points; None if a question that counts was passed over."""
        points = [_points(question, responses) for question in self.asked(responses)]
        if self.scoring is None or None in points:
            return None
        return math.fsum([self.scoring.intercept, *filter(None, points)])

    def score(self, responses: Mapping[str, Response]) -> float | None:
        total = self.logit_or_sum(responses)
        if total is None or self.scoring is None or self.scoring.method == "sum":
            return total
        # The logistic function, in the form that cannot overflow.
        return float(round(self.scoring.scale * (1 + math.tanh(total / 2)) / 2))


def _points(question: Question, responses: Mapping[str, Response]) -> float | None:
    response = responses.get(question.code)
    if option := question.option(response):
        if option.same_as is None:
            return option.points
        response = responses.get(option.same_as)
    if isinstance(response, int):
        return question.points_each * response
    counts = question.points_each or any(option.points for option in question.options)
    return None if counts else 0.0


def _check_references(question: Question, earlier: Mapping[str, Question]) -> None:
    for code in filter(None, [question.at_most, *(each.same_as for each in question.options)]):
        if code not in earlier or earlier[code].kind != "number":
            raise ValueError(
                f"'{question.code}' refers to '{code}', not an earlier number question"
            )
    if condition := question.asked_if:
        source = earlier.get(condition.question)
        if source is None or not all(map(source.option, condition.answers)):
            raise ValueError(
                f"asked_if of '{question.code}' must name an earlier question and its option codes"
            )
