"""What a listener reads outside the blocks and questionnaires, with its English default."""

import re
from collections.abc import Sequence
from typing import Any

from pydantic import Field, ValidationInfo, field_validator

from acousmatic.files.toml import TomlModel

_PLACEHOLDER = re.compile(r"\{(\w+)\}")


def fill(text: str, **values: object) -> str:
    """Put values in place of their {names}. Unlike str.format, any other brace stays text."""
    return _PLACEHOLDER.sub(lambda match: str(values.get(match[1], match[0])), text)


def check_placeholders(text: str, known: Sequence[str]) -> str:
    for name in _PLACEHOLDER.findall(text):
        if name not in known:
            offer = " and ".join(f"{{{each}}}" for each in known) or "no placeholders"
            raise ValueError(f"{{{name}}} stands for nothing here; this text can use {offer}")
    return text


def check_wording(text: str, placeholders: Sequence[str] = ()) -> str:
    if not text.strip():
        raise ValueError("it is empty, and the listener needs something to read here")
    return check_placeholders(text, placeholders)


def _word(page: str, default: str) -> Any:
    return Field(default, description=page)


_CONSENT = "Consent"
_INSTRUCTIONS = "Instructions"
_LEVEL = "Level check"
_TRAINING = "Training"
_TRIAL = "Trials"
_BLOCK = "Blocks and practice"
_ANSWERS = "Ties, scales and references"
_BREAK = "Breaks"
_QUESTIONS = "Questionnaires"
_END = "Thanks"
_TROUBLE = "Interruptions"
_EVERYWHERE = "Every page"


