"""A protocol written out as a new study.toml, with a comment on every setting."""

import textwrap
from typing import Any

import tomlkit
from pydantic import BaseModel

from acousmatic.study.protocol import Protocol
from acousmatic.study.words import Words


def protocol_text(protocol: Protocol) -> str:
    lines = ["# The protocol of this study. Edit it here or in the app; your comments are kept."]
    lines += _settings(protocol, leaving=("blocks", "words"))
    # Below each heading, where a comment stays with its block if that is moved or removed.
    for block in protocol.blocks:
        lines += ["", "[[blocks]]", *_comment(Protocol, "blocks"), *_settings(block)]
    lines += ["", "[words]", *_comment(Protocol, "words")]
    page = None
    for key, field in Words.model_fields.items():
        if field.description != page:
            page = field.description
            lines += ["", f"# {page}"]
        lines.append(f"{key} = {_value(getattr(protocol.words, key))}")
    return "\n".join(lines) + "\n"


def _settings(table: BaseModel, leaving: tuple[str, ...] = ()) -> list[str]:
    lines = []
    for key, value in table.model_dump(mode="json", exclude=set(leaving)).items():
        lines += ["", *_comment(type(table), key), f"{key} = {_value(value)}"]
    return lines


def _comment(model: type[BaseModel], key: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(str(model.model_fields[key].description), 98)]


def _value(value: Any, *, in_list: bool = False) -> str:
    if isinstance(value, str):
        multiline = "\n" in value and "\r" not in value and not in_list
        return tomlkit.string(value, multiline=multiline).as_string()
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_value(each)}' for key, each in value.items())} }}"
    if isinstance(value, list):
        parts = [_value(each, in_list=True) for each in value]
        line = f"[{', '.join(parts)}]"
        return line if len(line) < 80 else "\n".join(["[", *(f"    {p}," for p in parts), "]"])
    return str(tomlkit.item(value).as_string())
