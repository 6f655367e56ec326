"""Names and numbers as a message shows them."""

import re
from collections.abc import Sequence
from unicodedata import bidirectional

from analysis.answers import natural_key as natural_key  # the order in which names are listed

_LEFT_TO_RIGHT = "\u200e"


def quoted(text: str, limit: int = 60) -> str:
    """The user's text as a message shows it: short, on one line, with no control characters."""
    shown = "".join(each if each.isprintable() else repr(each)[1:-1] for each in text[:limit])
    return f"“{shown}{'…' if len(text) > limit else ''}”"


def listed(texts: Sequence[str], limit: int = 12) -> str:
    return ", ".join(map(quoted, texts[:limit])) + _and_more(len(texts) - limit)


def some_of(sentences: Sequence[str], limit: int = 12) -> list[str]:
    more = [f"And {len(sentences) - limit:,} more."] if len(sentences) > limit else []
    return [*sentences[:limit], *more]


def some_lines(sentences: Sequence[str], limit: int = 12) -> str:
    return "\n".join(some_of(sentences, limit))


def counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def rows_phrase(numbers: Sequence[int], limit: int = 12) -> str:
    noun = "rows" if len(numbers) > 1 else "row"
    return f"{noun} {', '.join(map(str, numbers[:limit]))}{_and_more(len(numbers) - limit)}"


def joined(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the other letters as they are."""
    return text[:1].upper() + text[1:]


def in_written_order(text: str) -> str:
    """For display. Hebrew or Arabic names side by side would else run together, right to left."""
    if text.isascii() or not any(bidirectional(each) in ("R", "AL") for each in text):
        return text
    return _LEFT_TO_RIGHT + re.sub("(?=”| [>=] )", _LEFT_TO_RIGHT, text)


def _and_more(left_out: int) -> str:
    return f" and {left_out:,} more" if left_out > 0 else ""
