"""TOML files as pydantic models: mistakes name their key and line, and saving keeps hand edits."""

import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar, TypeVar

import tomlkit
from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails
from tomlkit.exceptions import TOMLKitError

from acousmatic.errors import UserError
from acousmatic.files.atomic import write_atomically
from acousmatic.files.text import read_text
from acousmatic.wording import quoted

MAX_TOML_BYTES = 1_000_000
_MISTAKES_SHOWN = 5
_PROBE = "acousmatic-line-probe"
_SYNTAX_HINTS = {
    "^[^\"']*[\xa0\u202f\u3000]": "It holds a special space, as from a web page. Type it afresh.",
    r"=\s*[“”„‘’«]": 'Use straight quotes (") round text, not curly ones.',
    r"=\s*-?\d+,\d": "Write decimals with a point, as in 1.5.",
    r"=\s*(True|False|TRUE|FALSE|yes|no)\s*(#|$)": "Write true or false, in lower case.",
    r'=\s*".*\\': "Write a backslash as \\\\, or use / in a path.",
    r"=\s*[^\W\d]": 'Put text in straight quotes (").',
}

Parsed = TypeVar("Parsed", bound=BaseModel)
KeyPath = tuple[str | int, ...]


class TomlModel(BaseModel):
    """A base for the tables of a file, in which a misspelt key is a mistake and not ignored."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
    max_bytes: ClassVar[int] = MAX_TOML_BYTES

    @classmethod
    def upgrade(cls, document: tomlkit.TOMLDocument) -> None:
        """Bring a valid file of an older format to today's, before a change is written into it."""


def load_toml(path: Path, model: type[Parsed]) -> Parsed:
    """Read a file. The default of the model's `format` field is the newest version accepted."""
    return parse_toml(read_text(path, max_bytes=MAX_TOML_BYTES), model, path.name)


def parse_toml(text: str, model: type[Parsed], name: str) -> Parsed:
    if not text.strip():  # what a failed copy leaves, and not a wish for the defaults
        raise UserError(f"{name} is empty. Put back an earlier copy of it.")
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise UserError(_syntax_message(text, name, error)) from None
    _refuse_newer(data, model, name)
    try:
        loaded = model.model_validate(data)
    except ValidationError as error:
        mistakes = [_explain(each, data, model) for each in error.errors()]
    else:
        mistakes = list(_switches_read_as_numbers(data, _as_data(loaded), ()))
        if not mistakes:
            return loaded
    lines = [f"{_place(text, name, keys)}: {why}" for keys, why in mistakes[:_MISTAKES_SHOWN]]
    if len(mistakes) > _MISTAKES_SHOWN:
        lines.append(f"There are {len(mistakes) - _MISTAKES_SHOWN} more mistakes.")
    raise UserError("\n".join(lines))


def save_toml(path: Path, model: Parsed, *, since: Parsed | None = None) -> None:
    """Write the values that differ from the file's, leaving comments, order and layout alone.

    With `since`, the model as an editor loaded it, only the values changed since then are
    written, so that hand edits made meanwhile survive too. A file with a mistake in it, or from
    a newer version, is refused untouched.
    """
    limit = model.max_bytes if isinstance(model, TomlModel) else MAX_TOML_BYTES
    text = read_text(path, max_bytes=limit) if path.exists() else ""
    stored = _as_data(parse_toml(text, type(model), path.name)) if text.strip() else {}
    document = tomlkit.parse(text)
    if isinstance(model, TomlModel) and stored and stored != _as_data(model):
        model.upgrade(document)
    _update(document, _as_data(since) if since and stored else stored, _as_data(model), stored)
    updated = document.as_string()
    parse_toml(updated, type(model), path.name)
    write_atomically(path, updated)


def first_mistake(error: ValidationError) -> str:
    """For a value that came from a control, where there is no key or line to name."""
    return error.errors()[0]["msg"].removeprefix("Value error, ")


def _as_data(model: BaseModel) -> dict[str, Any]:
    return model.model_dump(mode="json", by_alias=True, exclude_none=True)


def _update(table: Any, old: Mapping[str, Any], new: Mapping[str, Any], stored: Any) -> None:
    for key in old.keys() - new.keys():
        table.pop(key, None)
    for key, value in new.items():
        before, held = old.get(key), stored.get(key)
        if value == before:
            continue
        if key in table and all(isinstance(each, dict) for each in (before, value, held)):
            _update(table[key], old[key], value, held)
        elif key in table and _same_length_tables(before, value, held):
            for parts in zip(table[key], old[key], value, held, strict=True):
                _update(*parts)
        elif isinstance(value, str) and "\n" in value and "\r" not in value:
            table[key] = tomlkit.string(value, multiline=True)
        else:
            table[key] = value


