"""A table side by side: as it stands in the file, and as it was understood."""

from itertools import groupby, islice
from typing import Any

from PySide6.QtWidgets import QWidget

from acousmatic.files.grid import Grid, filled_width
from acousmatic.tables.answers import NO_LISTENER, Answer, AnswerTable
from acousmatic.tables.covariates import CovariateTable
from acousmatic.ui.widgets import EmptyState, TextTable, column, container, label, row

ROWS_SHOWN = 200
_COLUMNS_SHOWN = 60


class TablePreview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._file, self._understood = TextTable("In the file"), TextTable("As understood")
        self._file_title = label("In the file", "muted", wrap=False)
        self._nothing = EmptyState("", "The table's rows appear here once the file can be read.")
        self._file_pane = container(column(self._file_title, self._file, margins=0))
        title = label("As understood", "muted", wrap=False)
        self._understood_pane = container(column(title, self._understood, margins=0))
        panes = (self._nothing, 1), (self._file_pane, 1), (self._understood_pane, 1)
        self.setLayout(row(*panes, margins=0))
        self._file_pane.hide()
        self._understood_pane.hide()

    def show_file(self, grid: Grid | None, row_in_doubt: int | None) -> None:
        """The top of the file, or the rows round the one that a message is about."""
        numbers, rows = (grid.row_numbers, grid.rows) if grid else ([], [])
        self._nothing.setVisible(not rows)
        self._file_pane.setVisible(bool(rows))
        shown = list(range(min(len(rows), ROWS_SHOWN)))
        marked = numbers.index(row_in_doubt) if row_in_doubt and row_in_doubt in numbers else None
        if marked is not None and marked >= ROWS_SHOWN:
            shown += range(max(ROWS_SHOWN, marked - 20), min(len(rows), marked + 20))
        width = min(_COLUMNS_SHOWN, max((filled_width(rows[i]) for i in shown), default=0))
        self._file.set_rows(
            [(numbers[index], *rows[index][:width]) for index in shown],
            ["Row", *(str(index + 1) for index in range(width))],
        )
        for index in range(1, width):  # or one long title would push the rest out of sight
            widest = 16 * self.fontMetrics().averageCharWidth()
            self._file.setColumnWidth(index, min(self._file.columnWidth(index), widest))
        part = f" ({len(shown)} of {len(rows):,} rows)" if len(shown) < len(rows) else ""
        self._file_title.setText(f"In the file{part}")
        if marked is not None:
            self._file.selectRow(shown.index(marked))
            self._file.scrollTo(self._file.currentIndex(), TextTable.ScrollHint.PositionAtCenter)
        else:
            self._file.scrollToTop()  # level with the same rows as they were understood

    def show_content(self, content: AnswerTable | CovariateTable | None, prefix: str) -> None:
        self._understood_pane.setVisible(content is not None)
        if isinstance(content, AnswerTable):
            self._understood.set_rows(*_answer_rows(content, prefix))
        elif content:
            names = list(content.values)[:_COLUMNS_SHOWN]
            self._understood.set_rows(
                [
                    (prefix + code, *(_shown(content.values[name].get(code)) for name in names))
                    for code in content.listeners[:ROWS_SHOWN]
                ],
                ["Listener", *names],
            )


def _answer_rows(content: AnswerTable, prefix: str) -> tuple[list[list[Any]], list[str]]:
    """Equal answers from one row stand once, and a column only if it has something to show."""
    runs = groupby(zip(content.row_numbers, content.answers, strict=True))
    rows: list[dict[str, Any]] = [
        {
            "Row": number,
            "Listener": None if answer.listener == NO_LISTENER else prefix + answer.listener,
            **dict(zip(("Chose", "Over"), _outcome(answer), strict=True)),
            "By": None if answer.grade is None else abs(answer.grade),
            "Times": sum(1 for _ in run),
            "Attribute": answer.attribute or None,
            "Material": answer.material or None,
        }
        for (number, answer), run in islice(runs, ROWS_SHOWN)
    ]
    usual = {"Times": 1}
    headings = [name for name in rows[0] if any(each[name] != usual.get(name) for each in rows)]
    return [[each[name] for name in headings] for each in rows], headings


def _outcome(answer: Answer) -> tuple[str, str]:
    return answer.winner or "(a tie)", answer.loser or f"{answer.first} = {answer.second}"


def _shown(value: float | str | None) -> str | None:
    return f"{value:.12g}" if isinstance(value, float) else value
