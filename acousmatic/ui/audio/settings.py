"""The booth as the Audio tab's panels share it. Every change is saved at once."""

from typing import Any

from pydantic import ValidationError
from PySide6.QtCore import QObject, Signal

from acousmatic.audio.booth import Booth, load_booth, save_booth
from acousmatic.audio.spatial.layout import explain_mistake
from acousmatic.errors import UserError
from acousmatic.ui.workspace import Workspace


class BoothSettings(QObject):
    changed = Signal()  # also after a refused change, so that controls return to what is saved
    refused = Signal(str)

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.workspace = workspace
        self.booth = Booth()
        self.unreadable: str | None = None
        self.reload()
        workspace.booth_changed.connect(self.reload)

    def reload(self) -> None:
        try:
            self.booth, self.unreadable = load_booth(self.workspace.folder), None
        except UserError as error:
            self.unreadable = str(error)
        self.changed.emit()

    def change(self, **changes: Any) -> bool:
        """Returns whether the change was accepted."""
        try:
            # Read afresh, to keep what was edited by hand in the meantime.
            saved = load_booth(self.workspace.folder)
            booth = saved.at_level(changes.get("level_db", saved.level_db)).changed(**changes)
            if _as_heard(booth) != _as_heard(saved):
                booth = booth.changed(measured_spl=None)
            save_booth(self.workspace.folder, booth)
        except (ValidationError, UserError) as error:
            self.reload()
            self.refused.emit(
                str(error) if isinstance(error, UserError) else explain_mistake(error)
            )
            return False
        self.workspace.booth_changed.emit()
        return True


def _as_heard(booth: Booth) -> tuple[object, ...]:
    """A measured sound level holds only while all of these stay as they were."""
    return booth.device, booth.layout, booth.outputs, booth.sofa
