"""The pages that are only read: consent, instructions, breaks, thanks, and a failure to save."""

from acousmatic.study.events import Page
from acousmatic.study.words import fill
from acousmatic.ui.listener.controller import SessionController
from acousmatic.ui.listener.fonts import FontScale
from acousmatic.ui.listener.page import PageWidget


class ConsentPage(PageWidget):
    """Neither button has the focus, so that no stray key gives or refuses consent."""

    def __init__(self, controller: SessionController, scale: FontScale) -> None:
        super().__init__(controller, scale)
        self.add_title(self.words.consent_title)
        self.add_text(self.words.consent)
        self.add_row(
            self.button(self.words.agree, self.debounced(lambda: controller.consent(True))),
            self.button(self.words.decline, self.debounced(lambda: controller.consent(False))),
        )


class ReadingPage(PageWidget):
    """The general instructions, the end of a practice, or a break."""

    def __init__(self, controller: SessionController, scale: FontScale) -> None:
        super().__init__(controller, scale)
        words, session = self.words, self.session
        title, text = {
            Page.INSTRUCTIONS: (words.instructions_title, words.instructions),
            Page.PRACTICE_OVER: (words.practice_over_title, words.practice_over),
            Page.BREAK: (words.break_title, words.break_text),
        }[session.page]
        self.add_title(title)
        done, total = session.pair_count
        self.add_text(fill(text, number=done, total=total))
        self.add_row(self.button(words.proceed, self.debounced(controller.proceed), primary=True))

    def begin(self) -> None:
        self.controls[0].setFocus()


class BlockPage(PageWidget):
    """A block's question and its instructions."""

    def __init__(self, controller: SessionController, scale: FontScale) -> None:
        super().__init__(controller, scale)
        words, session, block = self.words, self.session, self.session.block
        if (total := len(session.protocol.blocks)) > 1:
            title = fill(words.block_title, number=session.block_number, total=total)
            self.add(scale.label(title, 1.15, "muted"))
        self.add_title(block.question, 1.45)
        if block.instructions:
            self.add_text(fill(block.instructions, total=session.pairs_in_block))
        if block.practice_pairs:
            self.add_text(words.practice_next)
        self.add_row(self.button(words.proceed, self.debounced(controller.proceed), primary=True))

    def begin(self) -> None:
        self.controls[0].setFocus()


class LastPage(PageWidget):
    def __init__(self, controller: SessionController, scale: FontScale) -> None:
        super().__init__(controller, scale)
        words, finished = self.words, self.session.page is Page.THANKS
        self.hint = ""
        self.add_title(words.thanks_title if finished else words.declined_title)
        self.add_text(fill(words.thanks if finished else words.declined, code=self.session.code))


class NotSavedPage(PageWidget):
    """The cause names the study's folder, so it is kept for the researcher."""

    def __init__(self, controller: SessionController, scale: FontScale) -> None:
        super().__init__(controller, scale)
        self._again = scale.label(role="error")
        self.add_title(self.words.not_saved, 1.4)
        self.add_row(self.button(self.words.retry, self.debounced(self._retry), primary=True))
        self.add(self._again)

    def begin(self) -> None:
        self.controls[0].setFocus()

    def _retry(self) -> None:
        self.controller.retry()
        if self.session.save_error:
            self._again.setText(self.words.still_not_saved)
