"""An open study: its tabs, and below them whatever stands in the way of using it."""

import pkgutil
from contextlib import ExitStack

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTabWidget, QWidget

from acousmatic.log import explain
from acousmatic.ui.console.data_actions import bring_together, restore
from acousmatic.ui.console.health import Health
from acousmatic.ui.widgets import EmptyState, button, column, label, tooltip
from acousmatic.ui.workspace import Tab, Workspace

# Named, not imported: each tab's libraries load only when it is first shown.
_WIDGETS = {
    Tab.SESSIONS: "acousmatic.ui.sessions.tab:SessionsTab",
    Tab.STUDY: "acousmatic.ui.editor.tab:StudyTab",
    Tab.STIMULI: "acousmatic.ui.stimuli.tab:StimuliTab",
    Tab.AUDIO: "acousmatic.ui.audio.tab:AudioTab",
    Tab.ANALYSIS: "acousmatic.ui.analysis.tab:AnalysisTab",
}


class LazyTab(QWidget):
    """Builds its tab when first shown. A tab that cannot be built leaves the others usable."""

    def __init__(self, tab: Tab, workspace: Workspace) -> None:
        super().__init__()
        self.content: QWidget | None = None
        self._tab, self._workspace = tab, workspace
        self._failure = EmptyState(
            f"The {tab} tab cannot be shown", "", button("Try again", self._build)
        )
        self._layout = column(self._failure, margins=0)
        self.setLayout(self._layout)
        self._failure.hide()

    def showEvent(self, event: QShowEvent) -> None:
        self._build()
        super().showEvent(event)

    def _build(self) -> None:
        if self.content is not None:
            return
        try:
            content = pkgutil.resolve_name(_WIDGETS[self._tab])(self._workspace)
        except Exception as error:
            self._failure.advice.setText(explain(error))
            self._failure.show()
            return
        self._failure.hide()
        self._layout.addWidget(content)
        content.show()
        self.content = content


class StudyView(QWidget):
    restored = Signal()  # the database was replaced, so the study must be opened afresh

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        workspace.setParent(self)
        self.tabs = {tab: LazyTab(tab, workspace) for tab in Tab}
        self._book = QTabWidget()
        self._book.tabBar().setAccessibleName("Tabs")
        for tab, page in self.tabs.items():
            self._book.addTab(page, tab.value)
        name = label("", "muted", wrap=False)
        name.setText(
            name.fontMetrics().elidedText(workspace.study.name, Qt.TextElideMode.ElideMiddle, 400)
        )
        name.setToolTip(tooltip(str(workspace.folder)))
        name.setContentsMargins(0, 0, 16, 10)
        self._book.setCornerWidget(name)
        self.health = Health(workspace, self.restore, self._bring_together)
        self.setLayout(column((self._book, 1), self.health, spacing=0, margins=0))
        workspace.tab_requested.connect(self.show_tab)
        self._book.currentChanged.connect(self._tab_changed)
        # After the window has been drawn, so that a progress bar has something to stand on.
        QTimer.singleShot(0, self.health, self.health.check_on_opening)

    def show_tab(self, tab: Tab) -> None:
        self._book.setCurrentWidget(self.tabs[tab])

    def restore(self) -> None:
        if restore(self.workspace, self):
            self.restored.emit()

    def shutdown(self) -> None:
        """Every tab gets its turn, even if another fails."""
        self.health.stop()
        with ExitStack() as turns:
            for tab in reversed(self.tabs.values()):
                if shutdown := getattr(tab.content, "shutdown", None):
                    turns.callback(shutdown)

    def _bring_together(self) -> None:
        if bring_together(self.workspace, self):
            self.workspace.data_changed.emit()

    def _tab_changed(self) -> None:
        self.health.set_editor_visible(self._book.currentWidget() is self.tabs[Tab.STUDY])
