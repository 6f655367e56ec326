"""The pages that are only read: consent, instructions, breaks, thanks, and a failure to save."""

from acousmatic.study.events import Page
from acousmatic.study.words import fill
from acousmatic.ui.listener.conductor import Conductor
from acousmatic.ui.listener.lettering import Scale
from acousmatic.ui.listener.sheet import Sheet


class ConsentSheet(Sheet):
    """Neither button has the focus, so that no stray key gives or refuses consent."""

    def __init__(self, conductor: Conductor, scale: Scale) -> None:
        super().__init__(conductor, scale)
        self.add_title(self.words.consent_title)
        self.add_text(self.words.consent)
        self.add_row(
            self.button(self.words.agree, self.settled(lambda: conductor.consent(True))),
            self.button(self.words.decline, self.settled(lambda: conductor.consent(False))),
        )


class ReadingSheet(Sheet):
    """The instructions or a break."""

    def __init__(self, conductor: Conductor, scale: Scale) -> None:
        super().__init__(conductor, scale)
        words, session = self.words, self.session
        title, text = {
            Page.INSTRUCTIONS: (words.instructions_title, words.instructions),
            Page.BREAK: (words.break_title, words.break_text),
        }[session.page]
        self.add_title(title)
        self.add_text(fill(text, number=session.answered, total=len(session.plan)))
        self.add_row(self.button(words.proceed, self.settled(conductor.proceed), primary=True))

    def begin(self) -> None:
        self.controls[0].setFocus()


class LastSheet(Sheet):
    def __init__(self, conductor: Conductor, scale: Scale) -> None:
        super().__init__(conductor, scale)
        words, finished = self.words, self.session.page is Page.THANKS
        self.hint = ""
        self.add_title(words.thanks_title if finished else words.declined_title)
        self.add_text(fill(words.thanks if finished else words.declined, code=self.session.code))


class NotSavedSheet(Sheet):
    """The cause names the study's folder, so it is kept for the researcher."""

    def __init__(self, conductor: Conductor, scale: Scale) -> None:
        super().__init__(conductor, scale)
        self._again = scale.label(role="error")
        self.add_title(self.words.not_saved, 1.4)
        self.add_row(self.button(self.words.retry, self.settled(self._retry), primary=True))
        self.add(self._again)

    def begin(self) -> None:
        self.controls[0].setFocus()

    def _retry(self) -> None:
        self.conductor.retry()
        if self.session.save_error:
            self._again.setText(self.words.still_not_saved)