def _same_length_tables(*arrays: Any) -> bool:
    return all(
        isinstance(array, list)
        and len(array) == len(arrays[0])
        and all(isinstance(each, dict) for each in array)
        for array in arrays
    )


def _refuse_newer(data: Mapping[str, Any], model: type[BaseModel], name: str) -> None:
    field, found = model.model_fields.get("format"), data.get("format")
    newest = field.default if field else None
    if isinstance(newest, int) and isinstance(found, int | float) and found > newest:
        raise UserError(
            f"{name} has format {found}, from a newer version of Acousmatic; this one reads "
            f"up to format {newest}. Update Acousmatic. The file was left as it is."
        )


def _syntax_message(text: str, name: str, error: Exception) -> str:
    cause, _, position = str(error).partition(" (at ")
    lines = text.rstrip("\n").split("\n")
    found = re.match(r"line (\d+)", position)
    if not found and not position:
        return f"{name} cannot be read: a value is too long or too deeply nested."
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()
    if cause.startswith(("Cannot overwrite", "Cannot declare")):
        advice = "This is set twice. Remove one of the two."
    else:
        hints = (hint for pattern, hint in _SYNTAX_HINTS.items() if re.search(pattern, line[:200]))
        advice = next(hints, f"{cause}.")
    return f"{name}, line {number}: {quoted(line)} cannot be read. {advice}"


def _explain(error: ErrorDetails, data: Any, model: type[BaseModel]) -> tuple[KeyPath, str]:
    # pydantic's location also holds the names of union members, which are not keys.
    keys: list[str | int] = []
    for key in error["loc"]:
        is_index = type(data) is list and key in range(len(data))
        if is_index or (isinstance(data, dict) and key in data):
            keys.append(key)
            data = data[key]
    if error["type"] == "missing":
        return tuple(keys), f"{quoted(str(error['loc'][-1]))} is missing."
    if error["type"] == "extra_forbidden":
        schema = model.model_json_schema()
        tables = [schema, *schema.get("$defs", {}).values()]
        known = [key for table in tables for key in table.get("properties", ())]
        if keys[-1] in known:
            return tuple(keys), "this setting belongs under another [heading]."
        close = difflib.get_close_matches(str(keys[-1]).lower(), known, n=1)
        guess = f" Did you mean {quoted(close[0])}?" if close else ""
        return tuple(keys), f"there is no such setting.{guess}"
    why = re.sub(r"^(Value error, |Assertion failed, )", "", error["msg"]).rstrip(".")
    why = re.sub(r"^(Input|String|List|Tuple) should", "this should", why)
    found = "" if isinstance(data, dict | list) else f" (found {quoted(str(data))})"
    return tuple(keys), f"{why}{found}."


def _switches_read_as_numbers(raw: Any, read: Any, keys: KeyPath) -> Iterator[tuple[KeyPath, str]]:
    """pydantic takes `true` for the number 1, which nobody who types it means."""
    if isinstance(raw, bool) and type(read) in (int, float):
        yield keys, "this should be a number, not true or false."
    elif isinstance(raw, dict) and isinstance(read, dict):
        for key, value in raw.items():
            yield from _switches_read_as_numbers(value, read.get(key), (*keys, key))
    elif isinstance(raw, list) and isinstance(read, list):
        for index, pair in enumerate(zip(raw, read, strict=False)):
            yield from _switches_read_as_numbers(*pair, (*keys, index))


def _place(text: str, name: str, keys: KeyPath) -> str:
    if not keys:
        return name
    line = _line_of(text, keys)
    path = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys)
    return f"{name}, {f'line {line}, ' if line else ''}{quoted(path[1:], 100)[1:-1]}"


def _line_of(text: str, keys: KeyPath) -> int | None:
    """No TOML parser keeps positions, but tomlkit keeps layout: mark the value and look for it."""
    try:
        document = tomlkit.parse(text)
        parent: Any = document
        *above, key = keys
        for step in above:
            parent = parent[step]
        while isinstance(value := parent[key], dict | list) and value:
            if isinstance(value, tomlkit.items.Table) and not value.is_super_table():
                value.comment(_PROBE)
                break
            parent, key = value, next(iter(value)) if isinstance(value, dict) else 0
        else:
            if isinstance(value, tomlkit.items.Table):
                value.comment(_PROBE)
            else:
                parent[key] = _PROBE
        before, found, _ = document.as_string().partition(_PROBE)
    except (TOMLKitError, RecursionError):
        return None
    return before.count("\n") + 1 if found else None
