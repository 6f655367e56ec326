"""`--where` as a menu: a submenu for each column, whose values can be ticked."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMenu

from acousmatic.tables.options import Filter
from acousmatic.ui.widgets import literal


def fill_filter_menu(
    menu: QMenu,
    offered: Mapping[str, Sequence[str]],
    current: tuple[Filter, ...],
    change: Callable[[tuple[Filter, ...]], object],
) -> None:
    def offer(within: QMenu, text: str, ticked: bool, then: tuple[Filter, ...]) -> None:
        action = within.addAction(literal(text))
        action.setCheckable(True)
        action.setChecked(ticked)
        # Queued, because a change refills the menu, which deletes the action.
        action.triggered.connect(lambda: QTimer.singleShot(0, menu, partial(change, then)))

    for old in menu.findChildren(QMenu):
        old.deleteLater()
    menu.clear()
    offer(menu, "All", not current, ())
    for column, values in offered.items():
        within = menu.addMenu(literal(column[:60]))
        for value in values:
            this = Filter(column, value)
            others = tuple(each for each in current if each != this)
            then = others if this in current else (*others, this)
            offer(within, value[:60] or "(empty)", this in current, then)
