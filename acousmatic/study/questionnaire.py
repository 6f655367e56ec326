"""Questionnaires as data: their questions, skips, impossible answers and scores."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import tomlkit
from pydantic import (
    AfterValidator,
    BaseModel,
    Field,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)
from tomlkit.items import AoT, Table

from acousmatic.errors import Cause, UserError
from acousmatic.files.toml import TomlModel
from acousmatic.study.words import Words, fill

Response = int | str | None
"""A whole number, an option's code, typed text, or None for an optional question passed over."""

MOST_GRID_STEPS = 9  # each has a digit key


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("this cannot be empty")
    return text


def _not_empty(codes: tuple[str, ...]) -> tuple[str, ...]:
    if not codes:
        raise ValueError("choose one at least")
    return codes


Text = Annotated[str, AfterValidator(_not_blank)]
Codes = Annotated[tuple[str, ...], AfterValidator(_not_empty)]


class Option(TomlModel):
    code: Text
    label: Text
    points: float = 0.0
    same_as: str | None = None
    """Beside a number: this option scores as if that earlier answer had been typed."""


class SkipRule(TomlModel):
    question: str
    answers: Codes


class AnswerGrid(TomlModel):
    """Options that several questions share. Such questions are the rows of one page."""

    code: Text
    text: str = ""
    rows_per_page: int = Field(7, ge=1, le=100, description="A longer run is split evenly.")
    options: tuple[Option, ...] = Field(min_length=2, max_length=MOST_GRID_STEPS)

    @model_validator(mode="after")
    def _options_differ(self) -> Self:
        if len({option.code for option in self.options}) < len(self.options):
            raise ValueError(f"two options of '{self.code}' have the same code")
        return self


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
    reversed: bool = False
    grid: str | None = None
    """Its options are then that grid's, which the questionnaire fills in."""

    @model_serializer(mode="wrap")
    def _leave_options_to_the_grid(self, serialize: SerializerFunctionWrapHandler) -> Any:
        data = serialize(self)
        if self.grid:
            data.pop("options", None)
        return data

    @model_validator(mode="after")
    def _can_be_answered(self) -> Self:
        if self.kind != "choice" and (self.grid or self.reversed):
            raise ValueError(f"'{self.code}' is no choice, so it cannot be reversed or in a grid")
        if self.kind == "choice" and not self.grid and len(self.options) < 2:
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

    @property
    def carries_points(self) -> bool:
        return bool(self.points_each or any(option.points for option in self.options))

    def points_of(self, option: Option) -> float:
        """Reversed, the lowest points become the highest: 1 to 7 becomes 7 to 1."""
        points = [each.points for each in self.options]
        return min(points) + max(points) - option.points if self.reversed else option.points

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
    """The points are summed; "logistic" then gives round(scale / (1 + exp(-sum))).

    "mean" first divides them among the questions that were asked and carry points.
    """

    name: Text
    method: Literal["sum", "mean", "logistic"] = "sum"
    questions: Codes | None = None  # None for all of them
    intercept: float = 0.0
    scale: float = 1000.0
    bands: tuple[Band, ...] = ()

    @model_validator(mode="after")
    def _bands_rise(self) -> Self:
        tops = [math.inf if band.up_to is None else band.up_to for band in self.bands]
        if tops and (tops != sorted(set(tops)) or tops[-1] != math.inf):
            raise ValueError("each band needs a higher up_to than the one before; the last, none")
        return self

    def includes(self, question: Question) -> bool:
        return self.questions is None or question.code in self.questions

    def band(self, score: float) -> str | None:
        return next((b.label for b in self.bands if b.up_to is None or score <= b.up_to), None)


class _Format1(BaseModel):
    """It had one score at most. Checked under its old key, a mistake in it keeps its line."""

    scoring: Scoring | None


