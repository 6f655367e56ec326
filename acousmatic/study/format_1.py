"""A protocol from before there were blocks, which is one block.

Format 1 kept `pairs_per_listener` among the general settings, and `question` among the words.
"""

from typing import Any

import tomlkit
from pydantic import BaseModel, Field, field_validator
from tomlkit.items import Comment, Null, Table

from acousmatic.study.block import MOST_PAIRS, PAPERS_BLOCK, Wording


class _MovedWords(BaseModel):
    question: Wording = PAPERS_BLOCK.question


class _Moved(BaseModel):
    """Checked before they move, so that a mistake is reported where the file has it."""

    pairs_per_listener: int = Field(PAPERS_BLOCK.pairs_per_listener, ge=1, le=MOST_PAIRS)
    words: _MovedWords = _MovedWords()

    @field_validator("pairs_per_listener", mode="before")
    @classmethod
    def _is_no_switch(cls, value: object) -> object:
        if isinstance(value, bool):
            raise ValueError("this should be a number, not true or false")
        return value


def as_format_2(data: dict[str, Any]) -> dict[str, Any]:
    data = data | {"format": 2} if data.get("format") == 1 else dict(data)
    if not data or "blocks" in data:
        return data
    old = {key: data.pop(key) for key in ["pairs_per_listener"] if key in data}
    if isinstance(data.get("words"), dict) and "question" in data["words"]:
        data["words"] = dict(data["words"])
        old["words"] = {"question": data["words"].pop("question")}
    moved = _Moved.model_validate(old)
    block = {"question": moved.words.question, "pairs_per_listener": moved.pairs_per_listener}
    return data | {"blocks": [block]}


def rewrite_as_format_2(document: tomlkit.TOMLDocument) -> None:
    if document.get("format") != 2:
        document["format"] = 2
    if "blocks" not in document:
        block = tomlkit.table()
        _move("question", document.get("words", {}), block)
        block.setdefault("question", PAPERS_BLOCK.question)
        _move("pairs_per_listener", document, block)
        blocks = tomlkit.aot()
        blocks.append(block)
        document["blocks"] = blocks


def _move(key: str, source: Any, block: Table) -> None:
    """With the comment on its line, and those directly above it."""
    if key not in source:
        return
    body = getattr(source.value if isinstance(source, Table) else source, "body", [])
    start = end = next((n for n, (name, _) in enumerate(body) if name and name.key == key), 0)
    while start and isinstance(body[start - 1][1], Comment):
        start -= 1
    for place in range(start, end):
        block.add(body[place][1])
        body[place] = (None, Null())
    block[key] = source.pop(key)
