import pytest

from acousmatic.store.opening import open_database
from acousmatic.ui.sessions.tab import SessionsTab
from tests.support.jack import jack_server  # noqa: F401
from tests.support.listening import Hands, shown_button, use_silent_device
from tests.support.studies import make_study
from tests.support.ui import PATIENCE, find, visible_text


class Desk:
    """The researcher at the Sessions tab."""

    def __init__(self, workspace, qtbot):
        self.workspace, self.study = workspace, workspace.study
        self._qtbot = qtbot
        self.tab = SessionsTab(workspace)
        self.tab.show()
        self.settle()

    @property
    def database(self):
        return open_database(self.study)

    @property
    def text(self):
        return visible_text(self.tab)

    def wait(self, condition):
        self._qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def settle(self):
        self.wait(lambda: self.tab.roster.is_current)

    def rows(self):
        """By listener code, each as a dictionary by heading."""
        self.settle()
        table = find(self.tab, "Listeners")
        model = table.model()
        return {row[0]: dict(zip(model.header, row, strict=True)) for row in table.rows()}

    def select(self, code):
        find(self.tab, "Listeners").selectRow(list(self.rows()).index(code))

    def click(self, name):
        shown_button(self.tab, name).click()

    def seat(self, button="Start a listener"):
        self.click(button)
        assert self.tab.run, self.text
        self.wait(self.tab.run.window.isActiveWindow)
        self.settle()
        return Hands(self.tab.run, self._qtbot)

    def resume(self, code):
        self.select(code)
        return self.seat("Resume")

    def see_out(self, hands):
        hands.leave()
        self.wait(lambda: self.tab.run is None)


@pytest.fixture
def double_click_time(ui):
    """Sets how long a new page ignores its buttons. Unless a test asks, it does not."""
    hints = ui.styleHints()
    usual = hints.mouseDoubleClickInterval()
    hints.setMouseDoubleClickInterval(0)
    yield hints.setMouseDoubleClickInterval
    hints.setMouseDoubleClickInterval(usual)


@pytest.fixture
def open_desk(open_workspace, message_boxes, double_click_time, qtbot):
    desks = []

    def open_(study):
        desks.append(Desk(open_workspace(study), qtbot))
        return desks[-1]

    yield open_
    for desk in desks:
        desk.tab.shutdown()
        desk.tab.close()
        desk.tab.deleteLater()


@pytest.fixture
def silent_desk(open_desk, monkeypatch, tmp_path):
    """A function from a study's settings to its desk. By default, trials follow instructions."""
    use_silent_device(monkeypatch)
    brief = {"seconds": 0.03, "gap_seconds": 0.0, "level_check": False, "training": False}
    return lambda **settings: open_desk(make_study(tmp_path / "study", **brief | settings))
