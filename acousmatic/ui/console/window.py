"""The console: the researcher's window and its menus, showing one study or the welcome screen."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtGui import QAction, QActionGroup, QCloseEvent, QKeyEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QWidget

from acousmatic.errors import UserError
from acousmatic.study.folder import Study
from acousmatic.ui import preferences
from acousmatic.ui.console import data_actions
from acousmatic.ui.console.help import open_log, save_support_file, show_about, show_first_steps
from acousmatic.ui.console.new_study import ask_new_study
from acousmatic.ui.console.study_view import StudyView
from acousmatic.ui.console.welcome import Welcome
from acousmatic.ui.dialogs import ask_for_folder, confirm, open_file, show_error
from acousmatic.ui.jobs import stop_all_jobs
from acousmatic.ui.keys import stands_for
from acousmatic.ui.theme import Appearance, apply_theme
from acousmatic.ui.widgets import disable_because, literal
from acousmatic.ui.workspace import LISTENER_SEATED, Tab, Workspace

_APPEARANCES: dict[Appearance, str] = {
    "system": "Light or dark as the &desktop",
    "light": "&Light",
    "dark": "Dar&k",
}


class ConsoleWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.view: StudyView | None = None
        self._need_a_study: list[QAction] = []
        self._need_an_empty_seat: list[QAction] = []
        self._add_file_menu()
        self._add_view_menu()
        menu = self._menu("&Help")
        self._add(menu, "&First steps", partial(show_first_steps, self), "F1")
        self._add(menu, "Open the error &log", partial(open_log, self))
        self._need_an_empty_seat.append(
            self._add(
                menu, "Save a &support file…", lambda: save_support_file(self, self.workspace)
            )
        )
        self._add(menu, "&About Acousmatic", partial(show_about, self))
        self.resize(QSize(1280, 820).boundedTo(self.screen().availableSize() - QSize(0, 32)))
        self._show_welcome()

    @property
    def workspace(self) -> Workspace | None:
        return self.view.workspace if self.view else None

    @property
    def listener_seated(self) -> bool:
        return self.workspace is not None and self.workspace.session_running

    def new_study(self) -> None:
        if study := ask_new_study(self):
            self.show_study(study)

    def choose_study(self) -> None:
        start = next((folder.parent for folder in preferences.recent_studies()), Path.home())
        if folder := ask_for_folder(self, "Open a study's folder", start):
            self.open_study(folder)

    def open_study(self, folder: Path) -> None:
        try:
            self.show_study(Study.open(folder))
        except UserError as error:
            show_error(self, "Open a study", str(error))

    def show_study(self, study: Study) -> None:
        if self.listener_seated:
            raise UserError(LISTENER_SEATED)
        self.close_study()
        self.view = StudyView(Workspace(study))
        self.view.workspace.session_running_changed.connect(self._update_menus)
        self.view.restored.connect(lambda: self.show_study(study))
        self.setCentralWidget(self.view)
        # Qt reads [*] in a title as the place for its "modified" mark, unless it is doubled.
        self.setWindowTitle(f"{study.name.replace('[*]', '[*][*]')} – Acousmatic")
        preferences.remember_study(study.folder)
        self._update_menus()

    def close_study(self) -> None:
        """Stop all that belongs to the open study, a seated listener included."""
        if self.view is None:
            return
        view, self.view = self.view, None
        try:
            view.shutdown()
        finally:
            stop_all_jobs()
            view.workspace.close()
            self._show_welcome()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        for action in self.findChildren(QAction):
            if stands_for(event, action.shortcut()):
                action.trigger()
        super().keyPressEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        warning = (
            "A listening session is in progress. Closing Acousmatic stops it. Every answer "
            "saved so far is kept, and the listener can resume later."
        )
        if self.listener_seated and not confirm(self, "Close", warning, "Stop and close"):
            event.ignore()
            return
        self.close_study()
        event.accept()
        for other in QApplication.topLevelWidgets():
            if other is not self and other.isVisible():
                other.close()

    def _show_welcome(self) -> None:
        self.setCentralWidget(Welcome(self.new_study, self.choose_study, self.open_study))
        self.setWindowTitle("Acousmatic")
        self._update_menus()

    def _add_file_menu(self) -> None:
        menu = self._menu("&File")
        self._recent = QMenu("Open &recent", menu, toolTipsVisible=True)
        self._recent.aboutToShow.connect(self._list_recent)
        self._need_an_empty_seat += [
            self._add(menu, "&New study…", self.new_study, "Ctrl+N"),
            self._add(menu, "&Open study…", self.choose_study, "Ctrl+O"),
            menu.addMenu(self._recent),
            self._add_for_study(menu, "&Close study", lambda _: self.close_study()),
        ]
        self._add_for_study(
            menu, "Show the study's &folder", lambda view: open_file(view, view.workspace.folder)
        )
        menu.addSeparator()
        self._need_an_empty_seat += [
            self._add_for_data(menu, "&Import a table…", data_actions.import_table, "Ctrl+I"),
            self._add_for_data(menu, "&Undo an import…", data_actions.undo_import),
            self._add_for_data(menu, "&Export…", data_actions.export_tables, "Ctrl+E"),
            self._add_for_data(menu, "&Merge another booth's study…", data_actions.merge),
            self._add_for_data(menu, "Merge a &database file…", data_actions.merge_file),
        ]
        menu.addSeparator()
        self._need_an_empty_seat += [
            self._add_for_data(menu, "&Back up now", data_actions.back_up_now),
            self._add_for_study(menu, "Re&store a backup…", StudyView.restore),
            self._add_for_data(menu, "Second co&py of the backups…", data_actions.set_second_copy),
        ]
        menu.addSeparator()
        self._add(menu, "&Quit", self.close, "Ctrl+Q")

    def _add_view_menu(self) -> None:
        menu = self._menu("&View")
        for number, tab in enumerate(Tab, 1):
            self._add_for_study(menu, tab, partial(StudyView.show_tab, tab=tab), f"Ctrl+{number}")
        menu.addSeparator()
        group = QActionGroup(menu)
        for appearance, text in _APPEARANCES.items():
            action = group.addAction(self._add(menu, text, partial(_set_appearance, appearance)))
            action.setCheckable(True)
            action.setChecked(appearance == preferences.appearance())

    def _menu(self, title: str) -> QMenu:
        menu = QMenu(title, self, toolTipsVisible=True)
        self.menuBar().addMenu(menu)
        return menu

    def _add(self, menu: QMenu, text: str, act: Callable[[], object], keys: str = "") -> QAction:
        action = QAction(text, menu)
        action.setShortcut(keys)
        action.triggered.connect(lambda _checked=False: act())
        menu.addAction(action)
        return action

    def _add_for_study(
        self, menu: QMenu, text: str, act: Callable[[StudyView], object], keys: str = ""
    ) -> QAction:
        action = self._add(menu, text, lambda: self.view and act(self.view), keys)
        self._need_a_study.append(action)
        return action

    def _add_for_data(
        self, menu: QMenu, text: str, act: Callable[[Workspace, QWidget], None], keys: str = ""
    ) -> QAction:
        return self._add_for_study(menu, text, lambda view: act(view.workspace, view), keys)

    def _update_menus(self) -> None:
        for action in {*self._need_a_study, *self._need_an_empty_seat}:
            reason = None
            if action in self._need_a_study and self.view is None:
                reason = "Open a study first."
            elif action in self._need_an_empty_seat and self.listener_seated:
                reason = LISTENER_SEATED
            disable_because(action, reason)

    def _list_recent(self) -> None:
        self._recent.clear()
        for folder in preferences.recent_studies():
            self._add(self._recent, literal(str(folder)), partial(self.open_study, folder))
        if self._recent.isEmpty():
            self._recent.addAction("No study has been opened yet").setEnabled(False)


def _set_appearance(appearance: Appearance) -> None:
    preferences.set_appearance(appearance)
    apply_theme(appearance)
