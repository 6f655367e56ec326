"""The contents of the report, in order and numbered, for either format."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

from acousmatic import __version__
from acousmatic.results.methods import commands, methods
from acousmatic.results.model import Analysis
from acousmatic.results.views.arrangement import views_of
from acousmatic.results.views.parts import Figure, Mark, Note, Part, ResultTable
from acousmatic.results.views.results import Question, Results, ViewOptions


@dataclass(frozen=True)
class CommandLine:
    text: str


@dataclass(frozen=True)
class Section:
    heading: str
    parts: list[Part | CommandLine]
    question: str = ""  # a heading above this section, and those that follow it


@dataclass(frozen=True)
class Report:
    title: str
    byline: str
    marks: tuple[Mark, ...]
    sections: list[Section]


def compose(results: Results, choices: ViewOptions, out: str) -> Report:
    """It covers every covariate and the main traces, whichever the views were narrowed to."""
    analysis = results.analysis
    assert analysis and not results.stale
    choices = replace(choices, covariate=None, quantity=None)
    sections, question = [], Question.OVERVIEW
    appendix: list[Part | CommandLine] = []
    figures, tables = itertools.count(1), itertools.count(1)
    for view in views_of(type(analysis), results.dataset):
        parts: list[Part | CommandLine] = []
        for part in view.build(results, choices):
            if isinstance(part, ResultTable) and part.appendix:
                number = f"Table A{len(appendix) + 1}"
                appendix.append(replace(part, title=f"{number}. {part.title}"))
                parts.append(Note(f"“{part.title}” is {number}, in the appendix."))
            elif isinstance(part, ResultTable):
                parts.append(replace(part, title=f"Table {next(tables)}. {part.title}"))
            elif isinstance(part, Figure):
                parts.append(replace(part, title=f"Figure {next(figures)}. {part.title}"))
            else:
                parts.append(part)
        opens = view.question.value if view.question != question else ""
        sections.append(Section(view.title, parts, opens))
        question = view.question
    sections[1:1] = _methods(results, analysis, choices, out)
    today = datetime.now().astimezone()
    return Report(
        results.dataset.title,
        f"Written by Acousmatic {__version__} on {today.day} {today:%B %Y}",
        results.marks,
        [*sections, Section("Appendix", appendix)],
    )


def _methods(
    results: Results, analysis: Analysis, choices: ViewOptions, out: str
) -> Iterator[Section]:
    yield Section("Methods", [*map(Note, methods(results.dataset, analysis, results.version))])
    advice = f"Type each command on one line, with Acousmatic {results.version}."
    lines = map(CommandLine, commands(results.dataset, analysis, choices, out))
    yield Section("To reproduce this report", [Note(advice), *lines])
