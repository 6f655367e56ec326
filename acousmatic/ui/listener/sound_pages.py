"""What every page that plays has in common, and the level check and the training."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from acousmatic.study.events import Page
from acousmatic.study.words import fill
from acousmatic.ui.listener.buttons import Button, SoundCard
from acousmatic.ui.listener.controller import SessionController
from acousmatic.ui.listener.fonts import FontScale
from acousmatic.ui.listener.page import PageWidget
from acousmatic.ui.widgets import row

_CARDS_IN_A_ROW = 4


class SoundPage(PageWidget):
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

    def _add_cards(self, cards: Sequence[SoundCard], card_ems: float, gap_ems: float = 1.4) -> None:
        self.cards += cards
        for card in cards:
            card.setFixedWidth(self.scale(card_ems))
        for start in range(0, len(cards), _CARDS_IN_A_ROW):
            line = row(None, *cards[start : start + _CARDS_IN_A_ROW], None, spacing=self.scale(0.8))
            self.add(line, 0.5 if start else gap_ems)


class ListeningPage(SoundPage):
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
