"""Names and numbers as a message shows them."""

from collections.abc import Sequence


def quoted(text: str, limit: int = 60) -> str:
    """The user's text as a message shows it: short, on one line, with no control characters."""
    shown = "".join(each if each.isprintable() else repr(each)[1:-1] for each in text[:limit])
    return f"“{shown}{'…' if len(text) > limit else ''}”"


def listed(texts: Sequence[str], limit: int = 12) -> str:
    more = f" and {len(texts) - limit:,} more" if len(texts) > limit else ""
    return ", ".join(quoted(text) for text in texts[:limit]) + more


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def rows_phrase(numbers: Sequence[int], limit: int = 12) -> str:
    more = f" and {len(numbers) - limit:,} more" if len(numbers) > limit else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:limit]))}{more}"


def joined(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))