class Words(TomlModel):
    """Plain text in any language. Each field's description names the page that shows it."""

    consent_title: str = _word(_CONSENT, "Welcome")
    consent: str = _word(
        _CONSENT,
        "You are invited to listen to some short sounds, compare them, and then answer a few "
        "questions about yourself.\n\n"
        "Your answers are kept under a code, without your name, and are used for research. "
        "Taking part is voluntary. You may stop at any time without giving a reason, and you "
        "may ask for your answers to be erased.",
    )
    agree: str = _word(_CONSENT, "I agree to take part")
    decline: str = _word(_CONSENT, "I do not agree")
    declined_title: str = _word(_CONSENT, "Thank you for your time")
    declined: str = _word(_CONSENT, "No answers have been recorded. Please tell the researcher.")

    instructions_title: str = _word(_INSTRUCTIONS, "What to do")
    instructions: str = _word(
        _INSTRUCTIONS,
        "You will hear {total} pairs of sounds. After each pair, choose the sound that gives "
        "you the stronger sense of human physical movement, of any kind.\n\n"
        "Go by what you feel; there is no need to picture anything, and there are no right or "
        "wrong answers. Always choose one, even when it is hard to decide.",
    )

    level_title: str = _word(_LEVEL, "Is the level comfortable?")
    level: str = _word(
        _LEVEL,
        "Play the sound. It should be clear and comfortable. If it is too loud or too quiet, "
        "tell the researcher now: the level stays the same from here on.",
    )
    level_sound: str = _word(_LEVEL, "Sound")
    level_play: str = _word(_LEVEL, "Play the sound")
    level_accept: str = _word(_LEVEL, "The level is comfortable")
    level_keys: str = _word(
        _LEVEL, "For the researcher: {louder} is louder, {quieter} is quieter. Now {level} dB."
    )

    training_title: str = _word(_TRAINING, "Getting used to the sounds")
    training: str = _word(
        _TRAINING, "These examples show the kind of sound that you will hear. Just listen."
    )
    training_play: str = _word(_TRAINING, "Play the examples")
    training_sound: str = _word(_TRAINING, "Example {number}")

    trial_progress: str = _word(_TRIAL, "Pair {number} of {total}")
    first: str = _word(_TRIAL, "First sound")
    second: str = _word(_TRIAL, "Second sound")
    play: str = _word(_TRIAL, "Play the pair")
    playing: str = _word(_TRIAL, "Playing")
    ready: str = _word(_TRIAL, "Play the pair when you are ready.")
    listen: str = _word(_TRIAL, "Listen to both sounds to the end.")
    choose: str = _word(_TRIAL, "Now choose one.")
    replay: str = _word(_TRIAL, "Hear the pair again ({remaining} left)")
    trial_keys: str = _word(_TRIAL, "The space bar plays the pair. The keys 1 and 2 choose.")

    block_title: str = _word(_BLOCK, "Part {number} of {total}")
    practice_progress: str = _word(_BLOCK, "Practice {number} of {total}")
    practice_next: str = _word(_BLOCK, "You begin with some practice, which does not count.")
    practice_over_title: str = _word(_BLOCK, "The practice is over")
    practice_over: str = _word(
        _BLOCK, "From here on your answers count. If anything is unclear, ask the researcher now."
    )

    choose_or_tie: str = _word(_ANSWERS, "Now choose one, or neither.")
    tie_keys: str = _word(
        _ANSWERS, "The space bar plays the pair. The keys 1 and 2 choose, and 3 is for neither."
    )
    choose_grade: str = _word(_ANSWERS, "Now mark your answer, and continue.")
    scale_keys: str = _word(
        _ANSWERS, "The space bar plays the pair. The keys 1 to 7 mark an answer. Enter continues."
    )
    reference: str = _word(_ANSWERS, "Reference")
    listen_with_reference: str = _word(_ANSWERS, "Listen to all three sounds to the end.")

    break_title: str = _word(_BREAK, "Time for a break")
    break_text: str = _word(_BREAK, "You have done {number} of {total} pairs. Rest if you like.")

    question_progress: str = _word(_QUESTIONS, "Question {number} of {total}")
    option_keys: str = _word(_QUESTIONS, "A number key marks an answer. Enter continues.")
    typing_keys: str = _word(_QUESTIONS, "Type your answer. Enter continues.")
    grid_keys: str = _word(
        _QUESTIONS, "A number key answers the framed row. The arrow keys move. Enter continues."
    )
    grid_unfinished: str = _word(_QUESTIONS, "Please answer the framed row too.")
    back: str = _word(_QUESTIONS, "Back")
    skip: str = _word(_QUESTIONS, "I prefer not to say")
    answer_missing: str = _word(_QUESTIONS, "Please answer this question.")
    answer_out_of_range: str = _word(
        _QUESTIONS, "Please enter a whole number from {minimum} to {maximum}."
    )
    answer_impossible: str = _word(
        _QUESTIONS,
        "This cannot be more than {limit}, which you answered earlier. "
        "Change this answer, or go back and change that one.",
    )

    thanks_title: str = _word(_END, "Thank you")
    thanks: str = _word(
        _END, "You have finished. Please tell the researcher.\n\nYour listener code is {code}."
    )

    fault: str = _word(
        _TROUBLE,
        "The sound was interrupted. Your answers so far are safe. Please listen again; this "
        "does not use up a replay. If it happens again, call the researcher.",
    )
    listen_again: str = _word(_TROUBLE, "Listen again")
    not_saved: str = _word(
        _TROUBLE, "Your last answer could not be saved yet. Please call the researcher."
    )
    retry: str = _word(_TROUBLE, "Try saving again")
    still_not_saved: str = _word(_TROUBLE, "It still cannot be saved.")

    proceed: str = _word(_EVERYWHERE, "Continue")
    keys: str = _word(_EVERYWHERE, "Tab moves between the buttons. Enter presses one.")
    scroll_keys: str = _word(_EVERYWHERE, "There is more on this page: scroll, or press Page Down.")
    researcher_keys: str = _word(_EVERYWHERE, "For the researcher: press {keys}.")
    rehearsal: str = _word(_EVERYWHERE, "Rehearsal: nothing is recorded")

    @field_validator("*")
    @classmethod
    def _can_be_shown(cls, text: str, info: ValidationInfo) -> str:
        default = cls.model_fields[str(info.field_name)].default
        return check_wording(text, _PLACEHOLDER.findall(default))
