"""The pages for the words that the listener reads, one for each page that they see."""

from acousmatic.study.protocol import Protocol
from acousmatic.study.words import Words
from acousmatic.ui.editor.edited_file import EditedFile
from acousmatic.ui.editor.form_page import FormPage, description

# Where the key in study.toml would not tell the researcher where the words appear.
_CAPTIONS = {
    "agree": "Button to agree",
    "decline": "Button to decline",
    "declined_title": "Title after declining",
    "declined": "Text after declining",
    "level_play": "Button to play",
    "level_sound": "Name of the sound",
    "level_keys": "Hint on the keys",
    "level_accept": "Button to go on",
    "training_play": "Button to play",
    "training_sound": "Name of an example",
    "trial_progress": "Progress",
    "first": "Button for the first",
    "second": "Button for the second",
    "play": "Button to play",
    "playing": "Mark on the sound that is playing",
    "ready": "Before listening",
    "listen": "While listening",
    "choose": "After listening",
    "replay": "Button to replay",
    "trial_keys": "Hint on the keys",
    "practice_progress": "Progress of the practice",
    "practice_next": "Before the practice",
    "practice_over_title": "Title after the practice",
    "practice_over": "Text after the practice",
    "choose_or_tie": "After listening, with a tie",
    "tie_keys": "Hint with a tie",
    "choose_grade": "After listening, with a scale",
    "scale_keys": "Hint with a scale",
    "reference": "Name of the reference",
    "listen_with_reference": "While listening, with a reference",
    "question_progress": "Progress",
    "back": "Button to go back",
    "skip": "Button to skip",
    "option_keys": "Hint for a choice",
    "typing_keys": "Hint for typing",
    "grid_keys": "Hint for a grid",
    "grid_unfinished": "When a row is left open",
    "fault": "When the sound fails",
    "listen_again": "Button to listen again",
    "not_saved": "When saving fails",
    "retry": "Button to save again",
    "still_not_saved": "When it fails again",
    "scroll_keys": "Hint on a long page",
    "researcher_keys": "Hint for the researcher",
    "proceed": "Button to go on",
    "keys": "Hint on the keys",
    "rehearsal": "Mark on a rehearsal",
    **dict.fromkeys(["consent", "instructions", "level", "training", "break_text"], "Text"),
    "thanks": "Text",
}


def listener_pages() -> list[str]:
    return list(dict.fromkeys(str(field.description) for field in Words.model_fields.values()))


def unused_pages(protocol: Protocol) -> set[str]:
    """Those with words that no listener of this study reads."""
    blocks = protocol.blocks
    used = {
        "block_title": any(map(protocol.introduces, blocks)),
        "reference": any(each.reference or each.answer != "forced_choice" for each in blocks),
    }
    return {description(Words, key) for key, is_used in used.items() if not is_used}


def wording_page(file: EditedFile, title: str, originals: Words) -> FormPage:
    fields = {key: field for key, field in Words.model_fields.items() if field.description == title}
    introduction = "What the listener reads. Write in any language."
    if any("{" in field.default for field in fields.values()):
        introduction += " The app fills in the words in {braces}, so leave those as they are."
    page = FormPage(file, title, introduction)
    page.section("Wording")
    for key in fields:
        plain = "Title" if key.endswith("_title") else key.replace("_", " ").capitalize()
        box = page.text(("words", key), _CAPTIONS.get(key, plain), getattr(originals, key))
        box.setObjectName(key)
    return page
