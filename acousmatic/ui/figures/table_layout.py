"""Column widths and line breaks that fit a table into a width, on screen and on paper."""

import heapq

from acousmatic.results.views.parts import ResultTable
from acousmatic.ui.figures.text import Face

PADDING = 8  # the least, each side of a cell
_MOST_SPARE = 24
_NARROWEST_WRAPPED = 62
_MEASURED_CELLS = 30


class TableLayout:
    def __init__(self, table: ResultTable, width: float, face: Face) -> None:
        self.table, self.texts = table, table.texts()
        self.face, self.heading_face = face, face._replace(bold=True)
        cells, headings, least = [], [], []
        for index, column in enumerate(table.columns):
            longest = heapq.nlargest(_MEASURED_CELLS, {row[index] for row in self.texts}, key=len)
            cells.append(face.widest(longest))
            headings.append(self.heading_face.width(column.heading))
            word = self.heading_face.widest(column.heading.split(" "))
            number = cells[-1] if self.is_numeric(index) else 0
            least.append(max(word, min(headings[-1], _NARROWEST_WRAPPED), number))
        room = width - 2 * PADDING * len(cells) - len(cells)
        # Headings wrap first, and then the widest columns of text.
        widths = list(map(max, cells, headings))
        for smaller in (list(map(max, cells, least)), least, [0.0] * len(cells)):
            widths = _shrunk(widths, smaller, room)
        spare = min(_MOST_SPARE, (room - sum(widths)) / len(widths))
        self.padding = PADDING + int(spare / 2)
        self.widths = [int(each) + 1 + 2 * self.padding for each in widths]
        self.wraps = any(cell > each for cell, each in zip(cells, widths, strict=True))

    def is_numeric(self, column: int) -> bool:
        return self.table.columns[column].decimals is not None

    def heading(self, column: int) -> list[str]:
        text = self.table.columns[column].heading
        return self.heading_face.wrap(text, self.widths[column] - 2 * self.padding)

    def cell(self, row: int, column: int) -> list[str]:
        return self.face.wrap(self.texts[row][column], self.widths[column] - 2 * self.padding, 12)

    def row_height(self, row: int) -> float:
        lines = max(len(self.cell(row, column)) for column in range(len(self.widths)))
        return lines * self.face.line + 5


def _shrunk(widths: list[float], least: list[float], room: float) -> list[float]:
    """Take from the widest until all fit the room, or each is at its least."""
    for limit in range(int(min(max(widths), room)) + 1, 0, -1):
        capped = [max(min(width, limit), floor) for width, floor in zip(widths, least, strict=True)]
        if sum(capped) <= room:
            return capped
    return least
