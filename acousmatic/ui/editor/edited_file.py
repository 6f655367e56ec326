"""A TOML file under the editor: changes are saved as they are made, one key at a time."""

from collections.abc import Callable
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

import tomlkit
from pydantic import BaseModel, ValidationError
from PySide6.QtCore import QObject, QTimer, Signal

from acousmatic.errors import UserError
from acousmatic.files.atomic import write_atomically
from acousmatic.files.text import read_text
from acousmatic.files.toml import KeyPath, first_mistake, load_toml, parse_toml, save_toml

_PAUSE_BEFORE_SAVING = 500  # milliseconds


class EditedFile(QObject):
    """Each save starts from what is on disk, so edits made by hand meanwhile are kept.

    A change that cannot be saved stays in `unsaved`. The reason is in `objections` if the value
    is at fault, and in `error` if the file is.
    """

    changed = Signal()
    saved = Signal()

    def __init__(self, parent: QObject, path: Path, model: type[BaseModel]) -> None:
        super().__init__(parent)
        self.path = path
        self.content: Any = None  # the model as last read without a mistake
        self.error = ""
        self.unsaved: dict[KeyPath, Any] = {}
        self.objections: dict[KeyPath, str] = {}
        self._model = model
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_BEFORE_SAVING)
        self._timer.timeout.connect(self.synchronise)
        self.synchronise()

    def value(self, keys: KeyPath) -> Any:
        if keys in self.unsaved:
            return self.unsaved[keys]
        return reduce(_step, keys, self.content)

    def edit(self, keys: KeyPath, value: Any) -> None:
        self.unsaved[keys] = value
        self._timer.start()

    def synchronise(self) -> None:
        """Read the file afresh, and write into it every change that is valid."""
        self._timer.stop()
        wrote = False
        try:
            self.content = load_toml(self.path, self._model)
            edited = self._with_valid_changes()
            if edited != self.content:
                save_toml(self.path, edited, since=self.content)
                self.content, wrote = edited, True
            self.unsaved = {keys: self.unsaved[keys] for keys in self.objections}
            self.error = ""
        except UserError as error:
            self.error = str(error)
        self.changed.emit()
        if wrote:
            self.saved.emit()

    def restructure(self, change: Callable[[tomlkit.TOMLDocument], object]) -> None:
        """Add or remove tables, keeping the comments on the others. Refuses an invalid result."""
        self.synchronise()
        if self.error:
            raise UserError(self.error)
        document = tomlkit.parse(read_text(self.path))
        self.content.upgrade(document)
        change(document)
        parse_toml(document.as_string(), self._model, self.path.name)
        write_atomically(self.path, document.as_string())
        self.unsaved.clear()
        self.synchronise()
        self.saved.emit()

    def _with_valid_changes(self) -> BaseModel:
        self.objections = {}
        edited: BaseModel = self.content
        for keys, value in self.unsaved.items():
            data: Any = edited.model_dump(mode="json")
            try:
                reduce(getitem, keys[:-1], data)[keys[-1]] = value
                edited = self._model.model_validate(data)
            except IndexError:
                continue  # its question was removed by hand
            except ValidationError as error:
                blank = isinstance(value, str) and not value.strip()
                reason = "this cannot be empty" if blank else first_mistake(error)
                self.objections[keys] = f"Not saved: {reason}."
        return edited


def _step(parent: Any, key: str | int) -> Any:
    return parent[key] if isinstance(key, int) else getattr(parent, key)
