"""The contents of the report, in order and numbered, for either format."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import PurePath

from acousmatic import __version__
from acousmatic.progress import Progress
from acousmatic.results.commands import reproducing_command
from acousmatic.results.dataset import Dataset
from acousmatic.results.methods import commands, methods
from acousmatic.results.registry import DEFAULT_MODEL
from acousmatic.results.scaling.findings import findings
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
    chapter: str = ""  # above that again: the attribute or material that begins here


@dataclass(frozen=True)
class Report:
    title: str
    byline: str
    marks: tuple[Mark, ...]
    sections: list[Section]


class _Numbering:
    def __init__(self) -> None:
        self.appendix: list[Part | CommandLine] = []
        self._figures, self._tables = itertools.count(1), itertools.count(1)

    def numbered(self, part: Part, dataset: Dataset) -> Part:
        if isinstance(part, ResultTable) and part.appendix:
            number = f"Table A{len(self.appendix) + 1}"
            which = f" ({dataset.scope})" if dataset.filters else ""
            self.appendix.append(replace(part, title=f"{number}. {part.title}{which}"))
            return Note(f"“{part.title}” is {number}, in the appendix.")
        if isinstance(part, ResultTable):
            return replace(part, title=f"Table {next(self._tables)}. {part.title}")
        if isinstance(part, Figure):
            return replace(part, title=f"Figure {next(self._figures)}. {part.title}")
        return part


def compose(
    chapters: Sequence[Results], choices: ViewOptions, out: str, progress: Progress
) -> Report:
    """It covers every covariate and the main traces, whichever the views were narrowed to."""
    choices = replace(choices, covariate=None, quantity=None)
    sections: list[Section] = []
    numbering = _Numbering()
    for k, chapter in enumerate(chapters):
        progress(k / len(chapters), "Working out the figures")
        own = _sections(chapter, choices, numbering)
        if len(chapters) > 1:
            own[0] = replace(own[0], chapter=chapter.dataset.scope)
            alone = PurePath(out).with_stem(f"{PurePath(out).stem}-{k + 1}")
            own[1:1] = _methods(chapter, choices, str(alone), "chapter")
        else:
            own[1:1] = _methods(chapter, choices, out, "report")
        sections += own
    if numbering.appendix:
        sections.append(Section("Appendix", numbering.appendix))
    first, today = chapters[0].dataset, datetime.now().astimezone()
    if len(chapters) > 1:
        sections.insert(0, Section("Summary", [*map(_in_brief, chapters)]))
    common = [one for one in first.filters if all(one in each.dataset.filters for each in chapters)]
    return Report(
        replace(first, filters=tuple(common)).title,
        f"Written by Acousmatic {__version__} on {today.day} {today:%B %Y}",
        tuple(mark for mark in chapters[0].marks if all(mark in each.marks for each in chapters)),
        sections,
    )


def _in_brief(results: Results) -> Note:
    found = findings(results.scaling, results.dataset.comparisons)
    return Note(f"{results.dataset.scope}. {found[0] if found else 'There is no one scale.'}")


def _sections(results: Results, choices: ViewOptions, numbering: _Numbering) -> list[Section]:
    analysis, dataset = results.analysis, results.dataset
    assert not results.stale
    sections, question = [], Question.OVERVIEW
    for view in views_of(type(analysis) if analysis else DEFAULT_MODEL, dataset):
        if (analysis or not view.needs_fit) and view.reported(results):
            parts = [numbering.numbered(part, dataset) for part in view.build(results, choices)]
            opens = view.question.value if view.question != question else ""
            sections.append(Section(view.title, [*parts], opens))
            question = view.question
    return sections


def _methods(results: Results, choices: ViewOptions, out: str, extent: str) -> Iterator[Section]:
    dataset, analysis = results.dataset, results.analysis
    if analysis:
        yield Section("Methods", [*map(Note, methods(dataset, analysis, results.version))])
        flags = [f"--groups-from={results.grouping.path}"] if results.grouping else []
        if results.comparison:
            flags.append(f"--compare-seed={results.comparison.seed}")
        lines = commands(dataset, analysis, choices, out, *flags)
    else:
        lines = [reproducing_command("report", dataset, None, f"--out={out}")]
    advice = f"Type each command on one line, with Acousmatic {results.version}."
    yield Section(f"To reproduce this {extent}", [Note(advice), *map(CommandLine, lines)])
