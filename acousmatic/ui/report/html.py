"""The report as one HTML file, which loads nothing and runs nothing."""

import base64
import html

from acousmatic.progress import Progress
from acousmatic.results.views.parts import Figure, Note, Part, ResultTable
from acousmatic.ui.figures.export import PRINT_WIDTH, svg_bytes
from acousmatic.ui.report.document import CommandLine, Report
from acousmatic.ui.theme import LIGHT, blend
from acousmatic.wording import in_written_order

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_TONES = {"info": LIGHT.accent, "good": LIGHT.good, "warning": LIGHT.warning}
_STYLE = f"""
body {{ font: 15px/1.5 system-ui, sans-serif; color: {LIGHT.text}; background: {LIGHT.surface};
  max-width: {PRINT_WIDTH + 100}px; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word; }}
h1 {{ margin-bottom: 0; }}
.chapter {{ margin-top: 2.5em; break-before: page; }}
.question {{ margin-top: 2em; font-size: 1.7em; color: {LIGHT.accent}; break-after: avoid; }}
.question + h2 {{ margin-top: .6em; }}
h2 {{ margin-top: 2em; border-bottom: 1px solid {LIGHT.border}; break-after: avoid; }}
nav a {{ margin-right: 1em; color: {LIGHT.accent}; display: inline-block; }}
figure {{ margin: 2em 0; }}
figcaption {{ font-size: 14px; margin: .5em 0; }}
img {{ width: 100%; }}
pre {{ overflow-x: auto; background: {LIGHT.window}; padding: .7em; }}
@media print {{ pre {{ white-space: pre-wrap; }} }}
table {{ border-collapse: collapse; border-top: 1.5px solid; border-bottom: 1.5px solid;
  font-size: 14px; }}
th, td {{ padding: .2em .8em; text-align: left; vertical-align: top; }}
th {{ border-bottom: 1px solid; vertical-align: bottom; }}
tr:nth-child(even) td {{ background: {LIGHT.window}; }}
.number {{ text-align: right; font-variant-numeric: tabular-nums; }}
td.number {{ white-space: nowrap; }}
.mark {{ color: {LIGHT.error}; font-weight: bold; margin: .3em 0; }}
""" + "".join(
    f".{tone} {{ background: {blend(LIGHT.surface, colour, 0.1)}; padding: .6em .8em; }}\n"
    for tone, colour in _TONES.items()
)


def html_bytes(document: Report, progress: Progress) -> bytes:
    sections = list(enumerate(document.sections))
    targets = {k: section.chapter for k, section in sections if section.chapter}
    targets = targets or {k: section.heading for k, section in sections}
    links = (f'<a href="#section-{k}">{_shown(text)}</a>' for k, text in targets.items())
    lines = [
        '<!DOCTYPE html>\n<html lang="en-GB">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_shown(document.title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f"<h1>{_shown(document.title)}</h1>\n<p>{_shown(document.byline)}</p>",
        *(f'<p class="mark">{_shown(str(mark))}</p>' for mark in document.marks),
        f"<nav>{' '.join(links)}</nav>",
    ]
    for k, section in sections:
        progress(k / len(sections), f"Writing the report: {section.heading}")
        if section.chapter:
            lines.append(f'<h1 class="chapter">{_shown(section.chapter)}</h1>')
        if section.question:
            lines.append(f'<h1 class="question">{_shown(section.question)}</h1>')
        lines += [
            f'<h2 id="section-{k}">{_shown(section.heading)}</h2>',
            *map(_part, section.parts),
        ]
    return "\n".join([*lines, "</body>\n</html>\n"]).encode("utf-8", "replace")


def _shown(text: str) -> str:
    return html.escape(in_written_order(text))


def _part(part: Part | CommandLine) -> str:
    if isinstance(part, CommandLine):
        return f"<pre>{html.escape(part.text)}</pre>"
    if isinstance(part, Note):
        return f'<p class="{part.tone or "plain"}">{_shown(part.text)}</p>'
    caption = f"<figcaption><b>{_shown(part.title)}.</b> {_shown(part.caption)}</figcaption>"
    if isinstance(part, Figure):
        # As an image, each drawing keeps its ids to itself and can be saved from the browser.
        source = "data:image/svg+xml;base64," + base64.b64encode(svg_bytes(part)).decode("ascii")
        return f'<figure><img alt="{_shown(part.title)}" src="{source}">{caption}</figure>'
    marks = "".join(f'<p class="mark">{_shown(str(mark))}</p>' for mark in part.marks)
    return f"<figure>{caption}{marks}{_table(part)}</figure>"


def _table(table: ResultTable) -> str:
    kinds = ["" if column.decimals is None else ' class="number"' for column in table.columns]

    def row(tag: str, texts: list[str]) -> str:
        cells = zip(kinds, texts, strict=True)
        return f"<tr>{''.join(f'<{tag}{kind}>{_shown(text)}</{tag}>' for kind, text in cells)}</tr>"

    head = row("th", [column.heading for column in table.columns])
    body = "\n".join(row("td", texts) for texts in table.texts())
    return f"<table>\n<thead>{head}</thead>\n<tbody>\n{body}\n</tbody>\n</table>"