class Questionnaire(TomlModel):
    format: Literal[2] = 2
    title: Text
    note: str = ""
    """For the researcher, wherever the scores are shown. Listeners do not see it."""
    scores: tuple[Scoring, ...] = ()
    grids: tuple[AnswerGrid, ...] = ()
    questions: tuple[Question, ...] = Field(min_length=1)

    @model_validator(mode="before")
    @classmethod
    def _read_format_1(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        data = data | {"format": 2} if data.get("format") == 1 else dict(data)
        if "scoring" in data and "scores" not in data:
            scoring = _Format1(scoring=data.pop("scoring")).scoring
            data["scores"] = [scoring] if scoring else []
        return data

    @classmethod
    def upgrade(cls, document: tomlkit.TOMLDocument) -> None:
        if document.get("format") != 2:
            document["format"] = 2
        if "scoring" in document:
            scoring, scores = document.pop("scoring"), tomlkit.aot()
            has_heading = isinstance(scoring, Table) and not scoring.is_super_table()
            scores.append(scoring if has_heading else tomlkit.item(scoring.unwrap()))
            document["scores"] = scores
            if isinstance(document["questions"], AoT):  # put back below the score
                document["questions"] = document.pop("questions")

    @field_validator("questions")
    @classmethod
    def _fill_grids(
        cls, questions: tuple[Question, ...], info: ValidationInfo
    ) -> tuple[Question, ...]:
        if "grids" not in info.data:  # they have a mistake of their own
            return questions
        grids = {grid.code: grid for grid in info.data["grids"]}
        if len(grids) < len(info.data["grids"]):
            raise ValueError("two grids have the same code")
        return tuple(_with_grid_options(each, grids) if each.grid else each for each in questions)

    @model_validator(mode="after")
    def _refers_backwards(self) -> Self:
        earlier: dict[str, Question] = {}
        for question in self.questions:
            if question.code in earlier:
                raise ValueError(f"two questions have the code '{question.code}'")
            _check_references(question, earlier)
            earlier[question.code] = question
        return self

    @model_validator(mode="after")
    def _can_be_scored(self) -> Self:
        if len({scoring.name.casefold() for scoring in self.scores}) < len(self.scores):
            raise ValueError("two scores have the same name")
        codes = {question.code for question in self.questions}
        for scoring in self.scores:
            if unknown := [code for code in scoring.questions or () if code not in codes]:
                raise ValueError(
                    f"the score '{scoring.name}' counts '{unknown[0]}', which is no question's code"
                )
        return self

    def grid_of(self, question: Question) -> AnswerGrid | None:
        return next((grid for grid in self.grids if grid.code == question.grid), None)

    def pages(self) -> list[list[Question]]:
        """Rows of one grid that follow each other share a page, unless one decides on another."""
        runs: list[list[Question]] = []
        for question in self.questions:
            run = runs[-1] if runs else []
            decider = question.asked_if and question.asked_if.question
            follows = question.grid and run and run[0].grid == question.grid
            if follows and all(each.code != decider for each in run):
                run.append(question)
            else:
                runs.append([question])
        pages = []
        for run in runs:
            grid = self.grid_of(run[0])
            count = math.ceil(len(run) / grid.rows_per_page) if grid else 1
            ends = [math.ceil(len(run) * page / count) for page in range(count + 1)]
            pages += [run[start:end] for start, end in pairwise(ends)]
        return pages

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

    def total(self, scoring: Scoring, responses: Mapping[str, Response]) -> float | None:
        """The intercept plus the points; None if a question that counts was passed over."""
        counted = [q for q in self.asked(responses) if scoring.includes(q) and q.carries_points]
        points = [p for question in counted if (p := _points(question, responses)) is not None]
        if len(points) < len(counted):
            return None
        if scoring.method == "mean":
            return scoring.intercept + math.fsum(points) / len(points) if points else None
        return math.fsum([scoring.intercept, *points])

    def score(self, scoring: Scoring, responses: Mapping[str, Response]) -> float | None:
        total = self.total(scoring, responses)
        if total is None or scoring.method != "logistic":
            return total
        # The logistic function, in the form that cannot overflow.
        return float(round(scoring.scale * (1 + math.tanh(total / 2)) / 2))


def check_score_names(asked: Iterable[Questionnaire]) -> None:
    names = Counter(scoring.name for questionnaire in asked for scoring in questionnaire.scores)
    if twice := [name for name, times in names.items() if times > 1]:
        raise UserError(
            f"Two questionnaires call their score '{twice[0]}'. Give one of them another name.",
            Cause.PROTOCOL,
        )


def _points(question: Question, responses: Mapping[str, Response]) -> float | None:
    response = responses.get(question.code)
    if option := question.option(response):
        if option.same_as is None:
            return question.points_of(option)
        response = responses.get(option.same_as)
    return question.points_each * response if isinstance(response, int) else None


def _with_grid_options(question: Question, grids: Mapping[str | None, AnswerGrid]) -> Question:
    if (grid := grids.get(question.grid)) is None:
        raise ValueError(f"'{question.code}' is in the grid '{question.grid}', which is not there")
    if question.options not in ((), grid.options):
        raise ValueError(f"'{question.code}' is in a grid, so it cannot have its own options")
    return question.model_copy(update={"options": grid.options})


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
