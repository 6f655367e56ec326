"""A questionnaire from a table with a row for each question, pasted or in a file."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from itertools import chain, groupby
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from acousmatic.errors import UserError
from acousmatic.files.cells import heading_key, parse_number, tidy
from acousmatic.files.delimited import read_delimited
from acousmatic.files.grid import Grid
from acousmatic.files.table import Table, read_table, table_from
from acousmatic.files.toml import first_mistake
from acousmatic.study.questionnaire import (
    MOST_GRID_STEPS,
    AnswerGrid,
    Option,
    Question,
    Questionnaire,
    Scoring,
)
from acousmatic.wording import counted, listed, quoted

MOST_QUESTIONS = 500

_STEPS = (
    *("Fully disagree", "Mostly disagree", "Slightly disagree", "In between"),
    *("Slightly agree", "Mostly agree", "Fully agree"),
)
AGREEMENT = AnswerGrid(
    code="agreement",
    text="How far do you agree with each statement?",
    options=tuple(Option(code=str(n), label=step, points=n) for n, step in enumerate(_STEPS, 1)),
)

_HEADINGS = {
    "text": ("text", "question", "statement", "wording", "item text", "question text"),
    "code": ("code", "id", "item", "item code", "item id"),
    "scores": ("scores", "score", "subscales", "subscale", "factors", "factor"),
    "reversed": ("reversed", "reverse", "reverse scored", "reverse coded", "inverted"),
    "answers": ("answers", "options", "responses"),
    "points": ("points",),
    "kind": ("kind", "type"),
    "minimum": ("minimum", "min"),
    "maximum": ("maximum", "max"),
    "optional": ("optional",),
}
_EXPECTED = tuple(chain.from_iterable(_HEADINGS.values()))
_YES = {"yes", "y", "true", "1", "1.0", "x", "r", "reversed", "ja", "wahr", "oui", "vrai"}
_NO = {"", "no", "n", "false", "0", "0.0", "nein", "falsch", "non", "faux"}
_NO_SCORE = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—"}
_PASTED = "The table"


class ReadQuestionnaire(NamedTuple):
    questionnaire: Questionnaire
    notes: tuple[str, ...]  # what was assumed or left out


def read_questionnaire(path: Path, title: str) -> ReadQuestionnaire:
    return _from_table(read_table(path, _EXPECTED), title)


def pasted_questionnaire(text: str, title: str) -> ReadQuestionnaire:
    lines = [tidy(line) for line in text.splitlines()]
    if heading_key(next(filter(None, lines), "")) in map(heading_key, _HEADINGS["text"]):
        grid = Grid(_PASTED)  # one column, whose commas and spaces divide nothing
        grid.fill(((number, (line,)) for number, line in enumerate(lines, 1)), None)
    else:
        known = set(map(heading_key, _EXPECTED))
        grid = read_delimited(text.encode(errors="replace"), _PASTED, "utf-8", known, None)
    return _from_table(table_from(grid, _EXPECTED), title)


def _from_table(table: Table, title: str) -> ReadQuestionnaire:
    if len(table.rows) > MOST_QUESTIONS:
        raise UserError(f"{table.name} has more than {MOST_QUESTIONS} questions.")
    columns = {key: table.find(*names) for key, names in _HEADINGS.items()}
    if columns["text"] is None and table.find("item") is not None:
        columns["text"], columns["code"] = columns["code"], None
    if columns["text"] is None:
        raise UserError(
            f"{table.name} needs a first row of headings, one of them “text”. It begins "
            f"{listed(table.header)}."
        )
    questions: dict[str, Question] = {}
    scores: dict[str, tuple[str, list[str]]] = {}
    for index, row in enumerate(table.rows):
        cells = {key: "" if column is None else row[column] for key, column in columns.items()}
        try:
            question = _question(cells, index + 1)
            if question.code in questions:
                raise ValueError(f"an earlier row has the code {quoted(question.code)} too")
            for name in _score_names(cells["scores"], question):
                scores.setdefault(name.casefold(), (name, []))[1].append(question.code)
        except ValueError as error:
            why = first_mistake(error) if isinstance(error, ValidationError) else error
            raise UserError(f"{why}.", at=table.where(index)) from None
        questions[question.code] = question
    grids = {AGREEMENT.options: AGREEMENT}
    gridded = tuple(_in_grids(list(questions.values()), grids))
    questionnaire = Questionnaire(
        title=title,
        scores=tuple(
            Scoring(name=name, questions=tuple(dict.fromkeys(codes)))
            for name, codes in scores.values()
        ),
        grids=tuple(g for g in grids.values() if any(each.grid == g.code for each in gridded)),
        questions=gridded,
    )
    unused = [
        heading or f"column {column + 1}"
        for column, heading in enumerate(table.header)
        if column not in columns.values() and any(table.texts(column))
    ]
    notes = [f"These columns are not used: {listed(unused)}."] if unused else []
    return ReadQuestionnaire(questionnaire, (*table.notes, *notes))


def _question(cells: Mapping[str, str], number: int) -> Question:
    if not cells["text"]:
        raise ValueError("the question has no text")
    kind = cells["kind"].casefold() or "choice"
    if kind not in ("choice", "number", "text"):
        raise ValueError(f"the kind {quoted(cells['kind'])} is not choice, number or text")
    own: dict[str, Any] = {
        key: _whole_number(cells[key]) for key in ("minimum", "maximum") if cells[key]
    }
    if own and kind != "number":
        raise ValueError("only a question of the kind “number” has a minimum or a maximum")
    points = [_number(each) for each in _parts(cells["points"])]
    if kind == "choice":
        own["options"] = _options(_parts(cells["answers"]) or list(_STEPS), points)
    elif cells["answers"] or len(points) > (1 if kind == "number" else 0):
        raise ValueError(f"a question of the kind {quoted(kind)} has no list of answers or points")
    elif kind == "number":
        own["points_each"] = points[0] if points else 1
    return Question(
        code=cells["code"] or f"question_{number}",
        text=cells["text"],
        reversed=_is_yes(cells["reversed"], "reversed"),
        optional=_is_yes(cells["optional"], "optional"),
        **own | {"kind": kind},
    )


def _options(labels: list[str], points: list[float]) -> tuple[Option, ...]:
    if len(labels) < 2 or not all(labels):
        raise ValueError("give two answers or more, with | between them and none empty")
    if points and len(points) != len(labels):
        raise ValueError(f"it has {len(labels)} answers, but {counted(len(points), 'point')}")
    return tuple(
        Option(code=str(number), label=label, points=points[number - 1] if points else number)
        for number, label in enumerate(labels, 1)
    )


def _in_grids(
    questions: list[Question], grids: dict[tuple[Option, ...], AnswerGrid]
) -> Iterator[Question]:
    """Neighbours with the same answers become the rows of a grid, which is added to `grids`."""
    for options, same in groupby(questions, lambda question: question.options):
        run = list(same)
        if len(run) > 1 and 2 <= len(options) <= MOST_GRID_STEPS:
            grids.setdefault(options, AnswerGrid(code=f"grid_{len(grids)}", options=options))
        grid = grids.get(options)
        yield from (each.model_copy(update={"grid": grid and grid.code}) for each in run)


def _score_names(cell: str, question: Question) -> list[str]:
    """A stray full stop or full-width letters must not split one score into two."""
    parts = re.split("[|;,\n]", unicodedata.normalize("NFKC", cell))
    names = [name for part in parts if (name := " ".join(part.split()).rstrip("."))]
    if cell.casefold() in _NO_SCORE:
        return []
    if not question.carries_points:
        raise ValueError(f"it has no points, so it cannot count toward {quoted(cell)}")
    return names


def _parts(cell: str) -> list[str]:
    return [part.strip() for part in cell.split("|" if "|" in cell else ";")] if cell else []


def _number(cell: str) -> float:
    readings = {parse_number(cell, mark) for mark in ".,"}
    numbers = [each for each in readings if each is not None]
    if len(numbers) > 1:
        raise ValueError(f"{quoted(cell)} could be {min(numbers):g} or {max(numbers):g}")
    if not numbers:
        raise ValueError(f"{quoted(cell)} is not a number")
    return numbers[0]


def _whole_number(cell: str) -> int:
    if not (number := _number(cell)).is_integer():
        raise ValueError(f"{quoted(cell)} is not a whole number")
    return int(number)


def _is_yes(cell: str, heading: str) -> bool:
    if cell.casefold() not in _YES | _NO:
        raise ValueError(f"under {quoted(heading)}, write yes or no, not {quoted(cell)}")
    return cell.casefold() in _YES
