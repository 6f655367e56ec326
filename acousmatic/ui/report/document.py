"""The contents of the report, in order and numbered, for either format."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

from acousmatic import __version__
from acousmatic.results.cautions import cautions
from acousmatic.results.views.catalogue import VIEWS, build_view
from acousmatic.results.views.groups import findings
from acousmatic.results.views.methods import commands, methods, references
from acousmatic.results.views.parts import Figure, Mark, Note, Part, ResultTable
from acousmatic.results.views.results import Results, ViewOptions
from analysis import Fit


@dataclass(frozen=True)
class CommandLine:
    text: str


@dataclass(frozen=True)
class Section:
    heading: str
    parts: list[Part | CommandLine]


@dataclass(frozen=True)
class Report:
    title: str
    byline: str
    marks: tuple[Mark, ...]
    sections: list[Section]


def compose(results: Results, choices: ViewOptions, out: str) -> Report:
    """It covers every covariate and the main traces, whichever the views were narrowed to."""
    choices = replace(choices, covariate=None, quantity=None)
    sections = list(_opening(results, results.fit, choices, out)) if results.fit else []
    appendix: list[Part | CommandLine] = []
    figures, tables = itertools.count(1), itertools.count(1)
    for view in VIEWS if results.fit else VIEWS[:1]:
        parts: list[Part | CommandLine] = []
        for part in build_view(view, results, choices):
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
        sections.append(Section(view, parts))
    today = datetime.now().astimezone()
    return Report(
        results.dataset.title,
        f"Written by Acousmatic {__version__} on {today.day} {today:%B %Y}",
        results.marks,
        [*sections, Section("Appendix", appendix)],
    )


def _opening(results: Results, fit: Fit, choices: ViewOptions, out: str) -> Iterator[Section]:
    verdict = Note(fit.verdict, "good" if fit.converged else "warning")
    warnings, paragraph = [Note(text, "warning") for text in cautions(fit)], methods(results, fit)
    yield Section(
        "Summary",
        [Note(f"{findings(fit)} The Groups section shows how sure this is."), *warnings, verdict],
    )
    yield Section("Methods", [Note(paragraph), *map(Note, references(paragraph))])
    advice = f"Type each command on one line, with Acousmatic {results.version}."
    if results.stale:
        advice += " The data have changed, so it will run the same analysis with other results."
    lines = map(CommandLine, commands(results, fit, choices, out))
    yield Section("To reproduce this report", [Note(advice), *lines])
