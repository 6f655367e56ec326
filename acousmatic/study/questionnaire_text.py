"""A questionnaire, or a part of one, as TOML that is easy to read and to edit by hand."""

from typing import Any

import tomlkit
from pydantic import BaseModel
from tomlkit.items import Table

from acousmatic.study.questionnaire import Questionnaire

_LONGEST_LINE = 80


def questionnaire_text(questionnaire: Questionnaire) -> str:
    document = tomlkit.document()
    document["format"] = questionnaire.format
    document.update(questionnaire.model_dump(include={"title", "note"}, exclude_defaults=True))
    document.add(tomlkit.nl())
    for key in ("scores", "grids", "questions"):
        for part in getattr(questionnaire, key):
            append_table(document, key, part)
    return document.as_string()


def append_table(document: tomlkit.TOMLDocument, key: str, part: BaseModel) -> None:
    """Add a score, a grid or a question after those that are there."""
    data = part.model_dump(mode="json", exclude_defaults=True)
    if not document.get(key):
        document.pop(key, None)
        document[key] = tomlkit.aot()
    tables: Any = document[key]
    if isinstance(tables, tomlkit.items.Array):
        tables.append(inline(data))
        return
    table: Table = tomlkit.table()
    table.update({name: inline(value) for name, value in data.items()})
    tables.append(table)


def inline(value: Any) -> Any:
    """With no headings of its own."""
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: inline(each) for key, each in value.items() if each is not None})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(inline, value))
        return array.multiline(len(array.as_string()) > _LONGEST_LINE)
    return value
