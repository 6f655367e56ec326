"""The report as a PDF, with text that can be searched and figures that are drawn, not pasted."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QPageSize, QPainter, QPdfWriter, QPen

from acousmatic.progress import Progress
from acousmatic.results.views.parts import Figure, Note, Part, ResultTable
from acousmatic.ui.figures.export import PRINT_WIDTH, contents, memory_file, pdf_writer, printed
from acousmatic.ui.figures.table_layout import PADDING, TableLayout
from acousmatic.ui.figures.text import BODY, SMALL, STRONG, Face, draw_line
from acousmatic.ui.report.document import CommandLine, Report, Section
from acousmatic.ui.theme import LIGHT, blend

_TITLE, _HEADING, _PROSE = Face(26, bold=True), Face(18, bold=True), Face(13)
_QUESTION = Face(22, bold=True)
_CODE = Face(12, fixed_pitch=True)
_TONES = {"info": LIGHT.accent, "good": LIGHT.good, "warning": LIGHT.warning}
_MARGIN = 76
_GAP = 18
_HEADING_HEIGHT, _QUESTION_HEIGHT = 46, 44
_LONGEST_UNBROKEN_TABLE = 420
_MOST_ROWS = 500
_MOST_SHRINKING = 0.88  # rather than turn the page, or part a figure's panels


def pdf_bytes(document: Report, progress: Progress) -> bytes:
    buffer = memory_file()
    writer = pdf_writer(buffer, document.title, QPageSize(QPageSize.PageSizeId.A4))
    with QPainter(writer) as painter:
        pages = Pages(writer, painter, document)
        setter = _Typesetter(pages)
        setter.title(document)
        for k, section in enumerate(document.sections):
            progress(k / len(document.sections), f"Writing the report: {section.heading}")
            if section is document.sections[-1]:  # the appendix is of every chapter
                pages.running_title = document.title
            setter.start(section)
            for part in section.parts:
                if isinstance(part, Figure | ResultTable):  # the page bears the report's marks
                    marks = tuple(mark for mark in part.marks if mark not in document.marks)
                    setter.add(replace(part, marks=marks))
                else:
                    setter.add(part)
    return contents(buffer)


def leading(face: Face) -> float:
    return round(1.45 * face.size)


class Pages:
    def __init__(self, writer: QPdfWriter, painter: QPainter, document: Report) -> None:
        self.painter, self._writer, self._document = painter, writer, document
        self.left, self.width = (writer.width() - PRINT_WIDTH) // 2, PRINT_WIDTH
        self.bottom = writer.height() - _MARGIN
        self.height = self.bottom - _MARGIN
        self.y = float(_MARGIN)
        self.running_title = document.title
        self._number = 0
        self._furnish()

    def need(self, height: float) -> bool:
        """Turn the page unless so much room is left. Returns whether it did."""
        if self.y + height <= self.bottom or self.y == _MARGIN:
            return False
        self._writer.newPage()
        self._furnish()
        self.y = _MARGIN
        return True

    def put(self, text: str, face: Face, x: float, y: float, colour: str = LIGHT.text) -> None:
        self.painter.setPen(QColor(colour))
        draw_line(self.painter, face, x, y, text)

    def write(
        self, lines: Sequence[str], face: Face, colour: str = LIGHT.text, indent: float = 0
    ) -> None:
        for line in lines:
            self.need(leading(face))
            self.put(line, face, self.left + indent, self.y, colour)
            self.y += leading(face)

    def rule(self, width: float, thickness: float, colour: str = LIGHT.text) -> None:
        self.painter.setPen(QPen(QColor(colour), thickness))
        self.painter.drawLine(QLineF(self.left, self.y, self.left + width, self.y))

    def _furnish(self) -> None:
        self._number += 1
        marks = "  ·  ".join(mark.label for mark in self._document.marks)
        self.put(marks, STRONG, self.left, _MARGIN - 34, LIGHT.error)
        foot, number = self.bottom + 22, str(self._number)
        title = SMALL.wrap(self.running_title, self.width - 80, 1)[0]
        self.put(title, SMALL, self.left, foot, LIGHT.muted)
        self.put(number, SMALL, self.left + self.width - SMALL.width(number), foot, LIGHT.muted)


class _Typesetter:
    def __init__(self, pages: Pages) -> None:
        self._pages = pages
        self._question = self._heading = ""  # wait for the next part, so as never to end a page

    @property
    def _waiting(self) -> float:
        return _QUESTION_HEIGHT * bool(self._question) + _HEADING_HEIGHT * bool(self._heading)

    def start(self, section: Section) -> None:
        """A section that opens with notes and then a figure starts where the figure fits too."""
        if section.chapter:
            self._pages.running_title = section.chapter
            self._pages.need(self._pages.height)
            self._pages.write(_TITLE.wrap(section.chapter, self._pages.width, 3), _TITLE)
        self._question, self._heading = section.question, section.heading
        pages, height = self._pages, self._waiting
        for part in section.parts:
            if isinstance(part, Note):
                height += len(_PROSE.wrap(part.text, pages.width)) * leading(_PROSE) + 2 * _GAP
                continue
            if isinstance(part, Figure) and height > self._waiting:
                with printed(part) as drawing:
                    pages.need(height + _MOST_SHRINKING * drawing.height() + self._below(part))
            return

    def title(self, document: Report) -> None:
        pages = self._pages
        pages.write(_TITLE.wrap(document.title, pages.width, 3), _TITLE)
        pages.write([document.byline], _PROSE, LIGHT.muted)
        pages.y += 8
        for mark in document.marks:
            pages.write(STRONG.wrap(str(mark), pages.width), STRONG, LIGHT.error)
        pages.y += 8

    def add(self, part: Part | CommandLine) -> None:
        if isinstance(part, Figure):
            self._figure(part)
        elif isinstance(part, ResultTable):
            self._table(part)
        elif isinstance(part, Note) and part.tone:
            self._paragraph(part.text, _PROSE, blend(LIGHT.surface, _TONES[part.tone], 0.1))
        elif isinstance(part, Note):
            self._paragraph(part.text, _PROSE)
        else:
            self._paragraph(part.text, _CODE, LIGHT.window)
        self._pages.y += _GAP

    def _begin(self, height: float) -> None:
        pages = self._pages
        pages.need(height + self._waiting)
        if self._question:
            pages.y += _QUESTION_HEIGHT - leading(_QUESTION)
            pages.write([self._question], _QUESTION, LIGHT.accent)
            self._question = ""
        if self._heading:
            pages.y += 8
            pages.write([self._heading], _HEADING)
            pages.rule(pages.width, 0.7, LIGHT.border)
            pages.y += _HEADING_HEIGHT - 8 - leading(_HEADING)
            self._heading = ""

    def _paragraph(self, text: str, face: Face, ground: str | None = None) -> None:
        pages, padding = self._pages, PADDING * bool(ground)
        lines = face.wrap(text, pages.width - 2 * padding)
        height = len(lines) * leading(face) + 2 * padding
        self._begin(height if ground else min(height, 6 * leading(face)))
        if ground:
            box = QRectF(pages.left, pages.y, pages.width, min(height, pages.bottom - pages.y))
            pages.painter.fillRect(box, QColor(ground))
        pages.y += padding
        pages.write(lines, face, indent=padding)
        pages.y += padding - 6

    def _caption_lines(self, part: Figure | ResultTable) -> list[tuple[str, Face, str]]:
        marks = part.marks if isinstance(part, ResultTable) else ()
        texts = [(part.title, STRONG, LIGHT.text), (part.caption, BODY, LIGHT.muted)]
        return [
            (line, face, colour)
            for text, face, colour in (*texts, *((str(m), STRONG, LIGHT.error) for m in marks))
            for line in face.wrap(text, self._pages.width)
        ]

    def _below(self, figure: Figure) -> float:
        return len(self._caption_lines(figure)) * leading(BODY) + 7

    def _caption(self, part: Figure | ResultTable) -> None:
        for line, face, colour in self._caption_lines(part):
            self._pages.write([line], face, colour)

    def _figure(self, figure: Figure, continued: bool = False) -> None:
        pages = self._pages
        below = self._below(figure)
        taken = below + self._waiting
        with printed(figure) as drawing:
            scale = min(1.0, (pages.bottom - pages.y - taken - 1) / drawing.height())
            if scale < _MOST_SHRINKING:
                scale = min(1.0, (pages.height - taken) / drawing.height())
            if scale >= _MOST_SHRINKING or len(figure.panels) == 1:
                self._begin(scale * drawing.height() + below)
                target = QRectF(
                    pages.left, pages.y, scale * drawing.width(), scale * drawing.height()
                )
                drawing.paint_on(pages.painter, target)
                pages.y = target.bottom() + 6
                self._caption(figure)
                return
        half = (len(figure.panels) + 1) // 2
        self._figure(replace(figure, panels=figure.panels[:half]), continued)
        pages.y += _GAP
        title = figure.title if continued else f"{figure.title}, continued"
        self._figure(replace(figure, title=title, panels=figure.panels[half:]), True)

    def _table(self, table: ResultTable) -> None:
        pages = self._pages
        if len(table.rows) > _MOST_ROWS:
            rest = f" The first {_MOST_ROWS} of {len(table.rows):,} rows; the HTML report has all."
            table = replace(table, caption=table.caption + rest, rows=table.rows[:_MOST_ROWS])
        layout = TableLayout(table, pages.width, BODY)
        columns, width = range(len(table.columns)), sum(layout.widths)
        heights = [layout.row_height(row) for row in range(len(table.rows))]
        above = len(self._caption_lines(table)) * leading(BODY) + 70
        whole = sum(heights) <= _LONGEST_UNBROKEN_TABLE
        self._begin(above + sum(heights if whole else heights[:5]))
        self._caption(table)
        self._table_head(layout)
        for row, height in enumerate(heights):
            if pages.need(height):
                pages.write(STRONG.wrap(f"{table.title}, continued", pages.width), STRONG)
                self._table_head(layout)
            if row % 2:
                pages.painter.fillRect(
                    QRectF(pages.left, pages.y, width, height), QColor(LIGHT.window)
                )
            self._cells(layout, [layout.cell(row, column) for column in columns], BODY)
        pages.rule(width, 1.2)
        pages.y += 6

    def _table_head(self, layout: TableLayout) -> None:
        pages, width = self._pages, sum(layout.widths)
        pages.y += 6
        pages.rule(width, 1.2)
        self._cells(layout, list(map(layout.heading, range(len(layout.widths)))), STRONG)
        pages.rule(width, 0.7)

    def _cells(self, layout: TableLayout, cells: Sequence[list[str]], face: Face) -> None:
        pages, left = self._pages, float(self._pages.left)
        for column, (lines, width) in enumerate(zip(cells, layout.widths, strict=True)):
            for k, line in enumerate(lines):
                indent = (
                    width - layout.padding - face.width(line)
                    if layout.is_numeric(column)
                    else layout.padding
                )
                pages.put(line, face, left + indent, pages.y + 2.5 + k * face.line)
            left += width
        pages.y += max(map(len, cells)) * face.line + 5
