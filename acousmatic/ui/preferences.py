"""What is remembered for this user and computer, and so does not travel with a study."""

import os
from pathlib import Path

from platformdirs import user_config_path
from PySide6.QtCore import QSettings
from PySide6.QtGui import QGuiApplication, QScreen

from acousmatic.ui.theme import Appearance

_MOST_RECENT_STUDIES = 8


def _settings() -> QSettings:
    folder = os.environ.get("ACOUSMATIC_HOME") or user_config_path("acousmatic", appauthor=False)
    return QSettings(str(Path(folder, "preferences.ini")), QSettings.Format.IniFormat)


def appearance() -> Appearance:
    match _settings().value("appearance"):
        case "light":
            return "light"
        case "dark":
            return "dark"
    return "system"


def set_appearance(chosen: Appearance) -> None:
    _settings().setValue("appearance", chosen)


def recent_studies() -> list[Path]:
    """The studies last opened that still exist, newest first."""
    return [folder for folder in _remembered_studies() if folder.is_dir()]


def remember_study(folder: Path) -> None:
    folders = dict.fromkeys([folder.resolve(), *_remembered_studies()])
    _settings().setValue("recent_studies", [str(each) for each in folders][:_MOST_RECENT_STUDIES])


def _remembered_studies() -> list[Path]:
    stored = _settings().value("recent_studies", [], list)
    return [Path(name) for name in stored if name] if isinstance(stored, list) else []


def listener_screen_name() -> str:
    """The screen chosen for the listener, or "" when the choice is left to the app."""
    return str(_settings().value("listener_screen", ""))


def set_listener_screen_name(name: str) -> None:
    _settings().setValue("listener_screen", name)


def listener_screen(console_screen: QScreen) -> QScreen:
    """The chosen screen if it is connected, else one that the console is not on, if any."""
    screens = QGuiApplication.screens()
    name = listener_screen_name()
    chosen = [screen for screen in screens if name and screen.name() == name]
    others = [screen for screen in screens if screen is not console_screen]
    return [*chosen, *others, console_screen][0]
