"""Bad input, and which setting it concerns."""

from collections.abc import Callable


class SettingName(str):
    """Stands in a message, where a command can put its flag and a dialog its label."""


class InputError(ValueError):
    """The data or settings cannot be used. The message, given in parts, names the cause."""

    def __init__(self, *parts: object) -> None:
        self.parts = parts
        super().__init__(self.worded(str))

    @property
    def setting(self) -> str | None:
        """The one that is wrong, if any."""
        return next((part for part in self.parts if isinstance(part, SettingName)), None)

    def worded(self, name: Callable[[str], str]) -> str:
        """The message, with each setting called what `name` calls it."""
        return "".join(name(p) if isinstance(p, SettingName) else str(p) for p in self.parts)
