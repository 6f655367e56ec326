"""The pages that play: the level check, the training and a trial."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from acousmatic.study.events import Page, Position
from acousmatic.study.words import fill
from acousmatic.ui.keys import digit_of
from acousmatic.ui.listener.buttons import Button, SoundCard
from acousmatic.ui.listener.controller import SessionController
from acousmatic.ui.listener.fonts import FontScale, breakable
from acousmatic.ui.listener.page import PageWidget
from acousmatic.ui.widgets import row

_CARDS_IN_A_ROW = 4
_POSITIONS: tuple[Position, ...] = ("first", "second")


class _SoundPage(PageWidget):
    width_ems = 44.0

    def __init__(self, controller: SessionController, scale: FontScale) -> None:
        super().__init__(controller, scale)
        self._play = Button(scale, "", controller.play)
        self._fault = scale.label(self.words.fault, role="warning")
        self._was_playing = False

    def begin(self) -> None:
        self._play.setFocus()

    def refresh(self) -> None:
        session = self.session
        if session.is_playing:
            # Qt would otherwise hand the focus of a disabled button to the next, unasked.
            self.setFocus()
        self._show_state()
        self._fault.setVisible(session.fault is not None)
        self._play.setEnabled(session.can_play)
        self._play.primary = not session.was_heard or session.fault is not None
        self._play.update()
        if session.fault is not None:
            self._play.set_caption(self.words.listen_again)
        for index, card in enumerate(self.cards):
            card.light(index == self.controller.sounding)
        if self._was_playing and not session.is_playing:
            (self._play if self._play.primary else self._after_hearing()).setFocus()
        self._was_playing = session.is_playing

    def _show_state(self) -> None:
        raise NotImplementedError

    def _after_hearing(self) -> QWidget:
        return self

    def _add_cards(self, cards: Sequence[SoundCard], card_ems: float) -> None:
        self.cards = list(cards)
        for card in cards:
            card.setFixedWidth(self.scale(card_ems))
        for start in range(0, len(cards), _CARDS_IN_A_ROW):
            line = row(None, *cards[start : start + _CARDS_IN_A_ROW], None, spacing=self.scale(0.8))
            self.add(line, 0.5 if start else 1.4)


class ListeningPage(_SoundPage):
    """The level check or the training: hear it all, as often as wanted, then go on."""

    def __init__(self, controller: SessionController, scale: FontScale) -> None:
        super().__init__(controller, scale)
        words = self.words
        if self.session.page is Page.LEVEL_CHECK:
            title, text, names = words.level_title, words.level, [words.level_sound]
            self._invitation, onward = words.level_play, words.level_accept
        else:
            title, text = words.training_title, words.training
            numbers = range(1, len(self.session.clips) + 1)
            names = [fill(words.training_sound, number=number) for number in numbers]
            self._invitation, onward = words.training_play, words.proceed
        self.add_title(title)
        self.add_text(text)
        self._add_cards([SoundCard(scale, name, words.playing) for name in names], 10)
        self.add(self._fault, 0.7)
        self.controls.append(self._play)
        self._onward = self.button(onward, controller.proceed, primary=True)
        self.add_row(self._play, self._onward, gap_ems=0.7)

    def _show_state(self) -> None:
        self._play.set_caption(self._invitation)
        self._onward.setEnabled(self.session.can_proceed)

    def _after_hearing(self) -> QWidget:
        return self._onward


class TrialPage(_SoundPage):
    """When the choice opens, neither sound has the focus, so neither is the easier to choose."""

    def __init__(self, controller: SessionController, scale: FontScale) -> None:
        super().__init__(controller, scale)
        words, session = self.words, self.session
        self.caption = fill(
            words.trial_progress, number=session.trial_number, total=len(session.plan)
        )
        self.hint = words.trial_keys
        self._status = scale.label()
        self.add_title(session.protocol.blocks[0].question, 1.45)
        cards = [
            SoundCard(scale, name, words.playing, partial(controller.choose, position), digit)
            for digit, name, position in zip(
                (1, 2), (words.first, words.second), _POSITIONS, strict=True
            )
        ]
        self._add_cards(cards, 18)
        self.add(self._status, 1.2)
        self.column.addWidget(self._fault)
        self.controls += [*cards, self._play]
        policy = self._play.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self._play.setSizePolicy(policy)
        self.add_row(self._play, gap_ems=1.0)

    def press(self, event: QKeyEvent) -> bool:
        if event.key() == Qt.Key.Key_Space:
            self._play.click()
        elif (digit := digit_of(event)) in (1, 2):
            self.cards[0 if digit == 1 else 1].click()
        else:
            return False
        return True

    def _show_state(self) -> None:
        words, session = self.words, self.session
        if session.is_playing:
            status = words.listen
        elif session.was_heard:
            status = words.choose
            self._play.set_caption(fill(words.replay, remaining=session.replays_left))
        else:
            status = words.ready
            self._play.set_caption(words.play)
        self._status.setText(breakable(status))
        self._status.setVisible(session.fault is None)
        self._play.setVisible(session.can_play)
        for card in self.cards:
            card.setEnabled(session.can_choose)
