"""One listener's way through one questionnaire, a page at a time."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from acousmatic.study.questionnaire import Question, Questionnaire, Response
from acousmatic.study.words import Words


@dataclass(frozen=True)
class Form:
    """Immutable, so that the session can adopt the next state only once it has been saved."""

    name: str
    questionnaire: Questionnaire
    responses: Mapping[str, Response]
    position: int = 0

    @property
    def asked(self) -> list[Question]:
        return self.questionnaire.asked(self.responses)

    @property
    def is_complete(self) -> bool:
        return self.position == len(self.asked)

    @property
    def question(self) -> Question:
        return self.asked[self.position]

    @property
    def page(self) -> list[Question]:
        """The question, and in a grid the other rows that are shown with it."""
        asked = {question.code for question in self.asked}
        code = self.question.code
        [page] = (p for p in self.questionnaire.pages() if any(each.code == code for each in p))
        return [question for question in page if question.code in asked]

    @property
    def page_start(self) -> int:
        """The position of the page's first question."""
        return self.asked.index(self.page[0])

    @property
    def number(self) -> int:
        """The page's place among all the questions, so a skip never alters the total."""
        return self.questionnaire.questions.index(self.page[0]) + 1

    @property
    def score(self) -> float | None:
        """The questionnaire's first score, once it is complete."""
        scores = self.questionnaire.scores
        if not scores or not self.is_complete:
            return None
        return self.questionnaire.score(scores[0], self.responses)

    def marked(self, responses: Mapping[str, Response]) -> "Form":
        """On the same page. Answers to questions that are no longer asked are dropped."""
        given = {**self.responses, **responses}
        codes = [question.code for question in self.questionnaire.asked(given)]
        return replace(self, responses={code: given[code] for code in codes if code in given})

    def answered(self, response: Response) -> "Form":
        """At the next question."""
        return replace(self.marked({self.question.code: response}), position=self.position + 1)

    def turned(self) -> "Form":
        """At the next page. A question left open on this one counts as passed over."""
        page = {question.code: self.responses.get(question.code) for question in self.page}
        return replace(self.marked(page), position=self.page_start + len(page))

    def resumed(self, words: Words) -> "Form":
        """At the first question without an acceptable answer, or else at the last one."""
        for position, question in enumerate(self.asked):
            if question.code not in self.responses or question.objection(
                self.responses[question.code], self.responses, words
            ):
                return replace(self, position=position)
        return replace(self, position=len(self.asked) - 1)
