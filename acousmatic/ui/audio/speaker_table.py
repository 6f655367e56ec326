"""The table in which a layout is shown and edited."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from acousmatic.audio.spatial.layout import Layout
from acousmatic.files.cells import parse_number
from acousmatic.ui.audio.settings import BoothSettings
from acousmatic.ui.widgets import ROOT_INDEX, ModelIndex, StripedTable
from acousmatic.wording import quoted

_Role = Qt.ItemDataRole
_COLUMNS = (
    ("azimuth", "Azimuth\n°", "0 is in front, 90 is left and −90 is right"),
    ("elevation", "Elevation\n°", "0 is at ear height and 90 is overhead"),
    ("distance", "Distance\nm", "Nearer speakers are delayed and turned down to match"),
    ("channel", "Output\nchannel", "The device’s channel, counted from 1"),
    ("trim_db", "Trim\ndB", "Evens out speakers that are louder or quieter than the rest"),
    ("subwoofer", "Sub-\nwoofer", "Plays only its own channel of a speaker-feed file"),
)


class _Speakers(QAbstractTableModel):
    def __init__(self, settings: BoothSettings, parent: QTableView) -> None:
        super().__init__(parent)
        self._settings = settings
        self._speakers: Layout = settings.booth.layout
        settings.changed.connect(self._refresh)

    def _refresh(self) -> None:
        speakers = self._settings.booth.layout
        if len(speakers) != len(self._speakers):
            self.beginResetModel()
            self._speakers = speakers
            self.endResetModel()
        elif speakers:
            self._speakers = speakers
            self.dataChanged.emit(
                self.index(0, 0), self.index(len(speakers) - 1, len(_COLUMNS) - 1)
            )

    def rowCount(self, parent: ModelIndex = ROOT_INDEX) -> int:
        return 0 if parent.isValid() else len(self._speakers)

    def columnCount(self, parent: ModelIndex = ROOT_INDEX) -> int:
        return 0 if parent.isValid() else len(_COLUMNS)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> str | None:
        if orientation == Qt.Orientation.Vertical:
            return str(section + 1) if role == _Role.DisplayRole else None
        _, heading, meaning = _COLUMNS[section]
        texts: dict[int, str] = {_Role.DisplayRole: heading, _Role.ToolTipRole: meaning}
        return texts.get(role)

    def flags(self, index: ModelIndex) -> Qt.ItemFlag:
        flags = super().flags(index)
        if self._settings.booth.rig != "own":
            return flags
        switch = _COLUMNS[index.column()][0] == "subwoofer"
        return flags | (Qt.ItemFlag.ItemIsUserCheckable if switch else Qt.ItemFlag.ItemIsEditable)

    def data(self, index: ModelIndex, role: int = _Role.DisplayRole) -> Any:
        value = getattr(self._speakers[index.row()], _COLUMNS[index.column()][0])
        if isinstance(value, bool):
            state = Qt.CheckState.Checked if value else Qt.CheckState.Unchecked
            shown: dict[int, object] = {_Role.DisplayRole: "yes" if value else "no"}
            if self._settings.booth.rig == "own":
                shown[_Role.CheckStateRole] = state
            return shown.get(role)
        if role == _Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignCenter
        return f"{value:g}" if role in (_Role.DisplayRole, _Role.EditRole) else None

    def setData(self, index: ModelIndex, value: Any, role: int = _Role.EditRole) -> bool:
        field = _COLUMNS[index.column()][0]
        if field == "subwoofer":
            entered: float | None = Qt.CheckState(value) == Qt.CheckState.Checked
        elif (entered := parse_number(value.strip().replace(",", "."))) is None:
            self._settings.refused.emit(f"{quoted(value)} is not a number.")
            return False
        speakers = [speaker.model_dump() for speaker in self._speakers]
        edited = speakers[index.row()]
        for other in speakers:
            # Taking another speaker's output swaps the two, or no two could ever change places.
            if field == "channel" and other is not edited and other[field] == entered:
                other[field] = edited[field]
        edited[field] = entered
        return self._settings.change(speakers=speakers)


class SpeakerTable(StripedTable):
    def __init__(self, settings: BoothSettings) -> None:
        super().__init__("Speakers")
        self.setModel(_Speakers(settings, self))
        self.setCornerButtonEnabled(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.verticalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignCenter)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Share out the spare width. Equal columns would cut headings off in a small window."""
        super().resizeEvent(event)
        needed = [self.horizontalHeader().sectionSizeHint(n) for n in range(len(_COLUMNS))]
        spare = max(self.viewport().width() - sum(needed), 0) // len(needed)
        for column, width in enumerate(needed):
            self.setColumnWidth(column, width + spare)

    def selected_speaker(self) -> int | None:
        selected = self.selectedIndexes()
        return selected[0].row() if selected else None

    def select_speaker(self, speaker: int) -> None:
        self.setCurrentIndex(self.model().index(speaker, max(self.currentIndex().column(), 0)))
