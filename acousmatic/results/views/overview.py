"""What the tab and the report open on: the findings, the scale and the cautions."""

from collections.abc import Iterator

from acousmatic.results.model import Analysis
from acousmatic.results.scaling.findings import cautions, findings
from acousmatic.results.views.parts import Note, Part
from acousmatic.results.views.reliability import flag_caution
from acousmatic.results.views.results import Question, Results, View, ViewOptions
from acousmatic.results.views.scale import scale_figures
from acousmatic.wording import counted, quoted
from analysis.comparisons import Comparisons
from analysis.scaling.scale import Scaling


def _parts(analysis: Analysis | None, results: Results, _: ViewOptions) -> Iterator[Part]:
    data, found = results.dataset.comparisons, results.scaling
    yield Note(" ".join([_extent(data, found), *findings(found, data)]))
    if analysis:
        lead = "For the data as they were when last analysed: " if results.stale else ""
        where = f"The {analysis.main_view.title} view shows how sure this is."
        yield Note(f"{lead}{analysis.findings()} {where}")
    elif found.by_listener and len(found.items) > 2:
        yield Note("Press Analyse to find out how the listeners differ.")
    if results.comparison:
        yield Note(results.comparison.verdict)
    yield from scale_figures(found)
    warnings = [*cautions(found, data), *(analysis.cautions() if analysis else ())]
    if results.reliability and (flagged := flag_caution(data, results.reliability)):
        warnings.append(f"{flagged} The Reliability view says why.")
    yield from (Note(text, "warning") for text in warnings)
    yield from (Note(text, "info") for text in results.dataset.notes)
    if analysis:
        yield Note(analysis.fit.verdict, "good" if analysis.fit.converged else "warning")


def _extent(data: Comparisons, found: Scaling) -> str:
    who = f"{counted(found.listeners, 'listener')} gave" if found.listeners else "The counts hold"
    asked = f" on {quoted(data.attribute[0])}" if data.attribute[0] else ""
    return f"{who} {counted(len(data), 'answer')}{asked} about {len(found.items):,} stimuli."


OVERVIEW = View("overview", "Overview", _parts, needs_fit=False, question=Question.OVERVIEW)
