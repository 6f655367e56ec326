"""Reading text in whichever encoding it was saved."""

import codecs
import re
import stat
from pathlib import Path
from typing import NamedTuple

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity, SuggestedFix, suggest
from acousmatic.wording import quoted

MAX_BYTES = 250_000_000
_SAMPLE_BYTES = 2000
CODE_PAGES = {
    "cp1252": "Western European (Windows)",
    "cp1250": "Central European (Windows)",
    "cp1251": "Cyrillic (Windows)",
    "cp1253": "Greek (Windows)",
    "cp1254": "Turkish (Windows)",
    "cp1255": "Hebrew (Windows)",
    "cp1256": "Arabic (Windows)",
    "cp1257": "Baltic (Windows)",
    "cp932": "Japanese (Shift JIS)",
    "gbk": "Simplified Chinese (GBK)",
    "cp950": "Traditional Chinese (Big5)",
    "cp949": "Korean (Windows)",
    "mac_roman": "Western European (Mac)",
    "cp850": "Western European (DOS)",
}
# The UTF-32 marks come first, because the little-endian one begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# What other code pages look like when read as Windows-1252.
_LETTER, _CAPITAL, _SYMBOL = "À-ÖØ-öø-ÿŽžŠšŸŒœ", "À-ÖØ-ÞŽŠŸŒ", "¡-©¬¯±-³¶¸¹¼-¿×÷†‡ˆ˜‰‚„"
_NOT_WESTERN = re.compile(
    f"[�ƒ]|[{_LETTER}{_SYMBOL}µ·°ªº´]{{3}}|[{_LETTER}][{_SYMBOL}]|(?![¡¿„‚])[{_SYMBOL}][{_LETTER}]"
    f"|[a-zà-ÿ][{_CAPITAL}]|[A-Za-z][{_SYMBOL}][a-z]"
)
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")


class Decoded(NamedTuple):
    text: str
    note: str | None = None  # set when the encoding had to be assumed


def read_text(path: Path, *, max_bytes: int = MAX_BYTES) -> str:
    """The file's text, with every line ending as \\n."""
    return decode(read_bytes(path, max_bytes), path.name).text


def read_bytes(path: Path, max_bytes: int = MAX_BYTES) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise UserError(f"{path} is a folder. Choose a file.")
        if status.st_size <= max_bytes:
            with path.open("rb") as file:
                # A pipe has no size to check beforehand.
                data = file.read() if stat.S_ISREG(status.st_mode) else file.read(max_bytes + 1)
            if len(data) <= max_bytes:
                return data
    except FileNotFoundError:
        raise UserError(f"There is no file {path}.") from None
    except OSError as error:
        raise UserError(f"{path} cannot be read: {error.strerror}.") from error
    raise UserError(f"{path.name} is larger than the limit of {max_bytes / 1e6:g} MB.")


def decode(data: bytes, name: str, encoding: str | None = None) -> Decoded:
    """A byte-order mark decides, then `encoding`, then the look of the bytes."""
    marked = next((codec for mark, codec in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data)
    note = None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise UserError(
                f"{name}, line {line}: this is not {encoding} text. Save the file again as UTF-8."
            ) from None
        _refuse_binary(data.decode("latin-1"), name)
        text, note = _decode_western(data, name, error.start)
    except (LookupError, ValueError):
        raise UserError(
            f"{quoted(str(encoding))} is not a text encoding. Try utf-8, {', '.join(CODE_PAGES)}."
        ) from None
    _refuse_binary(text, name)
    # DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), note)


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 4 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 4 > odd.count(0):
        return "utf-16-be"
    return None


def _refuse_binary(text: str, name: str) -> None:
    if "\0" in text:
        raise UserError(f"{name} is not a text file, or is damaged: it holds zero bytes.")


def _decode_western(data: bytes, name: str, first_bad: int) -> Decoded:
    line, word = _locate(data, first_bad)
    sample = data[data.rfind(b"\n", 0, first_bad) + 1 :][:_SAMPLE_BYTES]
    # Read one way, a file that is partly UTF-8 would spell the same name in two ways.
    for index, other in enumerate(data.splitlines() if _UTF8_LETTER.search(data) else (), 1):
        if _UTF8_LETTER.search(other) and _decodes(other, "utf-8"):
            raise Ambiguity(
                f"{name}, line {line}: {quoted(word.decode('utf-8', 'replace'))} is not UTF-8, "
                f"although line {index} is. Retype the letters that are not, and save it as UTF-8.",
                _encodings_for(word, sample),
            )
    # One character a byte, so that offsets carry over.
    text = data.decode("cp1252", "replace")
    if doubt := _NOT_WESTERN.search(text):
        line, word = _locate(data, doubt.start())
        raise Ambiguity(
            f"{name}, line {line}: the file does not say which alphabet it uses, and "
            f"{quoted(word.decode('cp1252', 'replace'))} does not look Western European. "
            "Save it again as UTF-8 (in Excel, “CSV UTF-8”).",
            _encodings_for(word, sample),
        )
    return Decoded(
        text,
        f"The text is not UTF-8, so it was read as {CODE_PAGES['cp1252']}. If "
        f"{quoted(word.decode('cp1252'))} in line {line} is misspelt, choose another encoding.",
    )


def _encodings_for(word: bytes, sample: bytes) -> list[SuggestedFix]:
    """The code pages that can read the sample, each showing what it makes of the word."""
    return [
        suggest(f"{label}: {quoted(word.decode(codec, 'replace'), 16)}", "encoding", codec)
        for codec, label in CODE_PAGES.items()
        # The sample may end in the middle of a character.
        if "�" not in sample.decode(codec, "replace")[:-1]
    ]


def _decodes(data: bytes, codec: str) -> bool:
    try:
        data.decode(codec)
    except UnicodeDecodeError:
        return False
    return True


def _locate(data: bytes, offset: int) -> tuple[int, bytes]:
    """The line number of a byte, and the word it is in."""
    before = re.split(rb'[\s,;"]', data[max(0, offset - 40) : offset])[-1]
    after = re.split(rb'[\s,;"]', data[offset : offset + 40])[0]
    return max(data.count(b"\n", 0, offset), data.count(b"\r", 0, offset)) + 1, before + after
