"""A TOML file under the editor: changes are saved as they are made, one key at a time."""

from collections.abc import Callable, Mapping
from contextlib import suppress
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
    is at fault, and in `error` if the file is. `obstacle` says why a valid file could not be put
    to use, or "" if it could. No change may raise one, but any may be made while one stands.
    """

    changed = Signal()
    saved = Signal()

    def __init__(
        self,
        parent: QObject,
        path: Path,
        model: type[BaseModel],
        obstacle: Callable[[Any], str] = lambda _: "",
    ) -> None:
        super().__init__(parent)
        self.path = path
        self.content: Any = None  # the model as last read without a mistake
        self.error = ""
        self.unsaved: dict[KeyPath, Any] = {}
        self.objections: dict[KeyPath, str] = {}
        self._model = model
        self._obstacle = obstacle
        self._data: Any = None
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_BEFORE_SAVING)
        self._timer.timeout.connect(self.synchronise)
        self.synchronise()

    def value(self, keys: KeyPath) -> Any:
        """As plain data, whether or not it has been saved."""
        if keys in self.unsaved:
            return self.unsaved[keys]
        return reduce(getitem, keys, self._data)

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
        self._data = self.content and self.content.model_dump(mode="json")
        self.changed.emit()
        if wrote:
            self.saved.emit()

    def restructure(self, change: Callable[[tomlkit.TOMLDocument], object]) -> None:
        """Add or remove tables, keeping the comments on the others. Refuses an invalid result."""
        self.synchronise()
        if self.error:
            raise UserError(self.error)
        # The last table may be moved, so its last line must be ended.
        document = tomlkit.parse(read_text(self.path).removesuffix("\n") + "\n")
        self.content.upgrade(document)
        change(document)
        self._admit(self.content, parse_toml(document.as_string(), self._model, self.path.name))
        write_atomically(self.path, document.as_string())
        self.unsaved.clear()
        self.synchronise()
        self.saved.emit()

    def _with_valid_changes(self) -> BaseModel:
        self.objections = {}
        edited: BaseModel = self.content
        if not self.unsaved:
            return edited
        with suppress(ValidationError, UserError):  # some changes are valid only together
            return self._with(edited, self.unsaved)
        for keys, value in self.unsaved.items():
            try:
                edited = self._with(edited, {keys: value})
            except ValidationError as error:
                blank = isinstance(value, str) and not value.strip()
                reason = "this cannot be empty" if blank else first_mistake(error)
                self.objections[keys] = f"Not saved: {reason}."
            except UserError as error:
                self.objections[keys] = f"Not saved. {error}"
        return edited

    def _with(self, before: BaseModel, changes: Mapping[KeyPath, Any]) -> BaseModel:
        data: Any = before.model_dump(mode="json")
        for keys, value in changes.items():
            with suppress(IndexError):  # its question or block was removed by hand
                reduce(getitem, keys[:-1], data)[keys[-1]] = value
        after = self._model.model_validate(data)
        self._admit(before, after)
        return after

    def _admit(self, before: BaseModel, after: BaseModel) -> None:
        if (obstacle := self._obstacle(after)) and not self._obstacle(before):
            raise UserError(obstacle)
