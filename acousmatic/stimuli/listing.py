"""TOML files that list thousands of sounds: written a row to a line, and parsed only once."""

import json
import re
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, ClassVar, cast

from acousmatic.files.text import read_text
from acousmatic.files.toml import Parsed, TomlModel, parse_toml

_MOST_BYTES = 200_000_000  # 100 conditions in 1,000 materials, with long names


class Listing(TomlModel):
    max_bytes: ClassVar[int] = _MOST_BYTES


def load_listing(path: Path, model: type[Parsed]) -> Parsed:
    """The file is read each time, so that no edit is missed."""
    return cast(Parsed, _parsed(read_text(path, max_bytes=_MOST_BYTES), model, path.name))


_parsed = lru_cache(maxsize=4)(parse_toml)


def listing_text(table: Mapping[str, Any], heading: str = "") -> str:
    """tomlkit would take a time that grows with the square of the number of rows."""
    lines = [f"\n[{heading}]\n"] if heading else []
    inner = {key: value for key, value in table.items() if isinstance(value, dict)}
    lines += [f"{_key(key)} = {_value(table[key])}\n" for key in table if key not in inner]
    lines += [listing_text(inner[key], f"{heading}.{key}".lstrip(".")) for key in inner]
    return "".join(lines)


def _key(key: str) -> str:
    return key if re.fullmatch(r"\w+", key, re.ASCII) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        pairs = ", ".join(f"{_key(key)} = {_value(each)}" for key, each in value.items())
        return f"{{ {pairs} }}"
    if isinstance(value, list) and value:
        return "".join(["[\n", *(f"    {_value(each)},\n" for each in value), "]"])
    # TOML spells values as JSON does, but for this one control character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
