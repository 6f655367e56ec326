"""A trial, for each kind of answer. Practice, repeats and catch trials look like any other."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from acousmatic.study.block import GRADES, AnswerKind
from acousmatic.study.words import fill
from acousmatic.ui.keys import digit_of
from acousmatic.ui.listener.answer_buttons import GradeButton, SoundLamp, TieButton
from acousmatic.ui.listener.buttons import ENTER_KEYS, Button, SoundCard
from acousmatic.ui.listener.controller import SessionController
from acousmatic.ui.listener.fonts import FontScale, breakable
from acousmatic.ui.listener.sound_pages import SoundPage
from acousmatic.ui.widgets import row

_CARD_EMS = 18


class TrialPage(SoundPage):
    """When the answers open, none has the focus, so none is the easier to give."""

    def __init__(self, controller: SessionController, scale: FontScale) -> None:
        super().__init__(controller, scale)
        words, session = self.words, self.session
        done, total = session.pair_count
        progress = words.practice_progress if session.is_practising else words.trial_progress
        self.caption = fill(progress, number=done + 1, total=total)
        self._status = scale.label()
        self._prompt = words.choose
        self._answers: list[Button] = []
        """In the order of their digit keys."""
        self.add_title(session.block.question, 1.45)
        if session.block.reference:
            self.cards.append(SoundLamp(scale, words.reference, words.playing))
            self.cards[0].setFixedWidth(scale(_CARD_EMS))
            self.add_row(self.cards[0], gap_ems=0.8)
        self._add_answers(gap_ems=0.3 if self.cards else 1.4)
        spacious = session.block.answer == "forced_choice" and not session.block.reference
        self.add(self._status, 1.2 if spacious else 0.5)
        self.column.addWidget(self._fault)
        others = self._buttons_below()
        self.controls += [*self._answers, *others, self._play]
        policy = self._play.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self._play.setSizePolicy(policy)
        for button in (*others, self._play):
            self.add_row(button, gap_ems=1.0 if spacious else 0.3)

    def press(self, event: QKeyEvent) -> bool:
        if event.key() == Qt.Key.Key_Space:
            self._play.click()
        elif (digit := digit_of(event)) and digit <= len(self._answers):
            self._answers[digit - 1].click()
        else:
            return False
        return True

    def _add_answers(self, gap_ems: float) -> None:
        raise NotImplementedError

    def _buttons_below(self) -> list[Button]:
        return []

    def _show_state(self) -> None:
        words, session = self.words, self.session
        if session.is_playing:
            status = words.listen_with_reference if session.block.reference else words.listen
        elif session.was_heard:
            status = self._prompt
            self._play.set_caption(fill(words.replay, remaining=session.replays_left))
        else:
            status = words.ready
            self._play.set_caption(words.play)
        self._status.setText(breakable(status))
        self._status.setVisible(session.fault is None)
        self._play.setVisible(session.can_play)
        for answer in self._answers:
            answer.setEnabled(session.can_choose)


class ForcedChoicePage(TrialPage):
    def _add_answers(self, gap_ems: float) -> None:
        words, choose = self.words, self.controller.choose
        cards = [
            SoundCard(self.scale, words.first, words.playing, partial(choose, "first"), 1),
            SoundCard(self.scale, words.second, words.playing, partial(choose, "second"), 2),
        ]
        self._add_cards(cards, _CARD_EMS, gap_ems)
        self._answers += cards
        self.hint = words.trial_keys


class ChoiceOrTiePage(ForcedChoicePage):
    def _add_answers(self, gap_ems: float) -> None:
        super()._add_answers(gap_ems)
        choose = partial(self.controller.choose, "tie")
        tie = TieButton(self.scale, self.session.block.tie_label, choose, 3)
        tie.setFixedWidth(self.scale(_CARD_EMS))
        self.add_row(tie, gap_ems=0.3)
        self._answers.append(tie)
        self.hint, self._prompt = self.words.tie_keys, self.words.choose_or_tie


class ScalePage(TrialPage):
    """A step is marked and then confirmed, since seven neighbours are easily mistaken.

    The grades are not shown: beside the keys 1 to 7, a "+3" would invite the wrong one.
    """

    width_ems = 54.0

    def press(self, event: QKeyEvent) -> bool:
        if event.key() not in ENTER_KEYS:
            return super().press(event)
        self._onward.click()
        return True

    def move_focus(self, step: int) -> None:
        if self.hasFocus() and self.session.can_choose:  # from the middle, which favours no side
            self._answers[GRADES.index(0)].setFocus(Qt.FocusReason.TabFocusReason)
        else:
            super().move_focus(step)

    def _add_answers(self, gap_ems: float) -> None:
        words, scale = self.words, self.scale
        lamps = [SoundLamp(scale, name, words.playing) for name in (words.first, words.second)]
        self._add_cards(lamps, _CARD_EMS, gap_ems)
        self._marked: int | None = None
        for digit, caption in enumerate(self.session.block.scale_labels, 1):
            step = GradeButton(scale, caption, partial(self._mark, GRADES[digit - 1]), digit)
            step.setFixedWidth(scale(7.6))
            self._answers.append(step)
        self.add(row(None, *self._answers, None, spacing=0), 1.0)
        self._onward = Button(scale, words.proceed, self._confirm, primary=True)
        self.hint, self._prompt = words.scale_keys, words.choose_grade

    def _buttons_below(self) -> list[Button]:
        return [self._onward]

    def _mark(self, grade: int) -> None:
        self._marked = grade
        self._answers[GRADES.index(grade)].setFocus()
        self._show_state()

    def _confirm(self) -> None:
        if self._marked is not None:
            self.controller.choose(self._marked)

    def _show_state(self) -> None:
        super()._show_state()
        for grade, step in zip(GRADES, self._answers, strict=True):
            step.setChecked(grade == self._marked)
        self._onward.setEnabled(self.session.can_choose and self._marked is not None)


TRIAL_PAGES: dict[AnswerKind, type[TrialPage]] = {
    "forced_choice": ForcedChoicePage,
    "choice_or_tie": ChoiceOrTiePage,
    "scale": ScalePage,
}
