"""The sounds found in a folder: their grid, what is amiss with it, and their format."""

from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QWidget

from acousmatic.audio.clip import FORMAT_NAMES
from acousmatic.stimuli.grid import Grid, read_grid
from acousmatic.stimuli.own_files import PendingFile
from acousmatic.ui.dialogs import ask_for_folder
from acousmatic.ui.fields import choice_field, choose_value
from acousmatic.ui.jobs import Job, run_with_progress
from acousmatic.ui.stimuli.grid_table import GridTable
from acousmatic.ui.widgets import Notice, button, column, container, label, row
from acousmatic.wording import capitalised, counted, listed, some_lines

FORMAT_LABELS = {str(key): capitalised(words) for key, words in FORMAT_NAMES.items()}
MATCH_LOUDNESS = "Make the sounds of each material equally loud"
_LINES_SHOWN = 3


def ask_for_grid(parent: QWidget) -> Grid | None:
    folder = ask_for_folder(parent, "Choose the folder of your sounds", Path.home())
    if folder is None:
        return None
    job = Job(read_grid, folder)
    return job.result if run_with_progress(parent, "Reading the sounds", job) else None


class GridPanel(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.grid = Grid([])
        self._table = GridTable("Sounds found")
        self._table.setSelectionMode(GridTable.SelectionMode.NoSelection)
        self._table.setMinimumHeight(130)
        self._leave_out = button(
            "Leave those out", lambda: self.show_grid(self.grid.without_gaps())
        )
        self._leave_out.setAutoDefault(False)
        self._findings = Notice("", "info", self._leave_out)
        self._scope = choice_field("Files to declare", {})
        self._format = choice_field("Their format", FORMAT_LABELS, "Choose…")
        words = label("The format of", wrap=False), label("is", wrap=False)
        self._asking = container(
            row(words[0], (self._scope, 1), words[1], (self._format, 1), margins=0)
        )
        self.setLayout(column((self._table, 1), self._findings, self._asking, margins=0))
        self._scope.currentIndexChanged.connect(self._show_format)
        self._format.currentIndexChanged.connect(self._declare)

    @property
    def objection(self) -> str:
        if problems := self.grid.problems():
            return problems[0]
        if waiting := self.grid.undeclared():
            conditions = list(dict.fromkeys(each.name for each in waiting))
            return (
                f"Say what format the files of {listed(conditions, 4)} have. The number of "
                "channels alone does not tell."
            )
        return ""

    def show_grid(self, grid: Grid) -> None:
        self.grid = grid
        silent = dict.fromkeys(each.name for each in self._unstated())
        with QSignalBlocker(self._scope):
            self._scope.clear()
            self._scope.addItem("all files that do not state one", None)
            for condition in silent:
                self._scope.addItem(condition, condition)
        self._asking.setVisible(bool(silent))
        self._refresh()

    def _unstated(self, condition: str | None = None) -> list[PendingFile]:
        files = (each for each in self.grid.files if condition in (None, each.name))
        return [each for each in files if each.info and not each.states_format]

    def _declare(self) -> None:
        if format := self._format.currentData():
            fitted = self.grid.declare(format, self._scope.currentData())
            self._refresh("" if fitted else f"{FORMAT_LABELS[format]} fits none of those files.")

    def _show_format(self) -> None:
        formats = {each.format for each in self._unstated(self._scope.currentData())}
        with QSignalBlocker(self._format):
            choose_value(self._format, formats.pop() if len(formats) == 1 else None)

    def _refresh(self, misfit: str = "") -> None:
        grid = self.grid
        files, uneven = {(each.name, each.material): each for each in grid.files}, grid.uneven()
        gaps, materials = grid.gaps(), list(grid.materials)

        def describe(condition: str, material: str) -> str:
            return _cell(files.get((condition, material)), bool(material) and material in uneven)

        if materials == [""]:
            self._table.show_grid(["Holds"], grid.conditions, lambda _, name: describe(name, ""))
        else:
            faulty = {each.material for each in grid.files if not each.info}
            materials.sort(key=lambda m: (m not in gaps and m not in faulty, m not in uneven))
            self._table.show_grid(grid.conditions, materials, describe)
        if problems := grid.problems():
            self._findings.say(some_lines(problems, _LINES_SHOWN), "error")
        elif warnings := [*filter(None, [misfit, self.objection]), *grid.warnings()]:
            self._findings.say(some_lines(warnings, _LINES_SHOWN), "warning")
        else:
            self._findings.clear()
        self._leave_out.setVisible(0 < len(gaps) < len(materials))
        self._show_format()
        self.changed.emit()


def _cell(file: PendingFile | None, uneven: bool) -> str:
    if file is None:
        return "✗ Missing"
    if file.info is None:
        return f"✗ {file.problem(match_loudness=False)}"
    kind = FORMAT_NAMES[file.format] if file.format else counted(file.info.channels, "channel")
    return f"{'! ' if uneven else ''}{file.info.seconds:.2f} s, {kind}"
