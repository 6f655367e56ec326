"""A made-up questionnaire in the shape of a long published one, as a lab would paste it.

31 statements on seven steps, then 7 questions with their own answers; five subscales, a general
score that draws on all of them, and reversed items.
"""

from acousmatic.study.questionnaire_table import pasted_questionnaire
from acousmatic.study.questionnaire_text import questionnaire_text

_DOINGS = ["hum to", "tap along to", "tell friends about", "look up", "daydream to", "dance to"]
_MUSICS = ["brass bands", "slow tunes", "café music", "film music", "choirs", "street drummers"]
NUMBERS = range(1, 39)
MEMBERS = {
    name: set(NUMBERS[first::5])
    for first, name in enumerate(["Habits", "Ear", "Schooling", "Feeling", "Voice"])
} | {"General": set(NUMBERS[2::2])}
REVERSED = set(NUMBERS[3:31:3])


def _row(number):
    if number <= 31:
        doing, music = _DOINGS[number % 6], _MUSICS[number // 6]
        text, answers = f"I {'seldom' if number in REVERSED else 'often'} {doing} {music}, too.", ""
    else:
        text = f"How many of your last {number} evenings had music in them?"
        answers = " | ".join([*map(str, range(6)), f"6 to {number}"])
    scores = ", ".join(name for name, members in MEMBERS.items() if number in members)
    return f"q{number}\t{text}\t{scores}\t{'yes' if number in REVERSED else ''}\t{answers}"


TABLE = "\n".join(["Code\tText\tScores\tReversed\tAnswers", *map(_row, NUMBERS)]) + "\n"


def scores_for(steps):
    """Worked out without the app, from the step (1 to 7) chosen at each question in turn."""
    points = {
        n: 8 - step if n in REVERSED else step for n, step in zip(NUMBERS, steps, strict=True)
    }
    return {name: sum(points[n] for n in members) for name, members in MEMBERS.items()}


def write_inventory(study, table=TABLE):
    questionnaire = pasted_questionnaire(table, "You and tunes").questionnaire
    study.questionnaire_path("tunes").write_text(questionnaire_text(questionnaire), "utf-8")
